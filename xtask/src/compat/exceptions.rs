//! The release's tests that today's code may fail.
//!
//! Only three reasons will do: the test pinned a wrong result, a count of internal operations, or
//! the refusal of something that is now answered.

pub(super) struct Exception {
    /// As `cargo xtask compat` prints it.
    pub(super) test: &'static str,
    pub(super) reason: &'static str,
}

pub(super) const EXCEPTIONS: &[Exception] = &[
    Exception { test: "closepairs-cli cli errors::bad_usage_has_status_two", reason: COSINE },
    Exception {
        test: "crates/python/tests/test_search.py::test_bad_input_is_a_value_error[<lambda>-nor haversine]",
        reason: COSINE,
    },
    Exception {
        test: "crates/python/tests/test_dask.py::test_bad_input_names_the_global_row",
        reason: "its last line pinned Dask's refusal of haversine; today's copy uses cosine",
    },
];

const COSINE: &str = "its example of an unknown metric was cosine; today's copy uses another name";
