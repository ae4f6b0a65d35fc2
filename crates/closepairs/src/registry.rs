//! The one list of algorithms. The command line, the validator and the benchmarks all read it.

use closepairs_core::BruteForce;

use crate::algorithm::Algorithm;
use crate::entry::{Entry, Needs};

/// Declares each algorithm: its constant, name and summary, how it is made from the search's
/// settings, what it [`Needs`], the questions that it answers,
/// and any other fields of its [`Entry`].
macro_rules! registry {
    ($(
        $(#[cfg($feature:meta)])?
        $constant:ident $name:literal $summary:literal
        |$job:pat_param| $make:expr => $needs:ident [$($question:ident),*] $(, $field:ident: $value:expr)*;
    )*) => {
        impl Algorithm {
            $(
                #[doc = concat!("`", $name, "`: ", $summary, ".")]
                $(#[cfg($feature)])?
                pub const $constant: Self = {
                    // In a constant, the algorithm would be compiled again by every crate that
                    // names it.
                    static ENTRY: Entry = Entry {
                        $($question: Some(crate::entry::ask!($question, $needs, |$job| $make)),)*
                        $($field: $value,)*
                        needs: Needs::$needs,
                        ..Entry::new($name, $summary)
                    };
                    Self(&ENTRY)
                };
            )*

            /// Every algorithm that the enabled features provide.
            pub const ALL: &[Self] = &[$($(#[cfg($feature)])? Self::$constant),*];
        }
    };
}

registry! {
    AUTO "auto" "the tuned engine, with vector instructions and threads"
    |job| job.engine.clone()
        => Engine [closest, k_closest, within, kth_distance, nearest, groups, k_farthest,
            weighted_counts, touching, all_images],
        fixed_ties: true;

    BRUTE_FORCE "brute-force" "measures every pair"
    |_| BruteForce
        => Distances [closest, k_closest, within, kth_distance, nearest, groups, k_farthest,
            weighted_counts, touching, all_images],
        fixed_ties: true, quadratic: true;

    #[cfg(feature = "lenhof-smid")]
    LENHOF_SMID "lenhof-smid" "searches for a cube side that holds about k pairs"
    |_| crate::lenhof_smid::LenhofSmid::new()
        => Coordinates [closest, k_closest, within],
        highest_dimension: crate::lenhof_smid::MAX_DIMENSION;

    #[cfg(feature = "salowe")]
    SALOWE "salowe" "a tree of boxes with neighbour lists"
    |_| crate::salowe::Salowe::new()
        => Coordinates [closest, k_closest, within, kth_distance, nearest],
        highest_dimension: crate::salowe::MAX_DIMENSION;

    #[cfg(feature = "divide")]
    KLEINBERG_TARDOS "kleinberg-tardos" "divide and conquer in the plane"
    |_| crate::divide::KleinbergTardos::new()
        => Coordinates [closest],
        highest_dimension: crate::divide::KleinbergTardos::MAX_DIMENSION;

    #[cfg(feature = "divide")]
    INDYK_DIVIDE "indyk-divide" "divide and conquer that recurses on the dimension"
    |_| crate::divide::IndykDivide::new()
        => Coordinates [closest], highest_dimension: crate::divide::MAX_DIMENSION;

    #[cfg(feature = "divide")]
    BENTLEY_SHAMOS "bentley-shamos" "divide and conquer with a sparse cut"
    |_| crate::divide::BentleyShamos::new()
        => Coordinates [closest], highest_dimension: crate::divide::MAX_DIMENSION;

    #[cfg(feature = "random-grid")]
    INDYK_SIEVE "indyk-sieve" "sieves out isolated points to find a grid size"
    |job| crate::random_grid::IndykSieve::new().seed(job.seed)
        => Coordinates [closest], highest_dimension: crate::random_grid::MAX_DIMENSION;

    #[cfg(feature = "random-grid")]
    INCREMENTAL_GRID "incremental-grid" "inserts in random order, and rebuilds a finer grid"
    |job| crate::random_grid::IncrementalGrid::new().seed(job.seed)
        => Coordinates [closest], highest_dimension: crate::random_grid::MAX_DIMENSION;

    #[cfg(feature = "annulus")]
    ANNULUS "annulus" "cuts along rings around pivots, using distances alone"
    |job| crate::annulus::Annulus::new().seed(job.seed)
        => Distances [closest, k_closest, within];

    #[cfg(feature = "dynamic")]
    DYNAMIC "dynamic" "inserts the points one at a time into the dynamic structure"
    |_| crate::dynamic::ByInsertion::new(closepairs_lenhof_smid::LenhofSmid::new())
        => Coordinates [closest], highest_dimension: crate::dynamic::MAX_DIMENSION;
}
