//! Which columns each file must give besides its points, for `--by`, `--with` and `--label`.

use closepairs_io::{Extras, OutputFormat, PointFile};

use crate::args::{Common, OtherColumns, Source};
use crate::failure::{Result, say};
use crate::index::Saved;
use crate::loaded::usage;
use crate::{input, keys};

/// What a row of a result is about.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Subject {
    #[default]
    Pair,
    /// A point of the first file.
    Point,
    /// No point in particular.
    Total,
}

impl Common {
    /// For the first file and the second. Where one option serves both, a column need be in only one.
    pub(crate) fn extras(&self, subject: Subject, format: OutputFormat) -> Result<[Extras; 2]> {
        let Self { source, others: OtherColumns { by, to_by, with, to_with }, .. } = self;
        if subject == Subject::Total && with.len() + to_with.len() > 0 {
            return usage("this result names no rows, so --with has none to add columns to");
        } else if subject == Subject::Point && (!to_with.is_empty() || source.to_label.is_some()) {
            return usage(
                "this result names only rows of the first file, so --to-with and --to-label do not apply",
            );
        } else if !to_by.is_empty() && to_by.len() != by.len() {
            return usage("--to-by must name as many columns as --by");
        } else if format == OutputFormat::Npy && source.has_label() {
            return usage("npy output holds no labels; use csv, jsonl or parquet");
        }
        let is_paired = source.to.is_some() && subject != Subject::Point;
        let first = Extras {
            keys: by.clone(),
            carried: with.clone(),
            // An answer for each point takes no other numbers.
            are_values_priorities: subject == Subject::Point,
            as_stored: format == OutputFormat::Parquet,
            is_label_optional: is_paired && source.to_label.is_none(),
            are_carried_optional: is_paired && to_with.is_empty(),
            ..Extras::default()
        };
        let second = Extras {
            keys: if to_by.is_empty() { by } else { to_by }.clone(),
            carried: if first.are_carried_optional { with } else { to_with }.clone(),
            is_label_optional: source.to_label.is_none(),
            ..first.clone()
        };
        Ok([first, second])
    }
}

impl Saved {
    /// An index has labels, and no other column.
    pub(crate) fn check_columns(&self, value: Option<&str>, extras: &Extras) -> Result<()> {
        let has_labels = self.index.kept().has_labels();
        let key = extras.keys.iter().find(|key| !has_labels || *key != keys::LABEL);
        let carried = extras.carried.first().filter(|_| !extras.are_carried_optional);
        let Some(column) = value.or(key.or(carried).map(String::as_str)) else { return Ok(()) };
        let hint = if key.is_some() && has_labels {
            "; the key `label` stands for its labels"
        } else {
            ""
        };
        usage(format!("{} is an index, which has no column {column}{hint}", self.name))
    }
}

impl Source {
    pub(crate) fn has_label(&self) -> bool {
        self.reading.label.is_some() || self.to_label.is_some()
    }

    /// Fails if an optional column is in neither file, and says so if it is in only one.
    pub(crate) fn check_lacking(&self, files: &[PointFile], extras: &[Extras]) -> Result<()> {
        let [first, _] = extras else { return Ok(()) };
        let lacks = |at: usize, column: &String| match self.indexes[at].get() {
            Some(saved) => first.carried.contains(column) || !saved.index.kept().has_labels(),
            None => files[at].lacking.iter().any(|lacking| lacking.0 == *column),
        };
        for (at, (file, path)) in files.iter().zip(self.paths()).enumerate() {
            for (column, error) in &file.lacking {
                if lacks(1 - at, column) {
                    return Err(input::refusal(path, error));
                }
                let name = input::name(path);
                say(format_args!(
                    "note: {name} has no column {column}, so only the other file gives it"
                ));
            }
        }
        Ok(())
    }
}
