//! Too many points to draw one by one, as a map of squares.

use crate::canvas::{Canvas, Xy, with_colours};

/// The side of a square.
const PIXEL: usize = 6;

/// The number of points in each square.
pub(super) struct Density {
    across: usize,
    counts: Vec<u32>,
}

impl Density {
    pub(super) fn new(canvas: &Canvas, points: impl Iterator<Item = Xy>) -> Self {
        let [across, down] = canvas.size.map(|side| side as usize / PIXEL + 1);
        let mut counts = vec![0u32; across * down];
        for point in points {
            let [x, y] = canvas.place(point).map(|at| at as usize / PIXEL);
            counts[y.min(down - 1) * across + x.min(across - 1)] += 1;
        }
        Self { across, counts }
    }

    /// Squares in four shades, by the logarithm of their number of points.
    pub(super) fn shaded(&self, colour: &str) -> String {
        let fullest = f64::from(self.counts.iter().fold(1, |a, &b| a.max(b))).ln_1p();
        let shade =
            |at: usize| (4.0 * f64::from(self.counts[at]).ln_1p() / fullest).ceil().min(4.0);
        (1..=4)
            .map(|own| self.squares(colour, 8 + 9 * own, |at| shade(at) == f64::from(own)))
            .collect()
    }

    /// Each square in the colour and opacity of the map that has the most points in it.
    pub(super) fn by_majority(maps: &[(Self, &str, u8)]) -> String {
        let winner = |at: usize| (0..maps.len()).max_by_key(|&map| maps[map].0.counts[at]);
        let squares = |(own, (map, colour, opacity)): (usize, &(Self, &str, u8))| {
            map.squares(colour, *opacity, |at| map.counts[at] > 0 && winner(at) == Some(own))
        };
        maps.iter().enumerate().map(squares).collect()
    }

    /// A run of squares is one stroke. The opacity is from 10 to 99 per cent.
    fn squares(&self, colour: &str, opacity: u8, is_drawn: impl Fn(usize) -> bool) -> String {
        let (drawn, mut data) =
            (Vec::from_iter((0..self.counts.len()).map(is_drawn)), String::new());
        for (y, row) in drawn.chunks(self.across).enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                data.extend(run[0].then(|| format!("M{x} {y}.5h{}", run.len())));
                x += run.len();
            }
        }
        let style = with_colours(format!("stroke:var(--{colour});stroke-opacity:.{opacity}"));
        format!(
            r#"<path transform="scale({PIXEL})" shape-rendering="crispEdges" style="{style}" d="{data}"/>"#
        )
    }
}
