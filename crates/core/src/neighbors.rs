use crate::{Error, Pair, Result, Scope};

/// Each point's nearest neighbours, as a table with one row for each point of the first set.
///
/// A row is in order of distance. Where it has fewer neighbours than there are columns, it is padded
/// as in SciPy: with an infinite distance, and the number of candidates as the index.
#[derive(Clone, Debug, PartialEq)]
pub struct Neighbors {
    len: usize,
    columns: usize,
    padding: u32,
    distances: Vec<f64>,
    indices: Vec<u32>,
}

impl Neighbors {
    /// A table for the `k` nearest among `n` points, whose rows are yet to be written. It has no
    /// more columns than a row can fill. Fails if there is no memory for it.
    pub fn new(n: usize, scope: Scope, k: usize) -> Result<Self> {
        let split = scope.fit(n)?.split().map(|split| split as usize);
        let (len, candidates) = split.map_or((n, n), |split| (split, n - split));
        let columns = k.min(if split.is_some() { candidates } else { n.saturating_sub(1) });
        let pairs = len as u64 * columns as u64;
        // Zeros cost nothing until they are written, but asking for too many would abort.
        drop(
            crate::reserve_pairs::<[u32; 3]>(pairs)
                .map_err(|_| Error::TooManyNeighbors { points: len, k: columns })?,
        );
        let (distances, indices) = (vec![0.0; pairs as usize], vec![0; pairs as usize]);
        Ok(Self { len, columns, padding: candidates as u32, distances, indices })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The k that was asked for, or the most neighbours that a point can have if that is less.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The index that pads a row.
    pub fn padding(&self) -> u32 {
        self.padding
    }

    /// The neighbours `j` of point `i`, nearest first.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn of(&self, i: usize) -> impl Iterator<Item = Pair> {
        assert!(i < self.len, "there is no point {i} among {}", self.len);
        let row = i * self.columns..(i + 1) * self.columns;
        let cells = self.indices[row.clone()].iter().zip(&self.distances[row]);
        cells
            .take_while(|cell| *cell.0 != self.padding)
            .map(move |(&j, &distance)| Pair::new(i as u32, j, distance))
    }

    /// The neighbours of every point in turn.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        (0..self.len).flat_map(|i| self.of(i))
    }

    /// The distances and the indices, row after row, with their padding.
    pub fn into_tables(self) -> (Vec<f64>, Vec<u32>) {
        (self.distances, self.indices)
    }

    /// The same, for an algorithm to write.
    pub fn tables_mut(&mut self) -> (&mut [f64], &mut [u32]) {
        (&mut self.distances, &mut self.indices)
    }

    /// Writes row `i` from the first of these indices and distances. Fails if a distance overflows.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn set(&mut self, i: usize, neighbors: impl IntoIterator<Item = (u32, f64)>) -> Result<()> {
        let mut neighbors =
            neighbors.into_iter().map(|(j, distance)| Pair::new(i as u32, j, distance).finite());
        for at in i * self.columns..(i + 1) * self.columns {
            let pair = neighbors.next().transpose()?;
            (self.indices[at], self.distances[at]) = pair
                .map_or((self.padding, f64::INFINITY), |pair| (pair.j() as u32, pair.distance()));
        }
        Ok(())
    }
}

/// Padding is stored as a missing distance, since JSON has no infinity.
#[cfg(feature = "serde")]
mod stored {
    use std::borrow::Cow;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    struct Neighbors<'a> {
        rows: usize,
        columns: usize,
        padding: u32,
        indices: Cow<'a, [u32]>,
        distances: Vec<Option<f64>>,
    }

    impl Serialize for super::Neighbors {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let Self { len: rows, columns, padding, .. } = *self;
            let distances = self.distances.iter().map(|&x| x.is_finite().then_some(x)).collect();
            let indices = Cow::Borrowed(&*self.indices);
            Neighbors { rows, columns, padding, indices, distances }.serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for super::Neighbors {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Neighbors { rows, columns, padding, indices, distances } =
                Neighbors::deserialize(deserializer)?;
            if rows.checked_mul(columns) != Some(indices.len()) || indices.len() != distances.len()
            {
                let (indices, distances) = (indices.len(), distances.len());
                return Err(Error::custom(format_args!(
                    "{indices} indices and {distances} distances are not {rows} rows of {columns}"
                )));
            }
            let is_bad = |&at: &usize| match distances[at] {
                None => indices[at] != padding,
                Some(_) => {
                    indices[at] >= padding || at % columns > 0 && distances[at - 1].is_none()
                }
            };
            if let Some(row) = (0..indices.len()).find(is_bad).map(|at| at / columns) {
                return Err(Error::custom(format_args!(
                    "row {row} is not neighbours and then padding"
                )));
            }
            let distances = distances.into_iter().map(|x| x.unwrap_or(f64::INFINITY)).collect();
            Ok(Self { len: rows, columns, padding, distances, indices: indices.into_owned() })
        }
    }
}
