//! From the indices in an answer to the numbers that the user knows.

use std::sync::Arc;

use closepairs_core::{Error, Neighbors, Pair, Result, Scope, reserve_pairs};

/// An empty vector with room for so many values, or an error and no abort.
pub(crate) fn room<T>(len: usize) -> Result<Vec<T>> {
    reserve_pairs(len as u64)
        .map_err(|_| Error::OutOfMemory { bytes: len as u64 * size_of::<T>() as u64 })
}

/// It keeps the order of the indices, and so all ties.
pub(crate) struct Numbering {
    /// Those of `i` and of `j`, where they differ from the indices.
    pub(super) numbers: [Option<Arc<Vec<u32>>>; 2],
    /// Whether `i` and `j` then change places.
    pub(super) is_swapped: bool,
    /// How many numbers each set has given.
    pub(super) sizes: (usize, Option<usize>),
}

impl Numbering {
    #[inline]
    fn number(&self, set: usize, index: usize) -> u32 {
        self.numbers[set].as_ref().map_or(index as u32, |numbers| numbers[index])
    }

    #[inline]
    fn pair(&self, pair: Pair) -> Pair {
        let (i, j) = (self.number(0, pair.i()), self.number(1, pair.j()));
        if self.is_swapped {
            Pair::new(j, i, pair.distance())
        } else {
            Pair::new(i, j, pair.distance())
        }
    }

    pub(crate) fn renumber(&self, pairs: &mut [Pair]) {
        if self.is_swapped || self.numbers != [None, None] {
            pairs.iter_mut().for_each(|pair| *pair = self.pair(*pair));
        }
    }

    pub(crate) fn pairs(&self, mut pairs: Vec<Pair>) -> Vec<Pair> {
        self.renumber(&mut pairs);
        pairs
    }

    /// The other way, for a pair of points that the search has.
    pub(crate) fn indices(&self, pair: Pair) -> Pair {
        let index = |set: usize, number: usize| match &self.numbers[set] {
            Some(numbers) => numbers.partition_point(|&other| (other as usize) < number) as u32,
            None => number as u32,
        };
        Pair::new(index(0, pair.i()), index(1, pair.j()), pair.distance())
    }

    pub(crate) fn error(&self, error: Error) -> Error {
        let Error::DistanceOverflow { i, j } = error else { return error };
        // A lookup names its point by its number already, and has no list of those.
        let pair = self.pair(Pair::new(i as u32, j as u32, 0.0));
        Error::DistanceOverflow { i: pair.i(), j: pair.j() }
    }

    /// With a row for each number of the first set.
    pub(super) fn neighbors(&self, table: Neighbors) -> Result<Neighbors> {
        let (rows, others) = self.sizes;
        if self.numbers == [None, None] {
            return Ok(table);
        }
        let scope = others.map_or(Scope::default(), |_| Scope::default().between(rows as u32));
        let mut whole =
            Neighbors::new(rows.saturating_add(others.unwrap_or(0)), scope, table.columns())?;
        (0..rows).try_for_each(|row| whole.set(row, []))?;
        for row in 0..table.len() {
            let neighbors = table.of(row).map(|pair| (self.number(1, pair.j()), pair.distance()));
            whole.set(self.number(0, row) as usize, neighbors)?;
        }
        Ok(whole)
    }

    /// Of one value for each point of the first set, one for each of its numbers. A number that the
    /// search lacks gets `absent` of itself.
    pub(super) fn each<T>(&self, values: Vec<T>, absent: impl Fn(u32) -> T) -> Result<Vec<T>> {
        let Some(numbers) = &self.numbers[0] else { return Ok(values) };
        let mut whole = room(self.sizes.0)?;
        whole.extend((0..self.sizes.0 as u32).map(absent));
        numbers.iter().zip(values).for_each(|(&number, value)| whole[number as usize] = value);
        Ok(whole)
    }

    /// The same, for values that name points. A number that the search lacks names itself.
    pub(super) fn names(&self, mut names: Vec<u32>) -> Result<Vec<u32>> {
        names.iter_mut().for_each(|name| *name = self.number(0, *name as usize));
        self.each(names, |number| number)
    }

    /// Of one value for each number of both sets, those of the points that the search has.
    pub(super) fn values<T: Copy>(&self, values: &[T]) -> Result<Vec<T>> {
        let (first, second) = values.split_at(self.sizes.0);
        let sets = [first, second]
            .into_iter()
            .zip(&self.numbers)
            .take(1 + usize::from(self.sizes.1.is_some()));
        let len = sets
            .clone()
            .map(|(all, numbers)| numbers.as_ref().map_or(all.len(), |numbers| numbers.len()))
            .sum();
        let mut chosen = room(len)?;
        sets.for_each(|(all, numbers)| match numbers {
            Some(numbers) => chosen.extend(numbers.iter().map(|&number| all[number as usize])),
            None => chosen.extend_from_slice(all),
        });
        Ok(chosen)
    }
}
