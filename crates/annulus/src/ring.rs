//! An annulus around a pivot, and the default's choice of one.

use closepairs_core::select;

/// Covers the rounding of distances that were computed in single precision.
const SLACK: f64 = 1.0 + 1.0 / (1 << 20) as f64;

/// Rounds a sum of distances up, so that the triangle inequality holds for it.
pub(crate) fn loosen(distance: f64) -> f64 {
    if distance == 0.0 { 0.0 } else { distance * SLACK + 4.0 * 0f64.next_up() }
}

/// The points farther from the pivot than `inner`, and no farther than `outer`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    pub(crate) inner: f64,
    pub(crate) outer: f64,
    /// The sizes of the paper's S₁, S₂ and S₃.
    pub(crate) ball: usize,
    pub(crate) ring: usize,
    pub(crate) outside: usize,
}

impl Ring {
    /// `distances` are those of the set from the pivot.
    pub(crate) fn new(distances: &[f64], inner: f64, outer: f64) -> Self {
        let ball = distances.iter().filter(|&&distance| distance <= inner).count();
        let outside = distances.iter().filter(|&&distance| distance > outer).count();
        Self { inner, outer, ball, ring: distances.len() - ball - outside, outside }
    }

    pub(crate) fn values(&self) -> [(&'static str, f64); 5] {
        let [ball, ring, outside] = [self.ball, self.ring, self.outside].map(|size| size as f64);
        [
            ("inner", self.inner),
            ("outer", self.outer),
            ("ball", ball),
            ("ring", ring),
            ("outside", outside),
        ]
    }

    /// The pairs in the two halves, as a share of those in the set.
    fn pairs_left(&self) -> f64 {
        let square = |size: usize| size as f64 * size as f64;
        (square(self.ball + self.ring) + square(self.ring + self.outside))
            / square(self.ball + self.ring + self.outside)
    }

    /// A ring of this width that is worth cutting along, if there is one near the middle.
    pub(crate) fn choose(distances: &[f64], width: f64) -> Option<Self> {
        /// A cut must leave no more than this share. The smaller half is then at most 0.68 of the
        /// set, which bounds the stack and the number of marks.
        const WORTH_IT: f64 = 0.92;
        /// An even cut through an empty ring leaves 0.5.
        const GOOD_ENOUGH: f64 = 0.62;
        if width.is_infinite() {
            return None;
        }
        let mut sample = [0.0; 31];
        let sample = &mut sample[..distances.len().min(if distances.len() < 256 { 7 } else { 31 })];
        let spread = distances.iter().step_by((distances.len() / sample.len().max(1)).max(1));
        sample.iter_mut().zip(spread).for_each(|(to, &distance)| *to = distance);
        let mut best: Option<Self> = None;
        for eighths in [4, 2, 6, 1, 7] {
            let middle = *select::nth(sample, sample.len() * eighths / 8, f64::total_cmp);
            let inner = (middle - width / 2.0).max(0.0);
            let ring = Self::new(distances, inner, loosen(inner + width));
            if ring.pairs_left() <= best.map_or(WORTH_IT, |best| best.pairs_left()) {
                best = Some(ring);
            }
            if ring.pairs_left() <= GOOD_ENOUGH {
                break;
            }
        }
        best
    }
}
