//! A search for each vector's k nearest, between the filter and the keys.
//!
//! As a vector meets others, about k·ln(n/k) of them are for a time among its nearest, and a key costs as much
//! as several hundred pairs of codes. So the limits fall by rough distances, and the pairs wait on a shortlist.
//! Only those that are still within a limit at the end get a key.

use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::Relaxed};

use super::encoder::Encoder;
use crate::support::memory;
use crate::support::workers::lock;

/// Two items, and no more than their squared distance, as a share of the squared radius.
pub(super) type Entry = (u32, u32, f32);

/// All squared distances here are such shares. They are never negative, so their bits have their order.
pub(super) struct Shortlist<'a> {
    encoder: &'a Encoder,
    k: usize,
    /// For each item: upper bounds for its k nearest so far, its limit, and what that gives the filter.
    nearest: Vec<Mutex<BinaryHeap<u32>>>,
    limits: Vec<AtomicU32>,
    pub(super) surcharges: Vec<AtomicI32>,
    waiting: Mutex<Vec<Entry>>,
    is_full: AtomicBool,
}

impl<'a> Shortlist<'a> {
    /// For each item, `chords` has the Euclidean distance up to which it wants neighbours, if it wants any.
    pub(super) fn new(
        encoder: &'a Encoder,
        k: usize,
        chords: impl Iterator<Item = Option<f64>>,
    ) -> Self {
        let limit = |chord: f64| (encoder.share(chord * chord) as f32).next_up().to_bits();
        let limits: Vec<AtomicU32> =
            memory::collect(chords.map(|chord| chord.map_or(0, limit).into()));
        let surcharge = |limit: &AtomicU32| {
            encoder.surcharge(f32::from_bits(limit.load(Relaxed)).into()).into()
        };
        let wants = |limit: &AtomicU32| limit.load(Relaxed) > 0;
        memory::require::<u32>(
            limits.iter().filter(|limit| wants(limit)).count().saturating_mul(k + 8),
        );
        let heap = |limit| BinaryHeap::with_capacity(if wants(limit) { k } else { 0 }).into();
        let (nearest, surcharges) = (
            memory::collect(limits.iter().map(heap)),
            memory::collect(limits.iter().map(surcharge)),
        );
        Self {
            encoder,
            k,
            nearest,
            limits,
            surcharges,
            waiting: Mutex::default(),
            is_full: false.into(),
        }
    }

    #[inline]
    pub(super) fn wants(&self, &(a, b, share): &Entry) -> bool {
        [a, b].iter().any(|&item| share.to_bits() <= self.limits[item as usize].load(Relaxed))
    }

    /// Lowers the limits of two items by bounds on their squared distance. Returns their entry if it is wanted.
    #[inline]
    pub(super) fn offer(&self, a: u32, b: u32, squares: [f64; 2]) -> Option<Entry> {
        let [least, most] = squares.map(|square| self.encoder.share(square) as f32);
        let entry = Some((a, b, least.next_down().max(0.0))).filter(|entry| self.wants(entry))?;
        // Equal vectors may be no neighbours, so a pair counts only if it is surely apart.
        for item in [a as usize, b as usize].into_iter().filter(|_| squares[0] > 0.0) {
            let most = most.next_up().to_bits();
            if most < self.limits[item].load(Relaxed) {
                let mut nearest = lock(&self.nearest[item]);
                if nearest.len() < self.k {
                    nearest.push(most);
                } else if let Some(mut last) = nearest.peek_mut() {
                    *last = most.min(*last);
                }
                if let Some(&last) = nearest.peek().filter(|_| nearest.len() == self.k) {
                    self.limits[item].store(last, Relaxed);
                    self.surcharges[item]
                        .store(self.encoder.surcharge(f32::from_bits(last).into()), Relaxed);
                }
            }
        }
        Some(entry)
    }

    /// Takes the entries, unless ties have filled the list. The caller must then decide them at once.
    pub(super) fn keep(&self, entries: &mut Vec<Entry>) {
        let (mut waiting, room) = (lock(&self.waiting), 4 * self.k * self.limits.len());
        if !self.is_full.load(Relaxed) {
            memory::reserve(&mut waiting, entries.len());
            waiting.append(entries);
            if waiting.len() > room {
                waiting.retain(|entry| self.wants(entry));
                self.is_full.store(waiting.len() > room / 2, Relaxed);
            }
        }
    }

    /// The entries that are still wanted, by their first items.
    pub(super) fn finish(&self) -> Vec<Entry> {
        let mut waiting = std::mem::take(&mut *lock(&self.waiting));
        waiting.retain(|entry| self.wants(entry));
        waiting.sort_unstable_by_key(|entry| entry.0);
        waiting
    }
}
