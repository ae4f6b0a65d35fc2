//! One worker's way through the jobs of a grid or a forest.

use std::ops::Range;

use closepairs_core::MetricSpace;

use super::band::Band;
use super::{Bins, Masses, Totals};
use crate::kernel::Filter;
use crate::kernel::sheets::{Doubt, Findings};
use crate::sources::tree::{Forest, Node, NodePair, Placed, Sheets};
use crate::spaces::{Filters, Job, Layout, RadiusQuery, Sweep};
use crate::support::records::point_of;

/// Up to so many radii × dimensions, a run of the kernel for each radius beats sorting the hits
/// into bins. In a grid few of the compared pairs are hits, so bins win sooner.
const TALLY_IN_FOREST: usize = 48;
const TALLY_IN_GRID: usize = 12;

/// What all the workers of one count read.
pub(super) struct Shared<'c, 'l> {
    pub(super) query: RadiusQuery<'l>,
    pub(super) layout: &'l Layout<'l>,
    pub(super) bins: Bins<'c>,
    pub(super) filters: Vec<Filters>,
    /// So many of the radii are too short to reach a second image, so no pair needs an owner.
    short: usize,
    pub(super) sheets: Option<Sheets>,
    /// Takes the distances in the second of two bins. The sheets then have one edge, as wide as that bin.
    pub(super) band: Option<Band>,
}

impl<'c, 'l> Shared<'c, 'l> {
    pub(super) fn new(query: &RadiusQuery<'l>, layout: &'l Layout<'l>, bins: Bins<'c>) -> Self {
        let (query, view) = (RadiusQuery { floor: None, ..*query }, query.view);
        let filters =
            bins.radii.iter().map(|&radius| Filters::new(&query, layout, radius)).collect();
        let short = bins
            .radii
            .partition_point(|&r| view.cell.is_some_and(|cell| cell.dwarfs(view.space.reach(r))));
        Self { query, layout, bins, filters, short, sheets: None, band: None }
    }
}

pub(super) struct Counter<'c, 'l> {
    shared: &'c Shared<'c, 'l>,
    masses: Option<&'c Masses>,
    sweep: Sweep<'l>,
    findings: Option<Findings>,
    totals: Totals,
}

impl<'c, 'l> Counter<'c, 'l> {
    pub(super) fn new(shared: &'c Shared<'c, 'l>, masses: Option<&'c Masses>) -> Self {
        let findings = shared.sheets.as_ref().map(|_| Findings::new(shared.bins.radii.len()));
        let (sweep, totals) = (Sweep::new(&shared.query, shared.layout), Totals::new(shared.bins));
        Self { shared, masses, sweep, findings, totals }
    }

    /// The totals, and the distances that they took.
    pub(super) fn finish(self) -> (Totals, u64) {
        (self.totals, self.sweep.evaluations + self.findings.map_or(0, |found| found.evaluations))
    }

    pub(super) fn count(&mut self, job: Job<'l>) {
        let all = 0..self.shared.bins.radii.len();
        match (job, &self.shared.layout.forest) {
            (Job::Forest(nodes), Some(forest)) => self.descend(forest, &nodes, all),
            (job, _) => {
                self.sweep.begin(job);
                self.compare(all, [None; 2], TALLY_IN_GRID);
            }
        }
    }

    /// Counts a node pair for the `open` radii.
    fn descend(&mut self, forest: &'l Forest, nodes: &NodePair<'l>, open: Range<usize>) {
        let Some(open) = self.settle(nodes, open) else { return };
        let sheet = |node: &Node| self.shared.sheets.as_ref()?.of(node);
        let sheets = sheet(nodes.a).zip(sheet(nodes.b));
        if sheets.is_some_and(|sheets| self.meet(forest, nodes, sheets.into(), open.clone())) {
            return;
        }
        // A sheet waits whole for its partner to become one.
        let splits = |node: &Node| node.only_point().is_none();
        let parts = forest.parts(nodes, |node| splits(node) && sheet(node).is_none());
        if let Some(parts) = parts.or_else(|| forest.parts(nodes, splits)) {
            return parts
                .iter()
                .flatten()
                .for_each(|part| self.descend(forest, part, open.clone()));
        }
        self.sweep.begin_leaves(nodes, nodes.a.distinct().0, nodes.b.distinct().0);
        let copies = [nodes.a, nodes.b].map(|node| node.only_point().map(|_| node));
        self.compare(open, copies, TALLY_IN_FOREST);
    }

    /// Counts what the bounds of a node pair settle, and returns the radii that are still open.
    fn settle(&mut self, nodes: &NodePair, open: Range<usize>) -> Option<Range<usize>> {
        let Shared { bins, band, .. } = self.shared;
        let below = |distance: f64| {
            open.start + bins.radii[open.clone()].partition_point(|&r| r < distance)
        };
        let (start, end) =
            (below(nodes.least), if nodes.owns_all { below(nodes.most) } else { open.end });
        let band = band.as_ref().filter(|_| start < open.end && end > 0);
        match band {
            Some(band) if nodes.least < nodes.most || !nodes.owns_all => {
                band.has_room().then_some(open)
            }
            _ if start == end => {
                band.iter().for_each(|band| band.keep(nodes.least, nodes.pair_count()));
                let weight = || self.masses.map_or(0.0, |masses| masses.between(nodes));
                self.totals.put(start..open.end, nodes.pair_count(), weight);
                None
            }
            // Weights are only ever added to their own bins, so that nothing cancels.
            _ if bins.weights.is_some() => Some(start..open.end.min(end + 1)),
            _ => {
                self.totals.add(end..open.end, nodes.pair_count());
                Some(start..end)
            }
        }
    }

    /// Counts two sheets for the `open` radii. Returns whether it could.
    fn meet(
        &mut self,
        forest: &Forest,
        nodes: &NodePair,
        placed: [&Placed; 2],
        open: Range<usize>,
    ) -> bool {
        let (Shared { query, bins, band, sheets, .. }, totals) = (self.shared, &mut self.totals);
        let Some((sheets, found)) = sheets.as_ref().zip(self.findings.as_mut()) else {
            return false;
        };
        query.context.stop_if_interrupted();
        let edges = if band.is_some() { 0..1 } else { open.clone() };
        if !sheets.meet((forest, nodes), placed, edges.clone(), query.context, found) {
            return false;
        }
        let radii_of = |edge: usize| if band.is_some() { open.clone() } else { edge..edge + 1 };
        for edge in edges {
            totals.add(radii_of(edge), std::mem::take(&mut found.within[edge]));
            if let (pairs @ 1.., weight) = std::mem::take(&mut found.bins[edge]) {
                totals.put(edge..open.end, pairs, || weight);
            }
        }
        for Doubt { slots, edge } in found.doubts.drain(..) {
            let ends = [0, 1].map(|side| placed[side].position(slots[side]));
            let [a, b] = ends.map(|position| point_of(forest.records.get(position)));
            let Some(key) = query.view.owned_key(nodes.image, a, b) else { continue };
            let (distance, radii) = (
                query.view.space.distance_of(key),
                edge.map_or(open.clone(), |edge| radii_of(edge as usize)),
            );
            let bin = radii.start + bins.radii[radii.clone()].partition_point(|&r| r < distance);
            let weight = |position| {
                bins.weights.map_or(0.0, |all| all[forest.records.index(position) as usize])
            };
            totals.put(bin..radii.end, 1, || weight(ends[0]) * weight(ends[1]));
            band.iter().filter(|_| bin == 1).for_each(|band| band.keep(distance, 1));
        }
        true
    }

    /// Counts the sweep's task for the `open` radii. On a side with a node of `copies`, the one
    /// position stands for them all.
    fn compare(&mut self, mut open: Range<usize>, copies: [Option<&Node>; 2], tally_up_to: usize) {
        let Shared { query, bins, filters, band, short, .. } = self.shared;
        let (place, space) = (self.sweep.place(), query.view.space);
        let times: u64 = copies.iter().flatten().map(|node| node.len() as u64).product();
        let masses = copies.map(|node| Some(self.masses?.of(node?).points));
        let filter = |at: usize| filters[at].filter(place.image);
        let trusted = (place.owns_all || open.end <= *short) && filter(open.end - 1).is_ever_sure();
        let tallies = trusted
            && bins.weights.is_none()
            && band.is_none()
            && (open.len() - 1) * space.dimension() < tally_up_to;
        let Range { start, end } = open;
        while self.sweep.advance() {
            open.start = start;
            while tallies && open.start < end {
                let filter @ Filter { limit, sure, exact, .. } = filter(open.start);
                let count = self.sweep.tally(filter, limit);
                if !exact && count != self.sweep.tally(filter, sure) {
                    break;
                }
                self.totals.add(open.start..open.start + 1, times * count);
                open.start += 1;
            }
            if open.is_empty() {
                continue;
            }
            for (norm, a, b) in self.sweep.find(filter(end - 1)).iter() {
                let mut bin = open.start
                    + filters[open.clone()]
                        .partition_point(|bound| bound.filter(place.image).limit < norm);
                if !(trusted && norm <= filter(bin).sure) || band.is_some() && bin == 1 {
                    let Some(key) = place.key(query, a, b) else { continue };
                    let distance = space.distance_of(key);
                    bin = open.start + bins.radii[open.clone()].partition_point(|&r| r < distance);
                    band.iter().filter(|_| bin == 1).for_each(|band| band.keep(distance, times));
                }
                let weight = |side: usize, position| {
                    masses[side].unwrap_or_else(|| {
                        bins.weights.map_or(0.0, |all| all[place.index(position) as usize])
                    })
                };
                self.totals.put(bin..end, times, || weight(0, a) * weight(1, b));
            }
        }
    }
}
