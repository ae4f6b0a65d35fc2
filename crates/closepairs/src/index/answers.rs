//! For each question, which points of an index it needs and how its answer is renumbered.

use std::ops::ControlFlow;

use closepairs_core::{Cutoff, Pair, Priorities, Result, Visitor, Weights};
use closepairs_engine::{NeighborList as HalfList, Sight};

use super::numbering::{Numbering, room};
use super::sets::{Indexed, Need};
use crate::request::*;
use crate::search::Search;

/// A stream hands over at most so many looked-up pairs at a time.
const BATCH: usize = 1 << 16;

pub(crate) trait ViaIndex: Request {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer>;
}

impl Indexed<'_> {
    /// Lets `ask` put a question to an ordinary search that has the needed pairs.
    fn ask<R>(
        &self,
        search: &Search,
        need: Need,
        ask: impl FnOnce(&Search, &Numbering) -> Result<R>,
    ) -> Result<R> {
        let (search, numbering) = self.reduced(search, need)?;
        ask(&search, &numbering).map_err(|error| numbering.error(error))
    }
}

/// Passes renumbered copies on to a visitor.
fn renumbering<'v>(
    numbering: &'v Numbering,
    visit: Visitor<'v>,
) -> impl FnMut(&[Pair]) -> ControlFlow<()> {
    let mut copy = Vec::new();
    move |batch| {
        batch.clone_into(&mut copy);
        numbering.renumber(&mut copy);
        visit(&copy)
    }
}

impl ViaIndex for Closest {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::Closest(1), |search, to| {
            Ok(to.pairs(Vec::from_iter(search.ask(self)?)).pop())
        })
    }
}

impl ViaIndex for KClosest {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::Closest(self.k), |search, to| Ok(to.pairs(search.ask(self)?)))
    }
}

impl ViaIndex for KFarthest {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::All, |search, to| Ok(to.pairs(search.ask(self)?)))
    }
}

impl ViaIndex for KthDistances<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let last = self.ranks.iter().max().map_or(0, |&rank| rank.try_into().unwrap_or(usize::MAX));
        sets.ask(search, Need::Closest(last), |search, _| search.ask(self))
    }
}

impl ViaIndex for Within<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<()> {
        match self {
            Self::Collect(radius, pairs) => {
                *pairs = match sets.pairs(search, Need::Within(radius.get()))? {
                    Some(found) => found,
                    None => sets.ask(search, Need::All, |search, to| {
                        Ok(to.pairs(search.within(radius.get())?))
                    })?,
                };
                Ok(())
            }
            Self::Visit(radius, visit) => match sets.pairs(search, Need::Within(radius.get()))? {
                Some(found) => {
                    let _ = found.chunks(BATCH).try_for_each(visit);
                    Ok(())
                }
                None => sets.ask(search, Need::All, |search, to| {
                    search.for_each_within(radius.get(), renumbering(to, visit))
                }),
            },
            Self::Count(radii, _) => {
                let need = Need::within_largest(radii.iter().map(|radius| radius.get()));
                sets.ask(search, need, |search, _| search.ask(self))
            }
        }
    }
}

impl Need {
    /// An infinite radius holds every pair, even one whose distance cannot be listed.
    fn within_largest(radii: impl Iterator<Item = f64>) -> Self {
        Some(radii.fold(0.0, f64::max))
            .filter(|radius| radius.is_finite())
            .map_or(Self::All, Self::Within)
    }
}

impl ViaIndex for Nearest {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        match sets.nearest(search, self.k, self.radius.get())? {
            Some(table) => Ok(table),
            None => sets.ask(search, Need::All, |search, to| to.neighbors(search.ask(self)?)),
        }
    }
}

impl ViaIndex for Groups {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::All, |search, to| to.names(search.ask(self)?))
    }
}

impl ViaIndex for WeightedCounts<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let (Self { radii, weights }, size) = (self, sets.size());
        let (weights, need) =
            (weights.fit(size)?, Need::within_largest(radii.iter().map(|radius| radius.get())));
        sets.ask(search, need, |search, to| {
            search.ask(WeightedCounts { radii, weights: Weights::new(&to.values(weights)?)? })
        })
    }
}

/// Calls `ask` with the cutoff for the points that a search has.
fn with_cutoff<R>(
    cutoff: Cutoff,
    numbering: &Numbering,
    ask: impl FnOnce(Cutoff) -> Result<R>,
) -> Result<R> {
    match cutoff.radii() {
        Some(radii) => ask(Cutoff::new(&numbering.values(radii)?, cutoff.gap())?),
        None => ask(cutoff),
    }
}

impl ViaIndex for Touching<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let cutoff = self.cutoff.fit(sets.size())?;
        let largest = cutoff.radii().unwrap_or_default().iter().copied().fold(0.0, f64::max);
        let need = Need::within_largest([largest + largest + cutoff.gap()].into_iter());
        sets.ask(search, need, |search, to| {
            with_cutoff(cutoff, to, |cutoff| {
                let mut visit = self.visit.map(|visit| renumbering(to, visit));
                let visit = visit.as_mut().map(|visit| visit as Visitor);
                Ok(to.pairs(search.ask(Touching { cutoff, visit })?))
            })
        })
    }
}

impl ViaIndex for NeighborList<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::All, |search, to| {
            let ask = |wanted: List| search.list(wanted);
            let renumbered = |mut list: HalfList| {
                to.renumber(list.pairs_mut());
                list
            };
            match self.wanted {
                List::Whole(options, has_vectors) => {
                    let mut numbers = room(sets.size())?;
                    numbers.extend(0..sets.size() as u32);
                    let found =
                        options.for_points(sets.size(), &to.values(&numbers)?, |options| {
                            ask(List::Whole(options, has_vectors))
                        })?;
                    Ok(found.map(|(list, vectors)| (renumbered(list), vectors)))
                }
                List::Visit(cutoff, visit) => with_cutoff(cutoff.fit(sets.size())?, to, |cutoff| {
                    ask(List::Visit(cutoff, &mut |part| visit(&renumbered(part.clone()))))
                }),
            }
        })
    }
}

impl ViaIndex for ImageCounts<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let weights = self.weights.map(|all| all.fit(sets.size())).transpose()?;
        sets.ask(search, Need::All, |search, to| {
            let chosen = weights.map(|all| to.values(all)).transpose()?;
            let weights = chosen.as_deref().map(Weights::new).transpose()?;
            search.ask(ImageCounts { input: &search.input, radii: self.radii, weights })
        })
    }
}

impl ViaIndex for SightCounts<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let weights =
            self.sight.weights.map(|all| Weights::new(all)?.fit(sets.size())).transpose()?;
        sets.ask(search, Need::within_largest([self.sight.reach()].into_iter()), |search, to| {
            let chosen = weights.map(|all| to.values(all)).transpose()?;
            search.ask(SightCounts {
                input: &search.input,
                sight: Sight { weights: chosen.as_deref(), ..self.sight },
            })
        })
    }
}

impl ViaIndex for CountNeighbors {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let need = Need::within_largest([self.radius.get()].into_iter());
        sets.ask(search, need, |search, to| to.each(search.ask(self)?, |_| 0))
    }
}

impl ViaIndex for Thin<'_> {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        search.input.space().scope().check_one_set("thinning")?;
        let priorities = self.priorities.map(|all| all.fit(sets.size())).transpose()?;
        sets.ask(search, Need::All, |search, to| {
            let chosen = priorities.map(|all| to.values(all)).transpose()?;
            let priorities = chosen.as_deref().map(Priorities::new).transpose()?;
            to.names(search.ask(Thin { priorities, ..self })?)
        })
    }
}

impl ViaIndex for Dbscan {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::All, |search, to| to.each(search.ask(self)?, |_| None))
    }
}

impl ViaIndex for SpanningTree {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        sets.ask(search, Need::All, |search, to| Ok(to.pairs(search.ask(self)?)))
    }
}

impl ViaIndex for Matching {
    fn via_index(self, sets: &Indexed, search: &Search) -> Result<Self::Answer> {
        let need = Need::within_largest([self.radius.get()].into_iter());
        sets.ask(search, need, |search, to| Ok(to.pairs(search.ask(self)?)))
    }
}
