use std::sync::Arc;

use closepairs_core::{MetricSpace, Space};

/// What is searched.
#[derive(Clone)]
pub(crate) enum Input<'a> {
    Coordinates(Space<'a>),
    Distances(Arc<dyn MetricSpace + Send + Sync + 'a>),
}

impl<'a> Input<'a> {
    pub(crate) fn coordinates(&self) -> Option<&Space<'a>> {
        match self {
            Self::Coordinates(space) => Some(space),
            Self::Distances(_) => None,
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Coordinates(space) => space.len(),
            Self::Distances(space) => space.len(),
        }
    }
}
