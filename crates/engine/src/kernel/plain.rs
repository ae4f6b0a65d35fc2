//! The loop for coordinates, one pair at a time, for a build without optimisation.
//!
//! There each vector operation is several calls and copies, and so is each step of an iterator. This
//! loop has neither, and leaves a pair at the first axis that rules it out. Its arithmetic is that of
//! the vector loop, bit for bit.

use super::{Comparison, Norm, Strip};

impl Comparison<'_> {
    /// Gives `take` the strip, the norm and the place of each pair that is within the limit.
    pub(super) fn scan_plainly(self, take: &mut dyn FnMut(&Strip, f64, u64)) {
        let words: &[f64] = bytemuck::cast_slice(&self.records.words[..]);
        let (Self { offset, sides, filter, .. }, dimension) = (self, self.records.dimension);
        let (is_moved, is_folded) = (!offset.is_empty(), !sides.is_empty());
        for strip in self.strips {
            for own in strip.block as usize..(strip.block + strip.lanes) as usize {
                let mut row = strip.start as usize;
                if row <= own && !is_moved {
                    row = own + 1;
                }
                while row < strip.end as usize {
                    let (a, b) = (own * (dimension + 1), row * (dimension + 1));
                    let (mut axis, mut norm) = (0, 0.0);
                    while axis < dimension && norm <= filter.limit {
                        let x =
                            if is_moved { words[a + axis] + offset[axis] } else { words[a + axis] };
                        let mut gap = x - words[b + axis];
                        if is_folded && sides[axis] != 0.0 {
                            gap = gap.abs().min((gap.abs() - sides[axis]).abs());
                        }
                        norm = match filter.norm {
                            Norm::Squares => norm + gap * gap,
                            Norm::Sum => norm + gap.abs(),
                            Norm::Max => gap.abs().max(norm),
                            Norm::Powers { scale, exponent } => {
                                let gap = gap.abs() * scale;
                                norm + (1..exponent).fold(gap, |power, _| power * gap)
                            }
                        };
                        axis += 1;
                    }
                    if norm <= filter.limit {
                        take(strip, norm, (row as u64) << 32 | own as u64);
                    }
                    row += 1;
                }
            }
        }
    }
}
