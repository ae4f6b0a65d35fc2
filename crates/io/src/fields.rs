//! `--columns` and `--label`, for formats whose columns have a known meaning.

use crate::coordinates::Coordinates;
use crate::error::Result;
use crate::number::Notation;
use crate::text::columns::{describe, find, named_or_all};
use crate::{Label, Options};

pub(crate) struct Fields {
    header: Vec<String>,
    pub(crate) coordinates: Vec<usize>,
    pub(crate) label: Option<usize>,
}

impl Fields {
    /// `coordinates` and `label` are the format's own, which the options may override.
    pub(crate) fn new(
        header: Vec<String>,
        coordinates: Vec<usize>,
        label: Option<usize>,
        options: &Options,
    ) -> Result<Self> {
        let coordinates = match &options.columns[..] {
            [] => coordinates,
            names => named_or_all(names, &header, header.len())?,
        };
        let label = match &options.label {
            Label::None => None,
            Label::Found => label,
            Label::Column(name) => Some(find(name, &header, header.len())?),
        };
        Ok(Self { header, coordinates, label })
    }

    pub(crate) fn describe(&self, column: usize) -> String {
        describe(column, &self.header)
    }

    /// Adds one row of text.
    pub(crate) fn read(&self, cells: &[&str], line: usize, to: &mut Coordinates) -> Result<()> {
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        for &column in &self.coordinates {
            match Notation::PLAIN.coordinate(cell(column)) {
                Ok(value) => to.push_parsed(value, cell(column), line),
                Err(cause) => {
                    return to.reject(
                        format_args!("line {line}, column {}", self.describe(column)),
                        cause,
                    );
                }
            }
        }
        to.keep();
        self.label.into_iter().for_each(|column| to.names.push_label(cell(column)));
        Ok(())
    }
}
