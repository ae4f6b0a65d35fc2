//! `--by`: from the columns of keys to one number for each point.

use std::collections::HashMap;

use crate::args::Source;
use crate::failure::{Failure, Result, say};
use crate::index::Saved;
use crate::input;
use crate::loaded::Set;

/// The name by which an index's labels serve as keys, as it has no other column.
pub(crate) const LABEL: &str = "label";

/// The keys of one file's points.
struct Keys<'a> {
    set: &'a Set,
    saved: Option<&'a Saved>,
    /// An index that is searched where it lies has a key for each number that it ever gave.
    len: usize,
}

impl<'a> Keys<'a> {
    /// `None` for a point that was removed from an index.
    fn get(&self, column: usize, point: usize) -> Option<&'a str> {
        let row = self.set.names.row(point);
        match self.saved {
            Some(saved) => {
                saved.index.contains(row).then(|| saved.index.kept().label(row).unwrap_or(""))
            }
            None => Some(self.set.keys[column].key(row)),
        }
    }
}

impl Source {
    /// For the points of both files, end to end: numbers that are equal where all `columns` keys are.
    pub(crate) fn key_numbers(
        &self,
        sets: &[Set],
        columns: usize,
        in_place: Option<usize>,
    ) -> Result<Vec<u32>> {
        let files =
            Vec::from_iter(sets.iter().zip(&self.indexes).enumerate().map(|(at, (set, saved))| {
                let whole = saved.get().filter(|_| in_place == Some(at));
                Keys {
                    set,
                    saved: saved.get(),
                    len: whole.map_or(set.len, |saved| saved.index.next_number()),
                }
            }));
        let points = || files.iter().flat_map(|keys| (0..keys.len).map(move |point| (keys, point)));
        let (mut numbers, mut known) = (vec![0; points().count()], HashMap::new());
        for column in 0..columns {
            known.clear();
            for (number, (keys, point)) in numbers.iter_mut().zip(points()) {
                known
                    .try_reserve(1)
                    .map_err(|_| Failure::Data("the keys do not fit in memory".into()))?;
                let next = known.len() as u32;
                *number = *known.entry((*number, keys.get(column, point))).or_insert(next);
            }
        }
        let names = Vec::from_iter(self.paths().into_iter().map(input::name));
        for (keys, name) in files.iter().zip(&names) {
            let is_empty =
                |&point: &usize| (0..columns).any(|column| keys.get(column, point) == Some(""));
            tell(name, keys, is_empty, "an empty key, which equals only another empty one");
        }
        if let [first, second] = &names[..] {
            // Most often the two files spell a key differently, as 007 and 7.
            let mut is_shared = vec![false; known.len()];
            numbers[files[0].len..].iter().for_each(|&number| is_shared[number as usize] = true);
            let is_alone = |&point: &usize| {
                !is_shared[numbers[point] as usize] && files[0].get(0, point).is_some()
            };
            tell(first, &files[0], is_alone, &format!("a key that {second} lacks, and so no pair"));
        }
        Ok(numbers)
    }
}

/// Says how many of a file's rows have `what`, if any.
fn tell(name: &str, keys: &Keys, has: impl Fn(&usize) -> bool, what: &str) {
    let mut points = (0..keys.len).filter(has);
    if let Some(first) = points.next() {
        let (count, row) = (points.count() + 1, keys.set.names.row(first));
        let rows = if count == 1 { "row has" } else { "rows have" };
        say(format_args!("note: {name}: {count} {rows} {what}; the first is row {row}"));
    }
}
