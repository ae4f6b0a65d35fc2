//! The text dumps of LAMMPS: frames of items, each a line that starts with `ITEM:` and then its values.
//!
//! A point's row is its place in the frame, which need not follow the atoms' `id`.

use super::{frames, lattice};
use crate::columns::{Holds, Schema};
use crate::error::{Error, Result};
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::number::Notation;
use crate::report::Account;
use crate::{Lattice, Notice, Options, PointFile, Setting};

/// The name of an item, and the rest of its line.
pub(super) fn item(line: &str) -> Option<&str> {
    line.strip_prefix("ITEM:").map(str::trim)
}

pub(super) fn detect(text: &str) -> bool {
    let first = Lines::new(text).find(|line| !line.trim().is_empty()).and_then(item);
    first.is_some_and(|name| {
        ["TIME", "UNITS", "NUMBER OF"].iter().any(|known| name.starts_with(known))
    })
}

/// The box: its corner, its vectors, and whether each repeats.
#[derive(Clone, Copy)]
struct Bounds {
    origin: [f64; 3],
    cell: Lattice,
}

/// A frame whose atoms have not been read.
struct Frame<'t> {
    bounds: Option<Bounds>,
    /// The names of the columns, the lines from theirs on, and the number of atoms.
    names: &'t str,
    body: Lines<'t>,
    atoms: usize,
}

pub(super) fn read(mut lines: Lines, options: &Options) -> Result<PointFile> {
    let (mut count, mut found, wanted) = (0, None::<PointFile>, options.frame.unwrap_or(0));
    while { lines }.next_filled()?.is_some() {
        let start = lines.number + 1;
        match (next_frame(&mut lines)?, found.as_mut()) {
            (Some(frame), _) if count == wanted => found = Some(read_atoms(frame, options)?),
            (Some(_), _) => {}
            (None, None) => {
                return Err(lines
                    .error(format_args!("the file ends before the frame from line {start} does")));
            }
            (None, Some(file)) => {
                frames::note_unfinished(file, start);
                break;
            }
        }
        count += 1;
    }
    frames::chosen(found, count, options)
}

/// `None` if the file ends first.
fn next_frame<'t>(lines: &mut Lines<'t>) -> Result<Option<Frame<'t>>> {
    let (mut atoms, mut bounds) = (None, None);
    while let Some(line) =
        lines.next_filled()?.filter(|_| !lines.rest().is_empty() || atoms == Some(0))
    {
        let name = item(line).ok_or_else(|| {
            lines.error(format_args!("{} is not an ITEM of a dump", quoted(line.trim())))
        })?;
        if let Some(names) = name.strip_prefix("ATOMS") {
            let (atoms, body) = (
                atoms.ok_or_else(|| {
                    Error::unsupported(
                        "a LAMMPS dump is read only if it gives the NUMBER OF ATOMS first",
                    )
                    .on_line(lines.number)
                })?,
                *lines,
            );
            return Ok((lines.by_ref().take(atoms).count() == atoms).then_some(Frame {
                bounds,
                names,
                body,
                atoms,
            }));
        } else if let Some(style) = name.strip_prefix("BOX BOUNDS") {
            if { *lines }.nth(3).is_none() {
                break;
            }
            bounds = Some(read_bounds(style, lines)?);
        } else if name == "NUMBER OF ATOMS" {
            let Some(number) = lines.next_checked()?.map(str::trim) else { break };
            let parsed = number.parse::<u32>().map_err(|_| {
                lines
                    .error(format_args!("{} is not the number of atoms in a frame", quoted(number)))
            });
            atoms = Some(parsed? as usize);
        } else if ["TIMESTEP", "TIME", "UNITS"].contains(&name) {
            lines.next_checked()?;
        } else {
            return Err(lines.error(format_args!("{} is no item of a dump of atoms", quoted(name))));
        }
    }
    Ok(None)
}

/// The `style` says which numbers follow, and ends in a flag for each axis: `pp` where it repeats.
fn read_bounds(style: &str, lines: &mut Lines) -> Result<Bounds> {
    let words = Vec::from_iter(style.split_whitespace().take(9));
    let (width, flags) = match words[..] {
        ["abc", "origin", ref flags @ ..] => (4, flags),
        ["xy", "xz", "yz", ref flags @ ..] => (3, flags),
        ref flags => (2, flags),
    };
    let is_flag = |flag: &&str| flag.len() == 2 && flag.bytes().all(|side| b"pfsm".contains(&side));
    if !matches!(flags.len(), 0 | 3) || !flags.iter().all(is_flag) {
        return Err(lines.error(format_args!("{} is no kind of box", quoted(style.trim()))));
    }
    let mut rows = [[0.0; 4]; 3];
    for row in &mut rows {
        let line = lines.next_checked()?.unwrap_or("");
        let numbers: Option<Vec<_>> = line
            .split_whitespace()
            .take(5)
            .map(|word| Notation::PLAIN.coordinate(word).ok())
            .collect();
        let numbers = numbers.filter(|numbers| numbers.len() == width);
        row[..width].copy_from_slice(&numbers.ok_or_else(|| {
            lines.error(format_args!("{} is not {width} numbers of a box", quoted(line.trim())))
        })?);
    }
    // Dumps from before the flags are of boxes that repeat, as LAMMPS's default does.
    let periodic = std::array::from_fn(|axis| flags.get(axis).is_none_or(|&flag| flag == "pp"));
    if width == 4 {
        let vectors = std::array::from_fn(|at| rows[at / 3][at % 3]);
        return Ok(Bounds { origin: rows.map(|row| row[3]), cell: Lattice { vectors, periodic } });
    }
    // The bounds of a tilted box are those of the upright one round it.
    let [[x_low, x_high, xy, _], [y_low, y_high, xz, _], [z_low, z_high, yz, _]] = rows;
    let (x_low, x_high) = (x_low - xy.min(0.0) - xz.min(0.0), x_high - xy.max(0.0) - xz.max(0.0));
    let (y_low, y_high) = (y_low - yz.min(0.0), y_high - yz.max(0.0));
    let vectors = [x_high - x_low, 0.0, 0.0, xy, y_high - y_low, 0.0, xz, yz, z_high - z_low];
    Ok(Bounds { origin: [x_low, y_low, z_low], cell: Lattice { vectors, periodic } })
}

fn read_atoms(
    Frame { bounds, names, body: mut lines, atoms }: Frame,
    options: &Options,
) -> Result<PointFile> {
    let (mut header, mut cells) = (Vec::new(), Vec::new());
    lines.split(names, &mut header)?;
    let (width, place) =
        (header.len(), |name: &str| header.iter().position(|&column| column == name));
    let axes = |ending: &str| {
        Vec::from_iter(["x", "y", "z"].iter().map_while(|axis| place(&format!("{axis}{ending}"))))
    };
    // Wrapped or unwrapped coordinates serve as they are. Fractions of the box become three more columns.
    let found = ["", "u", "s", "su"]
        .into_iter()
        .map(|ending| (axes(ending), ending.starts_with('s')))
        .rev()
        .max_by_key(|found| found.0.len());
    let (columns, are_scaled) = found
        .filter(|found| found.0.len() > 1)
        .ok_or_else(|| lines.error("the atoms have no columns x, y and z, nor xu, xs or xsu"))?;
    let scale = match bounds {
        None if are_scaled => return Err(lines.error("scaled coordinates need the BOX BOUNDS")),
        _ => bounds.filter(|_| are_scaled),
    };
    let made = if are_scaled { &["x", "y", "z"][..columns.len()] } else { &[] };
    let own = if are_scaled { Vec::from_iter(width..width + made.len()) } else { columns.clone() };
    let mut schema = Schema::fixed(header.iter().chain(made).copied(), own, place("id"));
    ["element", "typelabel", "type"]
        .into_iter()
        .filter_map(place)
        .for_each(|at| schema.holds[at] = Holds::Text);
    let mut gatherer = Gatherer::new(schema, options, Account::default())?;
    for _ in 0..atoms {
        let line = lines.next_checked()?.unwrap_or("");
        lines.split(line, &mut cells)?;
        if item(line).is_some() {
            return Err(lines.error(format_args!(
                "the frame should have {}, but has fewer",
                plural(atoms, "atom")
            )));
        } else if cells.len() != width {
            gatherer.reject(
                lines.here(),
                format!("{}, where ITEM: ATOMS has {width}", plural(cells.len(), "column")),
            )?;
            continue;
        }
        let point = scale.map(|Bounds { mut origin, cell }| {
            for (&column, vector) in columns.iter().zip(cell.vectors.chunks(3)) {
                let share = Notation::PLAIN.coordinate(cells[column])?;
                origin.iter_mut().zip(vector).for_each(|(to, x)| *to += share * x);
            }
            Ok::<_, String>(origin)
        });
        gatherer.row(lines.here(), |column| match (column.checked_sub(width), &point) {
            (Some(axis), Some(Ok(point))) => Cell::Real(point[axis]),
            (Some(_), Some(Err(cause))) => Cell::Unusable(cause.clone()),
            _ => cells[column].into(),
        })?;
    }
    if columns.len() < 3 && bounds.is_some() && !options.ignore_lattice {
        let notice = Notice::new("the atoms have no z, so the box is not used");
        gatherer.account.tell(notice.advise(Setting::IgnoreLattice, "{} gives one"));
    }
    lattice::finish(
        gatherer,
        bounds.map(|bounds| bounds.cell).filter(|_| columns.len() == 3 && !options.ignore_lattice),
    )
}
