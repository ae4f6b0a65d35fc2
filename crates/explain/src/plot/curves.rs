use plotters::prelude::*;

use crate::words::number;

/// They stay apart under the common kinds of colour blindness.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 103, 165), RGBColor(184, 92, 0), RGBColor(0, 122, 89), RGBColor(196, 18, 79)];

/// A chart of a few curves, each with a marker of its own. The y axis starts at 0.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Curves {
    title: String,
    axes: [String; 2],
    curves: Vec<(String, Vec<[f64; 2]>)>,
}

impl Curves {
    /// An empty chart, with the names of its axes.
    pub fn new(title: &str, x: &str, y: &str) -> Self {
        Self { title: title.into(), axes: [x.into(), y.into()], curves: Vec::new() }
    }

    /// Adds a curve. Points that are not finite are left out, and so is an empty name.
    pub fn curve(mut self, name: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut points: Vec<_> =
            points.into_iter().filter(|point| point.iter().all(|x| x.is_finite())).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        self.curves.push((name.into(), points));
        self
    }

    /// The chart as an SVG file.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("drawing into a string cannot fail");
        svg
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let values = |axis: usize| {
            self.curves.iter().flat_map(|curve| &curve.1).map(move |point| point[axis])
        };
        let highest = [0, 1].map(|axis| values(axis).fold(0.0, f64::max));
        // The library's search for ticks overflows on extreme ranges, so it is given ordinary ones.
        let unit = highest.map(|x| {
            if (1e-9..1e15).contains(&x) || x == 0.0 {
                1.0
            } else {
                10f64.powf(x.log10().floor().max(-307.0))
            }
        });
        let [right, top] = [0, 1]
            .map(|axis| Some(highest[axis] / unit[axis]).filter(|&x| x > 1e-12).unwrap_or(1.0));
        let lowest = values(0).fold(f64::INFINITY, f64::min) / unit[0];
        let left = if lowest < 0.999 * right { lowest } else { 0.0 };
        let named = self.curves.iter().any(|curve| !curve.0.is_empty());

        let page =
            SVGBackend::with_string(svg, (if named { 860 } else { 640 }, 380)).into_drawing_area();
        page.fill(&WHITE)?;
        let (page, legend) = page.split_horizontally(640);
        let mut chart = ChartBuilder::on(&page)
            .caption(&self.title, ("sans-serif", 21))
            .margin(18)
            .x_label_area_size(48)
            .y_label_area_size(48 + 8 * number(top * unit[1]).len() as u32)
            .build_cartesian_2d(left..right, 0.0..1.08 * top)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(8)
            .y_labels(8)
            .label_style(("sans-serif", 17))
            .x_label_formatter(&|x| number(x * unit[0]))
            .y_label_formatter(&|y| number(y * unit[1]))
            .x_desc(&self.axes[0])
            .y_desc(&self.axes[1])
            .draw()?;
        for (at, (name, points)) in self.curves.iter().enumerate() {
            let points = points.iter().map(|[x, y]| (x / unit[0], y / unit[1]));
            chart.draw_series(LineSeries::new(points.clone(), COLOURS[at % 4].stroke_width(2)))?;
            for point in points {
                marker(&page.use_screen_coord(), chart.backend_coord(&point), at)?;
            }
            if !name.is_empty() {
                let y = 70 + 28 * at as i32;
                marker(&legend, (10, y + 6), at)?;
                legend.draw(&Text::new(name.as_str(), (24, y), ("sans-serif", 17)))?;
            }
        }
        Ok(page.present()?)
    }
}

/// One of four shapes; after the fourth curve they are hollow.
fn marker(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    (x, y): (i32, i32),
    curve: usize,
) -> Result<(), Box<dyn std::error::Error>> {
    let corners: &[_] = match curve % 4 {
        0 => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
        1 => &[(0, -6), (6, 4), (-6, 4)],
        2 => &[(0, -6), (6, 0), (0, 6), (-6, 0)],
        _ => &[(0, 6), (6, -4), (-6, -4)],
    };
    let outline: Vec<_> =
        corners.iter().chain(&corners[..1]).map(|(a, b)| (x + a, y + b)).collect();
    match curve {
        ..4 => area.draw(&Polygon::new(outline, COLOURS[curve])),
        _ => area.draw(&PathElement::new(outline, COLOURS[curve % 4].stroke_width(2))),
    }?;
    Ok(())
}
