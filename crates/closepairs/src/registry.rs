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
}
