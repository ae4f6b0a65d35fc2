//! PDB: the atoms of one model, in fixed columns. [PQR](pqr) has the same records, but other atoms.
//!
//! The PDB crates sort the atoms into chains and residues. Here a point's row is its place in the file.

mod crystal;
mod pqr;

use super::recognise::{PDB_RECORDS, has_pdb_columns, is_listed, pdb_record};
use super::{frames, lattice};
use crate::columns::{Holds, Schema};
use crate::error::Result;
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::report::Account;
use crate::{Notice, Options, PointFile};
use crystal::Crystal;
pub(super) use pqr::read as read_pqr;

/// Each field of an atom, and its columns. The first is the atom's name with its residue.
const FIELDS: [(&str, usize, usize); 11] = [
    ("atom", 12, 27),
    ("serial", 6, 11),
    ("name", 12, 16),
    ("residue", 17, 21),
    ("chain", 21, 22),
    ("residue_number", 22, 27),
    ("x", 30, 38),
    ("y", 38, 46),
    ("z", 46, 54),
    ("occupancy", 54, 60),
    ("element", 76, 78),
];
const X: usize = 6;

fn field(line: &str, start: usize, end: usize) -> &str {
    line.get(start..end.min(line.len())).unwrap_or("").trim()
}

pub(super) fn read(lines: Lines, options: &Options) -> Result<PointFile> {
    read_model(lines, schema(FIELDS.map(|field| field.0)), read_atom, options)
}

fn schema(names: impl IntoIterator<Item = &'static str>) -> Schema {
    let mut schema = Schema::fixed(names, X..X + 3, Some(0));
    for (name, holds) in schema.names.iter().zip(&mut schema.holds) {
        if ["name", "residue", "chain", "element"].contains(&name.as_str()) {
            *holds = Holds::Text;
        }
    }
    schema
}

/// Reads the model that is wanted, and gives each of its atoms' lines to `read_atom`.
fn read_model(
    mut lines: Lines,
    schema: Schema,
    read_atom: fn(&str, &Lines, &mut Gatherer) -> Result<()>,
    options: &Options,
) -> Result<PointFile> {
    let has_alternates = schema.names.iter().any(|name| name == "occupancy");
    let mut gatherer = Gatherer::new(schema, options, Account::default())?;
    let wanted = options.frame.unwrap_or(0);
    let (mut models, mut is_open, mut crystal) = (0, false, Crystal::default());
    let (mut others, mut alternates) = (0, 0);
    while let Some(line) = lines.next_filled()? {
        match pdb_record(line) {
            "ATOM" | "HETATM" => {
                models += usize::from(!std::mem::replace(&mut is_open, true));
                if models - 1 == wanted {
                    alternates += usize::from(has_alternates && !field(line, 16, 17).is_empty());
                    read_atom(line, &lines, &mut gatherer)?;
                }
            }
            "MODEL" | "ENDMDL" | "END" => is_open = false,
            // Each model of a trajectory has its own cell.
            "CRYST1" | "SCALE1" | "SCALE2" | "SCALE3"
                if models - usize::from(is_open) <= wanted =>
            {
                crystal.take(line, lines)
            }
            record if is_listed(PDB_RECORDS, record) => others += 1,
            _ => {
                return Err(
                    lines.error(format_args!("{} is no record of a PDB file", quoted(line)))
                );
            }
        }
    }
    let account = &mut gatherer.account;
    account.skip_many(others, "record", "no atoms");
    if alternates > 0 {
        account.tell(Notice::new(format!(
            "each of {} is a point of its own",
            plural(alternates, "alternate location")
        )));
    }
    let cell = if options.ignore_lattice { None } else { crystal.cell(account)? };
    let file = (wanted < models.max(1)).then(|| lattice::finish(gatherer, cell)).transpose()?;
    frames::chosen(file, models, options)
}

fn read_atom(line: &str, lines: &Lines, gatherer: &mut Gatherer) -> Result<()> {
    // A shifted line would still give numbers, but wrong ones.
    let is_spaced =
        [30, 38, 46, 54].iter().all(|&at| line.get(at..=at).is_none_or(|column| column == " "));
    if !line.is_ascii() && !line.get(..54).is_some_and(str::is_ascii)
        || line.contains('\t')
        || !(has_pdb_columns(line) || is_spaced && line.len() >= 54)
    {
        return gatherer.reject(lines.here(), "the coordinates are not in columns 31 to 54");
    }
    gatherer.row(lines.here(), |column| match FIELDS[column] {
        (_, start, end) if column == 0 => {
            Cell::Text(Vec::from_iter(field(line, start, end).split_whitespace()).join(" ").into())
        }
        (_, start, end) => field(line, start, end).into(),
    })
}
