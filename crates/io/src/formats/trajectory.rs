//! A trajectory, one frame at a time. This only finds where each frame ends; the format's reader reads it.

use std::io::{self, BufReader, Cursor, Read};

use super::recognise::pdb_record;
use super::{finish, frames, lammps, named, read_source, recognise, text_format, xyz};
use crate::decode::decode;
use crate::error::{Error, Result};
use crate::lines::{LONGEST_LINE, Lines, ending_len};
use crate::source::Source;
use crate::source::gzip::{Members, SIGNATURE};
use crate::{InputFormat, Notice, Options, PointFile, memory};

/// So much is read at a time, and before the format is chosen.
const CHUNK: u64 = 1 << 18;

/// The frames of an XYZ, PDB, GRO or LAMMPS file, which may be gzipped, in the memory of one. Each has its own
/// cell. Any other file is one frame. [`Options::frame`] is not used.
///
/// ```
/// let text = "1\n\nAr 0 0 0\n2\n\nAr 0 0 1\nAr 0 0 2\n";
/// let frames = closepairs_io::Frames::new(text.as_bytes(), &Default::default())?;
/// let sizes: Result<Vec<_>, _> = frames.map(|frame| frame.map(|frame| frame.point_count())).collect();
/// assert_eq!(sizes?, [1, 2]);
/// # Ok::<(), closepairs_io::Error>(())
/// ```
pub struct Frames<'r> {
    /// `None` once the file has ended, or has failed.
    rest: Option<Box<dyn Read + 'r>>,
    /// `None` for a file without frames, and after the last.
    format: Option<InputFormat>,
    options: Options,
    /// The bytes from the start of the next frame on, the lines before those, and how far the frame reaches.
    held: Vec<u8>,
    before: usize,
    end: Place,
    count: usize,
    /// Of a PDB file: the last cell, which holds for later models too, and the atoms of the last model.
    crystal: Vec<u8>,
    atoms: usize,
    unfinished: Option<Notice>,
}

/// A place in the bytes that are held, and the lines up to it.
#[derive(Clone, Copy, Default)]
struct Place {
    at: usize,
    lines: usize,
}

/// What comes next.
#[derive(PartialEq)]
enum Next {
    Whole,
    Unfinished,
    Nothing,
}

impl<'r> Frames<'r> {
    /// Reads the start of the file, to know its format.
    pub fn new(source: impl Read + 'r, options: &Options) -> Result<Self> {
        let (mut held, mut rest) = (Vec::new(), Box::new(source) as Box<dyn Read>);
        rest.by_ref().take(CHUNK).read_to_end(&mut held)?;
        if held.starts_with(SIGNATURE) {
            rest = Box::new(Members::new(BufReader::new(
                Cursor::new(std::mem::take(&mut held)).chain(rest),
            )));
            rest.by_ref().take(CHUNK).read_to_end(&mut held).map_err(damaged)?;
        }
        let mut options = Options { frame: None, ..options.clone() };
        let is_binary = options
            .format
            .or_else(|| recognise::by_signature(&held))
            .is_some_and(recognise::is_binary);
        // The lines of UTF-16 cannot be found in its bytes, so such a file is held whole.
        if !is_binary && held.contains(&0) {
            rest.read_to_end(&mut held)?;
            if let Ok(text) =
                decode(&held, options.encoding).map(|decoded| decoded.text.into_owned())
            {
                (held, options.encoding) = (text.into_bytes(), None);
            }
        } else if held.starts_with("\u{FEFF}".as_bytes()) {
            held.drain(..3);
        }
        let whole_lines = memchr::memrchr2(b'\n', b'\r', &held)
            .filter(|_| held.len() + 3 >= CHUNK as usize)
            .unwrap_or(held.len());
        let format = (!is_binary)
            .then(|| text_format(&String::from_utf8_lossy(&held[..whole_lines]), &options).ok())
            .flatten();
        let has_frames = |format: &InputFormat| {
            use InputFormat::{Gro, Lammps, Pdb, Pqr, Xyz};
            matches!(format, Xyz | Lammps)
                || cfg!(feature = "pdb") && matches!(format, Pdb | Pqr)
                || cfg!(feature = "gro") && *format == Gro
        };
        let (before, end, count, crystal, atoms, unfinished) = Default::default();
        Ok(Self {
            rest: Some(rest),
            format: format.filter(has_frames),
            options,
            held,
            before,
            end,
            count,
            crystal,
            atoms,
            unfinished,
        })
    }

    /// Passes over a frame without reading its atoms. Returns whether there was one.
    pub fn pass(&mut self) -> Result<bool> {
        Ok(self.advance(false).transpose()?.is_some())
    }

    /// Once the frames have ended, the notice for a last one that was cut short, as that of a running simulation is.
    pub fn unfinished(&self) -> Option<&Notice> {
        self.unfinished.as_ref()
    }

    /// The options for the frames to come. This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// The next frame, which is read only if it `is_wanted`. None follows an error.
    fn advance(&mut self, is_wanted: bool) -> Option<Result<Option<PointFile>>> {
        let frame = self.frame(is_wanted).transpose();
        if !matches!(frame, Some(Ok(_))) {
            (self.rest, self.format, self.held) = (None, None, Vec::new());
        }
        frame
    }

    fn frame(&mut self, is_wanted: bool) -> Result<Option<Option<PointFile>>> {
        let Some(format) = self.format else {
            let Some(rest) = self.rest.take() else { return Ok(None) };
            let source =
                Source::open(Cursor::new(std::mem::take(&mut self.held)).chain(rest), None)?;
            return read_source(source, &self.options).map(|file| Some(Some(file)));
        };
        let (mut is_sound, inherited) = (true, self.crystal.clone());
        let next = match format {
            InputFormat::Xyz => self.find_xyz(&mut is_sound),
            InputFormat::Gro => self.find_gro(&mut is_sound),
            InputFormat::Lammps => self.find_lammps(&mut is_sound),
            _ => self.find_model(),
        }?;
        if next == Next::Nothing || next == Next::Unfinished && self.count > 0 {
            self.unfinished = self
                .unfinished
                .take()
                .or((next == Next::Unfinished).then(|| frames::unfinished(self.before + 1)));
            return Ok(None);
        }
        // The reader says what is wrong with a frame that has no clear end.
        let file = (is_wanted || !is_sound || next == Next::Unfinished)
            .then(|| self.read(format, &inherited))
            .transpose()?;
        self.held.drain(..self.end.at);
        (self.before, self.count) = (self.before + self.end.lines, self.count + 1);
        self.end = Place::default();
        Ok(Some(file))
    }

    /// Reads the frame that has been found, after any lines that it inherits.
    fn read(&self, format: InputFormat, inherited: &[u8]) -> Result<PointFile> {
        let (own, options) = (&self.held[..self.end.at], &self.options);
        let joined = (!inherited.is_empty()).then(|| [inherited, own].concat());
        let decoded = decode(joined.as_deref().unwrap_or(own), options.encoding)?;
        let number = self.before.saturating_sub(memchr::memchr_iter(b'\n', inherited).count());
        let lines = Lines { number, ..Lines::new(&decoded.text) };
        let file = match format {
            #[cfg(feature = "pdb")]
            InputFormat::Pdb => super::pdb::read(lines, options),
            #[cfg(feature = "pdb")]
            InputFormat::Pqr => super::pdb::read_pqr(lines, options),
            #[cfg(feature = "gro")]
            InputFormat::Gro => super::gro::read(lines, options),
            InputFormat::Lammps => lammps::read(lines, options),
            _ => xyz::read(lines, options),
        };
        finish(named(format, file)?, options)
    }

    /// Takes the next line into the frame. Bytes that are not UTF-8 make no keyword and no number, and give "?".
    fn line(&mut self) -> Result<Option<&str>> {
        let start = self.end.at;
        let len = loop {
            let ending = memchr::memchr2(b'\n', b'\r', &self.held[start..]);
            // An ending has up to three bytes.
            let Some(rest) = self
                .rest
                .as_mut()
                .filter(|_| ending.is_none_or(|len| start + len + 3 > self.held.len()))
            else {
                break ending.unwrap_or(self.held.len() - start);
            };
            if self.held.len() - start > LONGEST_LINE {
                return Err(Error::too_large(format_args!(
                    "longer than {} MiB, the limit",
                    LONGEST_LINE >> 20
                ))
                .on_line(self.before + self.end.lines + 1));
            }
            memory::reserve(&mut self.held, CHUNK as usize + 1)?;
            if rest.take(CHUNK).read_to_end(&mut self.held).map_err(damaged)? == 0 {
                self.rest = None;
            }
        };
        if start == self.held.len() {
            return Ok(None);
        }
        self.end = Place {
            at: start + len + ending_len(&self.held[start + len..]),
            lines: self.end.lines + 1,
        };
        Ok(Some(
            str::from_utf8(&self.held[start..start + len]).unwrap_or("?").trim_end_matches('\x1A'),
        ))
    }

    /// Takes so many lines. Returns whether the file has them.
    fn lines(&mut self, count: usize) -> Result<bool> {
        for _ in 0..count {
            if self.line()?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether any line is left that is not blank.
    fn has_more(&mut self) -> Result<bool> {
        let (start, mut is_blank) = (self.end, Some(true));
        while is_blank == Some(true) {
            is_blank = self.line()?.map(|line| line.trim().is_empty());
        }
        self.end = start;
        Ok(is_blank.is_some())
    }

    /// A count, a comment and the atoms, and whatever else comes before the next count.
    fn find_xyz(&mut self, is_sound: &mut bool) -> Result<Next> {
        let count = loop {
            match self.line()?.map(str::trim) {
                None => return Ok(Next::Nothing),
                Some("") => {}
                Some(line) => break line.parse::<u32>().ok(),
            }
        };
        *is_sound = count.is_some();
        if !self.lines(count.map_or(0, |count| count as usize + 1))? {
            return Ok(Next::Unfinished);
        }
        loop {
            let end = self.end;
            match self.line()?.map(str::trim) {
                Some(line) if line.parse::<u32>().is_err() => *is_sound &= line.is_empty(),
                _ => {
                    self.end = end;
                    return Ok(Next::Whole);
                }
            }
        }
    }

    /// A title, a count, the atoms and a box.
    fn find_gro(&mut self, is_sound: &mut bool) -> Result<Next> {
        if !self.has_more()? {
            return Ok(Next::Nothing);
        }
        self.line()?;
        let Some(count) = self.line()?.map(|line| line.trim().parse::<u32>().ok()) else {
            return Ok(Next::Unfinished);
        };
        *is_sound = count.is_some();
        Ok(if self.lines(count.map_or(0, |count| count as usize + 1))? {
            Next::Whole
        } else {
            Next::Unfinished
        })
    }

    /// Items, of which the last is the atoms.
    fn find_lammps(&mut self, is_sound: &mut bool) -> Result<Next> {
        // No frame has more lines before its atoms.
        const HEADER: usize = 32;
        if !self.has_more()? {
            return Ok(Next::Nothing);
        }
        let (mut count, mut is_count) = (None, false);
        for _ in 0..HEADER {
            let Some(line) = self.line()? else { return Ok(Next::Unfinished) };
            if is_count {
                count = line.trim().parse::<u32>().ok();
            }
            is_count = lammps::item(line) == Some("NUMBER OF ATOMS");
            if let Some(count) =
                count.filter(|_| lammps::item(line).is_some_and(|name| name.starts_with("ATOMS")))
            {
                return Ok(if self.lines(count as usize)? {
                    Next::Whole
                } else {
                    Next::Unfinished
                });
            }
        }
        *is_sound = false;
        Ok(Next::Whole)
    }

    /// Records, up to the end of a model that has atoms.
    fn find_model(&mut self) -> Result<Next> {
        let mut atoms = 0;
        let next = loop {
            let start = self.end;
            if self.line()?.is_none() {
                // A last model need not say that it ends, unless it is shorter than the one before.
                break if atoms == 0 && self.count > 0 || self.end.at == 0 {
                    Next::Nothing
                } else if atoms < self.atoms {
                    Next::Unfinished
                } else {
                    Next::Whole
                };
            }
            let line = self.held[start.at..self.end.at].trim_ascii_end();
            match pdb_record(&String::from_utf8_lossy(&line[..line.len().min(6)])) {
                "ATOM" | "HETATM" => atoms += 1,
                "ENDMDL" | "END" if atoms > 0 => break Next::Whole,
                "MODEL" if atoms > 0 => {
                    self.end = start;
                    break Next::Whole;
                }
                record @ ("CRYST1" | "SCALE1" | "SCALE2" | "SCALE3") => {
                    self.crystal.truncate(if record == "CRYST1" { 0 } else { 1 << 12 });
                    self.crystal.extend(line.iter().chain(b"\n"));
                }
                _ => {}
            }
        };
        self.atoms = atoms;
        Ok(next)
    }
}

fn damaged(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
            Error::malformed(format_args!("cannot decompress: {cause}"))
        }
        _ => cause.into(),
    }
}

impl Iterator for Frames<'_> {
    type Item = Result<PointFile>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance(true)?.transpose()
    }
}

impl std::fmt::Debug for Frames<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames")
            .field("format", &self.format)
            .field("passed", &self.count)
            .finish_non_exhaustive()
    }
}
