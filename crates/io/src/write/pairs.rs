use std::io::{self, Seek, SeekFrom, Write};

use closepairs_core::Pair;

use super::columns::{Columns, Kind};
use super::parquet;
use super::rows::write_body;
use super::table::Table;
use super::{OutputFormat, Value, label, npy_header, printable};
use crate::{Names, pipeline};

/// Pairs in one write. Their text stays in the second-level cache.
const CHUNK: usize = 8192;

/// Writes pairs as they are found, under their row numbers.
#[derive(Debug)]
pub struct PairWriter<'n, W> {
    out: W,
    rows: Rows<'n>,
    columns: Columns<'n>,
    shifts: usize,
    table: Table,
    parquet: Option<parquet::Writer<'n>>,
    /// The most threads, or 0 for all.
    threads: usize,
    written: u64,
    /// The number of rows that an `.npy` header gives.
    promised: u64,
}

/// How a pair becomes a row.
#[derive(Clone, Copy, Debug)]
struct Rows<'n> {
    format: OutputFormat,
    names: [&'n Names; 2],
    labelled: bool,
}

impl<'n> Rows<'n> {
    #[inline]
    fn cells(self, pair: &Pair) -> ([Value<'static>; 3], Option<[&'n str; 2]>) {
        let [first, second] = self.names;
        let [i, j] =
            [first.row(pair.i()), second.row(pair.j())].map(|row| Value::Whole(row as u64));
        let labels =
            || [first.label(pair.i()), second.label(pair.j())].map(Option::unwrap_or_default);
        ([i, j, Value::Real(pair.distance())], self.labelled.then(labels))
    }

    /// For the formats whose rows stand alone.
    fn encode(self, pairs: &[Pair], bytes: &mut Vec<u8>) {
        let [first, second] = self.names;
        let words = |i: usize, j: usize, pair: &Pair| {
            [i as u64, j as u64, pair.distance().to_bits()].map(u64::to_le_bytes)
        };
        let cells = pairs.iter().map(|pair| self.cells(pair));
        match self.format {
            OutputFormat::Npy => {
                let start = bytes.len();
                bytes.resize(start + 24 * pairs.len(), 0);
                let rows = bytes[start..].as_chunks_mut().0.as_chunks_mut().0.iter_mut().zip(pairs);
                if first.skips_none() && second.skips_none() {
                    rows.for_each(|(row, pair)| *row = words(pair.i(), pair.j(), pair));
                } else {
                    rows.for_each(|(row, pair)| {
                        *row = words(first.row(pair.i()), second.row(pair.j()), pair)
                    });
                }
            }
            OutputFormat::Jsonl => {
                cells.for_each(|(values, labels)| push_json(values, labels, bytes))
            }
            _ => cells.for_each(|(values, labels)| push_csv(values, labels, bytes)),
        }
    }
}

impl<'n, W: Write> PairWriter<'n, W> {
    /// Writes the header. `names` are those of the points `i` and `j`. The `.npy` format holds no
    /// labels, and is the only one that uses `count`, the number of pairs to come.
    pub fn new(
        out: W,
        format: OutputFormat,
        names: [&'n Names; 2],
        labelled: bool,
        count: u64,
    ) -> io::Result<Self> {
        Self::with_shifts(out, format, names, labelled, count, 0)
    }

    /// As [`PairWriter::new`], with so many columns `shift_1`, `shift_2` and so on after the distance.
    /// The pairs then go to [`PairWriter::write_shifted`].
    pub fn with_shifts(
        mut out: W,
        format: OutputFormat,
        names: [&'n Names; 2],
        labelled: bool,
        count: u64,
        shifts: usize,
    ) -> io::Result<Self> {
        let rows = Rows { format, names, labelled: labelled && format != OutputFormat::Npy };
        let mut columns = vec![
            ("i".into(), Kind::Whole),
            ("j".into(), Kind::Whole),
            ("distance".into(), Kind::Real),
        ];
        columns.extend((1..=shifts).map(|axis| (format!("shift_{axis}"), Kind::Whole)));
        columns.extend(
            ["label_i", "label_j"]
                .into_iter()
                .filter(|_| rows.labelled)
                .map(|name| (name.into(), Kind::Text)),
        );
        let columns = Columns::new(columns, format, &[(names[0], "_i"), (names[1], "_j")])?;
        let (mut table, mut parquet) = (Table::new(2), None);
        match format {
            OutputFormat::Table => {
                let headings = columns.names().into_iter().map(|name| printable(name).into());
                table.push(headings.collect(), &mut out)?
            }
            OutputFormat::Csv => out.write_all(&columns.csv_header())?,
            OutputFormat::Jsonl => {}
            OutputFormat::Parquet => parquet = Some(parquet::Writer::new(&columns.all)?),
            OutputFormat::Npy => npy_header(&mut out, &columns.npy_row(), &[count])?,
        }
        let (threads, written, promised) = (0, 0, count);
        Ok(Self { out, rows, columns, shifts, table, parquet, threads, written, promised })
    }

    /// Uses at most this many threads to format large batches. The default, 0, means all.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Writes some more pairs.
    pub fn write(&mut self, pairs: &[Pair]) -> io::Result<()> {
        let rows = self.rows;
        if self.encoder().is_none() {
            return self.write_shifted(pairs, &[]);
        }
        self.written += pairs.len() as u64;
        if rows.format == OutputFormat::Npy {
            // Binary rows cost so little that starting threads would only slow them.
            let mut bytes = Vec::new();
            return pairs.chunks(CHUNK).try_for_each(|chunk| {
                bytes.clear();
                rows.encode(chunk, &mut bytes);
                self.out.write_all(&bytes)
            });
        }
        let threads = match pairs.len() / (2 * CHUNK) {
            0 | 1 => 1,
            most => pipeline::thread_count(self.threads).min(most),
        };
        pipeline::in_order(
            threads,
            pairs.chunks(CHUNK),
            |chunk| {
                let mut bytes = Vec::with_capacity(40 * chunk.len());
                rows.encode(chunk, &mut bytes);
                bytes
            },
            |bytes| self.out.write_all(&bytes),
        )
    }

    /// Writes some more pairs, whose `shifts` lie one after another. Fails unless they fill the columns.
    pub fn write_shifted(&mut self, pairs: &[Pair], shifts: &[i32]) -> io::Result<()> {
        let (rows, each) = (self.rows, self.shifts);
        if shifts.len() != each * pairs.len() {
            return Err(io::Error::other(format!("each pair needs a shift of {each} entries")));
        }
        self.written += pairs.len() as u64;
        let mut cells = pairs.iter().enumerate().map(|(at, pair)| {
            let (values, labels) = rows.cells(pair);
            let shift =
                shifts[at * each..][..each].iter().map(|&steps| Value::Signed(steps.into()));
            let own = values.into_iter().chain(shift);
            own.chain(labels.into_iter().flatten().map(Value::Text))
                .chain(self.columns.cells(0, pair.i()))
                .chain(self.columns.cells(1, pair.j()))
        });
        match (&mut self.parquet, rows.format) {
            (Some(parquet), _) => cells.try_for_each(|row| parquet.push(row, &mut self.out)),
            (_, OutputFormat::Table) => cells.try_for_each(|row| {
                self.table.push(row.map(|cell| cell.to_string()).collect(), &mut self.out)
            }),
            (_, format) => write_body(&mut self.out, format, &self.columns.names(), 0, cells),
        }
    }

    /// A function that any thread can call to append the bytes of some pairs, for
    /// [`PairWriter::write_encoded`]. `None` for a table and for Parquet, whose rows depend on each other, and
    /// for pairs with shifts.
    pub fn encoder(&self) -> Option<impl Fn(&[Pair], &mut Vec<u8>) + Sync + use<'n, W>> {
        let rows = self.rows;
        let stand_alone = !matches!(rows.format, OutputFormat::Table | OutputFormat::Parquet)
            && self.shifts == 0
            && !self.columns.carries_any();
        stand_alone.then_some(move |pairs: &[Pair], bytes: &mut Vec<u8>| rows.encode(pairs, bytes))
    }

    /// Writes the bytes that the [encoder](PairWriter::encoder) made of so many pairs.
    pub fn write_encoded(&mut self, bytes: &[u8], pairs: usize) -> io::Result<()> {
        self.written += pairs as u64;
        self.out.write_all(bytes)
    }

    /// Writes what a table or a Parquet file has held back, and flushes. Fails if an `.npy` file
    /// did not get the number of pairs that its header gives.
    pub fn finish(mut self) -> io::Result<()> {
        if self.rows.format == OutputFormat::Npy && self.written != self.promised {
            let Self { promised, written, .. } = self;
            return Err(io::Error::other(format!(
                "the .npy header says {promised} pairs, but {written} were written"
            )));
        }
        self.table.flush(&mut self.out)?;
        self.parquet.map_or(Ok(()), |parquet| parquet.finish(&mut self.out))?;
        self.out.flush()
    }
}

impl<W: Write + Seek> PairWriter<'_, W> {
    /// As [`PairWriter::finish`], and puts the number of pairs that came into the header of an
    /// `.npy` file, so that they need not be counted first. The header must have been written at
    /// the start of the output, with a `count` of 0.
    pub fn finish_counted(mut self) -> io::Result<()> {
        if self.rows.format == OutputFormat::Npy {
            // A header is padded, and has one length for every count below 10^14.
            let (mut old, mut new) = (Vec::new(), Vec::new());
            npy_header(&mut old, &self.columns.npy_row(), &[0])?;
            npy_header(&mut new, &self.columns.npy_row(), &[self.written])?;
            if new.len() != old.len() {
                return Err(io::Error::other("there are too many pairs for the header"));
            }
            self.out.rewind()?;
            self.out.write_all(&new)?;
            self.out.seek(SeekFrom::End(0))?;
            self.promised = self.written;
        }
        self.finish()
    }
}

#[inline]
fn push_csv([i, j, distance]: [Value; 3], labels: Option<[&str; 2]>, to: &mut Vec<u8>) {
    i.push_text(to);
    to.push(b',');
    j.push_text(to);
    to.push(b',');
    distance.push_text(to);
    for label in labels.into_iter().flatten() {
        to.push(b',');
        label::push_csv(label, to);
    }
    to.push(b'\n');
}

fn push_json(values: [Value; 3], labels: Option<[&str; 2]>, to: &mut Vec<u8>) {
    for (key, value) in ["{\"i\":", ",\"j\":", ",\"distance\":"].into_iter().zip(values) {
        to.extend_from_slice(key.as_bytes());
        value.push_json(to);
    }
    for (key, label) in
        [",\"label_i\":", ",\"label_j\":"].into_iter().zip(labels.into_iter().flatten())
    {
        to.extend_from_slice(key.as_bytes());
        label::push_json(label, to);
    }
    to.extend_from_slice(b"}\n");
}
