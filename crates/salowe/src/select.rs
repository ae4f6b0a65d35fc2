//! Shallow selection: in L∞ (section 3.2), and from there in any metric (section 3.3).

use std::ops::ControlFlow;

use closepairs_core::differences::Verdict;
use closepairs_core::{
    Block, Candidate, MetricSpace, Observer, Pair, Result, TopK, pair_count, reserve_pairs, select,
};

use crate::BoxTree;
use crate::neighbours::box_list;

/// Pairs, each as its L∞ distance and its two positions, and the distance up to which they are all
/// there.
struct Shallow {
    pairs: Vec<(f64, u32, u32)>,
    complete_to: f64,
}

impl BoxTree<'_> {
    /// The `k`-th smallest L∞ distance, counting from 1, whatever the space's metric (Lemma 2).
    /// It is infinite if it overflows, and `None` if no pair has that rank.
    pub fn select_chebyshev(&self, k: usize, observer: &mut impl Observer) -> Result<Option<f64>> {
        if k as u64 > self.pairs() {
            return Ok(None);
        }
        let mut pairs = self.shallow_pairs(k, observer)?.pairs;
        Ok(k.checked_sub(1).map(|rank| select::nth(&mut pairs, rank, |a, b| a.0.total_cmp(&b.0)).0))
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
        // Step 2. These pairs bound the k-th distance in the space's own metric.
        let Shallow { pairs, complete_to } = self.shallow_pairs(k, observer)?;
        pairs.into_iter().for_each(|(_, a, b)| {
            best.offer(self.points.measure(a as usize, b as usize, observer))
        });
        best.tighten();
        let radius = best.threshold().map_or(0.0, |kth| space.distance_of(kth.key()));
        if radius == 0.0 || space.reach(radius) <= complete_to {
            return Ok(best.into_unsorted());
        }
        // Steps 3 and 4.
        best = TopK::new(k, self.pairs())?;
        let _ = self.for_each_candidate(radius, observer, |candidate| {
            if space.distance_of(candidate.key()) <= radius {
                best.offer(candidate);
            }
            ControlFlow::Continue(())
        });
        Ok(best.into_unsorted())
    }

    /// The search of the paper's `SELECT_∞`: O(k + n) pairs, with the k closest in L∞ among them.
    fn shallow_pairs(&self, k: usize, observer: &mut impl Observer) -> Result<Shallow> {
        let k = self.pairs().min(k as u64);
        let mut pairs = reserve_pairs(k)?;
        self.equal_pairs(k as usize, &mut pairs);
        if pairs.len() as u64 == k {
            return Ok(Shallow { pairs, complete_to: 0.0 });
        }
        let (limit, mut accepted) = (3 * k + self.points.indices().len() as u64 / 8, false);
        let distance = self.axes.search(observer, |distance, observer| {
            pairs.clear();
            let keep = |widest, a, b| pairs.push((widest, a as u32, b as u32));
            match self.chebyshev_pairs(distance, limit, observer, keep) {
                None => Verdict::TooLarge,
                Some(rank) if rank < k => Verdict::TooSmall,
                Some(_) => {
                    accepted = true;
                    Verdict::Accepted
                }
            }
        });
        if accepted {
            return Ok(Shallow { pairs, complete_to: distance });
        }
        // Ties carry the rank past the limit, so `distance` is the k-th itself. Fewer than k pairs
        // are nearer, and of the ties, which may be 3^d n, the first will do.
        pairs.clear();
        self.chebyshev_pairs(distance, u64::MAX, observer, |widest, a, b| {
            if widest < distance || (pairs.len() as u64) < limit {
                pairs.push((widest, a as u32, b as u32));
            }
        });
        Ok(Shallow { pairs, complete_to: distance.next_down() })
    }

    /// Up to `k` pairs of equal points. They may be too many to enumerate.
    fn equal_pairs(&self, k: usize, pairs: &mut Vec<(f64, u32, u32)>) {
        let _ = box_list(&self.boxes, 0.0).try_for_each(|leaf| {
            Block(self.boxes.positions(leaf), self.boxes.positions(leaf)).for_each(|a, b| {
                if pairs.len() == k {
                    return ControlFlow::Break(());
                }
                pairs.push((0.0, a as u32, b as u32));
                ControlFlow::Continue(())
            })
        });
    }
}
