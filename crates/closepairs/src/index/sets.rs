//! A search of which one set, or both, is an index.
//!
//! Every question is answered by an ordinary search. The index only picks out the points that can matter,
//! which for a few queries are few, and the answer is then given their numbers.

use std::borrow::Cow;
use std::sync::Arc;

use closepairs_core::{Error, Neighbors, Observer, Pair, Result, Scope};
use closepairs_engine::Engine;
use closepairs_engine::kept::{Items, Lookup, Metric};

use super::Index;
use super::numbering::{Numbering, room};
use crate::algorithm::Algorithm;
use crate::input::Input;
use crate::search::Search;
use crate::watcher::watched;

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a search has at most two")]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub enum Set<'a> {
    Index(&'a Index),
    Items(Items<'a>),
}

/// Some of the points of a set, and their numbers in ascending order unless those count from 0.
type Chosen<'s> = (Items<'s>, Option<Arc<Vec<u32>>>);

/// Each of the numbers once, in ascending order. The iterator knows how many it has.
fn distinct(numbers: impl Iterator<Item = usize>) -> Result<Vec<u32>> {
    let mut all = room(numbers.size_hint().0)?;
    all.extend(numbers.map(|number| number as u32));
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

impl Set<'_> {
    pub(super) fn all(&self, engine: &Engine) -> Result<Chosen<'_>> {
        match self {
            Self::Items(items) => Ok((items.borrowed(), None)),
            Self::Index(index) => {
                let (items, numbers) = index.kept.take_all(engine)?;
                Ok((
                    items,
                    Some(numbers)
                        .filter(|numbers| numbers.len() < index.next_number())
                        .map(Arc::new),
                ))
            }
        }
    }

    /// At least the points of these numbers.
    fn some(&self, engine: &Engine, numbers: impl Iterator<Item = usize>) -> Result<Chosen<'_>> {
        match self {
            Self::Index(index) if numbers.size_hint().0 <= index.len() / 4 => {
                let numbers = distinct(numbers)?;
                Ok((index.kept.take(&numbers)?, Some(numbers.into())))
            }
            Self::Index(_) | Self::Items(_) => self.all(engine),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Index(index) => index.len(),
            Self::Items(items) => items.len(),
        }
    }

    /// How many numbers it has given.
    fn size(&self) -> usize {
        if let Self::Index(index) = self { index.next_number() } else { self.len() }
    }
}

#[derive(Clone)]
pub(crate) struct Indexed<'a> {
    /// The index that brought the metric.
    index: &'a Index,
    pub(crate) metric: Cow<'a, Metric>,
    first: Set<'a>,
    second: Option<Set<'a>>,
    /// From [`Search::by`]: one for each number of both sets.
    pub(crate) parts: Option<Arc<Vec<u32>>>,
}

/// The pairs that a question is about.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    All,
    Within(f64),
    Closest(usize),
}

impl<'a> Search<'a> {
    /// The input of this search is a stand-in with no points. It has the metric, the box and the scope, by
    /// which an algorithm says whether it can answer.
    pub(super) fn of_sets(
        index: &'a Index,
        first: Set<'a>,
        second: Option<Set<'a>>,
    ) -> Result<Self> {
        let metric = index.kept.metric();
        for set in [Some(&first), second.as_ref()].into_iter().flatten() {
            match set {
                Set::Items(items) => index.kept.check(items.shape(), items.len())?,
                Set::Index(other) => {
                    metric.check_against(other.kept.metric())?;
                    index.kept.check(other.kept.shape(), other.next_number())?;
                }
            }
        }
        let none = index.kept.shape().no_items()?;
        let input = input(&index.engine(), metric, none.clone(), second.as_ref().map(|_| none))?;
        let indexed = Indexed { index, metric: Cow::Borrowed(metric), first, second, parts: None };
        let mut search = Self::of(input).threads(index.threads);
        search.indexed = Some(Box::new(indexed));
        Ok(search)
    }
}

/// The input of an ordinary search.
fn input<'s>(
    engine: &Engine,
    metric: &Metric,
    first: Items<'s>,
    second: Option<Items<'s>>,
) -> Result<Input<'s>> {
    let split = second.as_ref().map(|_| first.len());
    let both = match (metric, first, second) {
        (Metric::Coordinates(geometry), Items::Points(first), second) => {
            let second = second.and_then(|items| {
                if let Items::Points(points) = items { Some(points) } else { None }
            });
            return geometry.scene(first, second).map(Input::Coordinates);
        }
        (_, first, Some(second)) => first.followed_by(&second)?,
        (_, first, None) => first,
    };
    let metric = metric.of_items().expect("the metric was checked against the kind of data");
    let scope = split.map_or(Scope::default(), |len| {
        Scope::default().between(len.try_into().unwrap_or(u32::MAX))
    });
    Input::of_items(engine, metric, both)?.with_scope(scope)
}

impl<'a> Indexed<'a> {
    /// The same index, paired with a second set.
    pub(crate) fn to(self, others: Items<'a>) -> Result<Self> {
        if self.second.is_some() {
            return Err(Error::InvalidSets { reason: "there is a second set already".into() });
        }
        self.index.kept.check(others.shape(), others.len())?;
        Ok(Self { second: Some(Set::Items(others)), ..self })
    }

    fn sets(&self) -> impl Iterator<Item = &Set<'a>> {
        std::iter::once(&self.first).chain(&self.second)
    }

    pub(crate) fn len(&self) -> usize {
        self.sets().map(Set::len).sum()
    }

    /// How many numbers each set has given.
    pub(crate) fn sizes(&self) -> (usize, Option<usize>) {
        (self.first.size(), self.second.as_ref().map(Set::size))
    }

    /// How many numbers both sets have given. A value for each point has one for each of those.
    pub(crate) fn size(&self) -> usize {
        self.sizes().0 + self.sizes().1.unwrap_or(0)
    }

    /// Fails if a pair names a point that an index has lost.
    pub(crate) fn check_numbers(&self, pairs: &[Pair]) -> Result<()> {
        let sets = [&self.first, self.second.as_ref().unwrap_or(&self.first)];
        for (set, number) in
            pairs.iter().flat_map(|pair| sets.into_iter().zip([pair.i(), pair.j()]))
        {
            if matches!(set, Set::Index(index) if !index.contains(number)) {
                return Err(Error::NoSuchPoint { number });
            }
        }
        Ok(())
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(&self) -> u64 {
        let first = self.first.len();
        self.second
            .as_ref()
            .map_or(closepairs_core::pair_count(first), |second| first as u64 * second.len() as u64)
    }

    /// Calls `ask` with the points of one set as queries to the index that is the other. The second is the
    /// index if `is_second`. `None` if it is none, or if another algorithm was chosen.
    fn look_up<R>(
        &self,
        search: &Search,
        is_second: bool,
        ask: impl FnOnce(Lookup, &mut dyn Observer) -> Result<Option<R>>,
    ) -> Result<Option<(R, Numbering)>> {
        let (queries, index) = match (&self.first, &self.second) {
            _ if search.algorithm != Algorithm::AUTO => return Ok(None),
            (queries, Some(Set::Index(index))) if is_second => (queries, index),
            (Set::Index(index), Some(queries)) if !is_second => (queries, index),
            _ => return Ok(None),
        };
        let (engine, skips_duplicates) =
            (&search.engine(), search.input.space().scope().skips_duplicates());
        let (queries, numbers) = queries.all(engine)?;
        let lookup = Lookup {
            engine,
            index: &index.kept,
            metric: &self.metric,
            queries: &queries,
            skips_duplicates,
        };
        let numbering =
            Numbering { numbers: [numbers, None], is_swapped: !is_second, sizes: self.sizes() };
        let answer = watched(search.observer.as_deref(), |observer| {
            ask(lookup, observer.unwrap_or(&mut ()))
        });
        Ok(answer.map_err(|error| numbering.error(error))?.map(|answer| (answer, numbering)))
    }

    /// Each point's nearest, if they are best looked up.
    pub(super) fn nearest(
        &self,
        search: &Search,
        k: usize,
        radius: f64,
    ) -> Result<Option<Neighbors>> {
        // The nearest that a lookup finds may have other keys.
        if self.parts.is_some() {
            return Ok(None);
        }
        let found =
            self.look_up(search, true, |lookup, observer| lookup.nearest(k, radius, observer))?;
        found.map(|(table, numbering)| numbering.neighbors(table)).transpose()
    }

    /// At least the pairs that are needed, if they are best looked up.
    pub(super) fn pairs(&self, search: &Search, need: Need) -> Result<Option<Vec<Pair>>> {
        // Of two indexes, the larger is the one to look in.
        let is_second = match (&self.first, &self.second) {
            (Set::Index(first), Some(Set::Index(second))) => first.len() <= second.len(),
            (first, _) => matches!(first, Set::Items(_)),
        };
        let found = match need {
            Need::All => None,
            Need::Closest(_) if self.parts.is_some() => None,
            Need::Within(radius) => self.look_up(search, is_second, |lookup, observer| {
                lookup.pairs(usize::MAX, radius, observer)
            })?,
            Need::Closest(k) => {
                self.look_up(search, is_second, |lookup, observer| closest(lookup, k, observer))?
            }
        };
        let mut found = found.map(|(pairs, numbering)| numbering.pairs(pairs));
        if let Some((pairs, parts)) = found.as_mut().zip(self.parts.as_ref()) {
            let (first, second) = parts.split_at(self.sizes().0);
            pairs.retain(|pair| first[pair.i()] == second[pair.j()]);
        }
        Ok(found)
    }

    /// An ordinary search that has the needed pairs.
    pub(super) fn reduced<'s>(
        &'s self,
        search: &Search<'s>,
        need: Need,
    ) -> Result<(Search<'s>, Numbering)> {
        self.reduced_to(search, self.pairs(search, need)?.as_deref())
    }

    /// An ordinary search that has these pairs, or else all.
    pub(crate) fn reduced_to<'s>(
        &'s self,
        search: &Search<'s>,
        pairs: Option<&[Pair]>,
    ) -> Result<(Search<'s>, Numbering)> {
        let engine = &search.engine();
        let (first, second) = match (pairs.map(<[_]>::iter), &self.second) {
            (None, second) => (self.first.all(engine)?, second.as_ref().map(|set| set.all(engine))),
            (Some(pairs), None) => {
                (self.first.some(engine, pairs.flat_map(|pair| [pair.i(), pair.j()]))?, None)
            }
            (Some(pairs), Some(second)) => (
                self.first.some(engine, pairs.clone().map(Pair::i))?,
                Some(second.some(engine, pairs.map(Pair::j))),
            ),
        };
        let (second, second_numbers) = second.transpose()?.unzip();
        let input = input(engine, &self.metric, first.0, second)?;
        let scope =
            input.space().scope().skip_duplicates(search.input.space().scope().skips_duplicates());
        let numbers = [first.1.clone(), second_numbers.unwrap_or(first.1)];
        let numbering = Numbering { numbers, is_swapped: false, sizes: self.sizes() };
        let parts = self.parts.as_ref().map(|parts| numbering.values(parts)).transpose()?;
        Ok((search.with_input(input.with_scope(scope)?.in_parts(parts.map(Arc::new))), numbering))
    }
}

/// Pairs among which are the `k` closest. Each of those is among the `k` nearest of its query, and is within
/// any radius that holds `k` pairs.
fn closest(lookup: Lookup, k: usize, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
    if k >= lookup.index.len() {
        return Ok(None);
    }
    let each = k.div_ceil(lookup.queries.len().max(1));
    let Some(mut pairs) = lookup.pairs(each, f64::MAX, observer)?.filter(|pairs| pairs.len() >= k)
    else {
        return Ok(None);
    };
    let Some(last) = k.checked_sub(1) else { return Ok(Some(pairs)) };
    let radius = pairs
        .select_nth_unstable_by(last, |a, b| a.distance().total_cmp(&b.distance()))
        .1
        .distance();
    pairs.retain(|pair| pair.distance() <= radius);
    if each == k {
        return Ok(Some(pairs));
    }
    // Only a query whose nearest is within the radius has any pair there.
    let near = distinct(pairs.iter().map(Pair::i))?;
    let queries = &lookup.queries.subset(&near)?;
    let numbering =
        Numbering { numbers: [Some(near.into()), None], is_swapped: false, sizes: (0, None) };
    Ok(Lookup { queries, ..lookup }.pairs(k, radius, observer)?.map(|pairs| numbering.pairs(pairs)))
}
