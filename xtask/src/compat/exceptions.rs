//! The release's tests that today's code may fail.
//!
//! Only these reasons will do: the test pinned a wrong result, a count of internal operations, the
//! refusal of something that is now answered, or the end of a list that has since grown.

pub(super) struct Exception {
    /// As `cargo xtask compat` prints it.
    pub(super) test: &'static str,
    pub(super) reason: &'static str,
}

const NEXT_15: &str =
    "it counts the distances of kleinberg-tardos, which now measures the next 15 as its book does";

const JACCARD: &str = "it takes jaccard for a metric that does not exist";

pub(super) const EXCEPTIONS: &[Exception] = &[
    Exception {
        test: "closepairs-cli cli teaching::compare_runs_every_algorithm",
        reason: "it expects no column after `note`; the released six are still the first",
    },
    Exception {
        test: "closepairs-cli cli teaching::compare_skips_what_would_be_quadratic",
        reason: "it counts the algorithms that find k pairs, and there are more of them",
    },
    Exception { test: "closepairs-cli cli errors::bad_usage_has_status_two", reason: JACCARD },
    Exception {
        test: "crates/python/tests/test_search.py::test_bad_input_is_a_value_error[<lambda>-nor haversine]",
        reason: JACCARD,
    },
    Exception {
        test: "crates/python/tests/test_dask.py::test_bad_input_names_the_global_row",
        reason: "it expects Dask to refuse the cosine distance",
    },
    Exception {
        test: "crates/python/tests/test_dask.py::test_skewed_data_is_balanced",
        reason: "it calls a method of a private class",
    },
    Exception { test: "closepairs search growth::the_dividers_are_n_log_n", reason: NEXT_15 },
    Exception {
        test: "closepairs search weights::unequal_weights_cost_about_what_equal_ones_do",
        reason: NEXT_15,
    },
    Exception {
        test: "closepairs-divide bounds every_kind_is_solved_and_no_pair_is_measured_twice",
        reason: NEXT_15,
    },
    Exception {
        test: "closepairs-divide bounds small_sets_are_solved_wherever_their_closest_pair_lies",
        reason: NEXT_15,
    },
    Exception {
        test: "closepairs-divide claims a_point_of_the_strip_meets_at_most_15_others_and_7_under_euclid",
        reason: NEXT_15,
    },
];
