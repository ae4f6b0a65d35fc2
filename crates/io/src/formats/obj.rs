//! Wavefront OBJ: the vertices of a mesh.
//!
//! The OBJ crates number the vertices anew for drawing, and drop those of no face. Here a point's
//! row is its place in the file.

use super::recognise::{OBJ_STATEMENTS, is_listed};
use crate::columns::Schema;
use crate::error::Result;
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::report::Account;
use crate::{Options, PointFile};

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut gatherer =
        Gatherer::new(Schema::fixed(["x", "y", "z"], 0..3, None), options, Account::default())?;
    let (mut lines, mut words, mut others) = (Lines::new(text), Vec::new(), 0);
    // The highest vertex that a face names, and its line.
    let mut highest = (0, lines);
    while let Some(line) = lines.next_filled()? {
        statement(line, &mut lines, &mut words)?;
        match words[..] {
            [] => {}
            // A weight or a colour may follow.
            ["v", ref numbers @ ..] if (3..=7).contains(&numbers.len()) => {
                gatherer.words(lines.here(), numbers)?
            }
            ["v", ref numbers @ ..] => gatherer.reject(
                lines.here(),
                format!("{}, where a vertex has 3 to 7", plural(numbers.len(), "number")),
            )?,
            ["f" | "l" | "p", ref corners @ ..] => {
                for corner in corners {
                    let vertex =
                        corner.split('/').next().and_then(|vertex| vertex.parse::<i64>().ok());
                    let vertex = vertex.ok_or_else(|| {
                        lines
                            .error(format_args!("{} is not the number of a vertex", quoted(corner)))
                    })?;
                    highest = if vertex > highest.0 { (vertex, lines) } else { highest };
                }
                others += 1;
            }
            [keyword, ..] if is_listed(OBJ_STATEMENTS, keyword) => others += 1,
            [keyword, ..] => {
                return Err(
                    lines.error(format_args!("{} is no statement of an OBJ file", quoted(keyword)))
                );
            }
        }
    }
    if highest.0 as u64 > gatherer.rows() as u64 {
        return Err(highest.1.error(format_args!(
            "this names vertex {}, but the file has {}",
            highest.0,
            gatherer.rows()
        )));
    }
    gatherer.account.skip_many(others, "statement", "faces, normals and the like");
    gatherer.finish()
}

/// The words of a statement, without its comment. A backslash joins the next line.
fn statement<'t>(mut line: &'t str, lines: &mut Lines<'t>, words: &mut Vec<&'t str>) -> Result<()> {
    let code = |line: &'t str| line.split('#').next().unwrap_or("").trim_end();
    lines.split(code(line).trim_end_matches('\\'), words)?;
    let mut more = Vec::new();
    while code(line).ends_with('\\') && words.len() < crate::lines::MOST_CELLS {
        line = lines.next_checked()?.unwrap_or("");
        lines.split(code(line).trim_end_matches('\\'), &mut more)?;
        words.append(&mut more);
    }
    Ok(())
}
