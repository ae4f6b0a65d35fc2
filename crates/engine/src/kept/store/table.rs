//! Coordinates as plain rows. They are kept as `f32` wherever that changes none of them.

use closepairs_core::{Points, Result, Scalar};

use crate::cost;
use crate::kept::buffer::{Buffer, Damaged, gather};
use crate::kept::file::Reader;
use crate::kept::tree::Value;
use crate::support::records::{read, read_in_pieces};
use crate::support::{Context, memory};

/// The section of the points themselves, and the one that gives the slot of each row if they are not
/// in that order.
pub(super) const PLAIN: [&str; 2] = ["points", "order"];

pub(super) trait Float: Value + Scalar {
    fn narrow(value: f64) -> Self;

    /// Whether no coordinate would change.
    fn holds(points: &Points) -> bool {
        let (step, mut scratch) = (2048usize.div_ceil(points.dimension()), Vec::new());
        size_of::<Self>() == 8
            || (0..points.len()).step_by(step).all(|start| {
                let piece = read(points, start..points.len().min(start + step), &mut scratch);
                piece.iter().fold(true, |all, &x| all & (Self::narrow(x).into() == x))
            })
    }

    /// A copy of all the coordinates.
    fn rows(context: &Context, points: &Points) -> Vec<Self> {
        let (dimension, mut rows) =
            (points.dimension(), memory::zeroed(points.len() * points.dimension()));
        context.workers(cost::VECTOR_AXIS * rows.len() as f64).fill(
            &mut rows,
            dimension,
            |share, rows| {
                read_in_pieces(points, share.clone(), |piece, values| {
                    let to = &mut rows[(piece.start - share.start) * dimension..];
                    to.iter_mut().zip(values).for_each(|(to, &x)| *to = Self::narrow(x));
                });
            },
        );
        rows
    }

    /// The rows as the integers or floats that they were given as.
    fn points(rows: Vec<Self>, dimension: usize, are_integers: bool) -> Result<Points<'static>> {
        match are_integers {
            true => {
                Points::from_vec(memory::collect(rows.iter().map(|&x| x.into() as i64)), dimension)
            }
            false => Points::from_vec(rows, dimension),
        }
    }
}

impl Float for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
}

/// Rows in the order of their slots.
#[derive(Clone)]
pub(super) struct Table {
    values: Values,
    pub(super) dimension: usize,
}

#[derive(Clone)]
enum Values {
    Narrow(Buffer<f32>),
    Wide(Buffer<f64>),
}

macro_rules! with_values {
    ($values:expr, $name:ident => $body:expr) => {
        match $values {
            Values::Narrow($name) => $body,
            Values::Wide($name) => $body,
        }
    };
}

/// Whether the plain section of a file is of `f32`. Its length shows that.
pub(super) fn is_narrow(file: &Reader, dimension: usize, len: usize) -> bool {
    file.table::<f32>(PLAIN[0], len, dimension).is_ok()
}

impl Table {
    pub(super) fn new(context: &Context, points: &Points) -> Self {
        let values = match f32::holds(points) {
            true => Values::Narrow(f32::rows(context, points).into()),
            false => Values::Wide(f64::rows(context, points).into()),
        };
        Self { values, dimension: points.dimension() }
    }

    pub(super) fn read(file: &Reader, dimension: usize, len: usize) -> Result<Self> {
        let values = match is_narrow(file, dimension, len) {
            true => Values::Narrow(file.table(PLAIN[0], len, dimension)?),
            false => Values::Wide(file.table(PLAIN[0], len, dimension)?),
        };
        Ok(Self { values, dimension })
    }

    pub(super) fn len(&self) -> usize {
        with_values!(&self.values, all => all.len()) / self.dimension
    }

    /// Returns false, and does nothing, if the points need a wider type.
    pub(super) fn append(&mut self, context: &Context, points: &Points) -> bool {
        fn append<T: Float>(all: &mut Buffer<T>, context: &Context, points: &Points) -> bool {
            T::holds(points).then(|| all.extend(T::rows(context, points).into_iter())).is_some()
        }
        with_values!(&mut self.values, all => append(all, context, points))
    }

    pub(super) fn truncate(&mut self, len: usize) {
        with_values!(&mut self.values, all => all.to_mut().truncate(len * self.dimension));
    }

    #[inline(always)]
    pub(super) fn copy_row(&self, slot: usize, to: &mut Vec<f64>) {
        let row = slot * self.dimension..(slot + 1) * self.dimension;
        to.clear();
        match &self.values {
            Values::Narrow(all) => to.extend(all[row].iter().map(|&x| f64::from(x))),
            Values::Wide(all) => to.extend_from_slice(&all[row]),
        }
    }

    /// The rows of these slots. If those are all of them in order, floats are not copied.
    pub(super) fn take(&self, slots: &[u32], are_integers: bool) -> Result<Points<'_>> {
        let is_all = slots.iter().copied().eq(0..self.len() as u32);
        with_values!(&self.values, all => match is_all && !are_integers {
            true => Points::from_flat(all, self.dimension),
            false => Float::points(gather(all, self.dimension, slots), self.dimension, are_integers),
        })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        with_values!(&self.values, all => all.bytes())
    }
}

pub(super) fn read_plain(
    file: &Reader,
    dimension: usize,
    len: usize,
    are_integers: bool,
) -> Result<Points<'static>> {
    let table = Table::read(file, dimension, len)?;
    let mut row_of_slot = memory::collect(0..len as u32);
    if file.has(PLAIN[1]) {
        for (row, &slot) in (0..).zip(&*file.table::<u32>(PLAIN[1], len, 1)?) {
            *row_of_slot.get_mut(slot as usize).ok_or_else(|| Damaged.error())? = row;
        }
    }
    with_values!(&table.values, all => Float::points(gather(all, dimension, &row_of_slot), dimension, are_integers))
}
