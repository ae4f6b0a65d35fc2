//! What the kernel tests for a query.

use super::{Layout, RadiusQuery};
use crate::geometry::Image;
use crate::kernel::Filter;
use crate::sources::tree::Forest;

/// The filters for one radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filters {
    pub(crate) direct: Filter,
    /// For translated points, whose differences the kernel rounds in its own way.
    blurred: Filter,
}

impl Filters {
    pub(crate) fn new(query: &RadiusQuery, layout: &Layout, radius: f64) -> Self {
        let (space, floor) = (query.view.space, query.floor);
        let between = |filter: &dyn Fn(f64) -> Filter| match floor {
            Some(floor) => filter(radius).above(filter(floor)),
            None => filter(radius),
        };
        let direct = between(&|radius| Filter::new(space, radius));
        match layout.forest.as_ref().filter(|_| query.view.cell.is_some()).map(Forest::blur) {
            None => Self { direct, blurred: direct },
            Some(blur) => {
                Self { direct, blurred: between(&|radius| Filter::blurred(space, radius, blur)) }
            }
        }
    }

    /// A filter that holds for the pairs of every image.
    pub(crate) fn widest(&self) -> Filter {
        self.blurred
    }

    /// The filter for the pairs of an image.
    #[inline]
    pub(crate) fn filter(&self, image: Option<&Image>) -> Filter {
        match image {
            None => self.direct,
            Some(_) => self.blurred,
        }
    }
}
