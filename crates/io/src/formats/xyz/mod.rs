//! XYZ and extended XYZ: frames of a count, a comment and that many atoms.

mod comment;

use super::recognise::is_listed;
use super::{frames, lattice};
use crate::columns::Schema;
use crate::columns::headings::{self, Axis};
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::number::{Notation, is_number};
use crate::report::Account;
use crate::{Lattice, Notice, Options, PointFile, Setting};
use comment::{Comment, Periodicity};

const OWN_CELL: &str = "give the cell with {}, where zeros mean none";

fn is_atom(line: &str) -> bool {
    let cells: Vec<_> = line.split_whitespace().take(4).collect();
    let is_element =
        |cell: &str| !is_number(cell) || cell.parse().is_ok_and(|number: u8| number <= 118);
    cells.len() == 4
        && is_element(cells[0])
        && cells[1..].iter().all(|cell| {
            Notation::PLAIN.parse(cell).is_some() || Notation::PLAIN.coordinate(cell).is_ok()
        })
}

/// A table under a point count differs in that its second line is a point, or its header.
pub(super) fn detect(text: &str, extension: &str) -> bool {
    let mut lines = Lines::new(text).skip_while(|line| line.trim().is_empty());
    let (Some(Ok(count)), Some(comment)) =
        (lines.next().map(|line| line.trim().parse::<usize>()), lines.next())
    else {
        return false;
    };
    let atoms: Vec<_> = lines.clone().take(count.min(20)).collect();
    if Comment::parse(comment).is_extended() {
        return true;
    } else if atoms.is_empty() || !atoms.iter().all(|line| is_atom(line)) {
        return false;
    }
    let words: Vec<_> =
        comment.trim_start_matches(['#', '/', '%']).split_whitespace().take(999).collect();
    let place = |axis| words.iter().position(|word| headings::axis(word) == Some(axis));
    let is_aligned = words.len() == atoms[0].split_whitespace().count();
    let has_symbols =
        atoms.iter().all(|atom| atom.split_whitespace().next().is_some_and(is_symbol));
    let is_header = match [Axis::X, Axis::Y, Axis::Z].map(place) {
        [Some(1), Some(2), Some(3)] => false,
        [Some(_), Some(_), z] => is_aligned && (z.is_some() || !has_symbols),
        _ => {
            is_aligned
                && !has_symbols
                && words.iter().filter(|word| headings::is_coordinate(word)).count() > 1
        }
    };
    // Whole numbers after a blank line are atoms only if the name says so.
    let is_bare = comment.trim().is_empty()
        && !has_symbols
        && !extension.contains("xyz")
        && atoms[0].split_whitespace().all(|word| word.parse::<i64>().is_ok());
    !is_header
        && !is_bare
        && (!is_atom(comment)
            || has_symbols && lines.take(count).filter(|line| is_atom(line)).count() == count)
}

/// `C`, `Si`, `CL` or `H12`.
fn is_symbol(word: &str) -> bool {
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    (1..=2).contains(&letters.len()) && letters.starts_with(|c: char| c.is_ascii_uppercase())
}

/// Whether the line is a cell vector, as ASE, ADF and Gaussian write them after the atoms.
fn is_vector(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|word| is_listed("VEC1 VEC2 VEC3 Tv TV", word))
}

pub(super) fn read(mut lines: Lines, options: &Options) -> Result<PointFile> {
    let wanted = options.frame.unwrap_or(0);
    let (mut count, mut found) = (0, None::<PointFile>);
    while let Some(line) = lines.next_filled()? {
        let start = lines;
        let Ok(atoms) = line.trim().parse::<u32>() else {
            // An atom here means that the count was too small. Words alone are a footer.
            let has_numbers = |line: &str| {
                line.split_whitespace().filter(|word| is_number(word)).nth(1).is_some()
            };
            match found.as_mut().filter(|_| !has_numbers(line) && !lines.any(has_numbers)) {
                Some(file) => file
                    .notices
                    .push(Notice::new(format!("passed over the words from line {}", start.number))),
                None => {
                    return Err(start.error(format_args!(
                        "{} is not the number of atoms in a frame",
                        quoted(line.trim())
                    )));
                }
            }
            break;
        };
        let atoms = atoms as usize;
        let comment = lines.next_checked()?.unwrap_or("");
        let body = lines;
        match (lines.by_ref().take(atoms).count(), found.as_mut()) {
            (held, None) if held < atoms => {
                return Err(start.error(format_args!(
                    "the frame should have {atoms} atoms, but the file ends after {held}"
                )));
            }
            (held, Some(file)) if held < atoms => {
                frames::note_unfinished(file, start.number);
                break;
            }
            _ => {}
        }
        let vectors = lines.take(3).take_while(|line| is_vector(line)).count();
        lines.by_ref().take(vectors).for_each(drop);
        // The QM9 data set adds lines of frequencies, SMILES and InChI.
        let has_trailer = lines.take(3).nth(2).is_some_and(|line| line.starts_with("InChI="));
        lines.by_ref().take(if has_trailer { 3 } else { 0 }).for_each(drop);
        if count == wanted {
            let mut account = Account::default();
            account.skip_many(
                if has_trailer { 3 } else { 0 },
                "line",
                "QM9's frequencies and identifiers",
            );
            found = Some(read_frame(comment, atoms + vectors, body, options, account)?);
        }
        count += 1;
    }
    frames::chosen(found, count, options)
}

fn read_frame(
    comment: &str,
    count: usize,
    mut lines: Lines,
    options: &Options,
    account: Account,
) -> Result<PointFile> {
    let (comment, above) = (Comment::parse(comment), lines);
    let declared = comment.columns().map_err(|cause| above.error(cause))?;
    let width = declared.as_ref().map(Vec::len);
    let header = declared.unwrap_or_else(|| {
        let first = { lines }.next().map_or(0, |atom| atom.split_whitespace().take(999).count());
        let mut names: Vec<String> = ["species", "x", "y", "z"].map(Into::into).into();
        names.extend((5..=first).map(|column| format!("extra{}", column - 4)));
        names
    });
    let place = |name: &str| header.iter().position(|column| column == name);
    let (x, species) =
        (place("x").ok_or_else(|| above.error("Properties has no pos:R:3"))?, place("species"));
    let mut gatherer = Gatherer::new(Schema::fixed(header, x..x + 3, species), options, account)?;
    let (mut cells, mut vectors) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let line = lines.next_checked()?.unwrap_or("");
        split_atom(line, &lines, &mut cells)?;
        if is_vector(line) {
            let numbers: std::result::Result<Vec<_>, _> =
                cells[1..].iter().map(|cell| Notation::PLAIN.coordinate(cell)).collect();
            let numbers = numbers.ok().filter(|numbers| numbers.len() == 3 && vectors.len() < 9);
            vectors.extend(
                numbers
                    .ok_or_else(|| lines.error("this is not one of up to three cell vectors"))?,
            );
        } else if let Some(width) = width.filter(|&width| width != cells.len()) {
            gatherer.reject(
                lines.here(),
                format!("{}, where Properties has {width}", plural(cells.len(), "column")),
            )?;
        } else {
            gatherer.words(lines.here(), &cells)?;
        }
    }
    vectors.resize(9, 0.0);
    let listed = vectors.try_into().ok().and_then(Lattice::from_vectors);
    let cell = match comment.periodicity() {
        _ if options.ignore_lattice => None,
        Ok(Periodicity::Cell(cell)) => Some(cell),
        Ok(Periodicity::Unclear) if listed.is_none() => {
            let error = Error::ambiguous(
                "the comment may give a periodic cell, in a form that is not read",
                Setting::IgnoreLattice,
                OWN_CELL,
            );
            return Err(error.on_line(above.number));
        }
        Ok(_) => listed,
        Err(cause) => return Err(above.error(cause).advise(Setting::IgnoreLattice, OWN_CELL)),
    };
    lattice::finish(gatherer, cell)
}

/// A quoted value is one cell, though it has spaces.
fn split_atom<'t>(line: &'t str, lines: &Lines<'t>, cells: &mut Vec<&'t str>) -> Result<()> {
    lines.split(line, cells)?;
    if !line.contains('"') || cells.len() > 1 << 12 {
        return Ok(());
    }
    cells.clear();
    let mut rest = line.trim();
    while !rest.is_empty() {
        let (cell, after) = (rest.strip_prefix('"').and_then(|inner| inner.split_once('"')))
            .unwrap_or_else(|| rest.split_once(char::is_whitespace).unwrap_or((rest, "")));
        cells.push(cell);
        rest = after.trim_start();
    }
    Ok(())
}
