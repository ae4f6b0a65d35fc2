//! Puts places on the globe with all the workers. On one, their sines took a third of a search.

use closepairs_core::{Error, Points, Result, unit_vectors};

use crate::cost;
use crate::support::records::read_in_pieces;
use crate::support::{Context, memory};

/// As [`Points::on_globe`].
pub(crate) fn on_globe(context: &Context, places: &Points) -> Result<Points<'static>> {
    if places.dimension() != 2 {
        return Err(Error::NotGeographic { dimension: places.dimension() });
    }
    let workers = context.workers(cost::PLACE * places.len() as f64);
    let mut vectors: Vec<[f64; 3]> = memory::zeroed(places.len());
    let share = places.len().div_ceil(workers.count()).max(1);
    let outcomes = workers.map(vectors.chunks_mut(share).enumerate(), |(part, vectors)| {
        let (first, mut outcome) = (part * share, Ok(()));
        read_in_pieces(places, first..first + vectors.len(), |piece, flat| {
            if outcome.is_ok() {
                outcome = unit_vectors(
                    piece.start,
                    flat,
                    &mut vectors[piece.start - first..piece.end - first],
                );
            }
        });
        outcome
    });
    outcomes.into_iter().collect::<Result<()>>()?;
    Points::of_unit_vectors(vectors.into_flattened())
}
