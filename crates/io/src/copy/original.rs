//! A file that is read twice.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::time::SystemTime;

use crate::error::{Error, ErrorKind, Result};
use crate::source::{Source, gzip};
use crate::{Options, PointFile, formats};

/// It stays open, so that both passes read the same file even if its name is given to another.
#[derive(Debug)]
pub struct Original {
    file: File,
    /// Its length, and when it was last written, as they were at the start.
    stamp: (u64, Option<SystemTime>),
}

pub(crate) fn changed() -> Error {
    Error::new(ErrorKind::Io, "it has changed since it was read, so its rows cannot be copied")
}

fn stamp(file: &File) -> Result<(u64, Option<SystemTime>)> {
    Ok(file.metadata().map(|about| (about.len(), about.modified().ok()))?)
}

impl Original {
    /// The file must be a regular one.
    pub fn new(file: File) -> Result<Self> {
        Ok(Self { stamp: stamp(&file)?, file })
    }

    /// The first pass.
    pub fn read(&self, options: &Options) -> Result<PointFile> {
        formats::read_source(Source::open(self.rewound()?.0, Some(self.stamp.0))?, options)
    }

    /// Fails if the file has been written to.
    pub(super) fn check(&self) -> Result<()> {
        if stamp(&self.file)? == self.stamp { Ok(()) } else { Err(changed()) }
    }

    /// The file at its start, and whether it is gzipped.
    fn rewound(&self) -> Result<(File, bool)> {
        let (mut file, mut start) = (self.file.try_clone()?, Vec::new());
        file.rewind()?;
        (&file).take(gzip::SIGNATURE.len() as u64).read_to_end(&mut start)?;
        file.rewind()?;
        Ok((file, start == gzip::SIGNATURE))
    }

    /// Its bytes in order, decompressed.
    pub(crate) fn stream(&self) -> Result<Box<dyn BufRead>> {
        const BUFFER: usize = 1 << 17;
        let (file, is_gzipped) = self.rewound()?;
        // An output that is appended to the file must not be read again without end.
        let bytes = BufReader::with_capacity(BUFFER, file.take(self.stamp.0));
        Ok(match is_gzipped {
            true => Box::new(BufReader::with_capacity(BUFFER, gzip::Members::new(bytes))),
            false => Box::new(bytes),
        })
    }

    /// For a format that is not read in order: the file, or its bytes if they had to be decompressed.
    pub(crate) fn seekable(&self) -> Result<std::result::Result<File, Vec<u8>>> {
        Ok(match self.rewound()? {
            (file, true) => Err(Source::open(file, Some(self.stamp.0))?.into_bytes()?),
            (file, false) => Ok(file),
        })
    }
}
