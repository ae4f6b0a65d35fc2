//! For ranks: counts up to two close radii, and lists the distances between them, in one pass.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use closepairs_core::Observer;

use super::{Bins, Shared};
use crate::spaces::{Layout, RadiusQuery};
use crate::support::workers::lock;

pub(super) struct Band {
    distances: Mutex<Vec<f64>>,
    room: u64,
    is_given_up: AtomicBool,
}

impl Band {
    pub(super) fn has_room(&self) -> bool {
        !self.is_given_up.load(Relaxed)
    }

    pub(super) fn keep(&self, distance: f64, times: u64) {
        let mut distances = lock(&self.distances);
        match distances.len() as u64 + times <= self.room {
            true => distances.extend(std::iter::repeat_n(distance, times as usize)),
            false => self.is_given_up.store(true, Relaxed),
        }
    }
}

/// The number of pairs within the lower radius, and the distances beyond it and within the higher.
/// `None` if those are more than there is `room` for, or if sheets do not serve.
pub(crate) fn in_band(
    query: &RadiusQuery,
    layout: &Layout,
    radii: [f64; 2],
    room: u64,
    observer: &mut dyn Observer,
) -> Option<(u64, Vec<f64>)> {
    let mut shared =
        Shared::new(&RadiusQuery { radius: radii[1], ..*query }, layout, Bins::plain(&radii));
    let edges = shared.edges()?;
    shared.sheets = Some(shared.sheets_for(&[(edges[0].0, edges[1].1)], observer)?);
    shared.band = Some(Band { distances: Mutex::default(), room, is_given_up: false.into() });
    let below = shared.run_all(observer).counts(1, 0)[0];
    let band = shared.band.filter(Band::has_room)?;
    Some((below, std::mem::take(&mut *lock(&band.distances))))
}
