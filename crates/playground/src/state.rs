//! The page's state, as far as a run depends on it: `State` in `page/state.js`.

use closepairs::Search;
use closepairs::metric::Minkowski;
use closepairs_explain::live::{self, Scene};
use closepairs_explain::{Error, Explanation};
use serde::Deserialize;

use crate::catalogue::{self, Entry};
use crate::presets::Xy;
use crate::session::Result;

#[derive(Debug, Deserialize)]
pub(crate) struct State {
    algorithm: String,
    rival: Option<String>,
    pub(crate) preset: String,
    points: Vec<Xy>,
    /// For each point, or none. A point with an empty one goes by its number.
    labels: Vec<String>,
    deletions: Vec<[u32; 2]>,
    k: usize,
    r: Option<f64>,
    metric: String,
    pub(crate) seed: u64,
    view: Option<[Xy; 2]>,
    labelled: Option<bool>,
}

impl State {
    /// The algorithm, and its rival in a race.
    pub(crate) fn entries(&self) -> Result<Vec<&'static Entry>> {
        let names = [&self.algorithm].into_iter().chain(&self.rival);
        names.map(|name| Ok(catalogue::find(name)?)).collect()
    }

    /// Where there is no run to be had of valid points, they are shown with the reason.
    pub(crate) fn runs(&self) -> Result<Vec<Explanation>> {
        let (points, deletions) = (self.points.clone(), self.deletions.clone());
        for (at, &[point, inserted]) in deletions.iter().enumerate() {
            let is_again = deletions[..at].iter().any(|earlier| earlier[0] == point);
            if is_again || point >= inserted || inserted as usize > points.len() {
                return Err(format!("point {point} is deleted when it is not in the set").into());
            }
        }
        let name = |(at, label): (usize, &String)| match label.is_empty() {
            true => format!("#{at}"),
            false => label.clone(),
        };
        let subject =
            Scene { points, deletions, view: self.view, is_labelled: self.labelled }.subject()?;
        let subject = subject.names(self.labels.iter().enumerate().map(name));
        let subject = subject.metric(self.metric.parse()?).seed(self.seed);
        let subject = match self.r {
            Some(radius) => subject.radius(radius),
            None => subject.k(self.k),
        };
        let run = |entry: &Entry| {
            Explanation::record(&subject, entry.0).unwrap_or_else(|error| match error {
                Error::NoPair if self.k > 0 => {
                    live::still(&subject, "Click or tap the picture to add points.")
                }
                error => live::still(&subject, &format!("No run: {error}.")),
            })
        };
        Ok(self.entries()?.into_iter().map(run).collect())
    }

    /// Puts the state's question to a search of `n` other points. A radius shrinks with their spacing.
    pub(crate) fn ask(&self, search: Search, n: usize) -> Result<()> {
        let search = search.metric(self.metric.parse::<Minkowski>()?).seed(self.seed);
        match self.r {
            Some(radius) => search.within(radius * (self.points.len() as f64 / n as f64).sqrt())?,
            None => search.k_closest(self.k)?,
        };
        Ok(())
    }
}
