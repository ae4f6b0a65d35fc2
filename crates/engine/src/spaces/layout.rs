//! The sources of a query, once they are built, and the jobs that they give to workers.

use super::RadiusQuery;
use crate::sources::grid::{Sorted, Task};
use crate::sources::tree::{Forest, NodePair};

/// A periodic box may have both sources: the forest then holds the pairs that cross a face.
pub(crate) struct Layout<'a> {
    pub(crate) sorted: Option<Sorted>,
    pub(crate) forest: Option<Forest<'a>>,
}

/// What a worker takes from the queue.
pub(crate) enum Job<'l> {
    Sorted(Task),
    Forest(NodePair<'l>),
}

impl<'a> Layout<'a> {
    pub(crate) fn of_forest(forest: Forest<'a>) -> Self {
        Self { sorted: None, forest: Some(forest) }
    }

    /// The forest, if it holds all the pairs.
    pub(crate) fn whole_forest(&self) -> Option<&Forest<'a>> {
        self.forest.as_ref().filter(|_| self.sorted.is_none())
    }

    /// Jobs that together meet every pair of the query once.
    pub(crate) fn jobs<'l>(
        &'l self,
        query: &RadiusQuery,
    ) -> impl Iterator<Item = Job<'l>> + Send + use<'l, 'a> {
        let node_pairs = self.node_pairs(query).into_iter().map(Job::Forest);
        self.tasks(query).map(Job::Sorted).chain(node_pairs)
    }

    pub(crate) fn tasks<'l>(
        &'l self,
        query: &RadiusQuery,
    ) -> impl Iterator<Item = Task> + Send + use<'l, 'a> {
        let split = query.view.scope.split();
        self.sorted.iter().flat_map(move |sorted| sorted.tasks(split))
    }

    /// The top of the descent, which is cheap: enough node pairs to share out, the nearest first.
    pub(crate) fn node_pairs(&self, query: &RadiusQuery) -> Vec<NodePair<'_>> {
        let len = self.forest.as_ref().map_or(0, |forest| forest.records.len());
        self.node_pairs_down_to(len / (16 * query.workers.count()), query)
    }

    /// The same, with no node of up to `small` points split.
    pub(crate) fn node_pairs_down_to(
        &self,
        small: usize,
        query: &RadiusQuery,
    ) -> Vec<NodePair<'_>> {
        let Some(forest) = &self.forest else { return Vec::new() };
        let (mut stack, mut jobs) = (Vec::from_iter(forest.node_pairs()), Vec::new());
        while let Some(nodes) = stack.pop() {
            if query.may_want(&nodes) {
                match forest.parts(&nodes, |node| node.len() > small) {
                    Some(parts) => stack.extend(parts.into_iter().flatten()),
                    None => jobs.push(nodes),
                }
            }
        }
        jobs.sort_unstable_by_key(NodePair::priority);
        jobs
    }
}
