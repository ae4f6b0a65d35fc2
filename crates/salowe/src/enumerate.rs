//! Step 3: from the lists to the pairs, their number, or "too large".

use std::ops::ControlFlow;

use closepairs_core::{Block, Candidate, Observer, Pair, Radius, Result, Step, Stream, pair_count};

use crate::BoxTree;
use crate::neighbours::{box_list, for_each_list};

impl BoxTree<'_> {
    /// Passes the pairs within `radius` to `visit` in batches, until it breaks, in O(n + rank) time
    /// (Theorem 2).
    pub fn for_each_within(
        &self,
        radius: f64,
        mut visit: impl FnMut(&[Pair]) -> ControlFlow<()>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        Stream::run(self.points.space(), Radius::new(radius)?, &mut visit, |stream| {
            self.for_each_candidate(radius, observer, |candidate| stream.offer(candidate))
        })
    }

    /// The number of pairs within `radius`, which the paper calls its rank.
    pub fn count_within(&self, radius: f64, observer: &mut impl Observer) -> Result<u64> {
        let (radius, mut rank) = (Radius::new(radius)?.get(), 0);
        let _ =
            self.for_each_block(self.points.space().reach(radius), observer, |block, observer| {
                rank += self.points.count(&block, radius, observer);
                ControlFlow::Continue(())
            });
        Ok(rank)
    }

    /// The L∞ rank of `distance`, whatever the space's metric, or `None` for "too large" if it is
    /// above `limit`. This takes O(n + limit) time.
    pub fn chebyshev_rank(
        &self,
        distance: f64,
        limit: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<u64>> {
        Ok(self.chebyshev_pairs(Radius::new(distance)?.get(), limit, observer, |_, _, _| {}))
    }

    /// [`BoxTree::chebyshev_rank`], passing the distance and positions of each pair to `found`.
    pub(crate) fn chebyshev_pairs(
        &self,
        distance: f64,
        limit: u64,
        observer: &mut impl Observer,
        mut found: impl FnMut(f64, usize, usize),
    ) -> Option<u64> {
        // Each pair inside a box counts. If those are few the boxes are small, and comparing
        // neighbours is cheap too.
        let (mut inside, mut rank) = (0, 0);
        let are_few_so_far = |number| {
            observer.work(1);
            inside += pair_count(self.boxes.positions(number).len());
            inside <= limit
        };
        let fits = box_list(&self.boxes, distance).all(are_few_so_far)
            && self
                .for_each_block(distance, observer, |block, observer| {
                    block.for_each(|a, b| {
                        observer.distance(self.points.indices()[a], self.points.indices()[b]);
                        let gaps = self.points.point(a).iter().zip(self.points.point(b));
                        let widest = gaps.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                        if widest <= distance {
                            found(widest, a, b);
                            rank += 1;
                        }
                        if rank <= limit {
                            ControlFlow::Continue(())
                        } else {
                            ControlFlow::Break(())
                        }
                    })
                })
                .is_continue();
        let values = [("distance", distance), ("limit", limit as f64), ("rank", rank as f64)];
        observer.step(Step::new("rank", &values[..if fits { 3 } else { 2 }]));
        fits.then_some(rank)
    }

    /// Measures every pair that may be within `radius`, once.
    pub(crate) fn for_each_candidate(
        &self,
        radius: f64,
        observer: &mut impl Observer,
        mut visit: impl FnMut(Candidate) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        observer.step(Step::new("enumerate", &[("radius", radius)]));
        self.for_each_block(self.points.space().reach(radius), observer, |block, observer| {
            block.for_each(|a, b| visit(self.points.measure(a, b, observer)))
        })
    }

    /// Each box of B with itself, and with the later boxes of its list.
    fn for_each_block<O: Observer>(
        &self,
        distance: f64,
        observer: &mut O,
        mut visit: impl FnMut(Block, &mut O) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for_each_list(&self.boxes, distance, observer, |own, list, observer| {
            let mut later = list.iter().filter(|&&other| other >= own);
            later.try_for_each(|&other| {
                visit(Block(self.boxes.positions(own), self.boxes.positions(other)), observer)
            })
        })
    }
}
