//! A scale on which a search narrows towards its window.

use crate::canvas::text;
use crate::frame::SIDE;
use crate::mark::{Mark, Pen};

#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    pub(crate) symbol: &'static str,
    /// The counts that are accepted, from and to.
    pub(crate) window: [f64; 2],
    /// The highest count there can be.
    pub(crate) top: f64,
    /// Each count so far, and how it is written.
    pub(crate) tries: Vec<(f64, String)>,
}

impl Gauge {
    pub(crate) const HEIGHT: f64 = 84.0;

    /// Draws it under something of this height.
    pub(crate) fn draw(&self, above: f64) -> String {
        let (y, top) = (above + 44.0, self.top.max(self.window[1]));
        // Counts span decades, but start at 0.
        let x = |count: f64| 40.0 + (SIDE - 80.0) * (count.min(top) / top).sqrt();
        let [from, to] = self.window.map(x);
        let mut svg = Pen::Band.path(&format!("M{from:.0} {}H{to:.0}v24H{from:.0}z", y - 12.0));
        svg += &Pen::Cut.path(&format!("M40 {y}H{}", SIDE - 40.0));
        let window = format!("window: {} to {}", self.window[0], self.window[1]);
        svg += &text(
            "cp-note",
            [from.midpoint(to).clamp(120.0, SIDE - 120.0), y + 33.0],
            "middle",
            &window,
        );
        svg += &text("cp-note", [28.0, y + 7.0], "end", "0");
        if let Some(((count, written), earlier)) = self.tries.split_last() {
            svg.extend(earlier.iter().map(|tried| Mark::Cross.at([x(tried.0), y], 1.4)));
            svg += &Mark::Diamond.at([x(*count), y], 1.0);
            let label = format!("{} {written}", self.symbol);
            svg +=
                &text("cp-note", [x(*count).clamp(70.0, SIDE - 70.0), y - 20.0], "middle", &label);
        }
        svg
    }
}
