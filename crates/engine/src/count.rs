//! `count_within`: through the grid, or through a tree of boxes when the pairs are very many.

use closepairs_core::{MetricSpace, Observer, Space, Step, pair_count};

use crate::records::Records;
use crate::search::{Layout, Search};
use crate::strips::Task;
use crate::sweep::Sweep;
use crate::tree::Node;

pub(crate) fn count(search: &Search, observer: &mut dyn Observer) -> u64 {
    if search.plan.crowded {
        return by_boxes(search, observer);
    }
    let layout = search.lay_out(observer);
    in_tasks(search, &layout, layout.tasks(), observer)
}

pub(crate) fn in_tasks(
    search: &Search,
    layout: &Layout,
    tasks: impl Iterator<Item = Task> + Send,
    observer: &mut dyn Observer,
) -> u64 {
    sum_over(search, layout, tasks, observer, Sweep::count)
}

fn sum_over<'a, T>(
    search: &'a Search,
    layout: &'a Layout,
    tasks: impl Iterator<Item = T> + Send,
    observer: &mut dyn Observer,
    count: impl Fn(&mut Sweep<'a>, T) -> u64 + Sync,
) -> u64 {
    let totals = search.workers.share(tasks, |tasks| {
        let mut sweep = Sweep::new(search, layout);
        (tasks.map(|task| count(&mut sweep, task)).sum::<u64>(), sweep.evaluations)
    });
    observer.distances(totals.iter().map(|total| total.1).sum());
    totals.iter().map(|total| total.0).sum()
}

/// Counts all the pairs of two boxes at once when their far corners are within the radius.
/// Copies of one point make a box with no extent, so they too are never visited.
pub(crate) fn by_boxes(search: &Search, observer: &mut dyn Observer) -> u64 {
    let Search { space, radius, workers, .. } = *search;
    observer.step(Step::new("tree", &[("points", space.len() as f64), ("radius", radius)]));
    observer.work(space.len());
    let mut records = Records::in_input_order(space.points(), workers);
    let root =
        Node::build(&mut records, workers, &|node| decide(space, radius, node, node).is_some());
    let layout = Layout { records, grid: None };

    // The top of the descent, which is cheap, yields the tasks.
    let (mut tasks, task_size) = (Vec::new(), space.len() / (16 * workers.count()));
    let decided = descend(space, radius, (&root, &root), task_size, &mut |a, b| {
        tasks.push((a, b));
        0
    });
    let rest = sum_over(search, &layout, tasks.into_iter(), observer, |sweep, nodes| {
        descend(space, radius, nodes, 0, &mut |a, b| {
            let ((blocks, a_copies), (rows, b_copies)) = (a.distinct(), b.distinct());
            a_copies * b_copies * sweep.count(Task::new(blocks, rows))
        })
    });
    decided + rest
}

/// The number of pairs between two nodes, if their boxes settle it.
fn decide(space: &Space, radius: f64, a: &Node, b: &Node) -> Option<u64> {
    let all =
        if std::ptr::eq(a, b) { pair_count(a.len()) } else { a.len() as u64 * b.len() as u64 };
    if let (Some(a), Some(b)) = (a.only_point(), b.only_point()) {
        return Some(if space.distance_of(space.key(a, b)) <= radius { all } else { 0 });
    }
    if space.distance_bounds(a.nearest_gaps(b)).0 > radius {
        return Some(0);
    }
    (space.distance_bounds(a.farthest_gaps(b)).1 <= radius).then_some(all)
}

/// Counts between `a` and `b`, which is `a` itself or lies after it. Undecided leaves, and nodes
/// of at most `small` points, go to `undecided`.
fn descend<'n>(
    space: &Space,
    radius: f64,
    (a, b): (&'n Node, &'n Node),
    small: usize,
    undecided: &mut impl FnMut(&'n Node, &'n Node) -> u64,
) -> u64 {
    if let Some(count) = decide(space, radius, a, b) {
        return count;
    }
    let halves = |node: &'n Node| node.halves().filter(|_| node.len() > small);
    let mut visit = |a, b| descend(space, radius, (a, b), small, undecided);
    match (halves(a), halves(b)) {
        (Some([left, right]), _) if std::ptr::eq(a, b) => {
            visit(left, left) + visit(left, right) + visit(right, right)
        }
        (Some([left, right]), other) if other.is_none() || a.len() >= b.len() => {
            visit(left, b) + visit(right, b)
        }
        (_, Some([left, right])) => visit(a, left) + visit(a, right),
        _ => undecided(a, b),
    }
}
