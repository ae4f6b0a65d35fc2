//! FASTA and FASTQ: named sequences, each over one line or several. A sequence is a text, and its name
//! is its label.
//!
//! The crates for these read bytes, and so lose the line of a fault and the encodings that editors save in.

use crate::columns::{Holds, Schema};
use crate::copy::{LineMap, Part, Span, Syntax};
use crate::error::{Error, Position, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::quoted;
use crate::report::Account;
use crate::{InputFormat, Items, Label, Notice, Options, PointFile};

pub(super) const EXTENSIONS: &str = "fasta fa fas fna faa ffn frn mpfa afa fastq fq";

/// A grammar is tried on so many lines.
const LINES: usize = 200;

/// Letters, and the marks for a gap and for the end of a protein.
fn is_residue(c: char) -> bool {
    c.is_ascii_alphabetic() || "-.*?".contains(c)
}

/// A list of texts may start with `>` or `@` too, but does not go on with bare letters.
pub(super) fn detect(text: &str, extension: &str) -> Option<InputFormat> {
    let lines = Lines::new(text).take(LINES).map(str::trim_end);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with(';')));
    let is_named = super::recognise::is_listed(EXTENSIONS, extension);
    // Some programs part a sequence into tens.
    let is_in_tens = |line: &str| line.split(' ').rev().skip(1).all(|word| word.len() == 10);
    let is_sequence =
        |line: &&str| line.chars().all(|c| is_residue(c) || c == ' ') && is_in_tens(line);
    let mut body = lines.iter().copied().filter(|line| !line.starts_with('>')).peekable();
    match lines.first()?.as_bytes()[0] {
        b'>' if is_named || body.peek().is_some() && body.all(|line| is_sequence(&line)) => {
            Some(InputFormat::Fasta)
        }
        b'@' => {
            let letters = lines[1..].iter().copied().take_while(is_sequence).count();
            let has_qualities = lines.get(1 + letters).is_some_and(|line| line.starts_with('+'));
            (is_named || letters > 0 && has_qualities).then_some(InputFormat::Fastq)
        }
        _ => None,
    }
}

pub(super) fn read(text: &str, format: InputFormat, options: &Options) -> Result<PointFile> {
    if options.items() != Items::Texts {
        return Err(Error::mismatch(
            "it holds sequences, which are measured as texts, by the metric levenshtein or mismatches",
        ));
    }
    let mut options = options.clone();
    options.columns.extend(options.columns.is_empty().then(|| "sequence".into()));
    if !matches!(options.label, Label::Column(_)) {
        options.label = Label::Column("name".into());
    }
    let schema = Schema::new(
        ["name", "description", "sequence"].map(Into::into).into(),
        vec![Holds::Text; 3],
    );
    let mut gatherer = Gatherer::new(schema, &options, Account::default())?;
    gatherer.map = LineMap::new(Syntax::Lines, &options);
    let (mark, end) = if format == InputFormat::Fasta { ('>', '>') } else { ('@', '+') };
    let (mut lines, mut sequence, mut has_lower_case) = (Lines::new(text), String::new(), false);
    while let Some(line) = lines.find(|line| !line.trim().is_empty() && !line.starts_with(';')) {
        let not_a_name =
            || lines.error(format_args!("{} does not start a record with {mark}", quoted(line)));
        let (title, first) = (line.strip_prefix(mark).ok_or_else(not_a_name)?.trim(), lines.number);
        take_sequence(&mut lines, end, &mut sequence)?;
        if format == InputFormat::Fastq {
            pass_qualities(&mut lines, sequence.len())?;
        }
        // Lower case only marks a stretch, such as a repeat.
        has_lower_case |= sequence.bytes().any(|letter| letter.is_ascii_lowercase());
        sequence.make_ascii_uppercase();
        let (name, description) = title.split_once(char::is_whitespace).unwrap_or((title, ""));
        gatherer.map.push(Span::new(Part::Row, first, lines.number))?;
        gatherer.words(Position::Line(first), &[name, description.trim(), &sequence])?;
    }
    gatherer
        .account
        .notices
        .extend(has_lower_case.then(|| Notice::new("lower case was read as upper case")));
    gatherer.finish()
}

/// Joins the lines up to one that starts with `end`.
fn take_sequence(lines: &mut Lines, end: char, sequence: &mut String) -> Result<()> {
    sequence.clear();
    while let Some(line) = { *lines }.next().filter(|line| !line.starts_with(end)) {
        lines.next();
        let letters = line.chars().filter(|c| !c.is_whitespace() && !line.starts_with(';'));
        if let Some(other) = letters.clone().find(|&c| !is_residue(c)) {
            return Err(lines.error(format_args!("{other:?} is no letter of a sequence")));
        }
        sequence.try_reserve(line.len()).map_err(|_| crate::memory::exhausted())?;
        sequence.extend(letters);
    }
    Ok(())
}

/// A line of qualities may start with any mark, so only their number says where they end.
fn pass_qualities(lines: &mut Lines, letters: usize) -> Result<()> {
    let (has_separator, mut qualities) = (lines.next().is_some(), 0);
    while qualities < letters
        && let Some(line) = lines.next()
    {
        qualities += line.trim().len();
    }
    match has_separator && qualities == letters {
        true => Ok(()),
        false => Err(lines
            .error(format_args!("the record has {letters} letters, but {qualities} qualities"))),
    }
}
