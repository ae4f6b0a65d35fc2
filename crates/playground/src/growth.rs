//! The counts of one or two algorithms as their input grows.

use closepairs::{Counter, Search};
use closepairs_explain::live::growth_plot;

use crate::presets;
use crate::session::Result;
use crate::state::State;

/// Larger sets would keep the page waiting, and a spiral's centre would underflow.
const SIZES: [usize; 8] = [8, 16, 32, 64, 128, 256, 512, 1024];

/// Both get the same points: the state's preset, as it is for the first of them.
pub(crate) fn plot(state: &State) -> Result<String> {
    let entries = state.entries()?;
    let draw = presets::find(&state.preset, entries[0])?;
    let mut curves = Vec::from_iter(entries.iter().map(|entry| (entry.0.name(), Vec::new())));
    for n in SIZES {
        let points = Some(draw(n, state.seed)).filter(|points| !points.is_empty());
        let points = points.unwrap_or_else(|| presets::uniform(n, state.seed));
        for (entry, (_, rows)) in entries.iter().zip(&mut curves) {
            let mut counter = Counter::default();
            state.ask(Search::new(&points)?.algorithm(entry.0).observer(&mut counter), n)?;
            rows.push([n as u64, counter.evaluations(), counter.operations()]);
        }
    }
    Ok(growth_plot(&curves))
}
