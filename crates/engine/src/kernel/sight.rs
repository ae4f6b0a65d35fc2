//! The kernel for counts across and along a line of sight, in three dimensions.
//!
//! For the points of one leaf, it gathers those of another node that are near the leaf's box, and compares each
//! with each. A pair that may be in a bin is packed into a word: the high bits of the squares of its two
//! coordinates, and its two points. A [`Table`] for each coordinate then gives its *rank*, which is the number of
//! edges up to it. A pair near an edge has none, and is left undecided.

use std::ops::Range;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::histogram::{LEAST, Table, UNDECIDED};
use crate::support::memory;

/// The most points in either node. Gathering costs less from a small one, and a descent less with a large one.
pub(crate) const MOST_POINTS: usize = 512;
/// A rank leaves its highest bit for "undecided".
pub(crate) const MOST_EDGES: usize = 1 << 15;
/// The longest vector.
pub(crate) const PADDING: usize = 8;

/// A sum of weights is handed over at so many terms, which bounds its error.
const MOST_TERMS: u64 = 1024;
/// So many pairs find their cells before any is counted. On processors that do not let a load pass a store to an
/// unknown address, that halves the time.
const GROUP: usize = 8;

pub(crate) struct Bins {
    pub(crate) is_s_mu: bool,
    pub(crate) is_midpoint: bool,
    /// For each of the two coordinates, what brings its square to 1 at the last edge, and a little more than 1.
    pub(crate) scales: [f64; 2],
    pub(crate) limits: [f64; 2],
    /// No pair in a bin has wider squared gaps: on the first two axes, on the last, and on all.
    pub(crate) widest: [f64; 3],
    pub(crate) tables: [Table; 2],
    /// The number of edges of each.
    pub(crate) ranks: [usize; 2],
}

/// The lowest corner and the highest.
type Corners = [[f64; 3]; 2];

impl Bins {
    /// Whether two boxes may have a pair in a bin.
    #[inline]
    pub(crate) fn may_reach(&self, [low, high]: Corners, [other_low, other_high]: Corners) -> bool {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            (low[axis] - other_high[axis]).max(other_low[axis] - high[axis]).max(0.0).powi(2)
        });
        x + y <= self.widest[0] && z <= self.widest[1] && x + y + z <= self.widest[2]
    }
}

/// What runs have found, and their scratch.
#[derive(Default)]
pub(crate) struct Findings {
    /// For each two ranks, the pairs, and the weight of those since the last multiple of [`MOST_TERMS`]. One more
    /// cell takes the undecided pairs.
    cells: Vec<(u64, f64)>,
    columns: usize,
    is_used: bool,
    /// Two ranks, and a sum that has left their cell.
    pub(crate) full: Vec<([usize; 2], f64)>,
    /// Two positions.
    pub(crate) undecided: Vec<[usize; 2]>,
    pub(crate) evaluations: u64,
    /// The points that are near the leaf, and where each is among the others, at its bits of a word.
    near: [Vec<f64>; 3],
    places: Vec<u64>,
    words: Vec<u64>,
}

impl Findings {
    pub(crate) fn new(bins: &Bins) -> Self {
        let (room, cells) = (MOST_POINTS + 2 * PADDING, bins.ranks[0] * bins.ranks[1] + 1);
        let cells = memory::collect((0..cells).map(|_| (0, 0.0)));
        Self {
            cells,
            columns: bins.ranks[1],
            near: [0, 1, 2].map(|_| vec![0.0; room]),
            places: vec![0; room],
            ..Self::default()
        }
    }

    /// Passes the ranks, the pairs and the remaining weight of each cell to `add`, and empties it.
    pub(crate) fn take(&mut self, mut add: impl FnMut([usize; 2], u64, f64)) {
        if std::mem::take(&mut self.is_used) {
            for (at, cell) in self.cells.iter_mut().enumerate().filter(|(_, cell)| cell.0 > 0) {
                add([at / self.columns, at % self.columns], cell.0, cell.1);
                *cell = (0, 0.0);
            }
        }
    }
}

/// The comparison of a leaf with a range of positions.
pub(crate) struct Run<'a> {
    pub(crate) bins: &'a Bins,
    /// By position, with [`PADDING`] after the last. Without weights, those are empty.
    pub(crate) axes: &'a [Vec<f64>; 3],
    pub(crate) weights: &'a [f64],
    /// The leaf's positions, its box once it is translated, and the translation.
    pub(crate) own: Range<usize>,
    pub(crate) corners: Corners,
    pub(crate) offset: [f64; 3],
    pub(crate) others: Range<usize>,
    /// Whether the others begin with the leaf's own points, of which each then pairs only with later ones.
    pub(crate) is_within_one: bool,
}

impl Run<'_> {
    pub(crate) fn count(&self, level: Level, findings: &mut Findings) {
        let len = fearless_simd::dispatch!(level, simd => {
            let near = self.gather(simd, findings);
            match (self.bins.is_s_mu, self.bins.is_midpoint) {
                (false, false) => self.pack::<_, false, false>(simd, near, findings),
                (true, false) => self.pack::<_, true, false>(simd, near, findings),
                (false, true) => self.pack::<_, false, true>(simd, near, findings),
                (true, true) => self.pack::<_, true, true>(simd, near, findings),
            }
        });
        findings.is_used = true;
        if self.weights.is_empty() {
            self.distribute::<false>(len, findings)
        } else {
            self.distribute::<true>(len, findings)
        }
    }

    /// Copies the others that are near the leaf's box, and returns their number.
    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, Findings { near, places, .. }: &mut Findings) -> usize {
        let (width, [low, high], widest) = (S::f64s::LEN, self.corners, self.bins.widest);
        let (count, zero) = (self.others.len(), S::f64s::splat(simd, 0.0));
        let (lanes, mut len) = (S::u64s::from_fn(simd, |lane| (lane as u64) << 32), 0);
        let mut numbers = S::f64s::from_fn(simd, |lane| lane as f64);
        for first in (0..count).step_by(width) {
            let (mut point, mut squares) = ([zero; 3], [zero; 3]);
            for axis in 0..3 {
                point[axis] = S::f64s::from_slice(
                    simd,
                    &self.axes[axis][self.others.start + first..][..width],
                );
                let gap = (point[axis] - high[axis])
                    .max(S::f64s::splat(simd, low[axis]) - point[axis])
                    .max(zero);
                squares[axis] = gap * gap;
            }
            let across = squares[0] + squares[1];
            let is_near = across.simd_le(widest[0])
                & squares[2].simd_le(widest[1])
                & (across + squares[2]).simd_le(widest[2])
                & numbers.simd_lt(count as f64);
            for axis in 0..3 {
                point[axis].compress(is_near).store_slice(&mut near[axis][len..len + width]);
            }
            (lanes + ((first as u64) << 32))
                .compress(is_near)
                .store_slice(&mut places[len..len + width]);
            len += is_near.to_bitmask().count_ones() as usize;
            numbers += width as f64;
        }
        // NaN passes no test.
        near[0][len..len + width].fill(f64::NAN);
        len
    }

    /// Writes a word for each pair that may be in a bin, and returns how many there are.
    #[inline(always)]
    fn pack<S: Simd, const IS_S_MU: bool, const IS_MIDPOINT: bool>(
        &self,
        simd: S,
        count: usize,
        findings: &mut Findings,
    ) -> usize {
        let (Findings { near, places, words, evaluations, .. }, Bins { scales, limits, .. }) =
            (findings, self.bins);
        let (width, mut len) = (S::f64s::LEN, 0);
        let [zero, least, undecided] =
            [0.0, LEAST, UNDECIDED].map(|x| S::f64s::splat(simd, x.into()));
        super::grow(words, self.own.len() * count + 2 * PADDING);
        *evaluations += (self.own.len() * count) as u64;
        for (number, position) in self.own.clone().enumerate() {
            let own = [0, 1, 2].map(|axis| self.axes[axis][position] + self.offset[axis]);
            let start = if self.is_within_one { number + 1 } else { 0 };
            let rest = start..start + (count - start).next_multiple_of(width);
            let [xs, ys, zs] = near.each_ref().map(|axis| axis[rest.clone()].chunks_exact(width));
            for (((x, y), z), place) in xs.zip(ys).zip(zs).zip(places[rest].chunks_exact(width)) {
                let (x, y, z) = (
                    S::f64s::from_slice(simd, x),
                    S::f64s::from_slice(simd, y),
                    S::f64s::from_slice(simd, z),
                );
                let (dx, dy, dz) = (x - own[0], y - own[1], z - own[2]);
                let (mut across, mut along) = (dx * dx + dy * dy, dz * dz);
                let (whole, mut range) = (across + along, zero);
                if IS_MIDPOINT {
                    let (lx, ly, lz) = (x + own[0], y + own[1], z + own[2]);
                    let product = dx * lx + dy * ly + dz * lz;
                    range = lx * lx + ly * ly + lz * lz;
                    along = product * product / range;
                    across = whole - along;
                }
                let mut first = (if IS_S_MU { whole } else { across }) * scales[0];
                let mut second = (if IS_S_MU {
                    first.simd_lt(least).select(zero, along / whole)
                } else {
                    along
                }) * scales[1];
                let mut is_kept = first.simd_le(limits[0]) & second.simd_le(limits[1]);
                (first, second) = (first.max(least), second.max(least));
                if IS_MIDPOINT {
                    // So near the origin, the squares of the midpoint may underflow.
                    let is_central = range.simd_lt(1e-100);
                    (first, is_kept) = (is_central.select(undecided, first), is_kept | is_central);
                }
                // A slot is five bits of exponent and eleven of mantissa, as in single precision.
                let (first, second): (S::u64s, S::u64s) = (first.bitcast(), second.bitcast());
                let word = first >> 41 & 0xFFFF
                    | second >> 25 & 0xFFFF_0000
                    | S::u64s::from_slice(simd, place)
                    | (number as u64) << 48;
                word.compress(is_kept).store_slice(&mut words[len..len + width]);
                len += is_kept.to_bitmask().count_ones() as usize;
            }
        }
        len
    }

    /// Adds the packed pairs to their cells.
    fn distribute<const HAS_WEIGHTS: bool>(&self, len: usize, findings: &mut Findings) {
        let Findings { cells, columns, full, undecided, words, .. } = findings;
        let ([first, second], columns, spare) = (&self.bins.tables, *columns, cells.len() - 1);
        let ends = |word: u64| {
            [
                self.own.start + (word >> 48) as usize,
                self.others.start + usize::from((word >> 32) as u16),
            ]
        };
        let mut locate = |word: u64| {
            let ranks = [first.bin(word as u16), second.bin((word >> 16) as u16)].map(usize::from);
            let weight = if HAS_WEIGHTS {
                ends(word).map(|at| self.weights[at]).iter().product()
            } else {
                0.0
            };
            if ranks[0] | ranks[1] >= MOST_EDGES {
                undecided.push(ends(word));
                return (spare, 0.0);
            }
            (ranks[0] * columns + ranks[1], weight)
        };
        let mut add = |(at, weight): (usize, f64)| {
            let cell = &mut cells[at];
            cell.0 += 1;
            if HAS_WEIGHTS {
                cell.1 += weight;
                if cell.0 % MOST_TERMS == 0 {
                    full.push(([at / columns, at % columns], std::mem::take(&mut cell.1)));
                }
            }
        };
        let (groups, rest) = words[..len].as_chunks::<GROUP>();
        for group in groups {
            let mut found = [(0, 0.0); GROUP];
            (0..GROUP).for_each(|at| found[at] = locate(group[at]));
            found.into_iter().for_each(&mut add);
        }
        rest.iter().for_each(|&word| add(locate(word)));
    }
}
