// The first definition of a link counts, so these replace the README's own.
//! [`Observer`]: closepairs::Observer
//! [`plot`]: plot
//!
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod canvas;
mod figure;
mod gauge;
mod mark;
mod narrate;
mod page;
pub mod plot;
mod recording;
mod story;
mod subject;
mod words;

use closepairs::{Algorithm, Search};

pub use closepairs;
use recording::Recorder;
use story::{Frames, Script, Story};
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
    /// Runs the algorithm on the subject, by Euclidean distance.
    pub fn record(subject: &Subject, algorithm: Algorithm) -> Result<Self, Error> {
        if subject.k == 0 {
            return Err(Error::NoPair);
        }
        let mut recorder = Recorder::default();
        let search = Search::from(subject.points.clone()).algorithm(algorithm).threads(1);
        let answer = search.seed(subject.seed).observer(&mut recorder).k_closest(subject.k)?;
        let mut story = Story::new(subject, answer);
        let script = narrate::tell(algorithm, &recorder.finish(), &mut story);
        Ok(Self { script, frames: story.into_frames() })
    }

    /// One HTML page, which needs no other file and no network.
    pub fn page(&self) -> String {
        page::write(&self.script, &self.frames)
    }

    /// One SVG picture of the most telling steps, side by side.
    pub fn figure(&self) -> String {
        figure::write(&self.script, &self.frames)
    }
}
