//! TSPLIB: keywords, and then a section of coordinates or of distances.

use super::recognise::is_listed;
use crate::columns::Schema;
use crate::error::{Error, Result};
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::number::Notation;
use crate::report::Account;
use crate::{Content, Notice, Options, PointFile, memory};

const NODES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";

const KEYWORDS: &str = "NAME TYPE COMMENT DIMENSION CAPACITY EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT \
    EDGE_DATA_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE";

fn keyword(line: &str) -> (String, &str) {
    let (key, value) =
        line.split_once(':').or(line.trim().split_once([' ', '\t'])).unwrap_or((line, ""));
    (key.trim().chars().take(40).map(|c| c.to_ascii_uppercase()).collect(), value.trim())
}

/// Whether the line starts another section or ends the file.
fn ends_section(line: &str) -> bool {
    let is_word = line.trim_start().starts_with(|c: char| c.is_ascii_alphabetic());
    is_word && matches!(keyword(line).0.as_str(), key if key == "EOF" || key.ends_with("_SECTION"))
}

/// The next line of the section, if it has one more.
fn next_in_section<'t>(lines: &mut Lines<'t>) -> Result<Option<&'t str>> {
    let before = *lines;
    let line = lines.next_filled()?.filter(|line| !ends_section(line));
    if line.is_none() {
        *lines = before;
    }
    Ok(line)
}

pub(super) fn detect(text: &str) -> bool {
    let lines = || Lines::new(text).take(200).filter(|line| line.len() < 200);
    let is_section = |line: &str| {
        is_listed(
            "NODE_COORD_SECTION EDGE_WEIGHT_SECTION EDGE_WEIGHT_TYPE TOUR_SECTION",
            &keyword(line).0,
        )
    };
    let entries = lines().filter(|line| line.contains(':')).map(|line| keyword(line).0);
    let mut known: Vec<_> = entries.filter(|key| is_listed(KEYWORDS, key)).collect();
    known.dedup();
    lines().any(is_section) || known.len() >= 3 && known.contains(&"DIMENSION".into())
}

/// The keywords that matter to the points.
#[derive(Default)]
struct Specification {
    count: Option<usize>,
    kind: String,
    layout: String,
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (mut lines, mut given) = (Lines::new(text), Specification::default());
    let (mut file, mut account) = (None, Account::default());
    while let Some(line) = lines.next_filled()? {
        let (key, value) = keyword(line);
        let tour = || {
            Error::unsupported(
                "this is a TSPLIB tour, which lists the numbers of nodes and holds no points",
            )
        };
        match key.as_str() {
            "TOUR_SECTION" if file.is_none() => return Err(tour()),
            "TYPE" if value.eq_ignore_ascii_case("TOUR") => return Err(tour()),
            "DIMENSION" => {
                let not_a_count =
                    |_| lines.error(format_args!("{} is not a number of nodes", quoted(value)));
                given.count = Some(value.parse::<u32>().map_err(not_a_count)? as usize);
            }
            "EDGE_WEIGHT_TYPE" => given.kind = value.to_ascii_uppercase(),
            "EDGE_WEIGHT_FORMAT" => given.layout = value.to_ascii_uppercase(),
            // Beside explicit distances, coordinates are only for drawing.
            NODES if given.kind != "EXPLICIT" && file.is_none() => {
                file = Some(read_nodes(&mut lines, &given, options)?)
            }
            NODES if given.kind != "EXPLICIT" => {
                return Err(lines.error("a second section of nodes"));
            }
            WEIGHTS if file.is_none() => {
                if options.names_a_column() || !options.extras.carried.is_empty() {
                    return Err(Error::mismatch("a matrix of distances has no columns to choose")
                        .on_line(lines.number));
                }
                let count = given.count.ok_or_else(|| lines.error("DIMENSION is missing"))?;
                file = Some(read_matrix(&mut lines, count, &given.layout)?);
            }
            "EOF" if lines.next_filled()?.is_some() => {
                return Err(lines.error("the file goes on after EOF"));
            }
            section if section.ends_with("_SECTION") => {
                let skipped = std::iter::from_fn(|| next_in_section(&mut lines).ok()?).count();
                account.skip_many(skipped, "line", &format!("the {section}"));
            }
            _ if line.trim_start().starts_with(|c: char| c.is_ascii_digit()) => {
                return Err(lines.error("numbers outside any section"));
            }
            _ => {}
        }
    }
    let missing = if given.kind == "EXPLICIT" { WEIGHTS } else { NODES };
    let mut file = file.ok_or_else(|| Error::malformed(format_args!("there is no {missing}")))?;
    account.describe("edge weight type", quoted(&given.kind));
    file.report.dialect.extend(account.report.dialect);
    file.report.skipped.extend(account.report.skipped);
    Ok(file)
}

fn read_nodes(lines: &mut Lines, given: &Specification, options: &Options) -> Result<PointFile> {
    let Specification { count, kind, .. } = given;
    let first_width = { *lines }.next_filled()?.map(|line| line.split_whitespace().take(9).count());
    let solid = kind.ends_with("3D") || !kind.ends_with("2D") && first_width == Some(4);
    let header = &["node", "x", "y", "z"][..if solid { 4 } else { 3 }];
    let schema = Schema::fixed(header.iter().copied(), 1..header.len(), Some(0));
    let (mut gatherer, mut cells) =
        (Gatherer::new(schema, options, Account::default())?, Vec::new());
    let has_minutes = kind == "GEO" && options.geographic;
    while let Some(line) = next_in_section(lines)? {
        lines.split(line, &mut cells)?;
        if cells.len() > header.len() {
            let cause =
                format!("{}, where a node has {}", plural(cells.len(), "column"), header.len());
            gatherer.reject(lines.here(), cause)?;
            continue;
        }
        gatherer.row(lines.here(), |column| {
            let cell = cells.get(column).copied().unwrap_or("");
            let angle = Notation::PLAIN.parse(cell).filter(|_| has_minutes && column > 0);
            angle.map_or(cell.into(), |angle| {
                Cell::Real(angle.trunc() + angle.fract() * 100.0 / 60.0)
            })
        })?;
    }
    if let Some(count) = count.filter(|&count| count != gatherer.rows()) {
        let nodes = plural(gatherer.rows(), "node");
        return Err(
            lines.error(format_args!("DIMENSION is {count}, but the section ends after {nodes}"))
        );
    }
    gatherer.account.notices.extend(match kind.as_str() {
        "" | "EUC_2D" | "EUC_3D" | "CEIL_2D" => None,
        _ if has_minutes => Some(Notice::new("GEO coordinates were read as degrees and minutes")),
        _ => Some(Notice::new(format!(
            "EDGE_WEIGHT_TYPE {} is not applied: the metric sets the distance",
            quoted(kind)
        ))),
    });
    gatherer.finish()
}

fn read_matrix(lines: &mut Lines, n: usize, layout: &str) -> Result<PointFile> {
    // The columns that each row lists. A triangle by columns is the other triangle by rows.
    let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout {
        "FULL_MATRIX" => |_, n| 0..n,
        "UPPER_ROW" | "LOWER_COL" => |row, n| row + 1..n,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, n| row..n,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => {
            return Err(
                lines.error(format_args!("EDGE_WEIGHT_FORMAT {} is not a layout", quoted(layout)))
            );
        }
    };
    let pairs = closepairs_core::pair_count(n);
    if pairs > lines.rest().len() as u64 {
        return Err(lines.error(format_args!(
            "DIMENSION {n} needs {pairs} distances, more than the file holds"
        )));
    }
    let mut condensed = memory::zeroed(pairs as usize)?;
    condensed.fill(f64::NAN);
    let mut places = (0..n).flat_map(|row| columns(row, n).map(move |column| (row, column)));
    while let Some(line) = next_in_section(lines)? {
        for cell in line.split_whitespace() {
            let (row, column) = places.next().ok_or_else(|| {
                lines.error(format_args!("more distances than DIMENSION {n} allows"))
            })?;
            let (i, j) = (row.min(column), row.max(column));
            let value = cell
                .parse()
                .ok()
                .filter(|&value: &f64| i == j || value >= 0.0 && value.is_finite());
            let value = value
                .ok_or_else(|| lines.error(format_args!("{} is not a distance", quoted(cell))))?;
            if i < j {
                let mirror =
                    std::mem::replace(&mut condensed[i * (2 * n - i - 1) / 2 + (j - i - 1)], value);
                if !mirror.is_nan() && mirror != value {
                    let (i, j) = (i + 1, j + 1);
                    return Err(lines.error(format_args!("the matrix is not symmetric: nodes {i} and {j} are {mirror} and {value} apart")));
                }
            }
        }
    }
    match places.next() {
        Some((row, _)) => {
            Err(lines.error(format_args!("the matrix ends in row {} of {n}", row + 1)))
        }
        None => Ok(PointFile::new(Content::Matrix { points: n, condensed }, Account::default())),
    }
}
