//! Where results go. A file is replaced only by a whole result.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use closepairs_io::OutputFormat;
use same_file::Handle;

use crate::args::Destination;
use crate::failure::{Failure, Result};
use crate::input::is_standard;
use crate::signals::remove_on_interrupt;
use crate::temporary;

pub(crate) struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    Standard(io::Stdout),
    /// A device or a pipe.
    Direct(File),
    Replacing(tempfile::NamedTempFile, PathBuf),
}

impl Destination {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard(path))
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    pub(crate) fn format(&self) -> Result<OutputFormat> {
        let unwritten = |error| {
            Failure::Usage(format!(
                "{error}; end the name in .csv, .jsonl, .npy or .parquet, or give --format"
            ))
        };
        let named =
            self.path().filter(|_| self.format.is_none()).map_or(Ok(None), OutputFormat::for_name);
        let usual = if self.is_terminal() { OutputFormat::Table } else { OutputFormat::Csv };
        let format = self.format.or(named.map_err(unwritten)?).unwrap_or(usual);
        if matches!(format, OutputFormat::Npy | OutputFormat::Parquet) && self.is_terminal() {
            return Err(Failure::Usage(
                "this format is binary; give -o FILE, or redirect it".into(),
            ));
        }
        Ok(format)
    }

    pub(crate) fn open(&self, inputs: &[&Path]) -> Result<Output> {
        Output::open(self.path(), inputs)
    }
}

impl Output {
    /// Opens the file, or standard output. Refuses to replace one of the `inputs`.
    pub(crate) fn open(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self { name: "standard output".into(), sink: Sink::Standard(io::stdout()) });
        };
        let name = path.display().to_string();
        if path.is_file() && inputs.iter().any(|input| is_same(input, path)) {
            return Err(Failure::Usage(format!("{name} is the input; write to another file")));
        }
        match Sink::open(path) {
            Ok(sink) => Ok(Self { name, sink }),
            Err(error) => Err(named(&name, error).into()),
        }
    }

    /// Whether what has been written can be written over. A file that is appended to cannot.
    pub(crate) fn can_rewind(&mut self) -> bool {
        match &mut self.sink {
            Sink::Standard(_) => false,
            Sink::Direct(file) => {
                let is_device = cfg!(unix) && file.metadata().is_ok_and(|kind| !kind.is_file());
                is_device && file.stream_position().is_ok()
            }
            Sink::Replacing(..) => true,
        }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Sink::Replacing(file, target) = self.sink {
            // Some file systems report a full disk only now.
            file.as_file().sync_data().map_err(|error| named(&self.name, error))?;
            file.persist(target).map_err(|error| named(&self.name, error.error))?;
        }
        Ok(())
    }

    fn attempt<R>(
        &mut self,
        action: impl FnOnce(&mut dyn Write) -> io::Result<R>,
    ) -> io::Result<R> {
        let result = action(match &mut self.sink {
            Sink::Standard(out) => out,
            Sink::Direct(file) => file,
            Sink::Replacing(file, _) => file.as_file_mut(),
        });
        result.map_err(|error| named(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|out| out.flush())
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let result = match &mut self.sink {
            Sink::Standard(_) => Err(io::ErrorKind::NotSeekable.into()),
            Sink::Direct(file) => file.seek(to),
            Sink::Replacing(file, _) => file.seek(to),
        };
        result.map_err(|error| named(&self.name, error))
    }
}

fn named(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {error}"))
}

fn is_same(input: &Path, output: &Path) -> bool {
    let input = match is_standard(input) {
        true => Handle::stdin(),
        // Opening a named pipe would wait for a writer.
        false if input.is_file() => Handle::from_path(input),
        false => return false,
    };
    input.is_ok_and(|input| Handle::from_path(output).is_ok_and(|output| input == output))
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|name| path.starts_with(name));
        if old.is_some() {
            // This also refuses a folder, and a file that may not be written.
            let file = File::options().append(true).open(path)?;
            if is_stream || !path.is_file() {
                return Ok(Self::Direct(file));
            }
        }
        // A link stays a link, even if what it names does not exist yet.
        let mut target = path.to_owned();
        for _ in 0..40 {
            let Ok(next) = fs::read_link(&target) else { break };
            target = target.with_file_name(next);
        }
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        remove_on_interrupt();
        let file =
            tempfile::Builder::new().prefix(".closepairs-").make_in(folder, temporary::create)?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self::Replacing(file, target))
    }
}
