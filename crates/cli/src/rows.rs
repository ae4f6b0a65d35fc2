//! `--rows`: the input's own rows as the result.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use closepairs_io::{Copier, Fate, Options, Original, OutputFormat, PointFile, printable};

use crate::args::{Common, Destination};
use crate::failure::{Failure, Result, say};
use crate::input::{self, is_standard};
use crate::loaded::{Set, usage};
use crate::output::Output;
use crate::progress::Progress;

/// What is to be done with the rows of the first file.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    /// The name of the column that each gains, if any.
    pub(crate) heading: Option<&'a str>,
    pub(crate) destination: &'a Destination,
}

impl Rows<'_> {
    /// Reads the points, and settles how the rows will be copied, so that a refusal comes before the search.
    pub(crate) fn read(
        self,
        path: &Path,
        mut options: Options,
        quiet: bool,
    ) -> Result<(PointFile, Copier)> {
        let (name, output) = (input::name(path), self.output_name()?);
        if path.is_dir() {
            return usage(format!("{name} is a folder, and --rows copies one file; {INSTEAD}"));
        }
        (options.extras.copies_rows, options.extras.appends_cell) = (true, self.heading.is_some());
        options.name = Some(path.into());
        let mut original = None;
        let mut file = input::telling(path, quiet, || {
            let opened = open(path).map_err(Into::into).and_then(Original::new);
            let file = opened.and_then(|opened| original.insert(opened).read(&options));
            file.map_err(|error| input::refusal(path, &error))
        })?;
        let original = original.expect("it has been read");
        let copier =
            Copier::new(original, &mut file, options, self.heading, &output).map_err(|error| {
                Failure::Usage(format!("--rows cannot write {name}: {error}; {INSTEAD}"))
            })?;
        if copier.is_binary() && self.destination.is_terminal() {
            return usage("these rows are binary; give -o FILE, or redirect them");
        } else if let Some(heading) = copier.heading().filter(|&own| Some(own) != self.heading) {
            say(format_args!(
                "note: {name}: the new column is {heading}, as the usual name is taken"
            ));
        }
        Ok((file, copier))
    }

    /// A name whose extension is that of the format that is asked for.
    fn output_name(self) -> Result<String> {
        let name =
            self.destination.output.as_deref().map(Path::to_string_lossy).unwrap_or_default();
        let extension = match self.destination.format {
            None => return Ok(name.into()),
            Some(OutputFormat::Csv) => "csv",
            Some(OutputFormat::Jsonl) => "jsonl",
            Some(OutputFormat::Npy) => "npy",
            Some(OutputFormat::Parquet) => "parquet",
            Some(_) => {
                return usage(format!(
                    "--rows writes rows as they are, and not aligned; {INSTEAD}"
                ));
            }
        };
        Ok(format!("rows.{extension}{}", if name.ends_with(".gz") { ".gz" } else { "" }))
    }
}

const INSTEAD: &str = "--with all gives the answer beside every column, in any output format";

/// What can be read only once, such as a pipe, is first copied to a temporary file that has no name.
fn open(path: &Path) -> io::Result<File> {
    if !is_standard(path) && path.is_file() {
        return File::open(path);
    }
    let mut source: Box<dyn io::Read> =
        if is_standard(path) { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) };
    let spooled =
        tempfile::tempfile().and_then(|mut file| io::copy(&mut source, &mut file).map(|_| file));
    spooled.map_err(|error| {
        let folder = std::env::temp_dir();
        io::Error::new(error.kind(), format!("cannot keep a copy in {}: {error}", folder.display()))
    })
}

/// Copies the rows of the set's file, as `fate` says for each point. A row without a point is always kept.
pub(crate) fn write(
    common: &Common,
    set: &Set,
    copier: &Copier,
    fate: impl Fn(usize) -> Fate,
    out: &mut Output,
) -> Result<()> {
    let (name, mut fates) =
        (input::name(&common.source.file), vec![Fate::Kept; set.names.row(set.len)]);
    (0..set.len).for_each(|point| fates[set.names.row(point)] = fate(point));
    let copied = if common.destination.is_terminal() {
        let mut terminal = Terminal { out, line: Vec::new() };
        copier.copy(&fates, &mut terminal)
    } else {
        let _progress = Progress::start("copying rows");
        copier.copy(&fates, out)
    };
    for notice in copied?.map_err(|error| Failure::data(&name, error))? {
        say(format_args!("note: {name}: {notice}"));
    }
    if let skipped @ 1.. = fates.len() - set.len {
        let rows =
            if skipped == 1 { "row that was skipped is" } else { "rows that were skipped are" };
        let unlabelled = if copier.heading().is_some() { ", without a label" } else { "" };
        say(format_args!("note: {name}: the {skipped} {rows} in the output too{unlabelled}"));
    }
    Ok(())
}

/// Spells out the control characters of each line, but for its tabs and its ending.
struct Terminal<W> {
    out: W,
    line: Vec<u8>,
}

impl<W: Write> Write for Terminal<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                self.flush()?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.line.is_empty() {
            let line = String::from_utf8_lossy(&self.line);
            let cells = line.trim_end_matches(['\r', '\n']).split('\t').map(printable);
            writeln!(self.out, "{}", Vec::from_iter(cells).join("\t"))?;
            self.line.clear();
        }
        self.out.flush()
    }
}

#[test]
fn a_terminal_gets_no_control_character_but_tabs_and_line_ends() {
    let mut terminal = Terminal { out: Vec::new(), line: Vec::new() };
    for piece in [&b"a\t\xC3"[..], b"\xA9\r\n\x1B[2J\rb"] {
        terminal.write_all(piece).unwrap();
    }
    terminal.flush().unwrap();
    assert_eq!(String::from_utf8(terminal.out).unwrap(), "a\té\n\\u{1b}[2J\\rb\n");
}
