//! Coordinates in a k-d tree. [`near`] searches it.

use closepairs_core::{Points, Result};

use super::table::{self, Float, PLAIN};
use super::{Costs, Scratch, Setting, Store, Table, geometry_of, near};
use crate::cost;
use crate::kept::buffer::{Damaged, gather};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::metric::{Geometry, Meaning, Metric};
use crate::kept::tree::{GROUP, Tree};
use crate::support::records::{Dimension, with_dimension};
use crate::support::{Context, memory};

/// The sections of the tree's rows, where those are not the points as they were given.
const DERIVED: [&str; 2] = ["rows", "slots"];

#[derive(Clone)]
struct PointTree<T> {
    /// The coordinates that are searched.
    tree: Tree<T>,
    /// Those that were given, if they differ: places, directions, and points outside their box.
    given: Option<Table>,
}

pub(super) fn build(
    context: &Context,
    geometry: &Geometry,
    points: &Points,
) -> Result<Box<dyn Store>> {
    fn with<T: Float>(context: &Context, searched: Points, given: Option<Table>) -> Box<dyn Store> {
        let (dimension, rows) = (searched.dimension(), T::rows(context, &searched));
        drop(searched);
        Box::new(PointTree { tree: Tree::of_rows(context, dimension, rows), given })
    }
    let searched = geometry.searched(points)?;
    let given = (!geometry.leaves_alone(points)).then(|| Table::new(context, points));
    Ok(match given.is_none() && f32::holds(points) {
        true => with::<f32>(context, searched, given),
        false => with::<f64>(context, searched, given),
    })
}

pub(super) fn read(
    context: &Context,
    file: &Reader,
    geometry: &Geometry,
    dimension: usize,
    len: usize,
) -> Result<Option<Box<dyn Store>>> {
    if geometry.meaning == Meaning::Positions && !file.has(DERIVED[0]) {
        return Ok(Some(match table::is_narrow(file, dimension, len) {
            true => Box::new(PointTree {
                tree: Tree::<f32>::read(file, PLAIN, dimension, len)?,
                given: None,
            }),
            false => Box::new(PointTree {
                tree: Tree::<f64>::read(file, PLAIN, dimension, len)?,
                given: None,
            }),
        }));
    }
    let (given, searched) = (Table::read(file, dimension, len)?, geometry.space(false).dimension());
    let tree = Tree::<f64>::read(file, DERIVED, searched, len)?;
    if matches!(geometry.meaning, Meaning::Places(_)) {
        // Sines and cosines may differ in their last bit from one system to the next, and a place would
        // then not be at 0 from itself. So all are computed again or, where nothing is verified, a few.
        let (rows, slots) =
            (file.table::<f64>(DERIVED[0], len, 3)?, file.table::<u32>(DERIVED[1], len, 1)?);
        let step = if file.is_verified() { 1 } else { len / 64 + 1 };
        let workers = context.workers(cost::PLACE * (len / step) as f64);
        let agree = workers.map(workers.shares(len), |share| {
            let mut place = Vec::new();
            share.step_by(step).all(|row| {
                if let Some(&later) = slots.get(row + 8) {
                    memory::prefetch(
                        given.bytes(),
                        (later as usize).wrapping_mul(given.bytes().len() / len),
                    );
                }
                (slots[row] as usize) < len && {
                    given.copy_row(slots[row] as usize, &mut place);
                    geometry.prepare(&mut place).is_ok() && place == rows[3 * row..][..3]
                }
            })
        });
        if agree.contains(&false) {
            return Ok(None);
        }
    }
    Ok(Some(Box::new(PointTree { tree, given: Some(given) })))
}

impl<T: Float> Store for PointTree<T> {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, metric: &Metric, items: &Items) -> Result<bool> {
        let (Items::Points(points), geometry) = (items, geometry_of(metric)) else {
            return Ok(false);
        };
        let searched = geometry.searched(points)?;
        let fits = match &mut self.given {
            Some(given) => given.append(context, points),
            None => geometry.leaves_alone(points) && T::holds(points),
        };
        if fits {
            self.tree.insert(context, T::rows(context, &searched));
        }
        Ok(fits)
    }

    fn truncate(&mut self, slots: usize) {
        self.tree.truncate(slots);
        self.given.iter_mut().for_each(|given| given.truncate(slots));
    }

    fn remove(&mut self, slots: &[u32]) {
        self.tree.remove(slots);
    }

    fn take(&self, shape: Shape, slots: &[u32]) -> Result<Items<'_>> {
        let (tree, dimension) = (&self.tree, self.tree.dimension);
        if let Some(given) = &self.given {
            return given.take(slots, shape.are_integers()).map(Items::Points);
        }
        let mut rows;
        if slots.len() < tree.slot_limit() / 16 {
            rows = memory::with_capacity(slots.len() * dimension);
            for &slot in slots {
                rows.extend_from_slice(tree.row(slot).map_err(Damaged::error)?);
            }
        } else {
            rows = memory::zeroed(tree.slot_limit() * dimension);
            with_dimension!(dimension, axes => tree.for_each(|row, slot| {
                let to = rows.get_mut((slot as usize).saturating_mul(axes.get())..).and_then(|rest| rest.get_mut(..axes.get()));
                to.ok_or(Damaged).map(|to| to.copy_from_slice(&row[..axes.get()]))
            }); 2 3).map_err(Damaged::error)?;
            if !slots.iter().copied().eq(0..tree.slot_limit() as u32) {
                rows = gather(&rows, dimension, slots);
            }
        }
        T::points(rows, dimension, shape.are_integers()).map(Items::Points)
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()> {
        if queries.len() > 1 {
            let rows = queries.iter().map(|query| query.point());
            with_dimension!(self.tree.dimension, axes => self.tree.prefetch(axes, rows); 2 3);
        }
        for (query, found) in queries.iter().zip(found) {
            near::search(&self.tree, on, query.point(), found, scratch).map_err(Damaged::error)?;
        }
        Ok(())
    }

    fn costs(&self) -> Costs {
        let point_without_index = cost::SEARCH_VALUE * (self.tree.dimension + 1) as f64;
        Costs { query: cost::KEPT_QUERY, point_without_index, block: GROUP }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        let names = if self.given.is_some() { DERIVED } else { PLAIN };
        let given = self.given.iter().map(|given| (PLAIN[0], given.bytes()));
        given.chain(self.tree.sections(names)).collect()
    }

    fn bytes(&self) -> usize {
        self.tree.bytes() + self.given.as_ref().map_or(0, |given| given.bytes().len())
    }
}
