//! The one list of algorithms. The command line, the validator and the benchmarks all read it.

use closepairs_core::BruteForce;

use crate::algorithm::Algorithm;
use crate::entry::{self, Entry};
use crate::request::Functions;

/// Declares each algorithm: its constant, name, feature and summary, how it is made from the search's
/// settings, which type of [`entry`] asks it, the [`Functions`] that it has, and any other fields of
/// its [`Entry`].
macro_rules! registry {
    ($(
        $constant:ident $name:literal $(if $feature:literal)?: $summary:literal
        |$job:pat_param| $make:expr => $on:ident [$($question:ident),*] $(, $field:ident: $value:expr)*;
    )*) => {
        impl Algorithm {
            $(
                #[doc = concat!("`", $name, "`: ", $summary, ".")]
                $(#[cfg(feature = $feature)])?
                pub const $constant: Self = {
                    // In a constant, the algorithm would be compiled again by every crate that
                    // names it.
                    #[allow(clippy::needless_update, reason = "some answer every question")]
                    static ENTRY: Entry = Entry {
                        functions: Functions {
                            $($question: Some(|job, request| {
                                let $job = &job;
                                entry::$on::ask($make, job, request)
                            }),)*
                            ..Functions::NONE
                        },
                        $($field: $value,)*
                        ..Entry::new($name, $summary, entry::$on::NEEDS)
                    };
                    Self(&ENTRY)
                };
            )*

            /// Every algorithm that the enabled features provide.
            pub const ALL: &[Self] = &[$($(#[cfg(feature = $feature)])? Self::$constant),*];

            /// The name of every algorithm that needs a feature, enabled or not, with that feature.
            pub(crate) const FEATURES: &[(&str, &str)] = &[$($(($name, $feature),)?)*];
        }
    };
}

registry! {
    AUTO "auto": "the tuned engine, with vector instructions and threads"
    |job| job.engine.clone()
        => OnEngine [closest, k_closest, within, kth_distance, nearest, groups, k_farthest,
            weighted_counts, touching, neighbor_list, count_neighbors, thin, dbscan, spanning_tree,
            matching, image_counts, sight_counts],
        fixed_ties: true;

    BRUTE_FORCE "brute-force": "measures every pair"
    |_| BruteForce
        => OnDistances [closest, k_closest, within, kth_distance, nearest, groups, k_farthest,
            weighted_counts, touching, neighbor_list, count_neighbors, thin, dbscan, spanning_tree,
            matching, image_counts, sight_counts],
        fixed_ties: true, quadratic: true;

    LENHOF_SMID "lenhof-smid" if "lenhof-smid": "searches for a cube side that holds about k pairs"
    |_| crate::lenhof_smid::LenhofSmid::new()
        => OnCoordinates [closest, k_closest, within],
        highest_dimension: crate::lenhof_smid::MAX_DIMENSION;

    SALOWE "salowe" if "salowe": "a tree of boxes with neighbour lists"
    |_| crate::salowe::Salowe::new()
        => OnCoordinates [closest, k_closest, within, kth_distance, nearest],
        highest_dimension: crate::salowe::MAX_DIMENSION;

    KLEINBERG_TARDOS "kleinberg-tardos" if "divide": "divide and conquer in the plane"
    |_| crate::divide::KleinbergTardos::new()
        => OnCoordinates [closest],
        highest_dimension: crate::divide::KleinbergTardos::MAX_DIMENSION;

    INDYK_DIVIDE "indyk-divide" if "divide": "divide and conquer that recurses on the dimension"
    |_| crate::divide::IndykDivide::new()
        => OnCoordinates [closest], highest_dimension: crate::divide::MAX_DIMENSION;

    BENTLEY_SHAMOS "bentley-shamos" if "divide": "divide and conquer with a sparse cut"
    |_| crate::divide::BentleyShamos::new()
        => OnCoordinates [closest], highest_dimension: crate::divide::MAX_DIMENSION;

    INDYK_SIEVE "indyk-sieve" if "random-grid": "sieves out isolated points to find a grid size"
    |job| crate::random_grid::IndykSieve::new().seed(job.seed)
        => OnCoordinates [closest], highest_dimension: crate::random_grid::MAX_DIMENSION;

    INCREMENTAL_GRID "incremental-grid" if "random-grid": "inserts in random order, and rebuilds a finer grid"
    |job| crate::random_grid::IncrementalGrid::new().seed(job.seed)
        => OnCoordinates [closest], highest_dimension: crate::random_grid::MAX_DIMENSION;

    ANNULUS "annulus" if "annulus": "cuts along rings around pivots, using distances alone"
    |job| crate::annulus::Annulus::new().seed(job.seed)
        => OnDistances [closest, k_closest, within];

    DYNAMIC "dynamic" if "dynamic": "inserts the points one at a time into the dynamic structure"
    |job| crate::dynamic::ByInsertion::new(crate::dynamic::LenhofSmid::new()).seed(job.seed)
        => OnCoordinates [closest], highest_dimension: crate::dynamic::MAX_DIMENSION;

    SALOWE_RANGE_TREE "salowe-range-tree" if "salowe": "selects by range queries: the baseline that salowe improves on"
    |_| crate::salowe::SaloweRangeTree::new()
        => OnCoordinates [closest, k_closest, kth_distance],
        highest_dimension: crate::salowe::SaloweRangeTree::MAX_DIMENSION;

    INDYK_HELPED_GRID "indyk-helped-grid" if "random-grid": "the sieve, then a grid with one point to a cell"
    |job| crate::random_grid::IndykSieve::new().fine_cells().seed(job.seed)
        => OnCoordinates [closest],
        highest_dimension: crate::random_grid::IndykSieve::MAX_FINE_DIMENSION;

    ANNULUS_PAPER "annulus-paper" if "annulus": "annulus with the paper's parameters, for a guessed dimension"
    |job| crate::annulus::PaperAnnulus::guessing().seed(job.seed)
        => OnDistances [closest], whole_set_only: true;

    LENHOF_SMID_PAPER "lenhof-smid-paper" if "lenhof-smid": "lenhof-smid with the paper's constants"
    |_| crate::lenhof_smid::LenhofSmid::new().paper_constants()
        => OnCoordinates [closest, k_closest],
        highest_dimension: crate::lenhof_smid::MAX_DIMENSION;
}
