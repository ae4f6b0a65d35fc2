//! The timings as two charts with logarithmic axes, where a power of n is a straight line.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::timings::{QUANTITIES, Quantity, Timings};

const FONT: (&str, u32) = ("sans-serif", 16);
const CHART: u32 = 440;

/// With three markers, these tell fifteen rivals apart, also under colour blindness.
const RIVALS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

impl Timings {
    /// An SVG file: the times, and the distances for each point. The contenders that were given are
    /// the heavy lines.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("drawing into a string cannot fail");
        svg
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn Error>> {
        let longest = self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as u32;
        let size = (2 * CHART + 60 + 8 * longest, 440.max(100 + 24 * self.names.len() as u32));
        let page = SVGBackend::with_string(svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let inner = page
            .margin(12, 0, 0, 0)
            .titled(&format!("To find {}", self.title), ("sans-serif", 22))?;
        let (charts, legend) = inner.split_horizontally(2 * CHART);
        for (area, quantity) in charts.split_evenly((1, 2)).iter().zip(QUANTITIES) {
            self.chart(area, quantity)?;
        }
        for (at, name) in self.names.iter().enumerate() {
            let y = 44 + 24 * at as i32;
            legend.draw(&PathElement::new([(0, y), (30, y)], self.pen(at)))?;
            self.mark(&legend, (15, y), at)?;
            legend.draw(&Text::new(name.as_str(), (38, y - 6), FONT))?;
        }
        Ok(page.present()?)
    }

    fn chart(&self, area: &Area, (heading, value): Quantity) -> Result<(), Box<dyn Error>> {
        // Zero has no place on a logarithmic axis.
        let curve = |name| {
            let points = self.of(name).map(|run| (run.points as f64, value(run)));
            points.filter(|&(n, value)| n > 0.0 && value > 0.0)
        };
        let span = |pick: fn((f64, f64)) -> f64| {
            let values = || self.names.iter().flat_map(|name| curve(name)).map(pick);
            let [low, high] = [f64::min, f64::max].map(|end| values().reduce(end).unwrap_or(1.0));
            (low / 1.3..high * 1.3).log_scale()
        };
        let mut chart = ChartBuilder::on(area)
            .caption(heading, ("sans-serif", 18))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d(span(|point| point.0), span(|point| point.1))?;
        let label = |value: &f64| (*value as f32).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).label_style(FONT).x_desc("points");
        mesh.x_label_formatter(&label).y_label_formatter(&label).draw()?;
        // The first contenders are drawn last, and so lie on top.
        for (at, name) in self.names.iter().enumerate().rev() {
            chart.draw_series(LineSeries::new(curve(name), self.pen(at)))?;
            for point in curve(name) {
                self.mark(&area.use_screen_coord(), chart.backend_coord(&point), at)?;
            }
        }
        Ok(())
    }

    fn pen(&self, at: usize) -> ShapeStyle {
        // With no rivals, there is nothing to set the given ones apart from.
        match at.checked_sub(self.given % self.names.len()) {
            Some(rival) => RIVALS[rival % RIVALS.len()].stroke_width(1),
            None => [BLACK, RGBColor(213, 94, 0)][at % 2].stroke_width(3),
        }
    }

    fn mark(&self, area: &Area, place: (i32, i32), at: usize) -> Result<(), Box<dyn Error>> {
        let pen = self.pen(at);
        match at % 3 {
            0 => area.draw(&Circle::new(place, 3, pen.filled())),
            1 => area.draw(&TriangleMarker::new(place, 5, pen.filled())),
            _ => area.draw(&Cross::new(place, 4, pen.stroke_width(2))),
        }?;
        Ok(())
    }
}
