//! Reads the rows of a table by its plan.
//!
//! A large file is never held whole. It is cut into blocks of whole lines, threads take the
//! [plain](super::plain) rows off the front of each, and this thread reads what they leave. Only
//! where a block cannot be read alone is the rest of the file gathered first.

use std::cell::RefCell;
use std::io::{self, Read};

use super::comments::{self, Marked};
use super::footer::Tail;
use super::header::Count;
use super::plain::Plain;
use super::record::{Dialect, Record, is_value};
use super::{Plan, listing, quotes};
use crate::columns::Holds;
use crate::copy::{Part, Span};
use crate::decode::decode_rest;
use crate::error::{Error, Position, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::number::Notation;
use crate::{Items, Notice, Options, PointFile, Setting, memory, pipeline};

/// A block and its numbers stay in the second-level cache.
const BLOCK: usize = 1 << 19;

impl Plan {
    /// Reads the table from the text that it was planned on.
    pub(crate) fn read(self, text: &str, options: &Options) -> Result<PointFile> {
        let body = &text[self.start..];
        if body.len() > 2 * BLOCK {
            return self.stream(body.as_bytes(), Some(body.len() as u64), options);
        }
        let mut reader = Reader::new(self, options)?;
        reader.tail.extend(body.as_bytes());
        reader.read_text(body, false)?;
        reader.finish()
    }

    /// Reads the table from the bytes after its start. `len` is about their number.
    pub(crate) fn stream(
        self,
        mut body: impl Read,
        len: Option<u64>,
        options: &Options,
    ) -> Result<PointFile> {
        let mut reader = Reader::new(self, options)?;
        let (plain, spare) = (reader.plain.clone(), RefCell::new(Vec::new()));
        let (mut carried, mut is_over) = (Vec::new(), false);
        let blocks = std::iter::from_fn(|| {
            let block = (!is_over).then(|| {
                Block::read(spare.borrow_mut().pop().unwrap_or_default(), &mut body, &mut carried)
            })?;
            is_over = block.as_ref().map_or(true, |block| block.is_last);
            Some(block)
        });
        let parse = |block: io::Result<Block>| block.map(|block| block.parsed(plain.as_ref()));
        let (mut rest, mut expected) = (None::<Vec<u8>>, len);
        let threads = if plain.is_some() { pipeline::thread_count(options.threads) } else { 1 };
        pipeline::in_order(threads, blocks, parse, |block| {
            let block = block?;
            reader.tail.extend(block.bytes());
            if let Some(len) = expected.take() {
                let blocks = len as f64 / block.plain_bytes.max(BLOCK / 2) as f64;
                reader
                    .gatherer
                    .coordinates
                    .expect((1.05 * blocks * block.values.len() as f64) as usize);
            }
            let left = if rest.is_some() { block.bytes() } else { reader.read_block(&block)? };
            if !left.is_empty() {
                memory::reserve(rest.get_or_insert_default(), left.len())?;
                rest.get_or_insert_default().extend_from_slice(left);
            }
            spare.borrow_mut().push(block);
            Ok::<_, Error>(())
        })?;
        if let Some(rest) = rest {
            let decoded = decode_rest(
                &rest,
                options.encoding.filter(|named| named.is_utf8()),
                reader.lines_above,
            )?;
            reader.read_text(&decoded.text, false)?;
            let has_words = reader.gatherer.choice.label.is_some()
                || !reader.gatherer.carrier.is_empty()
                || options.items() == Items::Texts;
            reader.gatherer.account.notices.extend(decoded.doubt.filter(|_| has_words));
        }
        reader.finish()
    }
}

#[derive(Default)]
struct Block {
    buffer: Vec<u8>,
    len: usize,
    is_last: bool,
    /// The points of its first lines, and how many bytes and lines those are.
    values: Vec<f64>,
    plain_bytes: usize,
    plain_lines: usize,
}

impl Block {
    /// Refills the block up to a line's end, if it has one. `carried` is what follows that.
    fn read(mut self, body: &mut impl Read, carried: &mut Vec<u8>) -> io::Result<Self> {
        self.buffer.resize(BLOCK, 0);
        self.len = carried.len();
        self.buffer[..self.len].copy_from_slice(carried);
        carried.clear();
        self.is_last = false;
        while self.len < BLOCK && !self.is_last {
            match body.read(&mut self.buffer[self.len..]) {
                Ok(more) => (self.len, self.is_last) = (self.len + more, more == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        if let Some(end) = memchr::memrchr(b'\n', self.bytes()).filter(|_| !self.is_last) {
            carried.extend_from_slice(&self.buffer[end + 1..]);
            self.len = end + 1;
        }
        Ok(self)
    }

    fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    fn parsed(mut self, plain: Option<&Plain>) -> Self {
        self.values.clear();
        let read = |plain: &Plain| plain.read(&self.buffer[..self.len], &mut self.values);
        (self.plain_bytes, self.plain_lines) = plain.map_or((0, 0), read);
        self
    }
}

/// How many lines of one kind there were, and the first of them.
#[derive(Default)]
struct Tally(Option<(usize, usize)>);

impl Tally {
    fn add(&mut self, line: usize) {
        self.0.get_or_insert((0, line)).0 += 1;
    }

    fn words(&self) -> Option<String> {
        self.0.map(|(count, first)| format!("{}, from line {first},", plural(count, "line")))
    }
}

struct Reader<'o> {
    gatherer: Gatherer<'o>,
    options: &'o Options,
    dialect: Dialect,
    plain: Option<Plain>,
    count: Option<Count>,
    lines_above: usize,
    blanks: usize,
    comments: usize,
    commented_out: Tally,
    marked_rows: Tally,
    tail: Tail,
}

impl<'o> Reader<'o> {
    fn new(plan: Plan, options: &'o Options) -> Result<Self> {
        let Plan { dialect, notation, schema, choice, count, account, map, lines_above, .. } = plan;
        let is_plain = options.items() == Items::Coordinates
            && notation == Notation::PLAIN
            && dialect.quotes
            && dialect.name.is_none()
            && choice.label.is_none()
            && choice.keys.is_empty()
            && !options.extras.need_every_name()
            && choice.value.is_none_or(|column| !choice.columns.contains(&column))
            && choice.numbers().all(|column| schema.holds[column] == Holds::Numbers);
        let plain = is_plain.then(|| {
            Plain::new(dialect.delimiter, schema.width(), &Vec::from_iter(choice.numbers()))
        });
        let mut gatherer = Gatherer::with_choice(schema, choice, options, account)?;
        (gatherer.notation, gatherer.map) = (notation, map);
        let (commented_out, marked_rows, tail) = Default::default();
        Ok(Self {
            gatherer,
            options,
            dialect,
            plain,
            count,
            lines_above,
            blanks: 0,
            comments: 0,
            commented_out,
            marked_rows,
            tail,
        })
    }

    /// Adds the numbers of `count` plain rows, which are one to a line and follow so many lines.
    fn add_plain(&mut self, values: &[f64], above: usize, count: usize) -> Result<()> {
        self.gatherer.map.push(Span { count, ..Span::new(Part::Row, above + 1, above + 1) })?;
        self.gatherer.extend(values)
    }

    /// Returns the end of the block that cannot be read without what follows it.
    fn read_block<'b>(&mut self, block: &'b Block) -> Result<&'b [u8]> {
        self.add_plain(&block.values, self.lines_above, block.plain_lines)?;
        self.lines_above += block.plain_lines;
        let left = &block.bytes()[block.plain_bytes..];
        let is_lines = block.is_last || left.ends_with(b"\n");
        match str::from_utf8(left).ok().filter(|_| is_lines && memchr::memchr(0, left).is_none()) {
            Some(text) => Ok(&left[self.read_text(text, !block.is_last)?..]),
            None => Ok(left),
        }
    }

    /// Returns how many bytes were read. With more to come, it stops at a quote that stays open.
    fn read_text(&mut self, text: &str, more: bool) -> Result<usize> {
        let mut lines = Lines { number: self.lines_above, ..Lines::new(text) };
        let (mut record, mut values) = (Record::new(lines), Vec::new());
        let len = loop {
            // A piece at a time, so that the numbers are not held twice.
            while let Some(plain) = &self.plain {
                let (bytes, rows) =
                    plain.read(&lines.rest()[..lines.rest().len().min(BLOCK)], &mut values);
                if rows == 0 {
                    break;
                }
                self.add_plain(&values, lines.number, rows)?;
                (lines.at, lines.number) = (lines.at + bytes, lines.number + rows);
                values.clear();
            }
            match self.dialect.next(&mut lines, &mut record) {
                Ok(true) => self.read_row(&record)?,
                Ok(false) => break text.len(),
                Err(_) if more => break record.start.at,
                Err(error) => return Err(error),
            }
        };
        self.lines_above = record.start.number;
        Ok(len)
    }

    fn read_row(&mut self, record: &Record) -> Result<()> {
        if record.is_blank() {
            self.blanks += 1;
            return Ok(());
        } else if record.is_marked() && !self.is_row(record) {
            self.comments += 1;
            return Ok(());
        }
        let (at, width) = (Position::Line(record.line()), self.gatherer.schema.width());
        // A scanner writes a count above each scan.
        if let Some(count) = self
            .count
            .as_mut()
            .filter(|count| count.points == self.gatherer.rows() && record.len() == 1)
            && let Ok(more) = record.cell(0).parse::<u32>()
        {
            count.points += more as usize;
            return self.gatherer.map.push(record.span(Part::Count));
        }
        self.gatherer.map.push(record.span(Part::Row))?;
        if record.end.number > record.line() && self.options.quotes.is_none() {
            self.check_swallowing(record)?;
        }
        // With an extra cell, or with a missing one among spaces, columns may have shifted.
        if record.len() > width || record.len() < width && self.dialect.is_spaced() {
            let cause = format!("{}, where the table has {width}", plural(record.len(), "column"));
            return self.gatherer.reject(at, cause);
        }
        self.gatherer.row(at, |column| record.cell(column).into())
    }

    /// Whether a marked line is a row all the same.
    fn is_row(&mut self, record: &Record) -> bool {
        let Gatherer { schema, choice, .. } = &self.gatherer;
        let verdict = match self.options.comments {
            Some(comments) => return !comments,
            None if self.options.items() != Items::Coordinates => {
                if listing::is_marked_row(record, schema.width(), self.options) {
                    Marked::Row
                } else {
                    Marked::Comment
                }
            }
            None => {
                comments::judge(record, &schema.holds, &choice.columns, self.dialect.is_spaced())
            }
        };
        match verdict {
            Marked::Row => self.marked_rows.add(record.line()),
            Marked::CommentedOut => self.commented_out.add(record.line()),
            Marked::Comment => {}
        }
        verdict == Marked::Row
    }

    /// Two stray quotes make one cell of the rows between them.
    fn check_swallowing<'t>(&self, record: &Record<'t>) -> Result<()> {
        let (Gatherer { schema, choice, .. }, mut cells) = (&self.gatherer, Vec::new());
        let is_row = |line: &&'t str| {
            self.dialect.split_plain(line, &mut cells);
            let has_point =
                || choice.columns.iter().all(|&column| is_value(cells[column].trim_matches('"')));
            cells.len() == schema.width()
                && cells.len() > 1
                && (self.options.items() != Items::Coordinates || has_point())
        };
        match Lines::new(record.text()).filter(is_row).count() {
            rows @ 2.. => {
                let cause = format_args!(
                    "a quoted cell that starts here takes in {rows} lines that are rows by themselves"
                );
                let error = Error::ambiguous(cause, Setting::Quotes, quotes::EITHER);
                Err(error.on_line(record.line()))
            }
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<PointFile> {
        if self.options.items() == Items::Coordinates {
            self.tail.drop_footer(self.dialect, &mut self.gatherer, self.options)?;
        }
        self.count.map_or(Ok(()), |count| count.check(self.gatherer.rows()))?;
        let account = &mut self.gatherer.account;
        account.skip_many(self.blanks, "line", "blank");
        account.skip_many(self.comments, "line", "comments");
        if let Some(lines) = self.marked_rows.words() {
            let notice =
                Notice::new(format!("read {lines} as rows whose names start with a comment mark"));
            account.tell(notice.advise(Setting::Comments, "{} yes passes over them"));
        }
        if let Some(lines) = self.commented_out.words() {
            let notice =
                Notice::new(format!("passed over {lines} as rows that were commented out"));
            account.tell(notice.advise(Setting::Comments, "{} no reads them"));
        }
        self.gatherer.finish()
    }
}
