//! Which points equal which, as a list for each distinct point, for the questions that search only one
//! copy of each.

use super::{Dataset, Duplicates, Kind};
use crate::support::{Context, memory};

/// The copies of a point are all in one set, and in ascending order.
pub(crate) struct Copies {
    len: usize,
    /// The next copy of each point. It is empty if no point has one.
    next: Vec<u32>,
}

impl Copies {
    /// The end of a list.
    pub(crate) const NONE: u32 = u32::MAX;

    /// So many points, taken to be distinct.
    fn none(len: usize) -> Self {
        Self { len, next: Vec::new() }
    }

    fn new(duplicates: &Duplicates) -> Self {
        let mut copies = Self::none(duplicates.order.len());
        if duplicates.len() < copies.len {
            copies.next = memory::collect(std::iter::repeat_n(Self::NONE, copies.len));
            for two in
                (0..duplicates.len() as u32).flat_map(|item| duplicates.members(item).windows(2))
            {
                copies.next[two[0] as usize] = two[1];
            }
        }
        copies
    }

    pub(crate) fn are_none(&self) -> bool {
        self.next.is_empty()
    }

    #[inline]
    pub(crate) fn after(&self, point: u32) -> u32 {
        self.next.get(point as usize).copied().unwrap_or(Self::NONE)
    }

    /// A point and its later copies. For [`Copies::NONE`] that is nothing.
    pub(crate) fn of(&self, point: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(point), |&point| Some(self.after(point)))
            .take_while(|&point| point != Self::NONE)
    }

    /// The first copy of each point, in ascending order.
    pub(crate) fn firsts(&self) -> Vec<u32> {
        let mut is_later: Vec<bool> = memory::zeroed(self.len);
        self.next
            .iter()
            .filter(|&&next| next != Self::NONE)
            .for_each(|&next| is_later[next as usize] = true);
        memory::collect((0..self.len as u32).filter(|&point| !is_later[point as usize]))
    }
}

impl Dataset<'_> {
    /// Points that have only distances count as distinct.
    pub(crate) fn copies(self, context: &Context) -> Copies {
        match self.kind {
            Kind::Coordinates(view) => Copies::new(&Duplicates::of_vectors(context, view)),
            Kind::Bits(rows) => Copies::new(&rows.duplicates),
            Kind::Texts(texts) => Copies::new(&texts.duplicates),
            Kind::Sets(sets) => Copies::new(&sets.duplicates),
            Kind::Opaque => Copies::none(self.len()),
        }
    }
}
