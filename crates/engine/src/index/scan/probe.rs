//! Searches from one point at a time by measuring all the others, for any kind of data.

use std::ops::Range;

use closepairs_core::{Key, Result};

use crate::data::Dataset;
use crate::index::{Probe, Seeker};
use crate::support::Context;

/// Its positions are the points themselves.
pub(crate) struct ScanProbe<'a> {
    context: &'a Context,
    data: Dataset<'a>,
    scratch: [Vec<f64>; 2],
    evaluations: u64,
}

impl<'a> ScanProbe<'a> {
    pub(crate) fn new(context: &'a Context, data: Dataset<'a>) -> Self {
        Self { context, data, scratch: Default::default(), evaluations: 0 }
    }
}

impl Probe for ScanProbe<'_> {
    fn key(&mut self, a: usize, b: usize) -> Result<Key> {
        self.data.key(a, b, &mut self.scratch)
    }

    fn search(&mut self, position: usize, seeker: &mut dyn Seeker) -> Result<f64> {
        let (n, scope) = (self.data.len(), self.data.scope());
        let Range { start: mut from, end } = match scope.split().map(|split| split as usize) {
            Some(split) if position < split => split..n,
            split => 0..split.unwrap_or(n),
        };
        let mut least = f64::INFINITY;
        while from < end
            && let other = seeker.next(from)
            && other < end
        {
            // Nothing beats the lowest point at distance 0.
            if seeker.last().is_some_and(|last| last < (Key::ZERO, other as u32)) {
                return Ok(0.0);
            }
            self.context.check()?;
            let key = self.key(position, other)?;
            let distance = self.data.distance_of(key);
            (from, self.evaluations) = (other + 1, self.evaluations + 1);
            if other != position && scope.admits(distance) {
                least = least.min(distance);
                if distance <= seeker.reach() {
                    seeker.offer(other, key, distance);
                }
            }
        }
        Ok(least)
    }

    fn clearance(&mut self, _: Range<usize>, _: &mut dyn Seeker) -> Option<f64> {
        None
    }

    fn evaluations(&self) -> u64 {
        self.evaluations
    }
}
