//! A tree of calls or of boxes, with the root on top.

use std::iter::successors;

use super::{BOTTOM, LEFT, TOP, WIDTH};
use crate::canvas::{Xy, text};
use crate::frame::PIECE;
use crate::mark::{Mark, Pen};

/// A parent comes before its children. There may be several roots.
#[derive(Debug, Default)]
pub(crate) struct Tree(Vec<Node>);

#[derive(Debug)]
struct Node {
    parent: Option<usize>,
    depth: usize,
    points: usize,
}

impl Tree {
    /// Adds a node that holds so many points, and returns its number.
    pub(crate) fn add(&mut self, parent: Option<usize>, points: usize) -> usize {
        let depth = parent.map_or(0, |parent| self.depth(parent) + 1);
        self.0.push(Node { parent, depth, points });
        self.len() - 1
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn depth(&self, node: usize) -> usize {
        self.0[node].depth
    }

    /// Where each node is, over the middle of its leaves, and the least room that one has.
    fn layout(&self) -> (Vec<Xy>, f64) {
        // The last entry of each list is for a parent of all the roots.
        let parent = |node: usize| self.0[node].parent.unwrap_or(self.len());
        let (mut leaves, mut next) = (vec![0.0_f64; self.len() + 1], vec![0.0; self.len() + 1]);
        for node in (0..self.len()).rev() {
            leaves[node] = leaves[node].max(1.0);
            leaves[parent(node)] += leaves[node];
        }
        let deepest = self.0.iter().map(|node| node.depth).max().unwrap_or(0).max(3);
        let (across, down) = (WIDTH / leaves[self.len()], (BOTTOM - TOP) / deepest as f64);
        let place = |node: usize| {
            next[node] = next[parent(node)];
            next[parent(node)] += leaves[node];
            [
                LEFT + across * (next[node] + leaves[node] / 2.0),
                TOP + down * self.depth(node) as f64,
            ]
        };
        ((0..self.len()).map(place).collect(), across.min(1.4 * down))
    }

    pub(crate) fn drawn(&self) -> DrawnTree {
        let (places, room) = self.layout();
        let scale = (room / 16.0).clamp(0.3, 1.0);
        let draw = |(node, &place @ [x, y]): (&Node, &Xy)| {
            let size = text("cp-label", [x + 12.0, y + 1.0], "start", &node.points.to_string());
            let edge = node.parent.map(|parent| places[parent]);
            DrawnNode {
                parent: node.parent,
                place,
                edge: edge.map_or(String::new(), |[a, b]| format!("M{a:.1} {b:.1}L{x:.1} {y:.1}")),
                faint: Mark::Faint.at(place, scale),
                reached: Mark::Dot.at(place, scale) + if room >= 36.0 { &size } else { "" },
            }
        };
        DrawnTree { nodes: self.0.iter().zip(&places).map(draw).collect(), scale }
    }
}

/// What is the same in every frame.
#[derive(Debug)]
pub(crate) struct DrawnTree {
    nodes: Vec<DrawnNode>,
    scale: f64,
}

#[derive(Debug)]
struct DrawnNode {
    parent: Option<usize>,
    place: Xy,
    edge: String,
    faint: String,
    reached: String,
}

impl DrawnTree {
    pub(super) fn pieces(&self, reached: usize, marked: &[(usize, Mark)]) -> Vec<String> {
        let Self { nodes, scale } = self;
        let mut pieces =
            vec![Pen::Thin.path(&String::from_iter(nodes.iter().map(|node| &*node.edge)))];
        for &(node, _) in marked.iter().filter(|marked| marked.1 == Mark::Diamond) {
            let path = successors(Some(node), |&node| nodes[node].parent);
            pieces.push(Pen::Window.path(&String::from_iter(path.map(|node| &*nodes[node].edge))));
        }
        let (earlier, later) = nodes.split_at(reached);
        let all = Vec::from_iter(
            earlier.iter().map(|node| &*node.reached).chain(later.iter().map(|node| &*node.faint)),
        );
        pieces.extend(all.chunks(PIECE).map(<[&str]>::concat));
        let draw = |&(node, mark): &(usize, Mark)| {
            mark.at(nodes[node].place, if mark == Mark::Diamond { 0.9 } else { *scale })
        };
        pieces
            .extend(marked.chunks(PIECE).map(|marked| String::from_iter(marked.iter().map(draw))));
        pieces
    }
}
