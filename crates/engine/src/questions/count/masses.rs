//! What whole groups of points weigh. Sums are taken by halves, so their error grows as log n.

use std::collections::HashMap;
use std::ops::Range;

use closepairs_core::Scope;

use crate::sources::tree::{Forest, Node, NodePair};

#[derive(Clone, Copy, Default)]
pub(super) struct Mass {
    /// The sum of the weights.
    pub(super) points: f64,
    /// The sum of the products, over the pairs inside the group.
    pub(super) pairs: f64,
}

impl Mass {
    pub(super) fn of(group: Range<usize>, weight: &impl Fn(usize) -> f64) -> Self {
        if group.len() <= 16 {
            return group.fold(Self::default(), |mass, at| {
                mass.with(Self { points: weight(at), pairs: 0.0 })
            });
        }
        let middle = group.start.midpoint(group.end);
        Self::of(group.start..middle, weight).with(Self::of(middle..group.end, weight))
    }

    pub(super) fn of_all_pairs(weights: &[f64], scope: Scope) -> f64 {
        let of = |group| Self::of(group, &|at| weights[at]);
        match scope.split().map(|split| split as usize) {
            Some(split) => of(0..split).points * of(split..weights.len()).points,
            None => of(0..weights.len()).pairs,
        }
    }

    fn with(self, other: Self) -> Self {
        Self {
            points: self.points + other.points,
            pairs: self.pairs + other.pairs + self.points * other.points,
        }
    }
}

/// The mass of each node of a forest, by its positions.
pub(super) struct Masses(HashMap<Range<usize>, Mass>);

impl Masses {
    pub(super) fn new(forest: &Forest, weights: &[f64]) -> Self {
        let (mut masses, weight) =
            (Self(HashMap::new()), |position| weights[forest.records.index(position) as usize]);
        forest.roots().iter().for_each(|root| _ = masses.add(root, &weight));
        masses
    }

    fn add(&mut self, node: &Node, weight: &impl Fn(usize) -> f64) -> Mass {
        let mass = match node.halves() {
            Some([left, right]) => self.add(left, weight).with(self.add(right, weight)),
            None => Mass::of(node.positions.clone(), weight),
        };
        self.0.insert(node.positions.clone(), mass);
        mass
    }

    pub(super) fn of(&self, node: &Node) -> Mass {
        self.0[&node.positions]
    }

    /// What all the pairs of two nodes weigh.
    pub(super) fn between(&self, nodes: &NodePair) -> f64 {
        if nodes.is_within_one() {
            self.of(nodes.a).pairs
        } else {
            self.of(nodes.a).points * self.of(nodes.b).points
        }
    }
}
