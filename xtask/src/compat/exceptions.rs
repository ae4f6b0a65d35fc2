//! The release's tests that today's code may fail.
//!
//! Only three reasons will do: the test pinned a wrong result, a count of internal operations, or
//! the refusal of something that is now answered.

pub(super) struct Exception {
    /// As `cargo xtask compat` prints it.
    pub(super) test: &'static str,
    pub(super) reason: &'static str,
}

pub(super) const EXCEPTIONS: &[Exception] = &[];
