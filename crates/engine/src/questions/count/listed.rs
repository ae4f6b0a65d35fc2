//! Counts the hits of a source. Those between copies are multiplied, and not listed.

use std::collections::HashMap;
use std::ops::ControlFlow;

use closepairs_core::{Observer, Result, pair_count};

use super::{Bins, Mass, Totals};
use crate::spaces::{Join, Listing};
use crate::support::workers::Apart;

pub(super) fn totals(
    mut listing: Listing,
    bins: Bins,
    observer: &mut dyn Observer,
) -> Result<Totals> {
    listing.floor = None;
    // Each worker keeps the masses of the copies that it has met, by their first member.
    let mut parts = vec![Apart((Totals::new(bins), HashMap::new())); listing.workers().count()];
    let counts_from = bins.weights.is_none().then_some(bins.radii[0]);
    listing.links(counts_from, &mut parts, observer, |Apart((totals, masses)), hit, [a, b]| {
        let pairs = match hit.counted {
            0 if hit.a == hit.b => pair_count(a.len()),
            0 => a.len() as u64 * b.len() as u64,
            counted => counted,
        };
        totals.put(bins.of(hit.distance)..bins.radii.len(), pairs, || {
            let weights = bins.weights.unwrap_or_default();
            let [first, second] = [a, b].map(|members| {
                let mass = || Mass::of(0..members.len(), &|at| weights[members[at] as usize]);
                if members.len() <= 16 {
                    mass()
                } else {
                    *masses.entry(members[0]).or_insert_with(mass)
                }
            });
            if hit.a == hit.b { first.pairs } else { first.points * second.points }
        });
        ControlFlow::Continue(())
    })?;
    Ok(parts.iter().fold(Totals::new(bins), |all, part| all.merged(&part.0.0)))
}
