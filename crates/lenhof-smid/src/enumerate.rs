//! The enumeration phase: every pair of points in the same or neighbouring cubes.

use std::ops::{ControlFlow, Range};

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Arrangement, Block, Candidate, Observer, Space, Step};

use crate::covering::{Covering, Interval};

/// A covering so wide that every pair within a radius lies in neighbouring cubes.
pub(crate) struct Neighbours<'s> {
    axes: Vec<Vec<Interval>>,
    points: Arrangement<'s>,
    radius: f64,
    reach: f64,
}

impl<'s> Neighbours<'s> {
    /// Step 1.
    pub(crate) fn new(
        space: &'s Space,
        axes: &SortedAxes,
        radius: f64,
        observer: &mut impl Observer,
    ) -> Self {
        let reach = space.reach(radius);
        let Covering { axes, points, .. } = Covering::new(axes, reach.next_up(), observer);
        observer.step(Step::new("enumerate", &[("radius", radius)]));
        Self { axes, points: Arrangement::new(space, points), radius, reach }
    }

    /// Step 2: measures each candidate pair once.
    pub(crate) fn for_each_pair<O: Observer>(
        &self,
        observer: &mut O,
        mut visit: impl FnMut(Candidate) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.for_each_block(observer, |block, observer| {
            block.for_each(|a, b| visit(self.points.measure(a, b, observer)))
        })
    }

    pub(crate) fn count(&self, observer: &mut impl Observer) -> u64 {
        let mut count = 0;
        let _ = self.for_each_block(observer, |block, observer| {
            count += self.points.count(&block, self.radius, observer);
            ControlFlow::Continue(())
        });
        count
    }

    fn for_each_block<O>(
        &self,
        observer: &mut O,
        mut visit: impl FnMut(Block, &mut O) -> ControlFlow<()>,
    ) -> ControlFlow<()>
    where
        O: Observer,
    {
        let slabs = 0..self.axes[0].len();
        self.merge(0, slabs.clone(), slabs, observer, &mut visit)
    }

    /// Pairs each interval of one slab with the neighbouring ones of another, and goes on to the
    /// next axis. Inside one slab it looks only forwards, so two cubes meet once.
    fn merge<O: Observer>(
        &self,
        axis: usize,
        ours: Range<usize>,
        mut theirs: Range<usize>,
        observer: &mut O,
        visit: &mut impl FnMut(Block, &mut O) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (intervals, same_slab) = (&self.axes[axis], ours == theirs);
        observer.work(ours.len() + theirs.len());
        for at in ours {
            let own = &intervals[at];
            if same_slab {
                theirs.start = at;
            }
            while !theirs.is_empty() && own.first - intervals[theirs.start].last > self.reach {
                theirs.start += 1;
            }
            for other in intervals[theirs.clone()]
                .iter()
                .take_while(|other| other.first - own.last <= self.reach)
            {
                if axis + 1 == self.axes.len() {
                    visit(Block(own.parts(), other.parts()), observer)?;
                } else {
                    self.merge(axis + 1, own.parts(), other.parts(), observer, visit)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
