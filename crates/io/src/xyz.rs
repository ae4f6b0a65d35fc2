//! XYZ and extended XYZ: frames of a count, a comment and that many atoms.

use crate::coordinates::Coordinates;
use crate::error::{Error, Result, plural, quoted};
use crate::fields::Fields;
use crate::lines::Lines;
use crate::number::{Notation, is_number};
use crate::{Lattice, Notice, Options, PointFile};

/// More columns than this in `Properties` are a mistake.
const MOST_COLUMNS: usize = 1 << 16;

/// A table under a point count differs in that its second line is a point, or its header.
pub(crate) fn detect(text: &str) -> bool {
    let mut lines = Lines::new(text).skip_while(|line| line.trim().is_empty());
    let (Some(Ok(count)), Some(comment)) =
        (lines.next().map(|line| line.trim().parse::<usize>()), lines.next())
    else {
        return false;
    };
    let is_atom = |line: &str| {
        let cells: Vec<_> = line.split_whitespace().take(4).collect();
        let is_element =
            |cell: &str| !is_number(cell) || cell.parse().is_ok_and(|number: u8| number <= 118);
        cells.len() == 4 && is_element(cells[0]) && cells[1..].iter().all(|cell| is_number(cell))
    };
    let is_header = comment.split_whitespace().any(crate::text::is_coordinate_name);
    let is_extended = value_of(comment, "lattice").or(value_of(comment, "properties")).is_some();
    let mut atoms = lines.take(count.min(20)).peekable();
    is_extended || !is_atom(comment) && !is_header && atoms.peek().is_some() && atoms.all(is_atom)
}

pub(crate) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (mut lines, wanted) = (Lines::new(text), options.frame.unwrap_or(0));
    let (mut frames, mut found) = (0, None);
    while let Some(line) = lines.find(|line| !line.trim().is_empty()) {
        let frame = pass_frame(line, &mut lines);
        match (frame, &found) {
            (Ok((count, start)), None) if frames == wanted => {
                found = Some(read_frame(count, start, options)?)
            }
            (Ok(_), _) => {}
            // An atom here means that the count was too small.
            (Err(error), _)
                if found.is_none()
                    || frames == wanted + 1 && line.split_whitespace().count() > 1 =>
            {
                return Err(error);
            }
            // A simulation may still be writing its last frame.
            (Err(_), _) => break,
        }
        frames += 1;
    }
    let mut file = found.ok_or_else(|| {
        Error::new(format_args!(
            "there is no frame {wanted}: the file has {}, numbered from 0",
            plural(frames, "frame")
        ))
    })?;
    if frames > 1 && options.frame.is_none() {
        let text = format!(
            "read the first of {frames} frames; --frame chooses one from 0 to {}",
            frames - 1
        );
        file.notices.push(Notice::new(text));
    }
    Ok(file)
}

/// Moves past a frame, and returns its count and the cursor before its comment.
fn pass_frame<'t>(count: &str, lines: &mut Lines<'t>) -> Result<(usize, Lines<'t>)> {
    let start = *lines;
    let not_a_count = |_| {
        start.error(format_args!("{} is not the number of atoms in a frame", quoted(count.trim())))
    };
    let count = count.trim().parse::<u32>().map_err(not_a_count)? as usize;
    match lines.take(count + 1).skip(1).count() {
        held if held < count => Err(start.error(format_args!(
            "the frame should have {count} atoms, but the file ends after {held}"
        ))),
        _ => Ok((count, start)),
    }
}

fn read_frame(count: usize, mut lines: Lines, options: &Options) -> Result<PointFile> {
    let comment = lines.next_checked()?.unwrap_or("");
    let properties = value_of(comment, "properties")
        .filter(|value| value.contains(':'))
        .unwrap_or("species:S:1:pos:R:3");
    let header = columns(properties)
        .ok_or_else(|| lines.error("Properties is not a list of name:type:count"))?;
    let place = |name: &str| header.iter().position(|column| column == name);
    let x = place("x").ok_or_else(|| lines.error("Properties has no pos:R:3"))?;
    let species = place("species");
    let fields = Fields::new(header, vec![x, x + 1, x + 2], species, options)?;
    let lattice = lattice(comment).map_err(|cause| lines.error(cause))?;
    let mut coordinates = Coordinates::new(fields.coordinates.len(), options);
    for _ in 0..count {
        let cells: Vec<_> = lines.next_checked()?.unwrap_or("").split_whitespace().collect();
        fields.read(&cells, lines.number, &mut coordinates)?;
    }
    let mut file = coordinates.finish(Vec::new())?;
    if fields.coordinates == [x, x + 1, x + 2] {
        file.lattice = lattice;
    } else if lattice.is_some() {
        file.notices.push(Notice::new("the Lattice does not apply to these columns".into()));
    }
    Ok(file)
}

/// The names of the columns. Those of `pos` are x, y and z.
fn columns(properties: &str) -> Option<Vec<String>> {
    let (parts, mut header): (Vec<_>, Vec<String>) = (properties.split(':').collect(), Vec::new());
    let (triples, []) = parts.as_chunks() else { return None };
    for [name, _, count] in triples {
        match count
            .parse()
            .ok()
            .filter(|&count| count <= MOST_COLUMNS && header.len() <= MOST_COLUMNS)?
        {
            3 if ["pos", "positions"].contains(&name.to_ascii_lowercase().as_str()) => {
                header.extend(["x", "y", "z"].map(Into::into))
            }
            1 if *name != "x" => header.push((*name).into()),
            count => header.extend((1..=count).map(|at| format!("{name:.40}{at}"))),
        }
    }
    Some(header)
}

fn lattice(comment: &str) -> std::result::Result<Option<Lattice>, String> {
    let items =
        |value| str::split(value, [' ', '\t', ',', '[', ']']).filter(|item| !item.is_empty());
    let flag = |item: &str| match item.to_ascii_lowercase().as_str() {
        "t" | "true" | "1" => Some(true),
        "f" | "false" | "0" => Some(false),
        _ => None,
    };
    let flags =
        value_of(comment, "pbc").map(|value| items(value).map(flag).collect::<Option<Vec<_>>>());
    let periodic = match flags.as_ref().map(Option::as_deref) {
        None => [true; 3],
        Some(Some(&[all])) => [all; 3],
        Some(Some(&[a, b, c])) => [a, b, c],
        Some(_) => return Err("pbc is not three of T and F".into()),
    };
    let Some(value) = value_of(comment, "lattice").filter(|_| periodic.contains(&true)) else {
        return Ok(None);
    };
    let numbers = items(value)
        .map(|item| Notation::PLAIN.coordinate(item))
        .collect::<std::result::Result<Vec<_>, _>>();
    let numbers = numbers.map_err(|cause| format!("in Lattice, {cause}"))?;
    let vectors = numbers
        .try_into()
        .map_err(|numbers: Vec<_>| format!("Lattice has {} numbers, not 9", numbers.len()))?;
    Ok(Some(Lattice { vectors, periodic }))
}

/// The value of `key=value`, without its quotes or braces. `key` is in lower case.
fn value_of<'c>(comment: &'c str, key: &str) -> Option<&'c str> {
    let mut rest = comment;
    loop {
        let (before, after) = rest.split_once('=')?;
        let after = after.trim_start();
        let until = |closer: &str, from: usize| {
            let mut ends = after[from..].match_indices(closer).map(|(at, _)| from + at);
            let end = ends.find(|&at| !after[..at].ends_with('\\')).unwrap_or(after.len());
            (&after[from..end], after.get(end + closer.len()..).unwrap_or(""))
        };
        let value;
        (value, rest) = match after.as_bytes() {
            [b'"', ..] => until("\"", 1),
            [b'\'', ..] => until("'", 1),
            [b'{', ..] => until("}", 1),
            [b'[', b'[', ..] => until("]]", 2),
            [b'[', ..] => until("]", 1),
            _ => after.split_once(char::is_whitespace).unwrap_or((after, "")),
        };
        if before
            .split_whitespace()
            .next_back()
            .is_some_and(|name| name.trim_matches('"').eq_ignore_ascii_case(key))
        {
            return Some(value);
        }
    }
}
