//! The frames of an explanation, and what a narrator makes them with.

use std::collections::HashMap;

use closepairs::Pair;

use crate::Subject;
use crate::canvas::{self, Canvas, Xy};
use crate::gauge::{self, Gauge};
use crate::mark::{Key, Mark, Pen};
use crate::words::{many, number};

/// The width of the picture, and its height without a gauge.
pub(crate) const SIDE: f64 = 600.0;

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

#[derive(Debug)]
pub(crate) struct Frame {
    pub(crate) line: usize,
    pub(crate) sentence: String,
    pub(crate) calls: u64,
    pub(crate) marks: Vec<Mark>,
    /// Numbers of layers, to go under the points and over them.
    pub(crate) under: Vec<usize>,
    pub(crate) over: Vec<usize>,
    /// The panel of the figure that this frame could fill, and how well.
    pub(crate) panel: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Frames {
    pub(crate) list: Vec<Frame>,
    /// Pieces of SVG. Frames share most of theirs, so each is kept once.
    pub(crate) layers: Vec<String>,
    pub(crate) places: Vec<Xy>,
    pub(crate) names: Vec<String>,
    pub(crate) height: f64,
}

impl Frames {
    /// The size of the marks.
    pub(crate) fn scale(&self) -> f64 {
        if self.places.len() > 150 { 0.6 } else { 1.0 }
    }
}

pub(crate) struct Story<'s> {
    subject: &'s Subject,
    pub(crate) canvas: Canvas,
    pub(crate) answer: Vec<Pair>,
    pub(crate) gauge: Option<Gauge>,
    /// The closest of the pairs given to [`Story::note`].
    best: Option<(u32, u32)>,
    frames: Vec<Frame>,
    layers: HashMap<String, usize>,
}

/// A frame that is being drawn. It is kept when it is dropped.
pub(crate) struct Shot<'a, 's>(&'a mut Story<'s>);

impl<'s> Story<'s> {
    pub(crate) fn new(subject: &'s Subject, answer: Vec<Pair>) -> Self {
        let points = (0..subject.points.len() as u32).map(|point| place_of(subject, point));
        let canvas = Canvas::new(canvas::bounds(points), [SIDE; 2]);
        Self {
            subject,
            canvas,
            answer,
            gauge: None,
            best: None,
            frames: Vec::new(),
            layers: HashMap::new(),
        }
    }

    pub(crate) fn all(&self) -> Vec<u32> {
        (0..self.subject.points.len() as u32).collect()
    }

    pub(crate) fn point(&self, point: u32) -> Xy {
        place_of(self.subject, point)
    }

    pub(crate) fn name(&self, point: u32) -> &'s str {
        &self.subject.names[point as usize]
    }

    /// For the drawing only: the algorithm's own distances decide everything.
    pub(crate) fn distance(&self, (a, b): (u32, u32)) -> f64 {
        let ([a, b], [c, d]) = (self.point(a), self.point(b));
        (a - c).hypot(b - d)
    }

    pub(crate) fn lines(&self, pen: Pen, pairs: &[(u32, u32)]) -> String {
        self.canvas.lines(pen, pairs.iter().map(|&(a, b)| [self.point(a), self.point(b)]))
    }

    /// Keeps the closest pair so far in the picture. Says so if one of these is closer.
    pub(crate) fn note(&mut self, pairs: &[(u32, u32)]) -> String {
        let old = self.best;
        for &pair in pairs {
            if self.best.is_none_or(|best| self.distance(pair) < self.distance(best)) {
                self.best = Some(pair);
            }
        }
        let news = |pair| {
            format!(", and find the closest pair so far, {} apart", number(self.distance(pair)))
        };
        self.best.filter(|_| self.best != old).map_or(String::new(), news)
    }

    /// Begins a frame in which every point is a dot.
    pub(crate) fn frame(
        &mut self,
        line: usize,
        calls: u64,
        sentence: impl Into<String>,
    ) -> Shot<'_, 's> {
        let (marks, sentence) = (vec![Mark::Dot; self.subject.points.len()], sentence.into());
        self.frames.push(Frame {
            line,
            sentence,
            calls,
            marks,
            under: Vec::new(),
            over: Vec::new(),
            panel: None,
        });
        Shot(self)
    }

    /// The last frame, which shows the answer.
    pub(crate) fn conclude(&mut self, line: usize, calls: u64) -> Shot<'_, 's> {
        let pairs: Vec<_> =
            self.answer.iter().map(|pair| (pair.i() as u32, pair.j() as u32)).collect();
        let [nearest, farthest] = [0, pairs.len() - 1].map(|at| number(self.answer[at].distance()));
        let (first, lines) = (pairs[0], self.lines(Pen::Answer, &pairs));
        let (a, b) = (self.name(first.0), self.name(first.1));
        let sentence = match pairs.len() {
            1 => format!("The closest pair is {a} and {b}, at distance {nearest}."),
            k => format!(
                "The {} are found: the closest is {a} and {b}, at distance {nearest}, and the last is at {farthest}.",
                many(k, "closest pair")
            ),
        };
        self.best = Some(first);
        let mut shot = self.frame(line, calls, sentence);
        shot.draw(lines).label(&[first.0, first.1]);
        shot
    }

    fn layer(&mut self, svg: String) -> usize {
        let next = self.layers.len();
        *self.layers.entry(svg).or_insert(next)
    }

    pub(crate) fn into_frames(self) -> Frames {
        let places =
            self.all().into_iter().map(|point| self.canvas.place(self.point(point))).collect();
        let mut layers = vec![String::new(); self.layers.len()];
        self.layers.into_iter().for_each(|(svg, at)| layers[at] = svg);
        let height = SIDE + self.gauge.map_or(0.0, |_| gauge::HEIGHT);
        Frames { list: self.frames, layers, places, names: self.subject.names.clone(), height }
    }
}

fn place_of(subject: &Subject, point: u32) -> Xy {
    [0, 1].map(|axis| subject.points.point(point)[axis])
}

impl Shot<'_, '_> {
    fn frame(&mut self) -> &mut Frame {
        self.0.frames.last_mut().expect("a shot has its frame")
    }

    pub(crate) fn draw(&mut self, svg: impl Into<String>) -> &mut Self {
        let layer = self.0.layer(svg.into());
        self.frame().under.push(layer);
        self
    }

    fn cover(&mut self, svg: String) {
        let layer = self.0.layer(svg);
        self.frame().over.push(layer);
    }

    pub(crate) fn measured(&mut self, pairs: &[(u32, u32)]) -> &mut Self {
        self.draw(self.0.lines(Pen::Measured, pairs))
    }

    pub(crate) fn mark(&mut self, mark: Mark, points: &[u32]) -> &mut Self {
        points.iter().for_each(|&point| self.frame().marks[point as usize] = mark);
        self
    }

    /// Makes all the other points faint.
    pub(crate) fn only(&mut self, points: &[u32]) -> &mut Self {
        self.frame().marks.fill(Mark::Faint);
        self.mark(Mark::Dot, points)
    }

    /// Writes the names of one or two points: above the higher, and below the lower.
    pub(crate) fn label(&mut self, points: &[u32]) -> &mut Self {
        let mut places: Vec<_> = points
            .iter()
            .map(|&point| (self.0.canvas.place(self.0.point(point)), self.0.name(point)))
            .collect();
        places.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]));
        for (([x, y], name), shift) in places.into_iter().zip([-16.0, 30.0]) {
            let half = (5.5 * name.chars().count() as f64).min(SIDE / 2.0);
            let at = [x.clamp(half, SIDE - half), (y + shift).clamp(16.0, SIDE - 2.0)];
            self.cover(canvas::text("cp-name", at, "middle", name));
        }
        self
    }

    /// Offers the frame for a panel of the figure. The first with the highest `merit` is taken.
    pub(crate) fn panel(&mut self, panel: usize, merit: usize) -> &mut Self {
        self.frame().panel = Some((panel, merit));
        self
    }
}

impl Drop for Shot<'_, '_> {
    fn drop(&mut self) {
        if let Some((a, b)) = self.0.best {
            let halos = self.0.canvas.halos(11.0, [a, b].map(|point| self.0.point(point)));
            self.draw(self.0.lines(Pen::Answer, &[(a, b)]) + &halos);
        }
        if let Some(gauge) = self.0.gauge.as_ref().map(Gauge::draw) {
            self.cover(gauge);
        }
    }
}
