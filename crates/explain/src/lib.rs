// The first definition of a link counts, so these replace the README's own.
//! [`Observer`]: closepairs::Observer
//! [`plot`]: plot
//!
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod axes;
mod canvas;
mod diagram;
mod figure;
mod frame;
mod labels;
#[doc(hidden)]
pub mod live;
mod mark;
mod narrate;
mod page;
pub mod plot;
mod quiz;
mod recording;
mod sample;
mod shape;
mod slide;
mod story;
mod subject;
mod table;
mod updates;
mod words;

use closepairs::{Algorithm, Question, Search};

pub use closepairs;
use frame::{Frames, Script};
use recording::Recorder;
use story::Story;
pub use subject::Subject;

/// Why a run cannot be drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("only points in the plane can be drawn, and these have {dimension} dimensions")]
    NotPlanar { dimension: usize },

    #[error("{points} points are too many to draw: the limit is {limit}")]
    TooManyPoints { points: usize, limit: usize },

    #[error("there is no pair to find: that takes 2 points or more, and a k of 1 or more")]
    NoPair,

    #[error(transparent)]
    Search(#[from] closepairs::Error),
}

/// A run, ready to be drawn.
#[derive(Debug)]
pub struct Explanation {
    script: Script,
    frames: Frames,
}

impl Explanation {
    /// Runs the algorithm on the subject.
    pub fn record(subject: &Subject, algorithm: Algorithm) -> Result<Self, Error> {
        // Only the dynamic set sees points come and go.
        let is_dynamic = algorithm == Algorithm::DYNAMIC;
        let subject = &if is_dynamic { subject.clone() } else { subject.remaining() };
        if subject.points.len() < 2 || subject.radius.is_none() && subject.k == 0 {
            return Err(Error::NoPair);
        }
        let mut recorder = Recorder::default();
        let search = Search::from(subject.points.clone()).metric(subject.metric);
        let search = search.algorithm(algorithm).threads(1).seed(subject.seed);
        let answer = match subject.radius {
            Some(radius) => search.observer(&mut recorder).within_sorted(radius)?,
            None if is_dynamic && subject.k == 1 => {
                search.supports(Question::Closest)?;
                updates::run(subject, &mut recorder)?
            }
            None => search.observer(&mut recorder).k_closest(subject.k)?,
        };
        let mut story = Story::new(subject, answer);
        let script = narrate::tell(algorithm, &recorder.finish(), &mut story);
        Ok(Self { script, frames: story.into_frames() })
    }

    /// One HTML page, which needs no other file and no network.
    pub fn page(&self) -> String {
        page::write(self)
    }

    /// One SVG picture of the most telling steps, side by side.
    pub fn figure(&self) -> String {
        figure::write(&self.script, &self.frames)
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        self.frames.list.len()
    }

    /// One step as an SVG picture, with its sentence and pseudocode. Steps count from 1, as on the page.
    pub fn step(&self, step: usize) -> Option<String> {
        slide::write(&self.script, &self.frames, step)
    }

    /// The run as CSV: each step with its counts and its sentence, and any quiz with its answer.
    pub fn table(&self) -> String {
        table::write(&self.script, &self.frames)
    }
}
