//! The axes round a plot of points, and its scale.

use crate::canvas::{Area, Canvas, Xy, text};
use crate::mark::Pen;
use crate::words::number;

/// Ticks are at least so far apart on the page, and twice that if they have long numbers side by side.
const SPACING: f64 = 65.0;

/// Metres in a degree of latitude.
const DEGREE: f64 = 111_195.0;

/// A frame round the canvas, with ticks and names on the left and below, and a scale bar under those.
pub(crate) fn frame(canvas: &Canvas, names: [&str; 2], is_map: bool) -> String {
    let (area, [width, height]) = (canvas.area(), canvas.size);
    let (mut lines, mut words) = (format!("M0 0H{width}V{height}H0z"), String::new());
    for axis in 0..2 {
        let limit = if is_map { [180.0, 90.0][axis] } else { f64::INFINITY };
        let is_crowded = axis == 0 && longest_label(canvas, axis) > 4;
        let step = round_step(canvas.distance(if is_crowded { 2.0 * SPACING } else { SPACING }));
        for value in ticks(area, axis, step).filter(|value| value.abs() <= limit) {
            let (at, label) = (
                canvas.place([value; 2])[axis],
                tick_label(value, step) + if is_map { "°" } else { "" },
            );
            lines +=
                &if axis == 0 { format!("M{at:.1} {height}v7") } else { format!("M0 {at:.1}h-7") };
            words += &if axis == 0 {
                small([at, height + 26.0], "middle", &label)
            } else {
                small([-11.0, at + 6.0], "end", &label)
            };
        }
    }
    words += &small([width / 2.0, height + 52.0], "middle", names[0]);
    words += &small([0.0, -10.0], "start", names[1]);

    // On a map only north to south is true everywhere.
    let unit = if is_map { DEGREE } else { 1.0 };
    let length = round_step(unit * canvas.distance(70.0));
    let label = match is_map {
        true if length >= 1000.0 => format!("{} km north to south", number(length / 1000.0)),
        true => format!("{} m north to south", number(length)),
        false => number(length),
    };
    let bar = canvas.length(length / unit);
    if (1.0..width).contains(&bar) {
        words += &Pen::Cut.path(&format!("M{:.1} -22v6H{width}v-6", width - bar));
        words += &small([width - bar - 8.0, -12.0], "end", &label);
    }
    Pen::Thin.path(&lines) + &words
}

/// The width on the page of the longest number beside the vertical axis.
pub(crate) fn room_on_the_left(canvas: &Canvas) -> f64 {
    16.0 + 11.0 * longest_label(canvas, 1) as f64
}

fn longest_label(canvas: &Canvas, axis: usize) -> usize {
    let step = round_step(canvas.distance(SPACING));
    ticks(canvas.area(), axis, step).map(|value| tick_label(value, step).len()).max().unwrap_or(0)
}

fn small(place: Xy, anchor: &str, words: &str) -> String {
    text("cp-dot", place, anchor, words).replacen("<text", r#"<text font-size="17""#, 1)
}

/// The least of 1, 2 and 5 times a power of ten that is at least this.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn ticks([low, high]: Area, axis: usize, step: f64) -> impl Iterator<Item = f64> {
    let first = (low[axis] / step).ceil();
    // Far from the origin, a narrow area may have fewer floats than ticks.
    let count = if first.abs() < 1e15 { 32 } else { 0 };
    (0..count)
        .map(move |at| (first + f64::from(at)) * step + 0.0)
        .filter(move |&value| value <= high[axis] && value.is_finite())
}

/// With the digits that tell it from the next tick.
fn tick_label(value: f64, step: f64) -> String {
    let last = step.log10().floor();
    match value.abs() {
        0.0 => "0".into(),
        1e-4..1e7 => format!("{value:.*}", (-last).max(0.0) as usize),
        size => format!("{value:.*e}", (size.log10().floor() - last).max(0.0) as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_can_be_told_apart() {
        let labels = |low: f64, high: f64, least: f64| {
            let step = round_step(least);
            Vec::from_iter(
                ticks([[low; 2], [high; 2]], 0, step).map(|value| tick_label(value, step)),
            )
        };
        assert_eq!(labels(-0.3, 0.45, 0.13), ["-0.2", "0", "0.2", "0.4"]);
        assert_eq!(labels(1e6 - 0.1, 1e6 + 0.6, 0.3), ["1000000.0", "1000000.5"]);
        assert_eq!(labels(0.9e200, 2.2e200, 0.4e200), ["1.0e200", "1.5e200", "2.0e200"]);
    }
}
