//! PDB: the atoms of one model, in fixed columns.
//!
//! The PDB crates sort the atoms into chains and residues. Here a point's row is its place in the file.

use super::recognise::{PDB_RECORDS, is_listed, pdb_record};
use super::{frames, lattice};
use crate::columns::Schema;
use crate::error::Result;
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::number::Notation;
use crate::report::Account;
use crate::{Lattice, Notice, Options, PointFile, Setting};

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

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut schema = Schema::fixed(FIELDS.map(|field| field.0), X..X + 3, Some(0));
    [2, 3, 4, 10].into_iter().for_each(|column| schema.holds[column] = crate::columns::Holds::Text);
    let mut gatherer = Gatherer::new(schema, options, Account::default())?;
    let (mut lines, wanted) = (Lines::new(text), options.frame.unwrap_or(0));
    let (mut models, mut is_open, mut crystal) = (0, false, None);
    let (mut others, mut alternates) = (0, 0);
    while let Some(line) = lines.next_filled()? {
        match pdb_record(line) {
            "ATOM" | "HETATM" => {
                models += usize::from(!std::mem::replace(&mut is_open, true));
                if models - 1 == wanted {
                    alternates += usize::from(!field(line, 16, 17).is_empty());
                    read_atom(line, &lines, &mut gatherer)?;
                }
            }
            "MODEL" | "ENDMDL" | "END" => is_open = false,
            // Each model of a trajectory has its own cell.
            "CRYST1" if models - usize::from(is_open) <= wanted => crystal = Some((line, lines)),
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
    let cell = crystal
        .filter(|_| !options.ignore_lattice)
        .map(|(line, lines)| cell(line, &lines, account));
    let cell = cell.transpose()?.flatten();
    let file = (wanted < models.max(1)).then(|| lattice::finish(gatherer, cell)).transpose()?;
    frames::chosen(file, models, options)
}

fn read_atom(line: &str, lines: &Lines, gatherer: &mut Gatherer) -> Result<()> {
    // A shifted line would still give numbers, but wrong ones.
    let points = [34, 42, 50].map(|at| line.as_bytes().get(at) == Some(&b'.'));
    let is_spaced =
        [30, 38, 46, 54].iter().all(|&at| line.get(at..=at).is_none_or(|column| column == " "));
    if !line.is_ascii() && !line.get(..54).is_some_and(str::is_ascii)
        || line.contains('\t')
        || points != [true; 3] && !(is_spaced && line.len() >= 54)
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

fn cell(line: &str, lines: &Lines, account: &mut Account) -> Result<Option<Lattice>> {
    let columns = [(6, 15), (15, 24), (24, 33), (33, 40), (40, 47), (47, 54)];
    let numbers = columns
        .map(|(start, end)| Notation::PLAIN.parse(field(line, start, end)).unwrap_or(f64::NAN));
    // Structures from NMR and microscopy have a cube of 1 Å for form's sake.
    if numbers[..3] == [1.0; 3] || numbers[..3] == [0.0; 3] {
        account.skip("the CRYST1 record: a placeholder, and no cell");
        return Ok(None);
    }
    let damaged = || {
        lines
            .error("CRYST1 gives no cell")
            .advise(Setting::IgnoreLattice, "give one with {}, where zeros mean none")
    };
    let cell = Lattice::from_parameters(numbers).ok_or_else(damaged)?;
    let group = field(line, 55, 66);
    if !["", "P1"].contains(&group.replace(' ', "").as_str()) {
        account.tell(Notice::new(format!(
            "the symmetry of space group {} is not applied",
            quoted(group)
        )));
    }
    Ok(Some(cell))
}
