//! Copies the lines of a text by its map.

use std::io::{Read, Write};
use std::ops::Range;

use super::raw_lines::RawLines;
use super::{Copier, Fate, LineMap, Part, Span, Syntax, changed};
use crate::Notice;
use crate::decode::CodeUnits;
use crate::error::Result;

/// Stands for a missing label where an empty cell would not be seen.
const MISSING: &str = "NA";

pub(super) fn copy(
    copier: &Copier,
    fates: &[Fate],
    notices: &mut Vec<Notice>,
    out: &mut impl Write,
) -> Result<()> {
    let Copier { original, map, options, .. } = copier;
    let (mut lines, mark) = RawLines::new(original.stream()?, options.encoding)?;
    out.write_all(&mark)?;
    let column = copier.heading().map(|heading| NewColumn::new(map, heading, fates));
    // Totals would no longer be those of the rows.
    let footer = if fates.contains(&Fate::Dropped) { Fate::Dropped } else { Fate::Kept };
    if footer == Fate::Dropped && map.spans.iter().any(|span| span.part == Part::Footer) {
        notices.push(Notice::new("its footer was left out, since it sums up all of the rows"));
    }
    let mut rest = fates;
    for (at, span) in map.spans.iter().enumerate() {
        (lines.number + 1..span.first).try_for_each(|_| copy_line(&mut lines, None, out))?;
        for _ in 0..span.count {
            let fate = match span.part {
                Part::Row => *rest.split_off_first().ok_or_else(changed)?,
                Part::Footer => footer,
                _ => Fate::Kept,
            };
            if fate == Fate::Dropped {
                (0..span.lines)
                    .try_for_each(|_| copy_line(&mut lines, None, &mut std::io::sink()))?;
                continue;
            }
            let edit = match span.part {
                Part::Count => Some(Edit::Count(kept_until_next_count(&map.spans[at + 1..], rest))),
                _ => column.as_ref().and_then(|column| column.edit(span, fate)),
            };
            (1..span.lines).try_for_each(|_| copy_line(&mut lines, None, out))?;
            copy_line(&mut lines, edit, out)?;
        }
    }
    while let Some(line) = lines.next()? {
        line.iter().try_for_each(|bytes| out.write_all(bytes))?;
    }
    Ok(())
}

fn kept_until_next_count(spans: &[Span], fates: &[Fate]) -> usize {
    let spans = spans.iter().take_while(|span| span.part != Part::Count);
    let rows = spans.filter(|span| span.part == Part::Row).map(|span| span.count).sum();
    fates.iter().take(rows).filter(|&&fate| fate != Fate::Dropped).count()
}

fn copy_line(
    lines: &mut RawLines<impl Read>,
    edit: Option<Edit>,
    out: &mut impl Write,
) -> Result<()> {
    let units = lines.units;
    let [mut line, ending] = lines.next()?.ok_or_else(changed)?;
    if let Some(edit) = edit {
        let (place, text) = edit.locate(line, units).ok_or_else(changed)?;
        out.write_all(&line[..place.start * units.width()])?;
        out.write_all(&units.encode(&text))?;
        line = &line[place.end * units.width()..];
    }
    out.write_all(line)?;
    Ok(out.write_all(ending)?)
}

/// A change to one line, whose new text is ASCII.
enum Edit {
    /// Replaces the first number.
    Count(usize),
    Append(String),
    /// Inserts text before the bracket that closes a row of JSON.
    BeforeBracket(String),
    /// Inserts a word before a remark, which has so many `#`.
    BeforeRemark(String, usize),
}

impl Edit {
    /// The code units to replace, and what with.
    fn locate(self, line: &[u8], units: CodeUnits) -> Option<(Range<usize>, String)> {
        let letters = line.chunks_exact(units.width()).map(|unit| units.ascii(unit).unwrap_or(0));
        let mut places = letters.clone().enumerate();
        let (at, text) = match self {
            Self::Count(count) => {
                let start = places.find(|place| place.1.is_ascii_digit())?.0;
                let digits = letters.skip(start).take_while(u8::is_ascii_digit).count();
                return Some((start..start + digits, count.to_string()));
            }
            Self::Append(text) => (letters.len(), text),
            Self::BeforeBracket(text) => (places.rfind(|place| b"]}".contains(&place.1))?.0, text),
            Self::BeforeRemark(word, marks) => {
                (places.filter(|place| place.1 == b'#').nth_back(marks - 1)?.0, word + " ")
            }
        };
        Some((at..at, text))
    }
}

struct NewColumn<'h> {
    syntax: Option<Syntax>,
    heading: &'h str,
    /// The cells before it: as many as the header or any row that has a point has.
    cells: usize,
}

impl<'h> NewColumn<'h> {
    fn new(map: &LineMap, heading: &'h str, mut fates: &[Fate]) -> Self {
        let mut counts = |span: &&Span| match span.part {
            Part::Row => {
                let own = fates.split_off(..span.count).unwrap_or_default();
                own.iter().any(|fate| matches!(fate, Fate::Labelled(_)))
            }
            part => part == Part::Header,
        };
        let cells = map.spans.iter().filter(&mut counts).map(|span| span.cells).max().unwrap_or(0);
        Self { syntax: map.syntax, heading, cells }
    }

    fn edit(&self, span: &Span, fate: Fate) -> Option<Edit> {
        let heading = self.heading;
        let json = match (self.syntax?, fate) {
            (Syntax::Table { delimiter, .. }, _) => return Some(self.cell(span, fate, delimiter)),
            (Syntax::JsonObjects, Fate::Labelled(label)) => format!(",\"{heading}\":{label}"),
            (Syntax::JsonArrays, Fate::Labelled(label)) => format!(",{label}"),
            (Syntax::JsonArrays, _) if span.part == Part::Header => format!(",\"{heading}\""),
            // A row without a point may be of any shape.
            _ => return None,
        };
        Some(Edit::BeforeBracket(json))
    }

    fn cell(&self, span: &Span, fate: Fate, delimiter: u8) -> Edit {
        let delimiter = if let Part::Remark(own) = span.part { own } else { delimiter };
        let is_spaced = delimiter == b' ';
        let cell = match (span.part, fate) {
            (_, Fate::Labelled(label)) => label.to_string(),
            (Part::Header | Part::Remark(_), _) => self.heading.into(),
            (Part::Units, _) if is_spaced => "-".into(),
            // A row with too many cells must not come to look like a good one.
            _ if is_spaced || span.cells > self.cells => MISSING.into(),
            _ => String::new(),
        };
        let (delimiter, lacking) = (char::from(delimiter), self.cells.saturating_sub(span.cells));
        let padding = match (is_spaced, span.part) {
            (true, Part::Row | Part::Footer) => String::new(),
            (true, _) => "- ".repeat(lacking),
            (false, _) => delimiter.to_string().repeat(lacking),
        };
        match span.marks {
            0 => Edit::Append(format!("{delimiter}{padding}{cell}")),
            marks => Edit::BeforeRemark(padding + &cell, marks),
        }
    }
}
