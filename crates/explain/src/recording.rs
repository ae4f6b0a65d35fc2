//! What an observer was told, in order.

use std::mem::take;
use std::sync::Arc;

use closepairs::{Observer, Step};

/// What a run has spent so far. The operations include the distances.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub(crate) distances: u64,
    pub(crate) operations: u64,
}

impl Cost {
    pub(crate) fn plus(self, distances: usize) -> Self {
        let more = distances as u64;
        Self { distances: self.distances + more, operations: self.operations + more }
    }
}

/// The candidates that one point has left in a search over differences.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) lowest: f64,
    pub(crate) middle: f64,
    pub(crate) highest: f64,
    pub(crate) count: f64,
}

/// A step, with the pairs that were measured around it.
#[derive(Debug, Default)]
pub(crate) struct Event {
    pub(crate) name: &'static str,
    values: Vec<(&'static str, f64)>,
    pub(crate) points: Vec<u32>,
    /// The pairs measured since the last step.
    pub(crate) before: Vec<(u32, u32)>,
    /// The pairs measured until the next step.
    pub(crate) after: Vec<(u32, u32)>,
    /// The cost up to this step.
    pub(crate) cost: Cost,
    /// For a `round`, the candidates that it began with.
    pub(crate) rows: Arc<[Row]>,
}

impl Event {
    pub(crate) fn get(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|value| value.0 == name).map(|value| value.1)
    }

    /// A value that the algorithm's documentation promises for this step.
    pub(crate) fn value(&self, name: &str) -> f64 {
        self.get(name).unwrap_or_else(|| panic!("the step {} has no {name}", self.name))
    }

    pub(crate) fn whole(&self, name: &str) -> usize {
        self.value(name) as usize
    }

    /// The cost with the pairs up to the next step.
    pub(crate) fn cost_after(&self) -> Cost {
        self.cost.plus(self.after.len())
    }
}

#[derive(Default)]
pub(crate) struct Recorder {
    events: Vec<Event>,
    measured: Vec<(u32, u32)>,
    rows: Vec<Row>,
    cost: Cost,
}

impl Recorder {
    /// The steps, and then one named `end`.
    pub(crate) fn finish(mut self) -> Vec<Event> {
        self.step(Step::new("end", &[]));
        self.events
    }
}

impl Observer for Recorder {
    fn distance(&mut self, a: u32, b: u32) {
        self.measured.push((a, b));
        self.cost = self.cost.plus(1);
    }

    fn distances(&mut self, count: u64) {
        self.cost = self.cost.plus(count as usize);
    }

    fn work(&mut self, operations: usize) {
        self.cost.operations += operations as u64;
    }

    fn step(&mut self, step: Step<'_>) {
        if let ("row", &[(_, lowest), (_, middle), (_, highest), (_, count)]) =
            (step.name(), step.values())
        {
            return self.rows.push(Row { lowest, middle, highest, count });
        }
        if let Some(last) = self.events.last_mut() {
            last.after.clone_from(&self.measured);
        }
        self.events.push(Event {
            name: step.name(),
            values: step.values().into(),
            points: step.points().into(),
            before: take(&mut self.measured),
            after: Vec::new(),
            cost: self.cost,
            rows: if step.name() == "round" { take(&mut self.rows).into() } else { Arc::default() },
        });
    }

    fn wants_points(&self) -> bool {
        true
    }
}
