//! What a narrator puts in the plane. A shape becomes SVG only when its frame is shown, so a long
//! run is recorded quickly.

use crate::canvas::{Area, Canvas, Xy, text};
use crate::mark::Pen;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Lines(Pen, Vec<[Xy; 2]>),
    /// Rectangles, each drawn wider by a padding on the page.
    Areas(Pen, f64, Vec<Area>),
    /// The points whose distance from a centre, in the run's metric, is between two radii.
    Ring(Pen, Xy, [f64; 2]),
    /// Cells of this side, on these axes.
    Grid(f64, Vec<usize>),
    /// Square boxes that fill an area, one of them with a corner at the anchor.
    Boxes {
        area: Area,
        anchor: Xy,
        side: f64,
    },
    /// A named length along an axis, starting at a coordinate. It is drawn near the picture's edge.
    Ruler {
        name: &'static str,
        axis: usize,
        from: f64,
        length: f64,
    },
    Halos([Xy; 2]),
    /// A point's name, so far below it on the page.
    Name(Xy, f64, String),
}

impl Shape {
    pub(crate) fn areas(pen: Pen, areas: impl IntoIterator<Item = Area>) -> Self {
        Self::Areas(pen, 0.0, areas.into_iter().collect())
    }

    pub(crate) fn grid(side: f64) -> Self {
        Self::Grid(side, vec![0, 1])
    }

    pub(crate) fn svg(&self, canvas: &Canvas) -> String {
        match *self {
            Self::Lines(pen, ref lines) => canvas.lines(pen, lines.iter().copied()),
            Self::Areas(pen, padding, ref areas) => {
                canvas.areas(pen, padding, areas.iter().copied())
            }
            Self::Ring(pen, centre, [inner, outer]) => canvas.ring(pen, centre, inner, outer),
            Self::Grid(side, ref axes) => canvas.grid(side, axes),
            Self::Boxes { area, anchor, side } => canvas.boxes(area, anchor, side),
            Self::Ruler { name, axis, from, length } => {
                let [a, b] = [from, from + length].map(|at| canvas.place([at; 2])[axis]);
                let middle = a.midpoint(b).clamp(30.0, canvas.size[axis] - 30.0);
                let (path, place) = match axis {
                    0 => (format!("M{a:.1} 6v12m0-6H{b:.1}m0-6v12"), [middle, 38.0]),
                    _ => (format!("M6 {a:.1}h12m-6 0V{b:.1}m-6 0h12"), [32.0, middle + 7.0]),
                };
                Pen::Window.path(&path) + &text("cp-name", place, "middle", name)
            }
            Self::Halos(points) => canvas.halos(11.0, points),
            Self::Name(point, shift, ref name) => {
                let ([x, y], [width, height]) = (canvas.place(point), canvas.size);
                let half = (5.5 * name.chars().count() as f64).min(width / 2.0);
                let at = [x.clamp(half, width - half), (y + shift).clamp(16.0, height - 2.0)];
                text("cp-name", at, "middle", name)
            }
        }
    }
}
