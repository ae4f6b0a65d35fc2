//! From the plane to SVG.

use crate::mark::Pen;

pub(crate) type Xy = [f64; 2];

/// The lowest and the highest corner of a rectangle. They may be infinite.
pub(crate) type Area = [Xy; 2];

pub(crate) const EVERYWHERE: Area = [[f64::NEG_INFINITY; 2], [f64::INFINITY; 2]];

/// The style of every picture.
pub(crate) const STYLE: &str = include_str!("../page/picture.css");

/// The space around the points.
const MARGIN: f64 = 30.0;

/// Grid lines any closer than this would be a grey wash.
const FINEST_GRID: f64 = 3.0;

/// The smallest rectangle around the points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Xy>) -> Area {
    let widen = |[low, high]: Area, [x, y]: Xy| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    };
    points
        .into_iter()
        .map(|point| [point; 2])
        .reduce(|area, [point, _]| widen(area, point))
        .unwrap_or_default()
}

/// Programs that make slides do not know variables, so each colour of a style is written out.
pub(crate) fn with_colours(style: String) -> String {
    let colours = STYLE.lines().filter_map(|line| line.trim().strip_suffix(';')?.split_once(": "));
    colours.fold(style, |style, (name, value)| style.replace(&format!("var({name})"), value))
}

/// A whole SVG file. It has no blank line, so Markdown takes it as one block of HTML.
pub(crate) fn document([width, height]: Xy, description: &str, body: &str) -> String {
    let style = with_colours(Vec::from_iter(STYLE.split_whitespace()).join(" "));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"cp-picture\" viewBox=\"0 0 {width} {height}\" \
         style=\"width:100%;max-width:960px\" role=\"img\" aria-label=\"{}\">\n<style>{style}</style>\n\
         <rect class=\"cp-paper\" width=\"{width}\" height=\"{height}\"/>\n{body}\n</svg>\n",
        crate::words::escape(description)
    )
}

/// `anchor` is `start`, `middle` or `end`.
pub(crate) fn text(class: &str, [x, y]: Xy, anchor: &str, text: &str) -> String {
    let text = crate::words::escape(text);
    format!(r#"<text class="{class}" x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#)
}

/// Shows an area with one scale on both axes, and with y upwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Canvas {
    centre: Xy,
    /// So long a length in the plane is drawn `reach` long. Their ratio may overflow.
    unit: f64,
    reach: f64,
    pub(crate) size: Xy,
    /// The p of the Lp metric whose balls are drawn.
    exponent: f64,
}

impl Canvas {
    pub(crate) fn new([low, high]: Area, size: Xy) -> Self {
        let half = [0, 1].map(|axis| high[axis] / 2.0 - low[axis] / 2.0);
        let room = size.map(|side| side / 2.0 - MARGIN);
        let tight = usize::from(half[1] / half[0] > room[1] / room[0]);
        let unit = if half[tight] > 0.0 { half[tight] } else { 1.0 };
        let centre = [0, 1].map(|axis| low[axis].midpoint(high[axis]));
        Self { centre, unit, reach: room[tight], size, exponent: 2.0 }
    }

    pub(crate) fn with_exponent(self, exponent: Option<f64>) -> Self {
        Self { exponent: exponent.unwrap_or(self.exponent), ..self }
    }

    /// What is far outside the picture is drawn only fairly far outside it.
    pub(crate) fn length(&self, length: f64) -> f64 {
        (length / self.unit * self.reach).clamp(-9999.0, 9999.0)
    }

    /// The length in the plane of one on the page.
    pub(crate) fn distance(&self, length: f64) -> f64 {
        length / self.reach * self.unit
    }

    /// The part of the plane that is shown.
    pub(crate) fn area(&self) -> Area {
        [-0.5, 0.5].map(|sign| {
            [0, 1].map(|axis| {
                (self.centre[axis] + self.distance(sign * self.size[axis]))
                    .clamp(f64::MIN, f64::MAX)
            })
        })
    }

    pub(crate) fn place(&self, [x, y]: Xy) -> Xy {
        [
            self.size[0] / 2.0 + self.length(x - self.centre[0]),
            self.size[1] / 2.0 - self.length(y - self.centre[1]),
        ]
    }

    pub(crate) fn lines(&self, pen: Pen, lines: impl IntoIterator<Item = [Xy; 2]>) -> String {
        let line = |ends: [Xy; 2]| {
            let [[a, b], [c, d]] = ends.map(|end| self.place(end));
            format!("M{a:.1} {b:.1}L{c:.1} {d:.1}")
        };
        pen.path(&lines.into_iter().map(line).collect::<String>())
    }

    /// Rectangles, each drawn wider by `padding` so that one with no extent still shows.
    pub(crate) fn areas(
        &self,
        pen: Pen,
        padding: f64,
        areas: impl IntoIterator<Item = Area>,
    ) -> String {
        let outline = |area: Area| {
            let [[left, bottom], [right, top]] = area.map(|corner| self.place(corner));
            let [left, top, right, bottom] =
                [left - padding, top - padding, right + padding, bottom + padding];
            format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z")
        };
        pen.path(&areas.into_iter().map(outline).collect::<String>())
    }

    /// The area between two of the metric's circles. With `inner` 0 it is a disc.
    pub(crate) fn ring(&self, pen: Pen, centre: Xy, inner: f64, outer: f64) -> String {
        let [outer, inner] = [outer, inner].map(|radius| self.length(radius));
        let centre = self.place(centre);
        let outline = |radius, sweep| match self.exponent {
            2.0 => circle(centre, radius, sweep),
            p => lp_circle(centre, radius, sweep, p),
        };
        pen.path(&(outline(outer, 0) + &outline(inner, 1)))
    }

    /// A circle of a fixed size on the page around each point.
    pub(crate) fn halos(&self, radius: f64, points: impl IntoIterator<Item = Xy>) -> String {
        let circles: String =
            points.into_iter().map(|point| circle(self.place(point), radius, 0)).collect();
        format!(r#"<path class="cp-halo" d="{circles}"/>"#)
    }

    /// The borders of the square boxes in an area. One box has a corner at `anchor`.
    pub(crate) fn boxes(&self, [low, high]: Area, anchor: Xy, side: f64) -> String {
        let (step, anchor) = (self.length(side), self.place(anchor));
        if !(FINEST_GRID..9999.0).contains(&step) {
            return String::new();
        }
        let on_the_page = |place: Xy| [0, 1].map(|axis| place[axis].clamp(0.0, self.size[axis]));
        let [[left, bottom], [right, top]] = [low, high].map(|at| on_the_page(self.place(at)));
        let borders = |anchor: f64, from: f64, to: f64| {
            let [first, last] = [from, to].map(|end| (end - anchor) / step);
            (first.ceil() as i32..=last.floor() as i32).map(move |at| anchor + f64::from(at) * step)
        };
        let upright =
            borders(anchor[0], left, right).map(|x| format!("M{x:.1} {top:.1}V{bottom:.1}"));
        let level =
            borders(anchor[1], top, bottom).map(|y| format!("M{left:.1} {y:.1}H{right:.1}"));
        Pen::Thin.path(&String::from_iter(upright.chain(level)))
    }

    /// The borders of cells that are centred on the multiples of `side`, on these axes.
    pub(crate) fn grid(&self, side: f64, axes: &[usize]) -> String {
        let step = self.length(side);
        if !(FINEST_GRID..9999.0).contains(&step) {
            return String::new();
        }
        let border = self.place(cells(self.centre, side, 1.0)[0]);
        let lines = |&axis: &usize| {
            let first = border[axis].rem_euclid(step);
            let line = move |count: usize| match (axis, first + count as f64 * step) {
                (0, x) => format!("M{x:.1} 0V{}", self.size[1]),
                (_, y) => format!("M0 {y:.1}H{}", self.size[0]),
            };
            (0..=(self.size[axis] / step) as usize).map(line)
        };
        Pen::Thin.path(&axes.iter().flat_map(lines).collect::<String>())
    }
}

/// The block of `across` by `across` cells around a point, in the grid of [`Canvas::grid`].
pub(crate) fn cells(point: Xy, side: f64, across: f64) -> Area {
    let centre =
        point.map(|x| Some((x / side).round() * side).filter(|x| x.is_finite()).unwrap_or(x));
    [-0.5, 0.5].map(|sign| centre.map(|x| x + sign * across * side))
}

/// Circles that run opposite ways leave a hole between them.
fn circle([x, y]: Xy, radius: f64, sweep: u8) -> String {
    let half = |shift: f64| format!("a{radius:.1} {radius:.1} 0 1 {sweep} {shift:.1} 0");
    match radius {
        0.0 => String::new(),
        _ => format!("M{:.1} {y:.1}{}{}", x - radius, half(2.0 * radius), half(-2.0 * radius)),
    }
}

/// As [`circle`], in the Lp metric: a polygon whose corners include those on the axes and diagonals.
fn lp_circle([x, y]: Xy, radius: f64, sweep: u8, p: f64) -> String {
    let corner = |at: i32| {
        let turn = f64::from(if sweep == 0 { at } else { -at }) * std::f64::consts::TAU / 64.0;
        let (up, across) = turn.sin_cos();
        let (long, short) = (up.abs().max(across.abs()), up.abs().min(across.abs()));
        let reach = radius / (long * (1.0 + (short / long).powf(p)).powf(p.recip()));
        format!("{:.1} {:.1}", x + reach * across, y + reach * up)
    };
    match radius {
        0.0 => String::new(),
        _ => format!("M{}z", Vec::from_iter((0..64).map(corner)).join("L")),
    }
}
