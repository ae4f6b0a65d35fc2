//! OFF, Geomview's format: a keyword, the counts, the vertices and the faces.

use super::recognise::off_keyword;
use crate::columns::Schema;
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::report::Account;
use crate::{Options, PointFile};

/// The next line that has more than a comment.
fn next<'t>(lines: &mut Lines<'t>) -> Result<Option<&'t str>> {
    while let Some(line) = lines.next_filled()? {
        if let Some(code) = line.split('#').next().map(str::trim).filter(|code| !code.is_empty()) {
            return Ok(Some(code));
        }
    }
    Ok(None)
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut lines = Lines::new(text);
    let first = next(&mut lines)?.unwrap_or("");
    // The keyword may be missing, or have the counts on its line.
    let (letters, mut line) = off_keyword(first).unwrap_or(("", first));
    if line.trim() == "BINARY" || letters.contains('4') {
        return Err(Error::unsupported(
            "binary and homogeneous OFF files are not read; convert it to PLY",
        ));
    }
    let (mut counts, wanted) = (Vec::new(), 2 + usize::from(letters.ends_with('n')));
    loop {
        let numbers = line
            .split_whitespace()
            .take(9)
            .map(|word| word.parse::<u32>().map(|count| count as usize));
        counts.extend(
            numbers
                .collect::<std::result::Result<Vec<_>, _>>()
                .map_err(|_| lines.error("this is not the counts of an OFF file"))?,
        );
        if counts.len() >= wanted {
            break;
        }
        line = next(&mut lines)?.ok_or_else(|| lines.error("the file ends before its counts"))?;
    }
    let dimension = if letters.ends_with('n') { counts.remove(0) } else { 3 };
    closepairs_core::Points::from_flat::<f64>(&[], dimension)?;
    let names = (0..dimension).map(|axis| {
        if dimension <= 3 { ["x", "y", "z"][axis].into() } else { format!("x{}", axis + 1) }
    });
    let mut gatherer =
        Gatherer::new(Schema::fixed(names, 0..dimension, None), options, Account::default())?;
    let ([vertices, faces], mut words) = ([counts[0], counts[1]], Vec::new());
    // Normals, colours and textures are declared by letters, but a colour has three or four numbers.
    let most = dimension
        + [("N", dimension), ("C", 4), ("ST", 2)]
            .iter()
            .filter(|part| letters.contains(part.0))
            .map(|part| part.1)
            .sum::<usize>();
    for row in 0..vertices + faces {
        let line = next(&mut lines)?.ok_or_else(|| {
            lines.error(format_args!(
                "the file ends before its {vertices} vertices and {faces} faces do"
            ))
        })?;
        lines.split(line, &mut words)?;
        if row >= vertices {
            let corners = words[0].parse::<usize>().ok().filter(|&corners| corners < words.len());
            let is_vertex = |word: &&str| word.parse().is_ok_and(|vertex: usize| vertex < vertices);
            if !corners.is_some_and(|corners| words[1..=corners].iter().all(is_vertex)) {
                return Err(
                    lines.error(format_args!("this is not a face among {vertices} vertices"))
                );
            }
        } else if (dimension..=most).contains(&words.len()) {
            gatherer.words(lines.here(), &words)?;
        } else {
            gatherer.reject(
                lines.here(),
                format!("{}, where a vertex has {most}", plural(words.len(), "number")),
            )?;
        }
    }
    if next(&mut lines)?.is_some() {
        return Err(lines.error("there is more data than the counts declare"));
    }
    gatherer.account.skip_many(faces, "face", "only vertices are points");
    gatherer.finish()
}
