use std::io::{self, Write};

use closepairs_core::Pair;

use super::table::Table;
use super::{OutputFormat, Value, label, npy_header, printable};
use crate::Names;

/// Pairs in one write. Their text stays in the second-level cache.
const CHUNK: usize = 8192;

/// Writes pairs as they are found, under their row numbers.
#[derive(Debug)]
pub struct PairWriter<'n, W> {
    out: W,
    format: OutputFormat,
    names: [&'n Names; 2],
    labelled: bool,
    table: Table,
    bytes: Vec<u8>,
}

impl<'n, W: Write> PairWriter<'n, W> {
    /// Writes the header. `names` are those of the points `i` and `j`. The `.npy` format holds no
    /// labels, and is the only one that uses `count`, the number of pairs to come.
    pub fn new(
        mut out: W,
        format: OutputFormat,
        names: [&'n Names; 2],
        labelled: bool,
        count: u64,
    ) -> io::Result<Self> {
        let columns = &["i", "j", "distance", "label_i", "label_j"][..if labelled { 5 } else { 3 }];
        let mut table = Table::new(2);
        match format {
            OutputFormat::Table => {
                table.push(columns.iter().map(|&name| name.into()).collect(), &mut out)?
            }
            OutputFormat::Csv => writeln!(out, "{}", columns.join(","))?,
            OutputFormat::Jsonl => {}
            OutputFormat::Npy => {
                npy_header(
                    &mut out,
                    "[('i', '<i8'), ('j', '<i8'), ('distance', '<f8')]",
                    &[count],
                )?;
            }
        }
        Ok(Self { out, format, names, labelled, table, bytes: Vec::new() })
    }

    /// Writes some more pairs.
    pub fn write(&mut self, pairs: &[Pair]) -> io::Result<()> {
        let [first, second] = self.names;
        for chunk in pairs.chunks(CHUNK) {
            let bytes = &mut self.bytes;
            for pair in chunk {
                let [i, j] =
                    [first.row(pair.i()), second.row(pair.j())].map(|row| Value::Whole(row as u64));
                let values = [i, j, Value::Real(pair.distance())];
                let labels = self.labelled.then(|| {
                    [first.label(pair.i()), second.label(pair.j())].map(Option::unwrap_or_default)
                });
                match self.format {
                    OutputFormat::Csv => push_csv(values, labels, bytes),
                    OutputFormat::Jsonl => push_json(values, labels, bytes),
                    OutputFormat::Npy => values.iter().for_each(|value| value.push_binary(bytes)),
                    OutputFormat::Table => {
                        let labels =
                            labels.into_iter().flatten().map(|label| printable(label).into());
                        let row = values.iter().map(Value::to_string).chain(labels);
                        self.table.push(row.collect(), &mut self.out)?;
                    }
                }
            }
            self.out.write_all(bytes)?;
            bytes.clear();
        }
        Ok(())
    }

    /// Writes what a table has held back, and flushes.
    pub fn finish(mut self) -> io::Result<()> {
        self.table.flush(&mut self.out)?;
        self.out.flush()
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
