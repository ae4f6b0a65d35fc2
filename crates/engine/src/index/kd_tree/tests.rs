use closepairs_core::metric::Minkowski;
use closepairs_core::{MetricSpace, Points, Scope, Space};
use closepairs_datasets::Kind;

use super::*;
use crate::data::PeriodicBox;
use crate::support::records::point_of;

const N: usize = 400;

fn each_tree(mut check: impl FnMut(View, &KdTree)) {
    let cell = PeriodicBox::rectangular(&[1.0, 0.0]).unwrap();
    let context = &Context::default();
    for (kind, p) in [(Kind::UNIFORM, 2.0), (Kind::UNIFORM, 1.0), (Kind::TENTHS, f64::INFINITY)] {
        let flat = kind.generate(N, 2, 3).into_iter().map(|x| x.rem_euclid(1.0));
        let points = Points::from_vec(flat.collect(), 2).unwrap();
        let space = Space::new(points, Minkowski::new(p).unwrap());
        for cell in [None, Some(&cell)] {
            for scope in [Scope::default(), Scope::default().between(150)] {
                let view = View { space: &space, cell, scope };
                let plan = TreePlan { context, log: &(), view, radius: f64::INFINITY, cycles: 0.0 };
                check(view, &plan.roots(None).grown());
            }
        }
    }
}

fn check_node(node: &Node, records: &Records) {
    let positions = node.positions.clone();
    assert_eq!(Some(node.lowest_index), positions.clone().map(|at| records.index(at)).min());
    for axis in 0..2 {
        let values = positions.clone().map(|at| point_of(records.get(at))[axis]);
        let width = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        assert_eq!(node.difference(node, axis), (-width, width));
    }
    let Some([left, right]) = node.halves() else { return assert!(node.len() <= LEAF) };
    assert_eq!(left.positions.start..right.positions.end, positions);
    assert!(left.positions.end == right.positions.start && left.len().min(right.len()) > 0);
    [left, right].into_iter().for_each(|half| check_node(half, records));
}

#[test]
fn boxes_are_tight_and_halves_divide_their_node() {
    each_tree(|_, tree| {
        let roots = tree.root_pairs().next().unwrap();
        [roots.a, roots.b].into_iter().for_each(|root| check_node(root, &tree.records));
    });
}

/// How many pairs the nodes own, each of which is checked against the bounds at every level.
fn owned(view: View, tree: &KdTree, nodes: &BoxPair) -> u64 {
    let (point, mut count) = (|at| point_of(tree.records.get(at)), 0);
    for a in nodes.a.positions.clone() {
        for b in nodes.b.positions.clone().filter(|&b| a < b || !nodes.is_within_one()) {
            let key = view.owned_key(nodes.image, point(a), point(b));
            assert!(key.is_some() || !nodes.owns_all);
            let Some(distance) = key.map(|key| view.space.distance_of(key)) else { continue };
            assert!(nodes.least <= distance && distance <= nodes.most);
            count += 1;
        }
    }
    if let Some(parts) = tree.parts(nodes, |_| true) {
        assert_eq!(parts.iter().flatten().map(|part| owned(view, tree, part)).sum::<u64>(), count);
    }
    count
}

#[test]
fn each_pair_has_one_owner_whose_bounds_hold() {
    each_tree(|view, tree| {
        let pairs: u64 = tree.root_pairs().map(|nodes| owned(view, tree, &nodes)).sum();
        assert_eq!(pairs, view.pair_count());
    });
}
