use closepairs::Points;
use closepairs::metric::Minkowski;

use crate::Error;
use crate::canvas::Area;

/// The points of a run, and what is asked of them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Subject {
    pub(crate) points: Points<'static>,
    pub(crate) names: Vec<String>,
    pub(crate) k: usize,
    /// If there is one, it is asked for in place of `k`.
    pub(crate) radius: Option<f64>,
    pub(crate) metric: Minkowski,
    pub(crate) seed: u64,
    /// These three are as in [`Scene`](crate::live::Scene).
    pub(crate) deletions: Vec<[u32; 2]>,
    pub(crate) view: Option<Area>,
    pub(crate) is_labelled: Option<bool>,
}

impl Subject {
    /// With more points than this, neither a picture nor the number of steps is of use.
    pub const MAX_POINTS: usize = 500;

    /// Asks for the closest pair of these points, which are in the plane, by Euclidean distance.
    pub fn new(points: &Points) -> Result<Self, Error> {
        match points.len() {
            0 => Err(Error::NoPair),
            n => Some(Self::of_any_few(points)?).filter(|_| n > 1).ok_or(Error::NoPair),
        }
    }

    pub(crate) fn of_any_few(points: &Points) -> Result<Self, Error> {
        let (n, limit) = (points.len(), Self::MAX_POINTS);
        match points.dimension() {
            2 if n > limit => return Err(Error::TooManyPoints { points: n, limit }),
            2 => {}
            dimension => return Err(Error::NotPlanar { dimension }),
        }
        let all: Vec<u32> = (0..n as u32).collect();
        Ok(Self {
            points: points.subset(&all),
            names: all.iter().map(|point| format!("#{point}")).collect(),
            k: 1,
            radius: None,
            metric: Minkowski::new(2.0)?,
            seed: 0,
            deletions: Vec::new(),
            view: None,
            is_labelled: None,
        })
    }

    /// The points that are left after the deletions, with their names.
    pub(crate) fn remaining(&self) -> Self {
        let is_left = |point: &u32| self.deletions.iter().all(|deletion| deletion[0] != *point);
        let left = Vec::from_iter((0..self.points.len() as u32).filter(is_left));
        let names = left.iter().map(|&point| self.names[point as usize].clone()).collect();
        Self { points: self.points.subset(&left), names, deletions: Vec::new(), ..*self }
    }

    /// Asks for the `k` closest pairs.
    pub fn k(self, k: usize) -> Self {
        Self { k, radius: None, ..self }
    }

    /// Asks for all pairs within this radius.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Measures by this metric.
    pub fn metric(self, metric: Minkowski) -> Self {
        Self { metric, ..self }
    }

    /// Seeds the algorithm's random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls the points by these names, and not by their indices. Long names are shortened.
    pub fn names(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        const LONGEST: usize = 28;
        for (own, name) in self.names.iter_mut().zip(names) {
            let mut letters = name.as_ref().chars();
            *own = letters.by_ref().take(LONGEST).collect();
            own.extend(letters.next().map(|_| '…'));
        }
        self
    }
}
