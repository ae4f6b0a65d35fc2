//! The layered range tree: which points lie in a box, in O(log^(d−1) n) time.
//!
//! A tree halves the points on the first axis, so that a range there is the union of O(log n) nodes.
//! Each node has an *associated* tree of its points for the next axis, and so on. For the last axis
//! a node only keeps its points in order. It also knows where each place in that order falls in its
//! children's, so a range on the last axis is carried down with no search: *fractional cascading*.
//!
//! Coordinates may tie, so the tree holds their ranks. A point's *number* is its rank on the last axis.

use std::ops::{ControlFlow, Range};

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Observer, Step, select};

/// So few points are tested one by one.
const LEAF: usize = 8;

pub(crate) struct RangeTree<'s> {
    axes: &'s SortedAxes,
    /// For each axis, the rank of each number.
    ranks: Vec<Vec<u32>>,
    root: Node,
}

struct Node {
    axis: usize,
    /// From the least rank of its points on that axis to the greatest.
    span: Range<u32>,
    /// In rising order.
    numbers: Vec<u32>,
    /// For each place in `numbers` and for their end, how many before it are in the first child.
    in_first: Vec<u32>,
    children: Option<Box<[Node; 2]>>,
    associated: Option<Box<Node>>,
}

impl<'s> RangeTree<'s> {
    /// Takes O(n log^(d−1) n) time and space.
    pub(crate) fn new(axes: &'s SortedAxes, observer: &mut impl Observer) -> Self {
        let by_number = axes.axis(axes.dimension() - 1).1;
        let ranks_on = |axis| {
            let mut rank_of = vec![0; by_number.len()];
            (0..).zip(axes.axis(axis).1).for_each(|(rank, &point)| rank_of[point as usize] = rank);
            by_number.iter().map(|&point| rank_of[point as usize]).collect()
        };
        let ranks: Vec<_> = (0..axes.dimension()).map(ranks_on).collect();
        let root = Node::new(0, (0..by_number.len() as u32).collect(), &ranks, observer);
        let tree = Self { axes, ranks, root };
        if observer.wants_points() {
            tree.show(&tree.root, 0, observer);
        }
        tree
    }

    fn show(&self, node: &Node, depth: u32, observer: &mut impl Observer) {
        let points = Vec::from_iter(node.numbers.iter().map(|&number| self.point(number)));
        observer.step(Step::new("node", &[("depth", depth.into())]).on(&points));
        for child in node.children.iter().flat_map(|children| &**children) {
            self.show(child, depth + 1, observer);
        }
    }

    /// The point of the space that has this number.
    pub(crate) fn point(&self, number: u32) -> u32 {
        self.axes.axis(self.ranks.len() - 1).1[number as usize]
    }

    /// The paper's Range-query-report for every point u in turn. `visit` gets the number of u, and
    /// some of the numbers within L∞ `distance` of it, until it has had all or breaks.
    pub(crate) fn around_each<O: Observer>(
        &self,
        distance: f64,
        observer: &mut O,
        mut visit: impl FnMut(u32, &[u32], &mut O) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let last = self.ranks.len() - 1;
        let near =
            Vec::from_iter((0..=last).map(|axis| near_each(self.axes.axis(axis).0, distance)));
        let mut cube = Vec::new();
        for own in 0..self.root.numbers.len() {
            cube.clear();
            cube.extend((0..=last).map(|axis| near[axis][self.ranks[axis][own] as usize].clone()));
            let visit =
                &mut |numbers: &[u32], observer: &mut O| visit(own as u32, numbers, observer);
            self.report(&self.root, cube[last].clone(), &cube, observer, visit)?;
        }
        ControlFlow::Continue(())
    }

    /// `places` are those of the node's numbers that are in the cube's range on the last axis.
    fn report<O: Observer>(
        &self,
        node: &Node,
        places: Range<u32>,
        cube: &[Range<u32>],
        observer: &mut O,
        visit: &mut impl FnMut(&[u32], &mut O) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        observer.work(1);
        let (range, span) = (&cube[node.axis], &node.span);
        if places.is_empty() || span.end <= range.start || range.end <= span.start {
            return ControlFlow::Continue(());
        }
        let (start, end) = (places.start as usize, places.end as usize);
        let is_inside = range.start <= span.start && span.end <= range.end;
        match (&node.children, &node.associated) {
            _ if cube.len() == 1 || is_inside && node.axis + 2 == cube.len() => {
                visit(&node.numbers[start..end], observer)
            }
            (_, Some(associated)) if is_inside => {
                self.report(associated, places, cube, observer, visit)
            }
            (Some(children), _) => {
                let first = node.in_first[start]..node.in_first[end];
                let second = places.start - first.start..places.end - first.end;
                self.report(&children[0], first, cube, observer, visit)?;
                self.report(&children[1], second, cube, observer, visit)
            }
            (None, _) => {
                let is_in_cube = |&&number: &&u32| {
                    cube.iter()
                        .zip(&self.ranks)
                        .all(|(range, ranks)| range.contains(&ranks[number as usize]))
                };
                let mut found = node.numbers[start..end].iter().filter(is_in_cube);
                found.try_for_each(|&number| visit(&[number], observer))
            }
        }
    }
}

impl Node {
    fn new(
        axis: usize,
        numbers: Vec<u32>,
        ranks: &[Vec<u32>],
        observer: &mut impl Observer,
    ) -> Self {
        observer.work(numbers.len());
        let own = Vec::from_iter(numbers.iter().map(|&number| ranks[axis][number as usize]));
        let span = *own.iter().min().unwrap_or(&0)..own.iter().max().map_or(0, |rank| rank + 1);
        let (mut in_first, mut children, mut associated) = (Vec::new(), None, None);
        if numbers.len() > LEAF && ranks.len() > 1 {
            let median = *select::nth(&mut own.clone(), own.len() / 2, u32::cmp);
            let mut halves = [(); 2].map(|()| Vec::with_capacity(own.len().div_ceil(2)));
            in_first = vec![0; own.len() + 1];
            for (place, (&number, &rank)) in numbers.iter().zip(&own).enumerate() {
                halves[usize::from(rank >= median)].push(number);
                in_first[place + 1] = halves[0].len() as u32;
            }
            children = Some(Box::new(halves.map(|half| Self::new(axis, half, ranks, observer))));
            if axis + 2 < ranks.len() {
                associated = Some(Box::new(Self::new(axis + 1, numbers.clone(), ranks, observer)));
            }
        }
        Self { axis, span, numbers, in_first, children, associated }
    }
}

/// For each of some sorted coordinates, the ranks of those within `distance` of it.
fn near_each(sorted: &[f64], distance: f64) -> Vec<Range<u32>> {
    let (mut start, mut end) = (0, 0);
    let near = |&x: &f64| {
        start += sorted[start..].iter().take_while(|&&other| x - other > distance).count();
        end += sorted[end..].iter().take_while(|&&other| other - x <= distance).count();
        start as u32..end as u32
    };
    sorted.iter().map(near).collect()
}
