//! Puts places on the globe with all the workers. On one, their sines took a third of a search.

use closepairs_core::{Error, Points, Result, unit_vector};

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
            let mut each = piece.zip(flat.as_chunks::<2>().0);
            if outcome.is_ok() {
                outcome = each.try_for_each(|(point, &[latitude, longitude])| {
                    unit_vector(point, latitude, longitude).map(|own| vectors[point - first] = own)
                });
            }
        });
        outcome
    });
    outcomes.into_iter().collect::<Result<()>>()?;
    Points::of_unit_vectors(vectors.into_flattened())
}
