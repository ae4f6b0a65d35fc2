//! `nearest`: by a tree in a few dimensions, and elsewhere by rounds of a search within a radius.
//!
//! A row is in the order of `(key, j)`, as that of brute force is.

mod in_rounds;
mod in_tree;
mod rows;
mod scouts;

use closepairs_core::{Neighbors, Observer, Result};

use crate::geometry::View;
use crate::sources::vectors;
use crate::spaces::Ground;
use crate::support::Context;
use rows::Rows;

/// Up to here a tree beats the filter for many dimensions, even on points that fill them.
const MOST_FOR_A_TREE: usize = 10;

/// Up to so many terms in all the pairs' keys, a tree that prunes nothing is done before the filter
/// is planned.
const FEW_TERMS: u64 = 1 << 25;

fn suits_a_tree(view: View) -> bool {
    let dimension = view.space.dimension();
    dimension <= MOST_FOR_A_TREE
        || view.pair_count().saturating_mul(dimension as u64) <= FEW_TERMS
        || !vectors::suits(view)
}

pub(crate) fn nearest(
    context: &Context,
    ground: Ground,
    k: usize,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Neighbors> {
    let mut table = Neighbors::new(ground.len(), ground.scope(), k)?;
    if table.is_empty() || table.columns() == 0 {
        return Ok(table);
    }
    let rows = Rows::new(&mut table, ground.scope());
    match ground {
        Ground::Coordinates(view) if suits_a_tree(view) => {
            in_tree::fill(context, view, radius, &rows, observer)
        }
        _ => in_rounds::fill(context, ground, radius, &rows, observer),
    }?;
    Ok(table)
}
