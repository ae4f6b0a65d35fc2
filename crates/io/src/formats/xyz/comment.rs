//! The comment line of a frame, which may give the columns and the cell.

use crate::Lattice;
use crate::message::quoted;
use crate::number::Notation;

/// More columns than this in `Properties` are a mistake.
const MOST_COLUMNS: usize = 1 << 16;

/// More keys and words than this are not looked at.
const MOST_TOKENS: usize = 1 << 16;

pub(super) struct Comment<'c> {
    text: &'c str,
    /// Each key in lower case, and its value without quotes or brackets.
    entries: Vec<(String, String)>,
}

/// What a comment says about the cell.
pub(super) enum Periodicity {
    Open,
    Cell(Lattice),
    /// It may give a cell, in no form that is known.
    Unclear,
}

impl<'c> Comment<'c> {
    pub(super) fn parse(text: &'c str) -> Self {
        let (mut rest, mut entries) = (text.trim_start(), Vec::new());
        for _ in 0..MOST_TOKENS {
            let key = take_token(&mut rest, true);
            if let Some(after) = rest.strip_prefix('=') {
                rest = after.trim_start();
                entries.push((key.to_lowercase(), take_token(&mut rest, false)));
            } else if rest.is_empty() {
                break;
            }
        }
        Self { text, entries }
    }

    fn get(&self, key: &str) -> Result<Option<&str>, String> {
        let mut values = self.entries.iter().filter(|entry| entry.0 == key).map(|entry| &*entry.1);
        let first = values.next();
        if values.all(|value| Some(value) == first) {
            Ok(first)
        } else {
            Err(format!("{key} has two values"))
        }
    }

    fn properties(&self) -> Result<Option<&str>, String> {
        Ok(self.get("properties")?.filter(|value| value.contains(':')))
    }

    /// Whether only an XYZ file would have this line.
    pub(super) fn is_extended(&self) -> bool {
        self.properties() != Ok(None)
            || self
                .get("lattice")
                .is_ok_and(|value| value.is_some_and(|value| items(value).count() > 1))
            || ["CELL(", "Lattice=\"", "Properties=species"]
                .iter()
                .any(|mark| self.text.contains(mark))
    }

    /// The names of the columns, if it gives them. Those of `pos` are x, y and z.
    pub(super) fn columns(&self) -> Result<Option<Vec<String>>, String> {
        let Some(properties) = self.properties()? else { return Ok(None) };
        let damaged = || "Properties is not a list of name:type:count".to_owned();
        let (parts, mut header) =
            (Vec::from_iter(properties.split(':').take(3 * MOST_COLUMNS)), Vec::<String>::new());
        let (triples, []) = parts.as_chunks() else { return Err(damaged()) };
        for [name, _, count] in triples {
            let count = count
                .parse()
                .ok()
                .filter(|&count| count <= MOST_COLUMNS && header.len() <= MOST_COLUMNS);
            match count.ok_or_else(damaged)? {
                3 if ["pos", "positions"].contains(&name.to_ascii_lowercase().as_str()) => {
                    header.extend(["x", "y", "z"].map(Into::into))
                }
                1 if *name != "x" => header.push((*name).into()),
                count => header.extend((1..=count).map(|at| format!("{name:.40}{at}"))),
            }
        }
        Ok(Some(header))
    }

    pub(super) fn periodicity(&self) -> Result<Periodicity, String> {
        let flag = |item: &str| match item.to_ascii_lowercase().as_str() {
            "t" | "true" | "1" => Some(true),
            "f" | "false" | "0" => Some(false),
            _ => None,
        };
        let flags =
            self.get("pbc")?.map(|value| items(value).map(flag).collect::<Option<Vec<_>>>());
        // "lattice = 3.61 A" is prose.
        let is_cell = |value: &&str| self.properties() != Ok(None) || items(value).count() > 1;
        let Some(value) = self.get("lattice")?.filter(is_cell) else {
            let is_open = flags.flatten().is_some_and(|flags| !flags.contains(&true));
            return if is_open { Ok(Periodicity::Open) } else { self.other_cell() };
        };
        let periodic = match flags.as_ref().map(Option::as_deref) {
            None => [true; 3],
            Some(Some(&[all])) => [all; 3],
            Some(Some(&[a, b, c])) => [a, b, c],
            Some(_) => return Err("pbc is not three of T and F".into()),
        };
        if !periodic.contains(&true) {
            return Ok(Periodicity::Open);
        }
        let numbers: Result<Vec<_>, _> =
            items(value).map(|item| Notation::PLAIN.coordinate(item)).collect();
        let vectors = match numbers.map_err(|cause| format!("in Lattice, {cause}"))?[..] {
            [a, b, c] => [a, 0.0, 0.0, 0.0, b, 0.0, 0.0, 0.0, c],
            ref all => all
                .try_into()
                .map_err(|_| format!("Lattice has {} numbers, not 9 or 3", all.len()))?,
        };
        Ok(Periodicity::Cell(Lattice { vectors, periodic }))
    }

    /// i-PI's `CELL(abcABC): a b c alpha beta gamma`, or three numbers after a word such as "box".
    fn other_cell(&self) -> Result<Periodicity, String> {
        let is_part = |c: char| c.is_alphanumeric() || ".-+".contains(c);
        let words: Vec<_> = self
            .text
            .split(|c| !is_part(c))
            .filter(|word| !["", "x"].contains(word))
            .take(MOST_TOKENS)
            .collect();
        let numbers = |from: usize| {
            Vec::from_iter(
                words[from..]
                    .iter()
                    .take(10)
                    .map_while(|word| Notation::PLAIN.coordinate(word).ok()),
            )
        };
        if let Some(at) = words.windows(2).position(|two| two == ["CELL", "abcABC"]) {
            let unit = |of: &str| Some(self.text.split_once(of)?.1.split_once('}')?.0);
            let units = [unit("positions{").or(unit("x_centroid{")), unit("cell{")];
            let cell = numbers(at + 2).try_into().ok().and_then(Lattice::from_parameters);
            let cell = cell.ok_or_else(|| format!("{} gives no cell", quoted(self.text)))?;
            return Ok(if units[0] == units[1] {
                Periodicity::Cell(cell)
            } else {
                Periodicity::Unclear
            });
        }
        let is_key = |word: &&str| {
            ["cell", "box", "boxsize", "lattice", "pbc", "abc", "celldm"]
                .contains(&word.to_lowercase().as_str())
        };
        // A word or two may stand between, as in "box size (A): 10 10 10".
        let is_keyed = (0..words.len())
            .any(|at| words[at.saturating_sub(3)..at].iter().any(is_key) && numbers(at).len() >= 3);
        let is_bare = [6, 9].contains(&words.len())
            && match numbers(0)[..] {
                [_, _, _, ref angles @ ..] if words.len() == 6 => {
                    angles.len() == 3 && angles.iter().all(|angle| (30.0..150.0).contains(angle))
                }
                ref all => all.len() == 9 && all.contains(&0.0),
            };
        Ok(if is_keyed || is_bare { Periodicity::Unclear } else { Periodicity::Open })
    }
}

fn items(value: &str) -> impl Iterator<Item = &str> {
    value.split([' ', '\t', ',', '[', ']']).filter(|item| !item.is_empty()).take(100)
}

/// Takes a key or a value off the front, with the white space after it. In quotes, a backslash
/// escapes the next character. A quote or bracket that never closes is an ordinary character.
fn take_token(rest: &mut &str, is_key: bool) -> String {
    let enclosed = match rest.chars().next() {
        Some(quote @ '"') => take_quoted(rest, quote),
        Some(quote @ '\'') if !is_key => take_quoted(rest, quote),
        Some('{') if !is_key => take_bracketed(rest, '{', '}'),
        Some('[') if !is_key => take_bracketed(rest, '[', ']'),
        _ => None,
    };
    let (token, after) = enclosed.unwrap_or_else(|| {
        let (token, after) = rest.split_at(
            rest.find(|c: char| c.is_whitespace() || is_key && c == '=').unwrap_or(rest.len()),
        );
        (token.into(), after)
    });
    *rest = after.trim_start();
    token
}

/// An opening that is not closed within so many bytes counts as never closed, which keeps a line of
/// openings from taking quadratic time.
fn nearby(text: &str) -> impl Iterator<Item = (usize, char)> {
    text.char_indices().take_while(|&(at, _)| at < 1 << 12)
}

fn take_quoted(text: &str, quote: char) -> Option<(String, &str)> {
    let (mut chars, mut token) = (text[1..].chars(), String::new());
    loop {
        match chars.next()? {
            '\\' => token.push(chars.next()?),
            c if c == quote => return Some((token, chars.as_str())),
            c => token.push(c),
        }
    }
}

fn take_bracketed(text: &str, open: char, close: char) -> Option<(String, &str)> {
    let mut depth = 0;
    let (end, _) = nearby(text).find(|&(_, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    Some((text[1..end].into(), &text[end + 1..]))
}
