//! An index to and from its file.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use closepairs_core::{Error, Result};
use closepairs_engine::Engine;
use closepairs_engine::kept::{KeptIndex, Saving};

use super::Index;

fn failure(path: &Path, error: &io::Error) -> Error {
    Error::Io { path: path.into(), kind: error.kind(), message: error.to_string() }
}

impl Index {
    /// Writes the index to a file, by custom a `.cpx`, which every later release opens. An older file is
    /// replaced only once the new one is whole on the disk, so it may be the one that this index came from.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(&self.engine(), path.as_ref())
    }

    /// Maps a saved index into memory, and checks all of it against its checksums. No other program may
    /// write into the file while the index lives; to replace or delete it is fine.
    ///
    /// The first change to a loaded index builds it anew in memory.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(&Engine::new(), path.as_ref(), true)
    }

    /// As [`Index::load`], but it reads only the first pages, however large the file is. If the rest is
    /// damaged, a query may then be wrong or fail, but is still safe. Whatever reads all the points, such as
    /// a change, checks them first.
    pub fn load_unverified(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(&Engine::new(), path.as_ref(), false)
    }

    /// What [`Index::save`] would write.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let saving = self.kept.saving(&self.engine())?;
        let (mut bytes, len) = (Vec::new(), saving.bytes());
        bytes.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes: len as u64 })?;
        saving
            .write_to(&mut bytes)
            .map_err(|error| Error::InvalidIndex { reason: error.to_string() })?;
        Ok(bytes)
    }

    /// Undoes [`Index::to_bytes`], with the checks of [`Index::load`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self { kept: KeptIndex::from_bytes(&Engine::new(), bytes, true)?, threads: 0 })
    }
}

/// These serve the command and the Python package, and are no part of the public API.
#[doc(hidden)]
impl Index {
    pub fn save_with(&self, engine: &Engine, path: &Path) -> Result<()> {
        replace(path, &self.kept.saving(engine)?).map_err(|error| failure(path, &error))
    }

    pub fn load_with(engine: &Engine, path: &Path, verify: bool) -> Result<Self> {
        let open = || {
            let mut file = File::open(path)?;
            if file.metadata()?.is_file() {
                return KeptIndex::map(engine, &file, verify);
            }
            // A pipe cannot be mapped.
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map(|_| KeptIndex::from_bytes(engine, &bytes, verify))
        };
        let kept = open().map_err(|error| failure(path, &error))?.map_err(|error| match error {
            Error::InvalidIndex { reason } => {
                Error::InvalidIndex { reason: format!("{}: {reason}", path.display()) }
            }
            error => error,
        })?;
        Ok(Self { kept, threads: 0 })
    }
}

/// Writes a new file beside the old one, and then renames it.
fn replace(path: &Path, saving: &Saving) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        // This refuses a folder, and a file that may not be written.
        let mut file = File::options().append(true).open(path)?;
        if !old.is_file() {
            return saving.write_to(&mut file);
        }
    }
    // A link stays a link.
    let links = std::iter::successors(Some(path.to_owned()), |link| {
        fs::read_link(link).ok().map(|next| link.with_file_name(next))
    });
    let target: PathBuf = links.take(40).last().expect("the path itself is the first");
    let folder =
        target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".closepairs-")
        .make_in(folder, |path| File::create_new(path))?;
    old.into_iter().try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
    saving.write_to(file.as_file_mut())?;
    file.as_file().sync_all()?;
    file.persist(&target)?;
    // This makes the new name last through a power cut, where the system can do that.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
