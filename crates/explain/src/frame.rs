//! A run as a list of frames, and the one place where a frame becomes a picture.
//!
//! A picture is a list of pieces of SVG, to be joined in order. Most pieces recur from frame to
//! frame, so a page keeps each once.

use crate::canvas::{Canvas, Xy};
use crate::diagram::{self, Diagram, DrawnTree, Gauge, Tree};
use crate::mark::{Key, Mark};
use crate::quiz::Quiz;
use crate::recording::Cost;
use crate::shape::Shape;
use crate::words::escape;
use crate::{axes, labels};

/// The width and height of the plane in a picture, and the width of a diagram.
pub(crate) const SIDE: f64 = 600.0;

/// So many points, nodes or bars make one piece, so that a change to one leaves the other pieces alone.
pub(crate) const PIECE: usize = 16;

/// What stays the same from frame to frame.
#[derive(Debug)]
pub(crate) struct Script {
    pub(crate) title: &'static str,
    /// The last line returns the answer.
    pub(crate) pseudocode: Vec<&'static str>,
    pub(crate) legend: Vec<Key>,
    /// The captions of the figure's panels.
    pub(crate) panels: &'static [&'static str],
}

#[derive(Debug, Default)]
pub(crate) struct Frame {
    pub(crate) line: usize,
    pub(crate) sentence: String,
    pub(crate) cost: Cost,
    /// How many calls or loops it is inside.
    pub(crate) depth: usize,
    /// A point with no mark has been deleted.
    pub(crate) marks: Vec<Option<Mark>>,
    /// What goes under the points, and over them.
    pub(crate) under: Vec<Shape>,
    pub(crate) over: Vec<Shape>,
    pub(crate) diagram: Option<Diagram>,
    pub(crate) gauge: Option<Gauge>,
    /// A question that the next frame answers.
    pub(crate) quiz: Option<Quiz>,
    /// The panel of the figure that this frame could fill, and how well.
    pub(crate) panel: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Frames {
    pub(crate) list: Vec<Frame>,
    pub(crate) canvas: Canvas,
    pub(crate) places: Vec<Xy>,
    pub(crate) names: Vec<String>,
    /// Whether every point's name is written beside it.
    pub(crate) is_labelled: bool,
    tree: DrawnTree,
    axes: String,
    /// Each point as it is drawn, which is the same in every frame.
    drawn: Vec<DrawnPoint>,
    labels: Vec<String>,
}

#[derive(Debug)]
struct DrawnPoint {
    faint: String,
    solid: [String; Mark::SOLID.len()],
}

impl Frames {
    pub(crate) fn new(
        list: Vec<Frame>,
        canvas: Canvas,
        points: &[Xy],
        names: Vec<String>,
        is_labelled: bool,
        tree: &Tree,
    ) -> Self {
        let places = Vec::from_iter(points.iter().map(|&point| canvas.place(point)));
        let scale = if places.len() > 150 { 0.6 } else { 1.0 };
        let draw = |(&place, name): (&Xy, &String)| DrawnPoint {
            faint: format!(
                "<g><title>{}</title>{}</g>",
                escape(name),
                Mark::Faint.at(place, scale)
            ),
            solid: Mark::SOLID.map(|mark| mark.at(place, scale)),
        };
        let drawn = places.iter().zip(&names).map(draw).collect();
        let (tree, axes) = (tree.drawn(), axes::frame(&canvas, ["x", "y"], false));
        let labels = if is_labelled { labels::place(&places, &names) } else { Vec::new() };
        Self { list, canvas, places, names, is_labelled, tree, axes, drawn, labels }
    }

    /// The plane with its axes and scale, to go in [`Frames::view_box`].
    pub(crate) fn picture(&self, frame: &Frame) -> Vec<String> {
        let mut pieces = vec![self.axes.clone()];
        pieces.extend(self.plane(frame, self.is_labelled));
        pieces
    }

    /// The left, top, width and height of a picture. The plane's own corner is at the origin.
    pub(crate) fn view_box(&self) -> [f64; 4] {
        let left = axes::room_on_the_left(&self.canvas);
        [-left, -32.0, left + SIDE + 24.0, SIDE + 90.0]
    }

    /// The shapes and the points, cut off at the edges.
    pub(crate) fn plane(&self, frame: &Frame, is_labelled: bool) -> Vec<String> {
        let is_named = |at: usize| {
            frame
                .over
                .iter()
                .any(|shape| matches!(shape, Shape::Name(.., name) if *name == self.names[at]))
        };
        // Every point is faint underneath, and any other mark covers that.
        let count = self.drawn.len().div_ceil(PIECE);
        let mut points = vec![String::new(); (1 + Mark::SOLID.len()) * count];
        for (at, (drawn, mark)) in self.drawn.iter().zip(&frame.marks).enumerate() {
            let Some(mark) = *mark else { continue };
            points[at / PIECE] += &drawn.faint;
            points[at / PIECE] += if is_labelled && !is_named(at) { &self.labels[at] } else { "" };
            if let Some(layer) = Mark::SOLID.iter().position(|&solid| solid == mark) {
                points[(1 + layer) * count + at / PIECE] += &drawn.solid[layer];
            }
        }
        let mut pieces = vec![format!(r#"<svg width="{SIDE}" height="{SIDE}">"#)];
        pieces.extend(frame.under.iter().map(|shape| shape.svg(&self.canvas)));
        pieces.extend(points);
        pieces.extend(frame.over.iter().map(|shape| shape.svg(&self.canvas)));
        pieces.push("</svg>".into());
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }

    /// The room that the run's diagrams take, and its gauge below them.
    pub(crate) fn diagram_heights(&self) -> [f64; 2] {
        let room = |has: fn(&Frame) -> bool, height| f64::from(self.list.iter().any(has)) * height;
        [
            room(|frame| frame.diagram.is_some(), diagram::HEIGHT),
            room(|frame| frame.gauge.is_some(), Gauge::HEIGHT),
        ]
    }

    pub(crate) fn diagram(&self, frame: &Frame) -> Vec<String> {
        let mut pieces = frame.diagram.as_ref().map_or(Vec::new(), |own| own.pieces(&self.tree));
        pieces.extend(frame.gauge.as_ref().map(|gauge| gauge.draw(self.diagram_heights()[0])));
        pieces
    }
}
