//! What the algorithms for d dimensions share: the best pair so far, the slab, and its scan.

use closepairs_core::{Candidate, MetricSpace, Observer, Pair, Result, Space, Step};

use crate::presort::{Cut, Presorted};

/// Below this, a gap between integers is exact.
const EXACT: f64 = (1u64 << 53) as f64;

/// The closest pair so far, whose distance is δ.
#[derive(Clone, Copy)]
pub(crate) struct Best {
    pair: Option<Candidate>,
    delta: f64,
    /// No closer pair has a wider gap on any axis.
    reach: f64,
}

impl Best {
    pub(crate) const NONE: Self = Self { pair: None, delta: f64::INFINITY, reach: f64::INFINITY };

    #[inline]
    fn offer(&mut self, pair: Candidate, space: &Space) {
        if self.pair.is_none_or(|best| pair.key() < best.key()) {
            let delta = space.distance_of(pair.key());
            // Under Lp, a gap of δ alone is as far as δ, unless keys are finer than distances there.
            let is_too_wide = space.exponent().is_some()
                && delta < EXACT
                && space.key(&[delta], &[0.0]) >= pair.key();
            let reach = if is_too_wide { delta.next_down() } else { space.reach(delta) };
            *self = Self { pair: Some(pair), delta, reach };
        }
    }

    /// Whether no pair can be closer.
    pub(crate) fn is_zero(&self) -> bool {
        self.delta == 0.0
    }

    pub(crate) fn report(self, space: &Space) -> Result<Option<Pair>> {
        self.pair.map(|pair| pair.report(space)).transpose()
    }
}

impl Presorted<'_> {
    /// The base case.
    pub(crate) fn measure_all(
        &self,
        positions: &[u32],
        best: &mut Best,
        observer: &mut impl Observer,
    ) {
        self.tell(observer, Step::new("base", &[]), positions);
        for (at, &a) in positions.iter().enumerate() {
            for &b in &positions[at + 1..] {
                best.offer(
                    self.points.measure(a as usize, b as usize, observer),
                    self.points.space(),
                );
            }
        }
    }

    /// Puts those of `positions` that are nearer than δ to a cut into `room`, in the same order.
    pub(crate) fn slab<'r>(
        &self,
        positions: &[u32],
        Cut { axis, at, .. }: Cut,
        best: &Best,
        room: &'r mut [u32],
        observer: &mut impl Observer,
    ) -> (&'r mut [u32], &'r mut [u32]) {
        observer.work(positions.len());
        let mut len = 0;
        for &position in positions {
            room[len] = position;
            len += usize::from((self.coordinate(position, axis) - at).abs() <= best.reach);
        }
        let values = [
            ("axis", axis as f64),
            ("at", at),
            ("delta", best.delta),
            ("of", positions.len() as f64),
        ];
        self.tell(observer, Step::new("slab", &values), &room[..len]);
        room.split_at_mut(len)
    }

    /// Compares each point of a strip, sorted on the last axis, with those less than δ further
    /// on that lie across the cut. The pairs on one side have been settled.
    pub(crate) fn scan(
        &self,
        strip: &[u32],
        cut: Cut,
        best: &mut Best,
        observer: &mut impl Observer,
    ) {
        for (at, &own) in strip.iter().enumerate() {
            let (start, mut compared) = (self.coordinate(own, self.last_axis), 0);
            for &other in &strip[at + 1..] {
                if self.coordinate(other, self.last_axis) - start > best.reach || best.is_zero() {
                    break;
                } else if self.is_left(own, cut) == self.is_left(other, cut) {
                    observer.work(1);
                    continue;
                }
                best.offer(
                    self.points.measure(own as usize, other as usize, observer),
                    self.points.space(),
                );
                compared += 1;
            }
            self.tell(observer, Step::new("scan", &[("compared", f64::from(compared))]), &[own]);
        }
    }
}
