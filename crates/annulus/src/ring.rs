//! An annulus around a pivot, and the default's choice of one.

/// Covers the rounding of distances that were computed in single precision.
const SLACK: f64 = 1.0 + 1.0 / (1 << 20) as f64;

/// Up to so many points each distance is a shell of its own. Above, there are at least so many.
const SHELLS: usize = 64;

/// Rounds a sum of distances up, so that the triangle inequality holds for it.
pub(crate) fn loosen(distance: f64) -> f64 {
    if distance == 0.0 { 0.0 } else { distance * SLACK + 4.0 * 0f64.next_up() }
}

/// The points farther from the pivot than `inner`, and no farther than `outer`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ring {
    pub(crate) inner: f64,
    pub(crate) outer: f64,
    /// The sizes of the paper's S₁, S₂ and S₃.
    pub(crate) ball: usize,
    pub(crate) ring: usize,
    pub(crate) outside: usize,
}

/// The points in one narrow range of distances.
#[derive(Clone, Copy)]
struct Shell {
    points: usize,
    nearest: f64,
    farthest: f64,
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

    fn size(&self) -> usize {
        self.ball + self.ring + self.outside
    }

    /// Twice the pairs in the two halves.
    fn pairs_left(&self) -> f64 {
        let square = |size: usize| size as f64 * size as f64;
        square(self.ball + self.ring) + square(self.ring + self.outside)
    }

    /// Whether the ring holds so few points that copying them into both halves costs less than the
    /// cut gains, even if one half is small. Cuts like these add up to O(n log n).
    fn is_sparse(&self) -> bool {
        let smaller = self.ball.min(self.outside);
        smaller > 2 && self.ring * self.size().ilog2() as usize <= smaller
    }

    /// Whether the cut saves a fair share of the pairs, however full the ring is. The smaller half
    /// is then at most 0.68 of the set.
    fn saves_pairs(&self) -> bool {
        self.pairs_left() <= 0.92 * (self.size() as f64).powi(2)
    }

    /// The ring of this width that leaves the fewest pairs, among those worth a cut. Unless
    /// `any_will_do`, only a sparse one is.
    ///
    /// As in the paper's section 3.2, the distances are counted in shells whose radii grow by a
    /// constant factor. A ring is tried just beyond each shell, so no empty gap is overlooked, and
    /// neither is the small ball of a good pivot in Lemma 3.
    pub(crate) fn choose(distances: &[f64], width: f64, any_will_do: bool) -> Option<Self> {
        let shells = shells(distances, width);
        // The shells before `beyond` reach into the ball or the ring.
        let (mut ball, mut beyond, mut inside) = (0, 0, 0);
        let rings = shells.iter().map(|shell| {
            let (inner, outer) = (shell.farthest, loosen(shell.farthest + width));
            while let Some(next) = shells.get(beyond).filter(|next| next.nearest <= outer) {
                (beyond, inside) = (beyond + 1, inside + next.points);
            }
            ball += shell.points;
            Self { inner, outer, ball, ring: inside - ball, outside: distances.len() - inside }
        });
        let worthwhile = rings.filter(|ring| any_will_do && ring.saves_pairs() || ring.is_sparse());
        let best = worthwhile.min_by(|a, b| a.pairs_left().total_cmp(&b.pairs_left()))?;
        Some(Self::new(distances, best.inner, best.outer))
    }
}

/// The shells that hold points, nearest first, in O(n) time.
fn shells(distances: &[f64], width: f64) -> Vec<Shell> {
    let alone = |&distance: &f64| Shell { points: 1, nearest: distance, farthest: distance };
    let mut shells: Vec<_>;
    if distances.len() <= SHELLS {
        shells = distances.iter().map(alone).collect();
        shells.sort_unstable_by_key(|shell| shell.nearest.to_bits());
        return shells;
    }
    // The bits of a float grow as its logarithm does. Nothing far below the width needs telling apart.
    let level = |distance: f64| distance.max(width / 4.0).to_bits();
    let (low, high) = distances
        .iter()
        .map(|&distance| level(distance))
        .fold((u64::MAX, 0), |(low, high), level| (low.min(level), high.max(level)));
    let count = SHELLS.max(4 * distances.len().isqrt());
    let shift = ((high - low) / count as u64).checked_ilog2().map_or(0, |bits| bits + 1);
    shells = vec![Shell { points: 0, nearest: f64::INFINITY, farthest: 0.0 }; count + 1];
    for &distance in distances {
        let shell = &mut shells[((level(distance) - low) >> shift) as usize];
        *shell = Shell {
            points: shell.points + 1,
            nearest: shell.nearest.min(distance),
            farthest: shell.farthest.max(distance),
        };
    }
    shells.retain(|shell| shell.points > 0);
    shells
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(groups: &[(usize, f64)], width: f64, any_will_do: bool) -> Option<[usize; 3]> {
        let distances: Vec<_> =
            groups.iter().flat_map(|&(points, distance)| vec![distance; points]).collect();
        Ring::choose(&distances, width, any_will_do)
            .map(|ring| [ring.ball, ring.ring, ring.outside])
    }

    #[test]
    fn the_empty_gap_beside_a_small_ball_is_found() {
        assert_eq!(sizes(&[(4000, 1.0), (3, 0.001)], 0.01, false), Some([3, 0, 4000]));
        assert_eq!(sizes(&[(4000, 1.0), (2, 0.001)], 0.01, true), None);
        assert_eq!(sizes(&[(9, 1.0), (10, 5.0), (11, 9.0)], 1.0, true), Some([19, 0, 11]));
    }

    #[test]
    fn a_full_ring_is_cut_along_only_if_any_will_do_and_it_saves_pairs() {
        let groups = [(400, 1.0), (200, 2.0), (400, 3.0)];
        assert_eq!(
            [true, false].map(|any| sizes(&groups, 1.5, any)),
            [Some([400, 200, 400]), None]
        );
        assert_eq!(sizes(&[(300, 1.0), (400, 2.0), (300, 3.0)], 1.5, true), None);
        assert_eq!(sizes(&[(400, 1.0), (44, 2.0), (400, 3.0)], 1.5, false), Some([400, 44, 400]));
        assert_eq!(sizes(&[(400, 1.0), (45, 2.0), (400, 3.0)], 1.5, false), None);
    }
}
