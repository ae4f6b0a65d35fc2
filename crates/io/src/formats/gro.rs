//! GRO, the format of GROMACS: frames of a title, a count, atoms in fixed columns, and a box.

use super::{frames, lattice};
use crate::columns::{Holds, Schema};
use crate::error::Result;
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::quoted;
use crate::number::Notation;
use crate::report::Account;
use crate::{Lattice, Options, PointFile, Setting};

/// The numbers start after four fields of five columns.
const NAMES: usize = 20;

pub(super) fn read(mut lines: Lines, options: &Options) -> Result<PointFile> {
    let wanted = options.frame.unwrap_or(0);
    let (mut count, mut found) = (0, None::<PointFile>);
    // A title may be blank.
    while { lines }.next_filled()?.is_some() {
        lines.next_checked()?;
        let title = lines.number;
        let line = lines.next_checked()?.unwrap_or("").trim();
        let atoms = line.parse::<u32>().map_err(|_| {
            lines.error(format_args!("{} is not the number of atoms in a frame", quoted(line)))
        })?;
        let body = lines;
        let is_whole = lines.by_ref().take(atoms as usize).count() == atoms as usize;
        // With a cell of the user's own, the file need not have its last line.
        let last = lines.next().or((is_whole && options.ignore_lattice).then_some(""));
        match (last, found.as_mut()) {
            (None, None) if is_whole => {
                let error = lines.error("the file ends before the frame's box");
                return Err(
                    error.advise(Setting::IgnoreLattice, "give one with {}, where zeros mean none")
                );
            }
            (None, None) => {
                return Err(body.error(format_args!(
                    "the file ends before the frame's {atoms} atoms and its box do"
                )));
            }
            (None, Some(file)) => frames::note_unfinished(file, title),
            (Some(line), _) => {
                let cell = cell(line).ok_or_else(|| {
                    lines.error(format_args!(
                        "{} is not a box of 3 or 9 numbers",
                        quoted(line.trim())
                    ))
                })?;
                if count == wanted {
                    let cell = Lattice::from_vectors(cell).filter(|_| !options.ignore_lattice);
                    found =
                        Some(lattice::finish(read_atoms(body, atoms as usize, options)?, cell)?);
                }
                count += 1;
            }
        }
    }
    frames::chosen(found, count, options)
}

/// The line has the diagonal first, and then the rest of each vector. It is blank if there is no box.
fn cell(line: &str) -> Option<[f64; 9]> {
    let numbers = line.split_whitespace().flat_map(parted).take(10);
    let numbers: Option<Vec<_>> =
        numbers.map(|word| Notation::PLAIN.coordinate(word).ok()).collect();
    match numbers?[..] {
        [] => Some([0.0; 9]),
        [ax, by, cz] => Some([ax, 0.0, 0.0, 0.0, by, 0.0, 0.0, 0.0, cz]),
        [ax, by, cz, ay, az, bx, bz, cx, cy] => Some([ax, ay, az, bx, by, bz, cx, cy, cz]),
        _ => None,
    }
}

/// Numbers that fill their columns touch. Each has as many decimals as the last.
fn parted(word: &str) -> impl Iterator<Item = &str> {
    let decimals = word.rsplit_once('.').map_or(0, |parts| parts.1.len());
    let mut rest = word;
    std::iter::from_fn(move || {
        let end = rest.find('.').map_or(rest.len(), |point| point + 1 + decimals);
        let number;
        (number, rest) = rest.split_at_checked(end).unwrap_or((rest, ""));
        Some(number).filter(|number| !number.is_empty())
    })
}

fn read_atoms<'o>(mut lines: Lines, count: usize, options: &'o Options) -> Result<Gatherer<'o>> {
    let names =
        ["atom", "residue_number", "residue", "name", "serial", "x", "y", "z", "vx", "vy", "vz"];
    let mut schema = Schema::fixed(names, 5..8, Some(0));
    schema.holds[2..4].fill(Holds::Text);
    let mut gatherer = Gatherer::new(schema, options, Account::default())?;
    for _ in 0..count {
        let line = lines.next_checked()?.unwrap_or("");
        // The precision is free, and the distance between the decimal points gives the width.
        let mut points =
            line.bytes().enumerate().skip(NAMES).filter(|byte| byte.1 == b'.').map(|byte| byte.0);
        let width = match [(); 3].map(|()| points.next()) {
            [Some(x), Some(y), Some(z)]
                if x == NAMES + 4
                    && z - y == y - x
                    && line.is_ascii()
                    && !line.contains('\t')
                    && line.len() >= NAMES + 3 * (y - x) =>
            {
                y - x
            }
            _ => {
                gatherer
                    .reject(lines.here(), "the coordinates are not in the columns of a GRO file")?;
                continue;
            }
        };
        let field = |start: usize, len: usize| line.get(start..start + len).unwrap_or("").trim();
        gatherer.row(lines.here(), |column| match column {
            0 => Cell::Text(format!("{}{} {}", field(0, 5), field(5, 5), field(10, 5)).into()),
            1..5 => field(5 * (column - 1), 5).into(),
            _ => field(NAMES + width * (column - 5), width).into(),
        })?;
    }
    Ok(gatherer)
}
