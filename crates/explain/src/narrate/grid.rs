//! The randomized grids: the pivot and the points sieved away, and the rebuilds.

use super::MEASURED;
use crate::canvas::cells;
use crate::mark::{Key, Mark, Pen};
use crate::recording::Event;
use crate::story::{Script, Shot, Story};
use crate::words::{many, number};

const BLOCK: Key = Key::Shape(Pen::Band, "3 × 3 block");

pub(super) fn sieve(events: &[Event], story: &mut Story) -> Script {
    sift(events, story, false)
}

pub(super) fn helped(events: &[Event], story: &mut Story) -> Script {
    let mut script = sift(events, story, true);
    script.title = "The helped grid, with one point to a cell (Indyk)";
    script.pseudocode[4] = "t′ ← that last side; lay a grid of side t′ / √2";
    script.pseudocode[5] =
        "for each point p of the whole set:\n  measure p against the cells within t, and insert it";
    script.panels =
        &["A random pivot gives t", "Points alone in their block go", "One point to a cell"];
    script
}

fn sift(events: &[Event], story: &mut Story, has_fine_cells: bool) -> Script {
    let (mut left, canvas, mut grid) = (story.all(), story.canvas, Grid::default());
    story.frame(
        0,
        0,
        format!(
            "The sieve starts with all {}, and looks for a good cell size.",
            many(left.len(), "point")
        ),
    );
    for event in events {
        match event.name {
            "pivot" => {
                let (pivot, t) = (event.points[0], event.value("t"));
                story.note(&event.before);
                let [own, nearest] = [0, 1].map(|at| story.name(event.points[at]));
                let sentence = format!(
                    "Measure the pivot {own} against {}: the nearest is {nearest}, so t = {}.",
                    many(event.before.len(), "other point"),
                    number(t)
                );
                let circle = canvas.ring(Pen::Window, story.point(pivot), 0.0, t);
                let mut shot = story.frame(1, event.calls, sentence);
                shot.only(&left).mark(Mark::Diamond, &[pivot]).measured(&event.before);
                shot.draw(circle).label(&event.points).panel(0, left.len());
            }
            "sieve" => {
                let side = event.value("side");
                let lines = canvas.grid(side, &[0, 1]);
                let sentence = format!(
                    "In cells of side {}, points in adjacent cells are less than t apart.",
                    number(side)
                );
                story.frame(2, event.calls, sentence).only(&left).draw(&lines);
                left.retain(|point| !event.points.contains(point));
                let blocks = left.iter().map(|&point| cells(story.point(point), side, 3.0));
                let blocks = canvas.areas(Pen::Band, 0.0, blocks);
                let (gone, kept) = (many(left.len(), "point"), event.points.len());
                let sentence =
                    format!("Drop {gone} with no other in the 3 × 3 block, which leaves {kept}.");
                let mut shot = story.frame(3, event.calls, sentence);
                shot.only(&event.points)
                    .mark(Mark::Cross, &left)
                    .draw(lines)
                    .draw(blocks)
                    .panel(1, left.len() + kept);
                left.clone_from(&event.points);
            }
            "help" => {
                grid.side = event.value("side");
                grid.ball = has_fine_cells.then(|| event.value("distance"));
                let [t, above] = ["distance", "above"].map(|name| number(event.value(name)));
                let sentence = match has_fine_cells {
                    true => format!(
                        "The answer is above {above} and at most t = {t}, so a cell of side {} holds one point, and {} cells meet a ball of radius t.",
                        number(grid.side),
                        event.whole("cells")
                    ),
                    false => format!(
                        "The last t = {t} is at most three times the answer, so cells of that side hold few points each."
                    ),
                };
                story
                    .frame(4, event.calls, sentence)
                    .only(&[])
                    .draw(canvas.grid(grid.side, &[0, 1]));
            }
            "insert" => _ = grid.insert(story, 5, event).panel(2, event.before.len()),
            _ => {}
        }
    }
    Script {
        title: "The sieve (Indyk)",
        pseudocode: vec![
            "S ← all the points",
            "while S is not empty:\n  t ← from a random pivot to its nearest in S",
            "  lay a grid of side about t / 2√2",
            "  drop each point that is alone in its block",
            "lay a grid of side t",
            "for each point p of the whole set:\n  measure p against its block, and insert it",
            "return the closest pair that was measured",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "pivot, or p"),
            Key::Shape(Pen::Window, "radius t"),
            Key::Point(Mark::Cross, "dropped"),
            BLOCK,
            MEASURED,
        ],
        panels: &[
            "A random pivot gives t",
            "Points alone in their block go",
            "The last t sizes the grid",
        ],
    }
}

pub(super) fn incremental(events: &[Event], story: &mut Story) -> Script {
    let (n, mut grid) = (story.all().len(), Grid { side: f64::INFINITY, ..Grid::default() });
    let sentence = format!(
        "Shuffle the {}; with no pair yet, the grid is one endless cell.",
        many(n, "point")
    );
    story.frame(0, 0, sentence).only(&[]);
    let last_rebuild = events.iter().rposition(|event| event.name == "rebuild").unwrap_or(0);
    for (at, event) in events.iter().enumerate() {
        if event.name == "insert" {
            let panel = usize::from(at + 1 == last_rebuild);
            let merit =
                if at < last_rebuild { event.before.len() + grid.inserted.len() / 4 } else { 0 };
            grid.insert(story, 1, event).panel(panel, merit);
        } else if event.name == "rebuild" {
            grid.side = event.value("side");
            let (delta, inserted) =
                (number(event.value("distance")), many(event.whole("points"), "point"));
            let sentence = format!(
                "Now δ = {delta}, so put the {inserted} so far into a new grid of that side."
            );
            let lines = story.canvas.grid(grid.side, &[0, 1]);
            story
                .frame(2, event.calls, sentence)
                .only(&grid.inserted)
                .draw(lines)
                .label(&event.points)
                .panel(2, at);
        }
    }
    Script {
        title: "The randomized incremental grid",
        pseudocode: vec![
            "shuffle the points; δ ← ∞",
            "for each point p:\n  measure p against its block, and insert it",
            "  if a pair is closer than δ:\n    δ ← its distance; rebuild with side δ",
            "return the pair that set δ",
        ],
        legend: vec![
            Key::Point(Mark::Diamond, "p"),
            Key::Point(Mark::Faint, "not yet inserted"),
            BLOCK,
            MEASURED,
        ],
        panels: &[
            "A point looks in 3 × 3 cells",
            "It finds a closer pair",
            "The grid is rebuilt, finer",
        ],
    }
}

#[derive(Default)]
struct Grid {
    side: f64,
    /// The radius within which a point looks, if that is not just its block.
    ball: Option<f64>,
    inserted: Vec<u32>,
}

impl Grid {
    fn insert<'a, 's>(
        &mut self,
        story: &'a mut Story<'s>,
        line: usize,
        event: &Event,
    ) -> Shot<'a, 's> {
        let (own, canvas, news) = (event.points[0], story.canvas, story.note(&event.before));
        let (region, area) = match self.ball {
            Some(radius) => {
                ("ball of cells", canvas.ring(Pen::Window, story.point(own), 0.0, radius))
            }
            None => {
                ("block", canvas.areas(Pen::Band, 0.0, [cells(story.point(own), self.side, 3.0)]))
            }
        };
        let sentence = match event.before.len() {
            0 => format!(
                "The {region} around {} is empty, so insert it and measure nothing.",
                story.name(own)
            ),
            found => format!(
                "Measure {} against the {} in its {region}{news}.",
                story.name(own),
                many(found, "point")
            ),
        };
        let mut shot = story.frame(line, event.calls, sentence);
        shot.only(&self.inserted)
            .draw(canvas.grid(self.side, &[0, 1]))
            .draw(area)
            .measured(&event.before);
        shot.mark(Mark::Diamond, &[own]).label(&[own]);
        self.inserted.push(own);
        shot
    }
}
