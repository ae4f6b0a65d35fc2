//! An answer for each point, shown by sorting the points into a few classes that each have a mark.

use super::MOST;
use super::density::Density;
use crate::canvas::{Canvas, Xy, text};
use crate::mark::Mark;
use crate::words::many;

/// The room that the legend takes under the title.
pub(super) const LEGEND_HEIGHT: f64 = 34.0;

/// A mark, its size, and the colour and opacity that stand for it in a map of many points.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Look(Mark, f64, &'static str, u8);

const FAINT: Look = Look(Mark::Faint, 0.8, "grey", 30);
const BLUE: Look = Look(Mark::Triangle, 0.7, "blue", 75);
const GREEN: Look = Look(Mark::Diamond, 0.7, "green", 75);
const ORANGE: Look = Look(Mark::Square, 0.8, "orange", 75);
const BLACK: Look = Look(Mark::Dot, 0.9, "ink", 75);

#[derive(Clone, Debug, PartialEq)]
struct Class {
    look: Look,
    /// For the legend.
    name: String,
    points: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Classes {
    /// The later ones are drawn on top.
    classes: Vec<Class>,
    /// Whether the last class must show even where the others have more points.
    has_highlight: bool,
    pub(super) title: String,
}

impl Classes {
    fn new(
        classes: impl IntoIterator<Item = (Look, String)>,
        class_of_each: impl Iterator<Item = usize>,
        title: String,
    ) -> Self {
        let empty = |(look, name)| Class { look, name, points: Vec::new() };
        let mut classes = Vec::from_iter(classes.into_iter().map(empty));
        (0..).zip(class_of_each).for_each(|(point, class)| classes[class].points.push(point));
        Self { classes, has_highlight: false, title }
    }

    /// `kept` names, for each point, the one that stands for it.
    pub(super) fn of_kept(kept: &[u32]) -> Self {
        let is_kept = || (0..).zip(kept).map(|(point, &kept)| usize::from(point == kept));
        let title =
            format!("{} kept among {}", many(is_kept().sum(), "point"), many(kept.len(), "point"));
        let classes = [(FAINT, "dropped".into()), (BLUE, "kept".into())];
        Self { has_highlight: true, ..Self::new(classes, is_kept(), title) }
    }

    pub(super) fn of_clusters(clusters: &[Option<u32>]) -> Self {
        let count = clusters.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let noise = clusters.iter().filter(|cluster| cluster.is_none()).count();
        let title = format!(
            "{} and {} among {}",
            many(count, "cluster"),
            many(noise, "noise point"),
            many(clusters.len(), "point")
        );
        let looks = [BLUE, ORANGE, GREEN, BLACK];
        let name = |first: usize| match first + looks.len() {
            next if next < count => format!("{first}, {next}, …"),
            _ => format!("cluster {first}"),
        };
        let classes = looks.into_iter().enumerate().map(|(first, look)| (look, name(first)));
        let class = |cluster: &Option<u32>| cluster.map_or(0, |own| 1 + own as usize % looks.len());
        Self::new(
            [(FAINT, "noise".into())].into_iter().chain(classes),
            clusters.iter().map(class),
            title,
        )
    }

    /// Points without a neighbour are one class, and the others are split at their quartiles.
    pub(super) fn of_counts(counts: &[u32]) -> Self {
        let mut sorted = Vec::from_iter(counts.iter().copied().filter(|&count| count > 0));
        sorted.sort_unstable();
        let quartile =
            |quarters: usize| sorted.get((quarters * sorted.len()).div_ceil(4).wrapping_sub(1));
        let mut highs =
            Vec::from_iter([0].into_iter().chain((1..=4).filter_map(quartile).copied()));
        highs.dedup();
        let name =
            |(at, &high): (usize, &u32)| match highs[..at].last().map_or(0, |below| below + 1) {
                low if low == high => high.to_string(),
                low => format!("{low}–{high}"),
            };
        let classes =
            [FAINT, BLUE, GREEN, ORANGE, BLACK].into_iter().zip(highs.iter().enumerate().map(name));
        let class = |&count: &u32| highs.partition_point(|&high| high < count);
        let title = format!("Neighbours of {}", many(counts.len(), "point"));
        Self::new(classes, counts.iter().map(class), title)
    }

    /// `places` are those of the points, by their numbers.
    pub(super) fn draw(&self, canvas: &Canvas, places: &[Xy]) -> String {
        let marks = |class: &Class| {
            let Look(mark, size, ..) = class.look;
            String::from_iter(class.places(places).map(|place| mark.at(canvas.place(place), size)))
        };
        let map = |class: &Class| Density::new(canvas, class.places(places));
        match &self.classes[..] {
            classes if places.len() <= MOST => classes.iter().map(marks).collect(),
            [others @ .., last] if self.has_highlight => {
                let top = if last.points.len() <= MOST {
                    marks(last)
                } else {
                    map(last).shaded(last.look.2)
                };
                others.iter().map(|class| map(class).shaded(class.look.2)).chain([top]).collect()
            }
            classes => {
                let maps = classes.iter().map(|class| (map(class), class.look.2, class.look.3));
                Density::by_majority(&Vec::from_iter(maps))
            }
        }
    }

    /// One line, centred on this place.
    pub(super) fn legend(&self, [centre, y]: Xy) -> String {
        let shown = || self.classes.iter().filter(|class| !class.points.is_empty());
        let width = |class: &Class| 44.0 + 9.5 * class.name.chars().count() as f64;
        let mut x = centre - shown().map(width).sum::<f64>() / 2.0;
        let entry = |class: &Class| {
            let start = x;
            x += width(class);
            class.look.0.at([start + 10.0, y - 6.0], 1.0)
                + &text("cp-note", [start + 26.0, y], "start", &class.name)
        };
        shown().map(entry).collect()
    }
}

impl Class {
    fn places(&self, all: &[Xy]) -> impl Iterator<Item = Xy> {
        self.points.iter().map(|&point| all[point as usize])
    }
}
