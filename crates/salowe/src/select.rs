//! Shallow selection: in L∞ (section 3.2), and from there in any metric (section 3.3).

use std::ops::ControlFlow;

use closepairs_core::differences::Verdict;
use closepairs_core::{Block, Candidate, MetricSpace, Observer, Pair, Result, TopK, pair_count};

use crate::BoxTree;
use crate::neighbours::box_list;

/// The bits of an L∞ distance, which order as it does, and the pair's two positions.
type Near = (u64, u32, u32);

impl BoxTree<'_> {
    /// The `k`-th smallest L∞ distance, counting from 1, whatever the space's metric (Lemma 2).
    /// It is infinite if it overflows, and `None` if no pair has that rank.
    pub fn select_chebyshev(&self, k: usize, observer: &mut impl Observer) -> Result<Option<f64>> {
        if k as u64 > self.pairs() {
            return Ok(None);
        }
        Ok(self.chebyshev_closest(k, observer)?.iter().max().map(|kth| f64::from_bits(kth.0)))
    }

    /// The `k` closest pairs, nearest first; all pairs if there are fewer.
    pub fn k_closest(&self, k: usize, observer: &mut impl Observer) -> Result<Vec<Pair>> {
        let mut best = self.best(k, observer)?;
        best.sort_unstable();
        Candidate::report_all(&best, self.points.space())
    }

    /// The `k`-th smallest distance, counting from 1, or `None` if no pair has that rank
    /// (Theorem 3).
    pub fn kth_distance(&self, k: u64, observer: &mut impl Observer) -> Result<Option<f64>> {
        if k > self.pairs() {
            return Ok(None);
        }
        let kth = self.best(usize::try_from(k).unwrap_or(usize::MAX), observer)?.into_iter().max();
        kth.map(|kth| Ok(kth.report(self.points.space())?.distance())).transpose()
    }

    fn pairs(&self) -> u64 {
        pair_count(self.points.indices().len())
    }

    /// The paper's `SELECT_p`. Its step 1 built this tree.
    fn best(&self, k: usize, observer: &mut impl Observer) -> Result<Vec<Candidate>> {
        let (space, mut best) = (self.points.space(), TopK::new(k, self.pairs())?);
        // Step 2. These k pairs bound the k-th distance in the space's own metric.
        let near = self.chebyshev_closest(k, observer)?.into_iter();
        let near: Vec<_> =
            near.map(|(_, a, b)| self.points.measure(a as usize, b as usize, observer)).collect();
        let radius = near.iter().max().map_or(0.0, |farthest| space.distance_of(farthest.key()));
        if radius == 0.0 {
            return Ok(near);
        }
        drop(near);
        // Steps 3 and 4.
        let _ = self.for_each_candidate(radius, observer, |candidate| {
            if space.distance_of(candidate.key()) <= radius {
                best.offer(candidate);
            }
            ControlFlow::Continue(())
        });
        Ok(best.into_unsorted())
    }

    /// The paper's `SELECT_∞`, keeping the pairs.
    fn chebyshev_closest(&self, k: usize, observer: &mut impl Observer) -> Result<Vec<Near>> {
        let none = TopK::new(k, self.pairs())?;
        let k = self.pairs().min(k as u64);
        let equal = self.equal_pairs(k as usize);
        if equal.len() as u64 == k {
            return Ok(equal);
        }
        let collect = |distance, limit, observer: &mut _| {
            let mut best = none.clone();
            let keep = |widest: f64, a, b| best.offer((widest.to_bits(), a as u32, b as u32));
            (self.chebyshev_pairs(distance, limit, observer, keep), best)
        };
        let (limit, mut accepted) = (2 * (k + self.points.indices().len() as u64), None);
        let distance = self.axes.search(observer, |distance, observer| {
            match collect(distance, limit, observer) {
                (None, _) => Verdict::TooLarge,
                (Some(rank), _) if rank < k => Verdict::TooSmall,
                (_, best) => {
                    accepted = Some(best);
                    Verdict::Accepted
                }
            }
        });
        // If ties carry the rank past the limit, `distance` is the k-th itself, and by Theorem 1
        // its rank is still O(k + n).
        Ok(accepted.unwrap_or_else(|| collect(distance, u64::MAX, observer).1).into_unsorted())
    }

    /// Up to `k` pairs of equal points. They may be too many to enumerate.
    fn equal_pairs(&self, k: usize) -> Vec<Near> {
        let mut pairs = Vec::new();
        let _ = box_list(&self.boxes, 0.0).try_for_each(|leaf| {
            Block(self.boxes.positions(leaf), self.boxes.positions(leaf)).for_each(|a, b| {
                if pairs.len() == k {
                    return ControlFlow::Break(());
                }
                pairs.push((0, a as u32, b as u32));
                ControlFlow::Continue(())
            })
        });
        pairs
    }
}
