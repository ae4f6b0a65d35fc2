use closepairs_core::{Error, Pair, Result};

use crate::support::memory;

/// Every periodic image within a cutoff: pairs, each with the shift of its second point.
///
/// The vector of a pair is `points[j] − points[i] + shift · cell`, for the points as they were given,
/// as in ASE and vesin. A point pairs with its own images. A half list holds each pair once, with
/// `i ≤ j`; a point's own image then has the shift with a positive sum, or else with a positive last
/// entry that is not 0.
#[derive(Clone, Debug, PartialEq)]
pub struct NeighborList {
    pub(super) pairs: Vec<Pair>,
    pub(super) shifts: Vec<i32>,
    pub(super) dimension: usize,
    pub(super) is_half: bool,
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

    /// The full list, which has each pair both ways. A list between two sets is full already.
    pub fn into_full(mut self) -> Result<Self> {
        if std::mem::take(&mut self.is_half) {
            let (pairs, shifts) = (self.len(), self.shifts.len());
            self.reserve(pairs)?;
            self.pairs.extend_from_within(..);
            self.shifts.extend_from_within(..);
            for pair in &mut self.pairs[pairs..] {
                *pair = Pair::new(pair.j() as u32, pair.i() as u32, pair.distance());
            }
            self.shifts[shifts..].iter_mut().for_each(|steps| *steps = -*steps);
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
        sorted.reserve(rows.len())?;
        rows.into_iter().for_each(|(pair, shift)| sorted.push(pair, shift));
        Ok(sorted)
    }

    pub(super) fn push(&mut self, pair: Pair, shift: &[i32]) {
        self.pairs.push(pair);
        self.shifts.extend_from_slice(shift);
    }

    /// Makes room for so many more pairs, and for the shifts of all.
    pub(super) fn reserve(&mut self, more: usize) -> Result<()> {
        let pairs = self.len() + more;
        let too_large = |_| Error::AnswerTooLarge { pairs: pairs as u64 };
        self.pairs.try_reserve_exact(more).map_err(too_large)?;
        self.shifts
            .try_reserve_exact(pairs * self.dimension - self.shifts.len())
            .map_err(too_large)?;
        memory::prefer_huge_pages(self.pairs.spare_capacity_mut());
        memory::prefer_huge_pages(self.shifts.spare_capacity_mut());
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
