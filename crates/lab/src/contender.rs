//! An algorithm on trial, and how a question is put to it.

use std::fmt;
use std::sync::Arc;

use closepairs::prelude::*;
use closepairs::{Algorithm, Question, Radius};

use crate::question::{Answer, Ask};
use crate::trial::Trial;

/// An answer or an error, or else the reason why the question was not put.
pub(crate) type Reply = Result<closepairs::Result<Answer>, String>;

/// Without a counter, the run is being timed.
type Respond = Arc<dyn Fn(&Trial, &Space, Ask, Option<&mut Counter>) -> Reply + Send + Sync>;

type Filter = Arc<dyn Fn(&Space) -> bool + Send + Sync>;

/// An algorithm to validate or to time: one of your own, or an [`Algorithm`] of `closepairs`.
///
/// Your own is given one set of coordinates, as a [`Space`], and each question for which you add
/// it. To decline an input, return [`Error::Unsupported`] or use [`Contender::only`].
#[derive(Clone)]
#[must_use]
pub struct Contender {
    name: String,
    pub(crate) algorithm: Option<Algorithm>,
    responses: Vec<(Question, Respond)>,
    filters: Vec<Filter>,
    pub(crate) has_users_code: bool,
    /// The steps that show a run to be more than its base case, if they are known.
    pub(crate) own_steps: Option<&'static [&'static str]>,
}

/// The method that adds an algorithm for one question. It is compiled twice, so that a timed run
/// pays nothing for an observer.
macro_rules! question {
    (
        $(#[$doc:meta])* $method:ident, $bound:ident, $question:ident,
        |$algorithm:ident, $space:ident, $observer:ident| $($ask:pat => $answer:expr),+
    ) => {
        $(#[$doc])*
        pub fn $method<A>(self, $algorithm: A) -> Self
        where
            A: for<'a> $bound<Space<'a>> + Send + Sync + 'static,
        {
            fn put<A: for<'a> $bound<Space<'a>>>(
                $algorithm: &A,
                $space: &Space,
                ask: Ask,
                $observer: &mut impl closepairs::Observer,
            ) -> closepairs::Result<Option<Answer>> {
                Ok(match ask {
                    $($ask => Some($answer),)+
                    _ => None,
                })
            }
            Self { has_users_code: true, ..self }.responding(Question::$question, move |_, space, ask, counter| {
                let answer = match counter {
                    Some(counter) => put(&$algorithm, space, ask, counter),
                    None => put(&$algorithm, space, ask, &mut ()),
                };
                answer.transpose().ok_or("is not asked for ranks near the median".into())
            })
        }
    };
}

impl Contender {
    /// One that answers nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        let (responses, filters) = (Vec::new(), Vec::new());
        Self {
            name: name.into(),
            algorithm: None,
            responses,
            filters,
            has_users_code: false,
            own_steps: None,
        }
    }

    /// Its name in tables and plots.
    pub fn name(&self) -> &str {
        &self.name
    }

    question! {
        /// Finds the closest pair by this algorithm. Of pairs that tie, any will do.
        closest, ClosestPair, Closest, |algorithm, space, observer|
        Ask::Closest => Answer::Pairs(Vec::from_iter(algorithm.closest_observed(space, observer)?))
    }

    question! {
        /// Finds the k closest pairs by this algorithm. Pairs that tie may come in any order.
        k_closest, KClosest, KClosest, |algorithm, space, observer|
        Ask::KClosest(k) => Answer::Pairs(algorithm.k_closest_observed(space, k, observer)?)
    }

    question! {
        /// Lists and counts the pairs within a radius by this algorithm.
        within, Within, Within, |algorithm, space, observer|
        Ask::Within(radius) => {
            Answer::Pairs(algorithm.within_observed(space, Radius::new(radius)?, observer)?)
        },
        Ask::Count(radius) => {
            let radii = [Radius::new(radius)?, Radius::new(0.0)?, Radius::new(radius / 2.0)?];
            Answer::Counts(algorithm.counts_within_observed(space, &radii, observer)?)
        },
        Ask::CountAll => {
            let radius = Radius::new(f64::INFINITY)?;
            Answer::Counts(vec![algorithm.count_within_observed(space, radius, observer)?])
        }
    }

    question! {
        /// Finds the k-th smallest distance by this algorithm.
        kth_distance, KthDistance, KthDistance, |algorithm, space, observer|
        Ask::KthDistance(k) => Answer::Distance(algorithm.kth_distance_observed(space, k, observer)?)
    }

    question! {
        /// Finds each point's nearest neighbours by this algorithm.
        nearest, Nearest, Nearest, |algorithm, space, observer|
        Ask::Nearest(k, radius) => {
            let table = algorithm.nearest_observed(space, k, Radius::new(radius)?, observer)?;
            Answer::Pairs(table.pairs().collect())
        }
    }

    question! {
        /// Finds linked groups by this algorithm.
        groups, Groups, Groups, |algorithm, space, observer|
        Ask::Groups(radius) => {
            Answer::Groups(algorithm.groups_observed(space, Radius::new(radius)?, observer)?)
        }
    }

    question! {
        /// Finds the k farthest pairs by this algorithm.
        k_farthest, KFarthest, KFarthest, |algorithm, space, observer|
        Ask::KFarthest(k) => Answer::Pairs(algorithm.k_farthest_observed(space, k, observer)?)
    }

    /// Gives it only the inputs that pass this test. For the Euclidean plane, that is
    /// `|space| space.dimension() == 2 && space.exponent() == Some(2.0)`.
    pub fn only(mut self, takes: impl Fn(&Space) -> bool + Send + Sync + 'static) -> Self {
        self.filters.push(Arc::new(takes));
        self
    }

    /// A later response to one question replaces an earlier one.
    pub(crate) fn responding(
        mut self,
        question: Question,
        respond: impl Fn(&Trial, &Space, Ask, Option<&mut Counter>) -> Reply + Send + Sync + 'static,
    ) -> Self {
        self.responses.insert(0, (question, Arc::new(respond)));
        self
    }

    fn response(&self, question: Question) -> Option<&Respond> {
        self.responses.iter().find(|response| response.0 == question).map(|response| &response.1)
    }

    /// The algorithm of the registry that would be given this question, if it is not a user's.
    pub(crate) fn registered_for(&self, question: Question) -> Option<Algorithm> {
        self.algorithm.filter(|_| self.response(question).is_none())
    }

    pub(crate) fn answers(&self, question: Question) -> bool {
        self.response(question).is_some() || self.algorithm.is_some_and(|it| it.answers(question))
    }

    /// Why it is given no question about these points.
    pub(crate) fn declines(&self, trial: &Trial) -> Option<&'static str> {
        match &trial.space {
            None if self.algorithm.is_some() && self.filters.is_empty() => None,
            None => Some("searches one open set of coordinates"),
            Some(space) if self.filters.iter().all(|takes| takes(space)) => None,
            Some(_) => Some("does not take these inputs"),
        }
    }

    /// Whether the run went beyond its base case.
    pub(crate) fn took_own_steps(&self, counter: &Counter) -> bool {
        self.own_steps.is_none_or(|steps| {
            counter.steps("fallback") == 0 && steps.iter().any(|step| counter.steps(step) > 0)
        })
    }

    /// Without a counter, the pairs within a radius may be in any order.
    pub(crate) fn reply(&self, trial: &Trial, ask: Ask, counter: Option<&mut Counter>) -> Reply {
        if let Some(reason) = self.declines(trial) {
            return Err(reason.into());
        }
        let reply = match (self.response(ask.question()), &trial.space, self.algorithm) {
            (Some(respond), Some(space), _) => respond(trial, space, ask, counter)?,
            (.., Some(algorithm)) => {
                let search = trial.search.clone().algorithm(algorithm);
                let search = search.seed(trial.case.seed.wrapping_add(1));
                match (counter, ask) {
                    (Some(counter), _) => ask.put_to(&search.observer(counter)),
                    (None, Ask::Within(radius)) => search.within(radius).map(Answer::Pairs),
                    (None, _) => ask.put_to(&search),
                }
            }
            _ => return Err(format!("cannot find {}", ask.question())),
        };
        match reply {
            Err(Error::Unsupported { reason, .. }) => Err(reason),
            reply => Ok(reply),
        }
    }
}

impl fmt::Debug for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contender").field("name", &self.name).finish_non_exhaustive()
    }
}
