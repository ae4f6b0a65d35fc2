//! What a narrator makes the frames with.

use closepairs::{MetricSpace, Pair, Space};

use crate::canvas::{self, Canvas, Xy};
use crate::diagram::{Diagram, Gauge, Tree};
use crate::frame::{Frame, Frames, SIDE};
use crate::mark::{Mark, Pen};
use crate::quiz::Quiz;
use crate::recording::Cost;
use crate::shape::Shape;
use crate::subject::Subject;
use crate::words::{many, number};

pub(crate) struct Story<'s> {
    subject: &'s Subject,
    space: Space<'static>,
    pub(crate) answer: Vec<Pair>,
    /// These four go into each new frame, until the narrator changes them.
    pub(crate) depth: usize,
    pub(crate) diagram: Option<Diagram>,
    pub(crate) gauge: Option<Gauge>,
    pub(crate) deleted: Vec<u32>,
    pub(crate) tree: Tree,
    /// The closest pair so far, which every frame shows.
    pub(crate) best: Option<(u32, u32)>,
    frames: Vec<Frame>,
}

/// The newest frame, while it is drawn.
pub(crate) struct Shot<'a, 's>(&'a mut Story<'s>);

impl<'s> Story<'s> {
    pub(crate) fn new(subject: &'s Subject, answer: Vec<Pair>) -> Self {
        Self {
            subject,
            space: Space::new(subject.points.clone(), subject.metric),
            answer,
            depth: 0,
            diagram: None,
            gauge: None,
            deleted: Vec::new(),
            tree: Tree::default(),
            best: None,
            frames: Vec::new(),
        }
    }

    pub(crate) fn all(&self) -> Vec<u32> {
        (0..self.subject.points.len() as u32).collect()
    }

    /// The radius, if the question is for all pairs within one.
    pub(crate) fn radius(&self) -> Option<f64> {
        self.subject.radius
    }

    pub(crate) fn point(&self, point: u32) -> Xy {
        [0, 1].map(|axis| self.subject.points.point(point)[axis])
    }

    pub(crate) fn name(&self, point: u32) -> &'s str {
        &self.subject.names[point as usize]
    }

    pub(crate) fn distance(&self, (a, b): (u32, u32)) -> f64 {
        self.space.distance_of(self.space.key(self.space.point(a), self.space.point(b)))
    }

    pub(crate) fn lines(&self, pen: Pen, pairs: &[(u32, u32)]) -> Shape {
        Shape::Lines(pen, pairs.iter().map(|&(a, b)| [self.point(a), self.point(b)]).collect())
    }

    /// All that is within `radius` of a point.
    pub(crate) fn ball(&self, pen: Pen, centre: u32, radius: f64) -> Shape {
        Shape::Ring(pen, self.point(centre), [0.0, radius])
    }

    fn within_radius(&self, pairs: &[(u32, u32)]) -> Vec<(u32, u32)> {
        let is_within = |&pair: &_| self.radius().is_some_and(|r| self.distance(pair) <= r);
        pairs.iter().copied().filter(is_within).collect()
    }

    /// The end of a sentence on what these measured pairs add to the answer, if anything.
    pub(crate) fn note(&mut self, pairs: &[(u32, u32)]) -> String {
        if self.radius().is_some() {
            let found = self.within_radius(pairs).len();
            return if found > 0 { format!(", and find {found} within r") } else { String::new() };
        }
        let measured = self.best.iter().chain(pairs).map(|&pair| (self.distance(pair), pair));
        match measured.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, pair)) if self.best.replace(pair) != Some(pair) => {
                format!(", and find the closest pair so far, {} apart", number(distance))
            }
            _ => String::new(),
        }
    }

    /// Begins a frame in which every point is a dot.
    pub(crate) fn frame(
        &mut self,
        line: usize,
        cost: Cost,
        sentence: impl Into<String>,
    ) -> Shot<'_, 's> {
        let mut marks = vec![Some(Mark::Dot); self.subject.points.len()];
        self.deleted.iter().for_each(|&point| marks[point as usize] = None);
        let best = self.best.iter().flat_map(|&(a, b)| {
            [self.lines(Pen::Answer, &[(a, b)]), Shape::Halos([a, b].map(|at| self.point(at)))]
        });
        self.frames.push(Frame {
            line,
            sentence: sentence.into(),
            cost,
            depth: self.depth,
            marks,
            over: best.collect(),
            diagram: self.diagram.clone(),
            gauge: self.gauge.clone(),
            ..Frame::default()
        });
        Shot(self)
    }

    /// The last frame, which shows the answer.
    pub(crate) fn conclude(&mut self, line: usize, cost: Cost) -> Shot<'_, 's> {
        let pairs =
            Vec::from_iter(self.answer.iter().map(|pair| (pair.i() as u32, pair.j() as u32)));
        let described = |pair: &Pair| {
            let [a, b] = [pair.i(), pair.j()].map(|point| self.name(point as u32));
            format!("{a} and {b}, at distance {}", number(pair.distance()))
        };
        let count = |noun| many(pairs.len(), noun);
        let sentence = match (self.radius().map(number), &self.answer[..]) {
            (Some(r), []) => format!("No pair is within r = {r}."),
            (Some(r), [first, ..]) => {
                let first = described(first);
                format!("The answer is {} within r = {r}: the closest is {first}.", count("pair"))
            }
            (None, []) => "With fewer than two points there is no pair.".into(),
            (None, [only]) => format!("The closest pair is {}.", described(only)),
            (None, [first, .., last]) => format!(
                "The {} are found: the closest is {}, and the last is at {}.",
                count("closest pair"),
                described(first),
                number(last.distance())
            ),
        };
        (self.best, self.depth) = (pairs.first().copied(), 0);
        let lines = self.lines(Pen::Answer, &pairs);
        let mut shot = self.frame(line, cost, sentence);
        shot.draw(lines).label(&pairs.first().map_or(Vec::new(), |&(a, b)| vec![a, b]));
        shot
    }

    pub(crate) fn into_frames(self) -> Frames {
        let points = Vec::from_iter(self.all().into_iter().map(|point| self.point(point)));
        let view = self.subject.view.unwrap_or_else(|| canvas::bounds(points.iter().copied()));
        let canvas = Canvas::new(view, [SIDE; 2]).with_exponent(self.space.exponent());
        // Any more names would hide the run.
        let is_labelled = self.subject.is_labelled.unwrap_or(points.len() <= 60);
        Frames::new(
            self.frames,
            canvas,
            &points,
            self.subject.names.clone(),
            is_labelled,
            &self.tree,
        )
    }
}

impl Shot<'_, '_> {
    fn frame(&mut self) -> &mut Frame {
        self.0.frames.last_mut().expect("a shot has its frame")
    }

    pub(crate) fn draw(&mut self, shape: Shape) -> &mut Self {
        self.frame().under.push(shape);
        self
    }

    pub(crate) fn measured(&mut self, pairs: &[(u32, u32)]) -> &mut Self {
        let found = self.0.lines(Pen::Answer, &self.0.within_radius(pairs));
        self.draw(self.0.lines(Pen::Measured, pairs)).draw(found)
    }

    pub(crate) fn mark(&mut self, mark: Mark, points: &[u32]) -> &mut Self {
        points.iter().for_each(|&point| self.frame().marks[point as usize] = Some(mark));
        self
    }

    /// Makes all the other points faint.
    pub(crate) fn only(&mut self, points: &[u32]) -> &mut Self {
        self.frame().marks.iter_mut().flatten().for_each(|mark| *mark = Mark::Faint);
        self.mark(Mark::Dot, points)
    }

    /// Writes the names of one or two points: above the higher, and below the lower.
    pub(crate) fn label(&mut self, points: &[u32]) -> &mut Self {
        let mut named =
            Vec::from_iter(points.iter().map(|&at| (self.0.point(at), self.0.name(at))));
        named.sort_by(|a, b| b.0[1].total_cmp(&a.0[1]));
        for ((point, name), shift) in named.into_iter().zip([-16.0, 30.0]) {
            self.frame().over.push(Shape::Name(point, shift, name.into()));
        }
        self
    }

    /// Marks the point that the step is about, and names it.
    pub(crate) fn focus(&mut self, point: u32) -> &mut Self {
        self.mark(Mark::Diamond, &[point]).label(&[point])
    }

    pub(crate) fn ask(&mut self, quiz: Quiz) -> &mut Self {
        self.frame().quiz = Some(quiz);
        self
    }

    /// Offers the frame for a panel of the figure. The first with the highest `merit` is taken.
    pub(crate) fn panel(&mut self, panel: usize, merit: usize) -> &mut Self {
        self.frame().panel = Some((panel, merit));
        self
    }
}
