//! TSPLIB: keywords, and then a section of coordinates or of distances.

use crate::coordinates::Coordinates;
use crate::error::{Error, Result, plural, quoted};
use crate::fields::Fields;
use crate::lines::Lines;
use crate::{Content, Label, Notice, Options, PointFile};

const NODES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";

fn keyword(line: &str) -> (String, &str) {
    let (key, value) = line.split_once(':').unwrap_or((line, ""));
    (key.trim().to_ascii_uppercase(), value.trim())
}

/// Whether the line starts another section or ends the file.
fn ends_section(line: &str) -> bool {
    let is_word = line.trim_start().starts_with(|c: char| c.is_ascii_alphabetic());
    is_word && matches!(keyword(line).0.as_str(), key if key == "EOF" || key.ends_with("_SECTION"))
}

pub(crate) fn detect(text: &str) -> bool {
    let mut keys =
        Lines::new(text).take(200).filter(|line| line.len() < 200).map(|line| keyword(line).0);
    keys.any(|key| [NODES, WEIGHTS, "EDGE_WEIGHT_TYPE"].contains(&key.as_str()))
}

pub(crate) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut lines = Lines::new(text);
    let (mut count, mut kind, mut layout) = (None, String::new(), String::new());
    while let Some(line) = lines.next_checked()? {
        let (key, value) = keyword(line);
        match key.as_str() {
            "DIMENSION" => {
                let not_a_count =
                    |_| lines.error(format_args!("{} is not a number of nodes", quoted(value)));
                count = Some(value.parse::<u32>().map_err(not_a_count)? as usize);
            }
            "EDGE_WEIGHT_TYPE" => kind = value.to_ascii_uppercase(),
            "EDGE_WEIGHT_FORMAT" => layout = value.to_ascii_uppercase(),
            // Beside explicit distances, coordinates are only for drawing.
            NODES if kind != "EXPLICIT" => return read_nodes(lines, count, &kind, options),
            WEIGHTS if !options.columns.is_empty() || matches!(options.label, Label::Column(_)) => {
                return Err(lines.error("a matrix of distances has no columns to choose"));
            }
            WEIGHTS => {
                return read_matrix(
                    lines,
                    count.ok_or_else(|| lines.error("DIMENSION is missing"))?,
                    &layout,
                );
            }
            _ => {}
        }
    }
    Err(Error::new(format_args!(
        "there is no {}",
        if kind == "EXPLICIT" { WEIGHTS } else { NODES }
    )))
}

fn read_nodes(
    mut lines: Lines,
    count: Option<usize>,
    kind: &str,
    options: &Options,
) -> Result<PointFile> {
    let first_width = lines.map(|line| line.split_whitespace().count()).find(|&width| width > 0);
    let solid = kind.ends_with("3D") || !kind.ends_with("2D") && first_width == Some(4);
    let header = &["node", "x", "y", "z"][..if solid { 4 } else { 3 }];
    let fields = Fields::new(
        header.iter().map(|&name| name.into()).collect(),
        (1..header.len()).collect(),
        Some(0),
        options,
    )?;
    let (mut coordinates, mut cells) =
        (Coordinates::new(fields.coordinates.len(), options), Vec::new());
    while let Some(line) = lines.next_checked()?.filter(|line| !ends_section(line)) {
        cells.clear();
        cells.extend(line.split_whitespace());
        if cells.len() > header.len() {
            let cause =
                format!("{}, where a node has {}", plural(cells.len(), "column"), header.len());
            coordinates.reject(format_args!("line {}", lines.number), cause)?;
        } else if !cells.is_empty() {
            fields.read(&cells, lines.number, &mut coordinates)?;
        }
    }
    if let Some(count) = count.filter(|&count| count != coordinates.rows()) {
        return Err(lines.error(format_args!(
            "DIMENSION is {count}, but the section ends after {}",
            plural(coordinates.rows(), "node")
        )));
    }
    let notice = match kind {
        "" | "EUC_2D" | "EUC_3D" | "CEIL_2D" => None,
        "GEO" if options.geographic => {
            Some("GEO means degrees.minutes, but decimal degrees are read".into())
        }
        _ => Some(format!(
            "EDGE_WEIGHT_TYPE {} is not applied; --metric sets the distance",
            quoted(kind)
        )),
    };
    coordinates.finish(Vec::from_iter(notice.map(Notice::new)))
}

fn read_matrix(mut lines: Lines, n: usize, layout: &str) -> Result<PointFile> {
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
    let mut condensed = vec![f64::NAN; pairs as usize];
    let mut places = (0..n).flat_map(|row| columns(row, n).map(move |column| (row, column)));
    while let Some(line) = lines.next_checked()?.filter(|line| !ends_section(line)) {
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
        None => Ok(PointFile::new(Content::Matrix { points: n, condensed })),
    }
}
