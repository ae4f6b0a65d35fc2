//! What the playground is made of. It changes with the playground, so nothing else should use it.

mod growth;

use closepairs::Points;

use crate::canvas::{Area, Xy};
use crate::frame::Script;
pub use crate::page::{fill, outline};
use crate::recording::Cost;
use crate::story::Story;
use crate::{Error, Explanation, Subject};
pub use growth::growth_plot;

/// Points as they are being edited: there may be fewer than two.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub points: Vec<Xy>,
    /// For the dynamic set, in order: a point, and how many have been inserted when it is deleted.
    pub deletions: Vec<[u32; 2]>,
    /// The part of the plane to show, and whether to name every point. The defaults suit the points.
    pub view: Option<Area>,
    pub is_labelled: Option<bool>,
}

impl Scene {
    /// The scene of a subject, with its k and its seed.
    pub fn of(subject: &Subject) -> (Self, usize, u64) {
        let Subject { view, is_labelled, k, seed, .. } = *subject;
        let point = |at| [0, 1].map(|axis| subject.points.point(at)[axis]);
        let points = (0..subject.points.len() as u32).map(point).collect();
        (Self { points, deletions: subject.deletions.clone(), view, is_labelled }, k, seed)
    }

    pub fn subject(&self) -> Result<Subject, Error> {
        let subject = Subject::of_any_few(&Points::from_flat(self.points.as_flattened(), 2)?)?;
        let Self { view, is_labelled, .. } = *self;
        Ok(Subject { deletions: self.deletions.clone(), view, is_labelled, ..subject })
    }
}

/// The points alone, with the reason why there is no run.
pub fn still(subject: &Subject, reason: &str) -> Explanation {
    let mut story = Story::new(subject, Vec::new());
    story.deleted = subject.deletions.iter().map(|deletion| deletion[0]).collect();
    story.frame(0, Cost::default(), reason);
    let script = Script { title: "No run", pseudocode: vec![""], legend: Vec::new(), panels: &[] };
    Explanation { script, frames: story.into_frames() }
}

/// The picture and the diagram of a frame, counting from 0, without their `svg` elements.
pub fn drawing(run: &Explanation, frame: usize) -> Option<[String; 2]> {
    let frame = run.frames.list.get(frame)?;
    Some([run.frames.picture(frame).concat(), run.frames.diagram(frame).concat()])
}
