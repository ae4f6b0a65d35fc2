//! The one list of algorithms. The command line, the validator and the benchmarks all read it.

use closepairs_core::BruteForce;
use closepairs_engine::Engine;

use crate::algorithm::{Algorithm, Entry};

/// Declares each algorithm: its constant, name and summary, how it is made from the search's
/// settings, the questions that it answers, and any other fields of its [`Entry`].
macro_rules! registry {
    ($(
        $(#[cfg($feature:meta)])?
        $constant:ident $name:literal $summary:literal
        |$job:pat_param| $make:expr => [$($question:ident),*] $(, $field:ident: $value:expr)*;
    )*) => {
        impl Algorithm {
            $(
                #[doc = concat!("`", $name, "`: ", $summary, ".")]
                $(#[cfg($feature)])?
                pub const $constant: Self = Self(&Entry {
                    $($question: Some(crate::algorithm::ask!($question, |$job| $make)),)*
                    $($field: $value,)*
                    ..Entry::new($name, $summary)
                });
            )*

            /// Every algorithm that the enabled features provide.
            pub const ALL: &[Self] = &[$($(#[cfg($feature)])? Self::$constant),*];
        }
    };
}

registry! {
    AUTO "auto" "the tuned engine, with vector instructions and threads"
    |job| Engine::new().threads(job.threads).seed(job.seed)
        => [closest, k_closest, within, kth_distance], fixed_ties: true;

    BRUTE_FORCE "brute-force" "measures every pair"
    |_| BruteForce
        => [closest, k_closest, within, kth_distance], fixed_ties: true, quadratic: true;

    #[cfg(feature = "lenhof-smid")]
    LENHOF_SMID "lenhof-smid" "searches for a cube side that holds about k pairs"
    |_| crate::lenhof_smid::LenhofSmid::new()
        => [closest, k_closest, within],
        highest_dimension: crate::lenhof_smid::LenhofSmid::HIGHEST_DIMENSION;

    #[cfg(feature = "salowe")]
    SALOWE "salowe" "a tree of boxes with neighbour lists"
    |_| crate::salowe::Salowe::new()
        => [closest, k_closest, within, kth_distance],
        highest_dimension: crate::salowe::Salowe::HIGHEST_DIMENSION;

    #[cfg(feature = "dynamic")]
    DYNAMIC "dynamic" "inserts the points one at a time into the dynamic structure"
    |job| crate::dynamic::ByInsertion::new(Engine::new().threads(job.threads).seed(job.seed))
        => [closest], highest_dimension: crate::dynamic::HIGHEST_DIMENSION;
}
