//! The answer to the question of every periodic image.

use closepairs_core::{Error, Pair, Result};

use crate::cost;
use crate::support::{Workers, memory, partition};

/// So many entries of the shifts are copied at a time, unless they are all 0.
const PAGE: usize = 1 << 16;

/// Every periodic image within a cutoff: pairs, each with the shift of its second point.
///
/// The vector of a pair is `points[j] − points[i] + shift · cell`, for the points as they were given,
/// as in ASE and vesin. A point pairs with its own images. A half list holds each pair once, with
/// `i ≤ j`; a point's own image then has the shift with a positive sum, or else with a positive last
/// entry that is not 0.
#[derive(Clone, Debug)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Stored")
)]
pub struct NeighborList {
    pub(super) pairs: Vec<Pair>,
    pub(super) shifts: Vec<i32>,
    pub(super) dimension: usize,
    pub(super) is_half: bool,
    /// The search's limit on threads.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) threads: usize,
}

/// A list as it is read, before it is checked.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(rename = "NeighborList")]
struct Stored {
    pairs: Vec<Pair>,
    shifts: Vec<i32>,
    dimension: usize,
    is_half: bool,
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for NeighborList {
    type Error = String;

    fn try_from(Stored { pairs, shifts, dimension, is_half }: Stored) -> Result<Self, String> {
        if dimension == 0 || pairs.len().checked_mul(dimension) != Some(shifts.len()) {
            let (pairs, shifts) = (pairs.len(), shifts.len());
            return Err(format!(
                "{shifts} entries are not the shifts of {pairs} pairs in {dimension}-D"
            ));
        }
        Ok(Self { pairs, shifts, dimension, is_half, threads: 0 })
    }
}

impl PartialEq for NeighborList {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl NeighborList {
    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The entries in each shift: one for each cell vector, and 0 for one that does not repeat.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The pairs, in no promised order.
    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    /// The shifts of the pairs, one after another.
    pub fn shifts(&self) -> &[i32] {
        &self.shifts
    }

    /// Each pair, with its shift.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Pair, &[i32])> {
        self.pairs.iter().copied().zip(self.shifts.chunks_exact(self.dimension))
    }

    /// [`NeighborList::pairs`] and [`NeighborList::shifts`], with no copy.
    pub fn into_parts(self) -> (Vec<Pair>, Vec<i32>) {
        (self.pairs, self.shifts)
    }

    /// Lets the front door renumber the points. This is no part of the public API.
    #[doc(hidden)]
    pub fn pairs_mut(&mut self) -> &mut [Pair] {
        &mut self.pairs
    }

    /// The full list, which has each pair both ways. A list between two sets is full already.
    pub fn into_full(mut self) -> Result<Self> {
        if std::mem::take(&mut self.is_half) {
            let (len, half) = (self.len(), std::mem::take(&mut self.shifts));
            self.append(len, |pairs, at| {
                Pair::new(pairs[at].j() as u32, pairs[at].i() as u32, pairs[at].distance())
            })?;
            self.zero_shifts()?;
            let workers = self.workers();
            for (shifts, sign) in self.shifts.chunks_mut(half.len().max(1)).zip([1, -1]) {
                workers.share(shifts.chunks_mut(PAGE).zip(half.chunks(PAGE)), |pages| {
                    for (to, from) in
                        pages.filter(|(_, from)| from.iter().fold(0, |any, steps| any | steps) != 0)
                    {
                        to.iter_mut().zip(from).for_each(|(to, steps)| *to = sign * steps);
                    }
                });
            }
        }
        Ok(self)
    }

    /// The same list, nearest first. Ties go by the indices, and then by the shift.
    pub fn into_sorted(self) -> Result<Self> {
        let mut rows = closepairs_core::reserve_pairs(self.len() as u64)?;
        rows.extend(self.iter());
        rows.sort_unstable_by_key(|&(pair, shift)| {
            (pair.distance().to_bits(), pair.i(), pair.j(), shift)
        });
        let mut sorted = Self { pairs: Vec::new(), shifts: Vec::new(), ..self };
        sorted.append(rows.len(), |_, at| rows[at].0)?;
        sorted.zero_shifts()?;
        sorted
            .shifts
            .chunks_exact_mut(self.dimension)
            .zip(rows)
            .for_each(|(to, row)| to.copy_from_slice(row.1));
        Ok(sorted)
    }

    pub(super) fn push(&mut self, pair: Pair, shift: &[i32]) {
        self.pairs.push(pair);
        self.shifts.extend_from_slice(shift);
    }

    pub(super) fn workers(&self) -> Workers {
        Workers::new(self.threads, cost::USE_PAIR * self.len() as f64)
    }

    /// Adds so many pairs, without shifts. `pair` makes each from the old ones and its number.
    pub(super) fn append(
        &mut self,
        more: usize,
        pair: impl Fn(&[Pair], usize) -> Pair + Sync,
    ) -> Result<()> {
        let (pairs, workers) = ((self.len() + more) as u64, self.workers());
        self.pairs.try_reserve_exact(more).map_err(|_| Error::AnswerTooLarge { pairs })?;
        if more > 0 {
            partition::extend(&mut self.pairs, workers, more, pair);
        }
        Ok(())
    }

    /// Gives every pair the shift 0. Zeros cost nothing until they are written to, and in a large
    /// cell most never are.
    pub(super) fn zero_shifts(&mut self) -> Result<()> {
        let shifts = bytemuck::allocation::try_zeroed_vec(self.len() * self.dimension);
        self.shifts = shifts.map_err(|()| Error::AnswerTooLarge { pairs: self.len() as u64 })?;
        memory::prefer_huge_pages(&mut self.shifts);
        Ok(())
    }

    /// Drops the pairs whose distance is NaN.
    pub(super) fn drop_marked(&mut self) {
        for at in (0..self.len()).rev() {
            if self.pairs[at].distance().is_nan() {
                self.pairs.swap_remove(at);
                let last = self.len() * self.dimension;
                self.shifts.copy_within(last.., at * self.dimension);
                self.shifts.truncate(last);
            }
        }
    }
}

/// Whether a half list holds a point's own image at this shift, and not at its reverse.
#[inline]
pub(super) fn is_forward(shift: &[i32]) -> bool {
    let sum: i64 = shift.iter().map(|&steps| i64::from(steps)).sum();
    (sum, shift.iter().copied().rfind(|&steps| steps != 0).unwrap_or(0)) > (0, 0)
}
