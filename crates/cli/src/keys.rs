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
            let spellings = known.iter().filter_map(|(key, &number)| Some((number, key.1?)));
            if let Some([one, other]) = look_alike(spellings) {
                say(format_args!(
                    "note: keys are compared exactly, so {one:?} and {other:?} do not pair"
                ));
            }
        }
        let names = Vec::from_iter(self.paths().into_iter().map(input::name));
        for (keys, name) in files.iter().zip(&names).filter(|file| file.0.saved.is_some()) {
            if let Some(point) = (0..keys.len).find(|&point| keys.get(0, point) == Some("")) {
                let row = keys.set.names.row(point);
                return Err(Failure::data(
                    name,
                    format_args!("point {row} has no label, and so no key"),
                ));
            }
        }
        if let [first, second] = &names[..] {
            // Most often the two files spell a key differently, as 007 and 7.
            let mut is_shared = vec![false; known.len()];
            numbers[files[0].len..].iter().for_each(|&number| is_shared[number as usize] = true);
            let is_alone = |&point: &usize| {
                !is_shared[numbers[point] as usize] && files[0].get(0, point).is_some()
            };
            let mut alone = (0..files[0].len).filter(is_alone);
            if let Some(row) = alone.next().map(|point| sets[0].names.row(point)) {
                let rows = match alone.count() {
                    0 => format!("row {row} has"),
                    more => format!("{} rows, from row {row}, have", more + 1),
                };
                say(format_args!(
                    "note: {first}: {rows} a key that {second} lacks, and so no pair"
                ));
            }
        }
        Ok(numbers)
    }
}

/// Two keys that differ only in case, in padding or in leading zeros. The numbers make the choice among
/// several such the same in every run.
fn look_alike<'k>(keys: impl Iterator<Item = (u32, &'k str)> + Clone) -> Option<[&'k str; 2]> {
    let plain = |key: &str| key.trim().trim_start_matches('0').to_lowercase();
    let is_plain =
        |key: &str| !key.starts_with('0') && key.trim() == key && !key.contains(char::is_uppercase);
    let mut firsts = HashMap::new();
    for (number, key) in keys.clone().filter(|key| !is_plain(key.1) && key.1 != "0") {
        let first = firsts.entry(plain(key)).or_insert((number, key));
        *first = (number, key).min(*first);
    }
    let rival = |(number, key): (u32, &'k str)| {
        let first = if is_plain(key) { firsts.get(key) } else { firsts.get(&plain(key)) }?;
        (first.1 != key).then_some((number, [first.1, key]))
    };
    keys.filter_map(rival).min().map(|found| found.1)
}
