//! What an observer was told, in order.

use closepairs::{Observer, Step};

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
    /// Distance evaluations up to this step.
    pub(crate) calls: u64,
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

    /// Distance evaluations up to the next step.
    pub(crate) fn calls_after(&self) -> u64 {
        self.calls + self.after.len() as u64
    }
}

#[derive(Default)]
pub(crate) struct Recorder {
    events: Vec<Event>,
    measured: Vec<(u32, u32)>,
    calls: u64,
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
        self.calls += 1;
    }

    fn distances(&mut self, count: u64) {
        self.calls += count;
    }

    fn step(&mut self, step: Step<'_>) {
        if let Some(last) = self.events.last_mut() {
            last.after.clone_from(&self.measured);
        }
        self.events.push(Event {
            name: step.name(),
            values: step.values().into(),
            points: step.points().into(),
            before: std::mem::take(&mut self.measured),
            after: Vec::new(),
            calls: self.calls,
        });
    }

    fn wants_points(&self) -> bool {
        true
    }
}
