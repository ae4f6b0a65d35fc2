//! The temporary files, which must be removed if the command ends before it has finished them.

use std::fs::File;
use std::io;
use std::iter::successors;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// A linked list that only grows, so that a signal handler can read it without a lock.
static FIRST: OnceLock<Box<Node>> = OnceLock::new();

struct Node {
    /// In the form that the system takes, since converting it could allocate.
    #[cfg(unix)]
    path: std::ffi::CString,
    #[cfg(not(unix))]
    path: std::path::PathBuf,
    next: OnceLock<Box<Node>>,
}

fn nodes() -> impl Iterator<Item = &'static Node> {
    successors(FIRST.get(), |node| node.next.get()).map(|node| &**node)
}

/// While this is held, no other thread creates a temporary file.
pub(crate) fn lock() -> MutexGuard<'static, ()> {
    static CREATING: Mutex<()> = Mutex::new(());
    CREATING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Creates a new file, and lists it for [`remove_all`].
pub(crate) fn create(path: &Path) -> io::Result<File> {
    // This comes first, so that memory cannot run out between creating the file and listing it.
    let node = Box::new(Node {
        #[cfg(unix)]
        path: std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?,
        #[cfg(not(unix))]
        path: path.to_owned(),
        next: OnceLock::new(),
    });
    let _creating = lock();
    let file = File::create_new(path)?;
    nodes().last().map_or(&FIRST, |last| &last.next).get_or_init(|| node);
    Ok(file)
}

/// Removes those that have not been renamed. A signal handler may call this.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(crate) fn remove_all() {
    // SAFETY: each path ends in a zero byte, and is never freed.
    nodes().for_each(|node| _ = unsafe { libc::unlink(node.path.as_ptr()) });
}

/// Removes those that have not been renamed.
#[cfg(not(unix))]
pub(crate) fn remove_all() {
    nodes().for_each(|node| _ = std::fs::remove_file(&node.path));
}
