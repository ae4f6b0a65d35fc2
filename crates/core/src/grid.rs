//! Grids whose memory follows the points and not the volume, at any scale.

use crate::cell_hash::CellHash;

/// An odd number with no pattern in its bits.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The end of a chain.
const NONE: u32 = u32::MAX;

/// Numbers the cells along an axis.
#[derive(Clone, Copy, Debug)]
pub struct Divider {
    /// A power of two that keeps `per_unit` finite and normal.
    prescale: f64,
    per_unit: f64,
}

impl Divider {
    /// Coordinates at most `reach` apart get cell numbers at most `cells` apart.
    /// `reach` is positive and finite.
    pub fn new(reach: f64, cells: u32) -> Self {
        // The margin outweighs the rounding in `cell`. It is no round number, so that a lattice
        // does not fall in step with the table.
        const MARGIN: f64 = 0.998_586_213;
        let prescale = match reach {
            ..1e-150 => 2f64.powi(500),
            1e150.. => 2f64.powi(-500),
            _ => 1.0,
        };
        Self { prescale, per_unit: f64::from(cells) * MARGIN / (reach * prescale) }
    }

    /// The nearest integer to the scaled coordinate, modulo 2^64.
    #[inline(always)]
    pub fn cell(self, x: f64) -> u64 {
        match self.near_cell(x) {
            (cell, 0) => cell,
            _ => self.far_cell(x, x * self.prescale * self.per_unit),
        }
    }

    /// [`Divider::cell`] without a branch, for vector code, and a word that is 0 if the result
    /// is valid.
    #[inline(always)]
    pub fn near_cell(self, x: f64) -> (u64, u64) {
        /// Adding this leaves the nearest integer in the low bits of the sum.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let scaled = x * self.prescale * self.per_unit;
        let cell = (scaled + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        (cell, cell.wrapping_add(1 << 40) >> 41)
    }

    /// Far from the origin the product's rounding error is a sizeable part of a cell.
    #[cold]
    fn far_cell(self, x: f64, scaled: f64) -> u64 {
        if scaled.abs() >= (1u64 << 62) as f64 {
            // Adjacent floats are out of reach here, so only equal ones need share a cell.
            return x.to_bits().wrapping_mul(MULTIPLIER).rotate_left(32);
        }
        let whole = scaled.round();
        let rest = (scaled - whole) + (x * self.prescale).mul_add(self.per_unit, -scaled);
        (whole as i64 + rest.round() as i64) as u64
    }
}

/// A cell of a [`HashGrid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(u64);

/// Points in a hash table, by the cell that they lie in.
///
/// A cell is named by a hash of its coordinates, drawn from a universal family by
/// [a seed](HashGrid::seeded). So for any points that were chosen without knowing the seed, a
/// look-up takes expected constant time. Two cells may share a name, very seldom, which adds
/// candidates and loses none. The default grid has the seed 0.
#[derive(Clone, Debug, Default)]
pub struct HashGrid {
    hash: CellHash,
    axes: Vec<Axis>,
    /// What to add to a cell's name for each cell around it, that cell first.
    offsets: Vec<u64>,
    /// A bit for each name, modulo their number, that has held a point. Most cells are empty, and
    /// this says so from the cache, where the table would not.
    used: Vec<u64>,
    /// A chain of points for each slot of the table. A general map takes eight times the memory,
    /// and then waits for it.
    first: Vec<u32>,
    links: Vec<Link>,
    len: usize,
}

/// How one axis is divided, by its reach.
#[derive(Clone, Copy, Debug)]
enum Axis {
    /// With a reach of 0, each coordinate is a cell.
    Exact,
    Divided(Divider),
    /// With an infinite reach, there is one cell.
    Whole,
}

/// A point's cell, and the next point in its chain.
#[derive(Clone, Copy, Debug)]
struct Link {
    cell: Cell,
    next: u32,
}

impl HashGrid {
    /// An empty grid whose hash is drawn by `seed`. It needs a [`HashGrid::reset`] before use.
    pub fn seeded(seed: u64) -> Self {
        Self { hash: CellHash::drawn_by(seed), ..Self::default() }
    }

    /// Empties the grid, and makes its cells a little wider than `reach`: two points with no gap
    /// above `reach` then lie in the same or adjacent cells. `dimension` should be small.
    pub fn reset(&mut self, dimension: usize, reach: f64, expected_points: usize) {
        self.reset_each(std::iter::repeat_n(reach, dimension), expected_points);
    }

    /// As [`HashGrid::reset`], with a reach for each axis.
    pub fn reset_each(&mut self, reaches: impl Iterator<Item = f64>, expected_points: usize) {
        self.lay_out(reaches, 1, |_| true, expected_points);
    }

    /// As [`HashGrid::reset`], with cells that are `fineness` times narrower, up to 255 times.
    /// Around a cell are those that `is_near` accepts, among all within `reach` on each axis. It
    /// is told how many cells away on each axis one lies.
    pub fn reset_fine(
        &mut self,
        dimension: usize,
        reach: f64,
        fineness: u8,
        is_near: impl Fn(&[i64]) -> bool,
        expected_points: usize,
    ) {
        let reaches = std::iter::repeat_n(reach, dimension);
        self.lay_out(reaches, fineness.max(1), is_near, expected_points);
    }

    fn lay_out(
        &mut self,
        reaches: impl Iterator<Item = f64>,
        fineness: u8,
        is_near: impl Fn(&[i64]) -> bool,
        expected_points: usize,
    ) {
        let axis = |reach: f64| match reach {
            f64::INFINITY => Axis::Whole,
            _ if reach > 0.0 => Axis::Divided(Divider::new(reach, fineness.into())),
            _ => Axis::Exact,
        };
        self.axes = reaches.map(axis).collect();
        let mut steps = vec![Vec::new()];
        for axis in &self.axes {
            let most = if matches!(axis, Axis::Divided(_)) { i64::from(fineness) } else { 0 };
            let along = || std::iter::once(0).chain((1..=most).flat_map(|step| [step, -step]));
            let extended =
                |earlier: Vec<i64>| along().map(move |step| [&earlier[..], &[step]].concat());
            steps = steps.into_iter().flat_map(extended).collect();
        }
        steps.retain(|step| is_near(step));
        self.offsets = steps.into_iter().map(|step| self.hash.name(step)).collect();
        self.first.clear();
        self.links.clear();
        self.make_room(expected_points);
    }

    /// Moves the points into a table with a slot, and 16 bits of `used`, for each of so many.
    fn make_room(&mut self, points: usize) {
        let slots = points.max(4).next_power_of_two();
        (self.used, self.len) = (vec![0; slots / 4], 0);
        for mut point in std::mem::replace(&mut self.first, vec![NONE; slots]) {
            while point != NONE {
                let Link { cell, next } = self.links[point as usize];
                self.insert(cell, point);
                point = next;
            }
        }
    }

    #[inline]
    fn slot(&self, cell: Cell) -> usize {
        self.hash.slot(cell.0, self.first.len())
    }

    /// A cell's word and bit in `used`.
    #[inline]
    fn bit(&self, cell: Cell) -> (usize, u64) {
        ((cell.0 / 64) as usize & (self.used.len() - 1), 1 << (cell.0 % 64))
    }

    /// The cell that holds a point.
    #[inline]
    pub fn cell(&self, point: &[f64]) -> Cell {
        let number = |(axis, &x): (&Axis, &f64)| match axis {
            Axis::Divided(divider) => divider.cell(x) as i64,
            Axis::Exact => (x + 0.0).to_bits() as i64,
            Axis::Whole => 0,
        };
        Cell(self.hash.name(self.axes.iter().zip(point).map(number)))
    }

    /// Adds a point under a number of the caller's choosing. Memory follows the highest number.
    #[inline]
    pub fn insert(&mut self, cell: Cell, number: u32) {
        if self.len == self.first.len() {
            self.make_room(2 * self.len);
        }
        let (slot, (word, bit)) = (self.slot(cell), self.bit(cell));
        let link = Link { cell, next: std::mem::replace(&mut self.first[slot], number) };
        self.links.resize(self.links.len().max(number as usize + 1), link);
        self.links[number as usize] = link;
        self.used[word] |= bit;
        self.len += 1;
    }

    /// Takes a point out of its cell, in time that follows the number of points there.
    pub fn remove(&mut self, cell: Cell, number: u32) {
        let after = |point: u32| self.links[point as usize].next;
        let before = self.chain(cell).find(|&point| after(point) == number);
        let (after, slot) = (after(number), self.slot(cell));
        match before {
            Some(before) => self.links[before as usize].next = after,
            None => self.first[slot] = after,
        }
        self.len -= 1;
    }

    /// The first point in a cell's slot, or none if the cell has never held one.
    #[inline]
    fn head(&self, cell: Cell) -> u32 {
        let (word, bit) = self.bit(cell);
        if self.used[word] & bit == 0 { NONE } else { self.first[self.slot(cell)] }
    }

    /// The points in a cell's slot.
    #[inline]
    fn chain(&self, cell: Cell) -> impl Iterator<Item = u32> {
        let some = |point: u32| (point != NONE).then_some(point);
        let first = if self.len == 0 { NONE } else { self.head(cell) };
        std::iter::successors(some(first), move |&point| some(self.links[point as usize].next))
    }

    /// The points in one cell.
    #[inline]
    pub fn within(&self, cell: Cell) -> impl Iterator<Item = u32> {
        self.chain(cell).filter(move |&point| self.links[point as usize].cell == cell)
    }

    /// The points in a cell, and then those in the cells around it.
    #[inline]
    pub fn around(&self, centre: Cell) -> impl Iterator<Item = u32> {
        let (mut offsets, mut cell, mut next) = (self.offsets.iter(), centre, NONE);
        std::iter::from_fn(move || {
            loop {
                while next == NONE {
                    cell = Cell(CellHash::add(centre.0, *offsets.next()?));
                    next = self.head(cell);
                }
                let (point, link) = (next, self.links[next as usize]);
                next = link.next;
                if link.cell == cell {
                    return Some(point);
                }
            }
        })
    }

    /// The side of a cell on the first axis, whose centre lies at a multiple of it.
    pub fn side(&self) -> f64 {
        match self.axes.first() {
            Some(Axis::Divided(divider)) => divider.per_unit.recip() / divider.prescale,
            Some(Axis::Whole) => f64::INFINITY,
            _ => 0.0,
        }
    }

    /// How many cells [`HashGrid::around`] looks up.
    pub fn cells_around(&self) -> usize {
        self.offsets.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coordinates_within_reach_get_neighbouring_cells_at_every_magnitude() {
        for reach in [5e-324, 1e-200, 0.1, 1.0, 3e7, 1e290] {
            for cells in [1, 5] {
                let divider = Divider::new(reach, cells);
                for power in 0..70 {
                    // Rounding is at its worst where the scaled coordinate crosses a power of two.
                    let centre = 2f64.powi(power) * reach / f64::from(cells) / 0.998_586_213;
                    for step in -300..300 {
                        let a = centre + f64::from(step) * reach / 64.0;
                        let b = Some(a + reach).filter(|b| b - a <= reach).unwrap_or(a);
                        for (a, b) in [(a, b), (-b, -a)] {
                            let apart = divider.cell(b).wrapping_sub(divider.cell(a));
                            assert!(apart <= u64::from(cells), "{a} and {b}, reach {reach}");
                        }
                    }
                }
            }
        }
    }
}
