//! `--types`: which atoms of a frame are of a type.

use std::collections::BTreeSet;

use closepairs_io::{Carried, InputFormat, PointFile};

use crate::failure::say;

/// The columns that may hold a type, in the order that they are tried.
pub(crate) const COLUMNS: [&str; 5] = ["species", "element", "name", "typelabel", "type"];
/// An ion is named as its residue is.
pub(crate) const RESIDUE: &str = "residue";

/// A type, and where the first frame showed it to be.
#[derive(Clone, PartialEq)]
pub(crate) struct Type {
    asked: String,
    pub(crate) column: String,
    /// Whether it is an element that the atoms' names begin with, as O is for OW.
    pub(crate) is_initial: bool,
}

impl Type {
    /// Fails, naming the types that there are, if no atom has this one.
    pub(crate) fn find(asked: &str, columns: &[&str], frame: &PointFile) -> Result<Self, String> {
        let at = |column: &str, is_initial| Self {
            asked: asked.into(),
            column: column.into(),
            is_initial,
        };
        if let Some(found) = columns
            .iter()
            .map(|column| at(column, false))
            .find(|kind| !kind.atoms(frame).is_empty())
        {
            return Ok(found);
        }
        let names = |column: &Carried, atoms: Vec<u32>| {
            let all = BTreeSet::from_iter(
                atoms.into_iter().map(|atom| column.key(frame.names.row(atom as usize)).to_owned()),
            );
            let shown = Vec::from_iter(
                all.iter().filter(|name| !name.is_empty()).take(20).map(String::as_str),
            )
            .join(", ");
            if all.len() > 20 { shown + ", …" } else { shown }
        };
        let present = |column: &str| {
            Some(names(frame.names.column(column)?, (0..frame.point_count() as u32).collect()))
                .filter(|names| !names.is_empty())
        };
        // These formats often have no elements, and their names begin with one.
        let has_only_names = matches!(
            frame.report.format,
            Some(InputFormat::Gro | InputFormat::Pdb | InputFormat::Pqr)
        ) && present("element").is_none();
        let initial = at("name", true);
        if let Some(column) =
            frame.names.column("name").filter(|_| has_only_names && asked.len() == 1)
            && let atoms @ [_, ..] = &initial.atoms(frame)[..]
        {
            say(format_args!(
                "note: the file has no elements, so {asked} stands for the atoms named {}",
                names(column, atoms.into())
            ));
            return Ok(initial);
        }
        let lists = Vec::from_iter(
            columns.iter().filter_map(|column| Some(format!("{column} has {}", present(column)?))),
        );
        Err(match lists.is_empty() {
            true => "no column holds the atoms' types; name one with --type-column".into(),
            false => format!("no atom is of the type {asked}: {}", lists.join("; ")),
        })
    }

    /// Its atoms, in ascending order.
    pub(crate) fn atoms(&self, frame: &PointFile) -> Vec<u32> {
        let Some(column) = frame.names.column(&self.column) else { return Vec::new() };
        let (start, residues) = (self.asked.strip_suffix('*'), frame.names.column(RESIDUE));
        let is_own = |&atom: &u32| {
            let row = frame.names.row(atom as usize);
            match (column.key(row), start) {
                (name, Some(start)) => name.starts_with(start),
                (name, None) if self.is_initial => {
                    name.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(&self.asked)
                        && residues.is_none_or(|all| all.key(row) != name)
                }
                // PDB files write elements in capitals.
                (name, None) if self.column == "element" => name.eq_ignore_ascii_case(&self.asked),
                (name, None) => name == self.asked,
            }
        };
        (0..frame.point_count() as u32).filter(is_own).collect()
    }

    pub(crate) fn name(&self) -> &str {
        &self.asked
    }
}
