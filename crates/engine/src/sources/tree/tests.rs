use closepairs_core::metric::Minkowski;
use closepairs_core::{MetricSpace, Points, Scope, Space};
use closepairs_datasets::Kind;

use super::node::{LEAF, Node};
use super::*;
use crate::geometry::{PeriodicBox, View};
use crate::support::records::{Records, point_of};
use crate::support::{Context, Workers};

const N: usize = 400;

fn each_forest(mut check: impl FnMut(View, &Forest)) {
    let cell = PeriodicBox::rectangular(&[1.0, 0.0]).unwrap();
    let workers = Workers::new(1, 0.0);
    for (kind, p) in [(Kind::UNIFORM, 2.0), (Kind::UNIFORM, 1.0), (Kind::TENTHS, f64::INFINITY)] {
        let flat = kind.generate(N, 2, 3).into_iter().map(|x| x.rem_euclid(1.0));
        let points = Points::from_vec(flat.collect(), 2).unwrap();
        let space = Space::new(points, Minkowski::new(p).unwrap());
        for cell in [None, Some(&cell)] {
            for scope in [Scope::default(), Scope::default().between(150)] {
                let view = View { space: &space, cell, scope };
                let roots = Forest::new(view, f64::INFINITY, None, workers);
                check(view, &roots.grown(workers, &Context::default()));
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
    each_forest(|_, forest| {
        let roots = forest.node_pairs().next().unwrap();
        [roots.a, roots.b].into_iter().for_each(|root| check_node(root, &forest.records));
    });
}

/// How many pairs the nodes own, each of which is checked against the bounds at every level.
fn owned(view: View, forest: &Forest, nodes: &NodePair) -> u64 {
    let (point, mut count) = (|at| point_of(forest.records.get(at)), 0);
    for a in nodes.a.positions.clone() {
        for b in nodes.b.positions.clone().filter(|&b| a < b || !nodes.is_within_one()) {
            let key = view.owned_key(nodes.image, point(a), point(b));
            assert!(key.is_some() || !nodes.owns_all);
            let Some(distance) = key.map(|key| view.space.distance_of(key)) else { continue };
            assert!(nodes.least <= distance && distance <= nodes.most);
            count += 1;
        }
    }
    if let Some(parts) = forest.parts(nodes, |_| true) {
        assert_eq!(
            parts.iter().flatten().map(|part| owned(view, forest, part)).sum::<u64>(),
            count
        );
    }
    count
}

#[test]
fn each_pair_has_one_owner_whose_bounds_hold() {
    each_forest(|view, forest| {
        let pairs: u64 = forest.node_pairs().map(|nodes| owned(view, forest, &nodes)).sum();
        assert_eq!(pairs, view.pair_count());
    });
}
