//! The release's tests that today's code may fail.
//!
//! Only two reasons will do: the test pinned a wrong result, or a count of internal operations.

pub(super) struct Exception {
    /// As `cargo xtask compat` prints it.
    pub(super) test: &'static str,
    pub(super) reason: &'static str,
}

pub(super) const EXCEPTIONS: &[Exception] = &[];
