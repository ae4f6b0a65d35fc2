//! The planner: the only place that knows every index. It asks each that could serve a request what it
//! would cost, and builds the cheapest. The plain scan is always among them, so no request costs much
//! more than that.

mod coordinates;
mod guess;

use crate::cost;
use crate::data::{Dataset, Kind, Query};
use crate::index::edit::EditIndex;
use crate::index::hamming::HammingIndex;
use crate::index::pivots::Pivots;
use crate::index::prefix::PrefixIndex;
use crate::index::scan::{Scan, ScanProbe};
use crate::index::{Goal, Index, Limits, Probe, Request, slabs};

use crate::support::{Context, memory};

pub(crate) use guess::{Guess, guess};

/// A scan of fewer processor cycles is over before a plan is made.
const ALWAYS_SCAN: f64 = 20_000.0;

pub(crate) type Built<'a> = Box<dyn Index + 'a>;

/// The cheapest index for the request.
pub(crate) fn index<'a>(
    query @ Query { context, data, .. }: Query<'a>,
    request: Request,
) -> Built<'a> {
    assert!(data.parts.is_none(), "a search by key goes to each part");
    let (points, goal) = (data.distances, request.goal);
    let scan = match data.kind {
        Kind::Coordinates(view) => return coordinates::index(query, view, request),
        Kind::Bits(rows) => Scan::new(context, rows, points, goal),
        Kind::Texts(texts) => Scan::new(context, texts, points, goal),
        Kind::Sets(sets) => Scan::new(context, sets, points, goal),
        Kind::Opaque => Scan::new(context, points, points, goal),
    };
    // A filter needs one radius, and one that leaves out some pairs.
    let has_radius = !matches!(goal, Goal::Farthest | Goal::Neighbors(_))
        && data
            .widest()
            .is_none_or(|widest| request.bounds.radius < widest && scan.cycles() > ALWAYS_SCAN);
    let filter = has_radius.then(|| filter(query, request, scan.cycles()));
    filter.flatten().unwrap_or_else(|| Box::new(scan))
}

/// An index that filters the pairs at the radius of the request, if one takes at most so many cycles.
pub(crate) fn filter<'a>(
    Query { context, data, .. }: Query<'a>,
    request: Request,
    budget: f64,
) -> Option<Built<'a>> {
    let radius = request.bounds.radius;
    let index: Built = match data.kind {
        Kind::Coordinates(view) => return coordinates::filter(context, view, request, budget),
        Kind::Bits(rows) => {
            Box::new(HammingIndex::new(context, rows, rows.letters.min(radius as usize)))
        }
        Kind::Texts(texts) => Box::new(EditIndex::new(context, texts, request, budget)?),
        Kind::Sets(sets) => Box::new(PrefixIndex::new(context, sets, radius, budget)?),
        // Only the search shows what pivots spare. At worst they measure each pair once, as a scan does.
        Kind::Opaque => return Some(Box::new(Pivots::new(context, data.distances))),
    };
    (index.cycles() <= budget).then_some(index)
}

/// Whether a filter for neighbours tightens with each point's own limit, so that a wide radius costs it little.
pub(crate) fn filter_follows_limits(data: Dataset) -> bool {
    match data.kind {
        Kind::Coordinates(_) => true,
        Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => false,
    }
}

/// The index for counts at every radius, if one serves them all well.
pub(crate) fn for_any_radius<'a>(query: Query<'a>) -> Option<Built<'a>> {
    match query.data.kind {
        Kind::Coordinates(view) if query.data.parts.is_none() => {
            coordinates::for_any_radius(query, view)
        }
        Kind::Coordinates(_) | Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
            None
        }
    }
}

/// Whether a search from one point need not measure all the others.
fn has_quick_probes(data: Dataset) -> bool {
    match data.kind {
        Kind::Coordinates(view) => coordinates::has_quick_probes(view),
        Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => false,
    }
}

/// Runs `work` with searches from one point at a time, as far as the radius, and with the point at each
/// of their positions.
pub(crate) fn with_probe<R>(
    query: Query,
    radius: f64,
    work: impl FnOnce(&mut dyn Probe, &[u32]) -> R,
) -> R {
    let Query { context, data, .. } = query;
    let limits = Limits::new(0);
    let built = has_quick_probes(data)
        .then(|| index(query, Request::new(Goal::Neighbors(&limits), data.scope(), radius)));
    match built.as_ref().and_then(|index| index.probe(radius).zip(index.order())) {
        Some((mut probe, order)) => work(&mut *probe, &order),
        None => work(&mut *scan_probe(context, data), &memory::collect(0..data.len() as u32)),
    }
}

/// Such searches for any data. The positions are the points.
pub(crate) fn scan_probe<'a>(context: &'a Context, data: Dataset<'a>) -> Box<dyn Probe + 'a> {
    Box::new(ScanProbe::new(context, data))
}

/// What a few such searches from each of so many points cost, in units of one point of an ordinary
/// search for the closest pairs.
pub(crate) fn probes_cost(data: Dataset, points: usize) -> f64 {
    let points = points as f64;
    points
        * if has_quick_probes(data) {
            cost::PROBES_IN_TREE
        } else {
            cost::PROBES_IN_SCAN.0 + cost::PROBES_IN_SCAN.1 * points
        }
}

/// Overlapping subsets that together hold every pair within the radius, each in several lists. `None`
/// unless searching those one by one is the best way to `k` close pairs.
pub(crate) fn subsets(
    Query { context, data, .. }: Query,
    radius: f64,
    k: usize,
) -> Option<Vec<Vec<Vec<u32>>>> {
    match data.kind {
        Kind::Coordinates(view) if view.is_plain() && radius > 0.0 && k <= data.len() / 1024 => {
            slabs::slabs(context, view.space, radius)
        }
        Kind::Coordinates(_) | Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
            None
        }
    }
}
