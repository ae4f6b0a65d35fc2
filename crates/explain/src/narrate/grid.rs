//! The insertion of a point into a grid, which ends the sieve and is all of the incremental grid.

use crate::canvas::cells;
use crate::mark::{Key, Pen};
use crate::recording::{Cost, Event};
use crate::shape::Shape;
use crate::story::{Shot, Story};
use crate::words::many;

pub(super) const BLOCK: Key = Key::Shape(Pen::Band, "3 × 3 block");

#[derive(Default)]
pub(super) struct Grid {
    pub(super) side: f64,
    /// The radius within which a point looks, if that is not just its block.
    pub(super) ball: Option<f64>,
    pub(super) inserted: Vec<u32>,
}

impl Grid {
    /// A frame of a new point and the cells around it.
    pub(super) fn around<'a, 's>(
        &self,
        story: &'a mut Story<'s>,
        (line, cost): (usize, Cost),
        sentence: String,
        own: u32,
    ) -> Shot<'a, 's> {
        let region = match self.ball {
            Some(radius) => story.ball(Pen::Window, own, radius),
            None => Shape::areas(Pen::Band, [cells(story.point(own), self.side, 3.0)]),
        };
        let mut shot = story.frame(line, cost, sentence);
        shot.only(&self.inserted).draw(Shape::grid(self.side)).draw(region).focus(own);
        shot
    }

    pub(super) fn insert<'a, 's>(
        &mut self,
        story: &'a mut Story<'s>,
        line: usize,
        event: &Event,
    ) -> Shot<'a, 's> {
        let (own, news) = (event.points[0], story.note(&event.before));
        let (name, region) = (story.name(own), self.ball.map_or("block", |_| "ball of cells"));
        let sentence = match event.before.len() {
            0 => format!("The {region} around {name} is empty, so insert it and measure nothing."),
            found => {
                format!(
                    "Measure {name} against the {} in its {region}{news}.",
                    many(found, "point")
                )
            }
        };
        let mut shot = self.around(story, (line, event.cost), sentence, own);
        shot.measured(&event.before);
        self.inserted.push(own);
        shot
    }
}
