//! The k closest pairs, or the k farthest, in O(k) memory. Once there are k, the bounds narrow to the
//! last of them.

use std::cmp::Reverse;
use std::sync::Mutex;

use closepairs_core::{Candidate, Key, Result, TopK};

use crate::data::{Dataset, Query};
use crate::index::{Batch, Bounds, Collector, Flow, Index, Request};
use crate::support::memory;
use crate::support::workers::lock;

/// An order of pairs, with the best first.
pub(crate) trait Rank: Ord + Copy + Send {
    fn of(pair: Candidate) -> Self;

    fn pair(self) -> Candidate;

    /// Leaves out the distances that are worse than this one.
    fn narrow(bounds: &mut Bounds, distance: f64);
}

pub(crate) type Closest = Candidate;

impl Rank for Closest {
    fn of(pair: Candidate) -> Self {
        pair
    }

    fn pair(self) -> Candidate {
        self
    }

    fn narrow(bounds: &mut Bounds, distance: f64) {
        bounds.radius = bounds.radius.min(distance);
    }
}

/// Ties go to the lower indices here too.
pub(crate) type Farthest = (Reverse<Key>, Candidate);

impl Rank for Farthest {
    fn of(pair: Candidate) -> Self {
        (Reverse(pair.key()), pair)
    }

    fn pair(self) -> Candidate {
        self.1
    }

    fn narrow(bounds: &mut Bounds, distance: f64) {
        if distance > 0.0 && Some(distance.next_down()) > bounds.floor {
            bounds.floor = Some(distance.next_down());
        }
    }
}

/// The best `k` pairs of the request, in order.
pub(crate) fn best<R: Rank>(
    query @ Query { data, .. }: Query,
    index: &dyn Index,
    request: Request,
    k: usize,
) -> Result<Vec<R>> {
    let all = Mutex::new(TopK::new(k, data.pair_count())?);
    if !memory::has_headroom(data.pair_count().min(k as u64) * size_of::<R>() as u64) {
        memory::refuse::<R>(k);
    }
    index.collect(query, request, || Best { data, all: &all, last: None, batch: Vec::new() })?;
    Ok(all.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_sorted())
}

struct Best<'a, R> {
    data: Dataset<'a>,
    all: &'a Mutex<TopK<R>>,
    /// The last of the best when this worker last looked, and its distance.
    last: Option<(R, f64)>,
    batch: Vec<(Candidate, f64)>,
}

impl<R: Rank> Collector for Best<'_, R> {
    fn tighten(&self, bounds: &mut Bounds) {
        if let Some((last, distance)) = self.last {
            bounds.last = Some(last.pair());
            R::narrow(bounds, distance);
        }
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        batch.candidates(&mut self.batch);
        self.batch.retain(|&(pair, _)| self.last.is_none_or(|(last, _)| R::of(pair) < last));
        if !self.batch.is_empty() {
            let mut all = lock(self.all);
            self.batch.drain(..).for_each(|(pair, _)| all.offer(R::of(pair)));
            if self.last.is_none() {
                all.tighten();
            }
            self.last =
                all.threshold().map(|last| (last, self.data.distance_of(last.pair().key())));
        }
        Ok(())
    }
}
