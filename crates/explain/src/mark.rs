//! How a point or a shape is drawn. No two differ by colour alone.

/// The symbol of a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Dot,
    Faint,
    Square,
    Triangle,
    Diamond,
    Cross,
}

impl Mark {
    /// All but the faint one, in the order in which they are drawn.
    pub(crate) const SOLID: [Self; 5] =
        [Self::Dot, Self::Square, Self::Triangle, Self::Cross, Self::Diamond];

    /// Its class in the style sheet, and its path about the origin.
    fn symbol(self) -> (&'static str, &'static str) {
        match self {
            Self::Dot => ("cp-dot", "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
            Self::Faint => ("cp-faint", "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"),
            Self::Square => ("cp-square", "M-6-6h12v12h-12z"),
            Self::Triangle => ("cp-triangle", "M0-9L8 5.5H-8z"),
            Self::Diamond => ("cp-diamond", "M0-11L11 0L0 11L-11 0z"),
            Self::Cross => ("cp-cross", "M-7-7L7 7M7-7L-7 7"),
        }
    }

    /// The symbol at a place, smaller where the points are many.
    pub(crate) fn at(self, [x, y]: [f64; 2], scale: f64) -> String {
        let (class, path) = self.symbol();
        format!(
            r#"<path class="{class}" d="{path}" transform="translate({x:.1} {y:.1}) scale({scale})"/>"#
        )
    }
}

/// The style of a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pen {
    /// A tinted area with no outline.
    Zone,
    /// A tinted area with a dashed outline.
    Band,
    /// A tinted area with a solid outline.
    Box,
    /// A heavy outline.
    Window,
    /// The two fills of a diagram.
    Pale,
    Solid,
    Cut,
    Thin,
    Measured,
    Answer,
}

impl Pen {
    pub(crate) fn path(self, data: &str) -> String {
        let class = format!("{self:?}").to_lowercase();
        if data.is_empty() {
            String::new()
        } else {
            format!(r#"<path class="cp-{class}" d="{data}"/>"#)
        }
    }
}

/// An entry of the legend.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Key {
    Point(Mark, &'static str),
    Shape(Pen, &'static str),
}

impl Key {
    /// A sample that is 36 by 24, and its meaning.
    pub(crate) fn sample(self) -> (String, &'static str) {
        match self {
            Self::Point(mark, text) => (mark.at([18.0, 12.0], 1.0), text),
            Self::Shape(pen @ (Pen::Zone | Pen::Band | Pen::Box | Pen::Window), text) => {
                (pen.path("M4 4h28v16h-28z"), text)
            }
            Self::Shape(pen, text) => (pen.path("M3 12h30"), text),
        }
    }
}
