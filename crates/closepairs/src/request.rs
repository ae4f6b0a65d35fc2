//! The one table of questions, and the trait method that answers each.
//!
//! A new question needs a row in the table, a request with its [`Put`] and its `ViaIndex`, and a
//! method of [`Search`](crate::Search) that asks it. The registry then says which algorithms answer it.

use std::fmt;
use std::num::NonZeroUsize;

use closepairs_core::{self as traits, Cutoff, Neighbors, Observer, Pair, Radius, Result};
use closepairs_core::{Priorities, Visitor, WeightedCount, Weights};
use closepairs_engine::{ListOptions, ListVisitor, PairCounts, Physics, Scene, Sight};

use crate::entry::Job;
use crate::input::Input;

/// One algorithm's compiled code for one kind of request.
pub(crate) type Function<R> = fn(Job<'_>, R) -> Result<<R as Request>::Answer>;

/// A question with its arguments.
pub(crate) trait Request: Sized {
    const QUESTION: Question;
    type Answer;

    /// The function for this question among an algorithm's, if it has one.
    fn function(functions: &Functions) -> Option<Function<Self>>;
}

/// A request that the algorithm `A` can answer in the space `S`.
pub(crate) trait Put<A, S: ?Sized>: Request {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer>;
}

/// Each row gives a variant of [`Question`], its words in an error, its name in the registry, and
/// the types of its request and its answer.
macro_rules! questions {
    ($(#[$doc:meta] $variant:ident $words:literal, $field:ident: $request:ty => $answer:ty;)*) => {
        /// A kind of question that an algorithm may answer.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Question {
            $(#[$doc] $variant,)*
        }

        impl fmt::Display for Question {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $words,)* })
            }
        }

        /// An algorithm's function for each question that it answers.
        pub(crate) struct Functions {
            $(pub(crate) $field: Option<fn(Job<'_>, $request) -> Result<$answer>>,)*
        }

        impl Functions {
            pub(crate) const NONE: Self = Self { $($field: None,)* };

            pub(crate) fn has(&self, question: Question) -> bool {
                match question { $(Question::$variant => self.$field.is_some(),)* }
            }
        }

        $(impl Request for $request {
            const QUESTION: Question = Question::$variant;
            type Answer = $answer;

            fn function(functions: &Functions) -> Option<Function<Self>> {
                functions.$field.map(|function| function as Function<Self>)
            }
        })*
    };
}

questions! {
    /// The closest pair.
    Closest "the closest pair", closest: Closest => Option<Pair>;
    /// The k closest pairs.
    KClosest "the k closest pairs", k_closest: KClosest => Vec<Pair>;
    /// The pairs within a radius, or their number.
    Within "the pairs within a radius", within: Within<'_> => ();
    /// The k-th smallest distance.
    KthDistance "the k-th distance", kth_distance: KthDistances<'_> => Vec<Option<f64>>;
    /// Each point's nearest neighbours.
    Nearest "nearest neighbours", nearest: Nearest => Neighbors;
    /// The groups that pairs within a radius link.
    Groups "groups", groups: Groups => Vec<u32>;
    /// The k farthest pairs.
    KFarthest "the farthest pairs", k_farthest: KFarthest => Vec<Pair>;
    /// The weight of the pairs within a radius.
    WeightedCounts "weighted counts", weighted_counts: WeightedCounts<'_> => Vec<WeightedCount>;
    /// The pairs that touch, among points with radii.
    Touching "the pairs of points with radii", touching: Touching<'_> => Vec<Pair>;
    /// Every periodic image within a cutoff.
    NeighborList "every periodic image",
        neighbor_list: NeighborList<'_> => Option<Images>;
    /// The number of points within a radius of each.
    CountNeighbors "each point's count of neighbours", count_neighbors: CountNeighbors => Vec<u32>;
    /// The points that stay, if no two may be within a radius.
    Thin "the points to keep", thin: Thin<'_> => Vec<u32>;
    /// Density clusters.
    Dbscan "density clusters", dbscan: Dbscan => Vec<Option<u32>>;
    /// The minimum spanning tree.
    SpanningTree "the spanning tree", spanning_tree: SpanningTree => Vec<Pair>;
    /// One partner for each point.
    Matching "a matching", matching: Matching => Vec<Pair>;
    /// The number of periodic images within a radius.
    ImageCounts "counts of every periodic image", image_counts: ImageCounts<'_> => Vec<WeightedCount>;
    /// The pairs in bins across and along a line of sight.
    SightCounts "counts along a line of sight", sight_counts: SightCounts<'_> => PairCounts;
}

pub(crate) struct Closest;

impl<A: traits::ClosestPair<S>, S: ?Sized> Put<A, S> for Closest {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.closest_observed(space, observer)
    }
}

pub(crate) struct KClosest {
    pub(crate) k: usize,
}

impl<A: traits::KClosest<S>, S: ?Sized> Put<A, S> for KClosest {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.k_closest_observed(space, self.k, observer)
    }
}

/// Each variant says where its answer goes.
pub(crate) enum Within<'r> {
    Visit(Radius, Visitor<'r>),
    Collect(Radius, &'r mut Vec<Pair>),
    Count(&'r [Radius], &'r mut Vec<u64>),
}

impl<A: traits::Within<S>, S: ?Sized> Put<A, S> for Within<'_> {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        match self {
            Self::Visit(radius, visit) => {
                algorithm.for_each_within_observed(space, radius, visit, observer)?;
            }
            Self::Collect(radius, pairs) => {
                *pairs = algorithm.within_observed(space, radius, observer)?;
            }
            Self::Count(radii, counts) => {
                *counts = algorithm.counts_within_observed(space, radii, observer)?;
            }
        }
        Ok(())
    }
}

pub(crate) struct KthDistances<'r> {
    pub(crate) ranks: &'r [u64],
}

impl<A: traits::KthDistance<S>, S: ?Sized> Put<A, S> for KthDistances<'_> {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.kth_distances_observed(space, self.ranks, observer)
    }
}

pub(crate) struct Nearest {
    pub(crate) k: usize,
    pub(crate) radius: Radius,
}

impl<A: traits::Nearest<S>, S: ?Sized> Put<A, S> for Nearest {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.nearest_observed(space, self.k, self.radius, observer)
    }
}

pub(crate) struct Groups {
    pub(crate) radius: Radius,
}

impl<A: traits::Groups<S>, S: ?Sized> Put<A, S> for Groups {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.groups_observed(space, self.radius, observer)
    }
}

pub(crate) struct KFarthest {
    pub(crate) k: usize,
}

impl<A: traits::KFarthest<S>, S: ?Sized> Put<A, S> for KFarthest {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.k_farthest_observed(space, self.k, observer)
    }
}

pub(crate) struct WeightedCounts<'r> {
    pub(crate) radii: &'r [Radius],
    pub(crate) weights: Weights<'r>,
}

impl<A: traits::WeightedCounts<S>, S: ?Sized> Put<A, S> for WeightedCounts<'_> {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.weighted_counts_observed(space, self.radii, self.weights, observer)
    }
}

/// With a visitor, the pairs go to it and the answer is empty.
pub(crate) struct Touching<'r> {
    pub(crate) cutoff: Cutoff<'r>,
    pub(crate) visit: Option<Visitor<'r>>,
}

impl<A: traits::Touching<S>, S: ?Sized> Put<A, S> for Touching<'_> {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        let Self { cutoff, visit } = self;
        let Some(visit) = visit else {
            return algorithm.touching_observed(space, cutoff, observer);
        };
        algorithm.for_each_touching_observed(space, cutoff, visit, observer).map(|()| Vec::new())
    }
}

/// A neighbour list, and its vectors if they were wanted.
pub(crate) type Images = (closepairs_engine::NeighborList, Vec<f64>);

/// Images need the periodic box, which the space that an algorithm is given may not have.
fn scene<'i>(input: &'i Input<'i>) -> &'i Scene<'i> {
    input.scene().expect("checked before the question is put")
}

pub(crate) struct NeighborList<'r> {
    pub(crate) input: &'r Input<'r>,
    pub(crate) wanted: List<'r>,
}

pub(crate) enum List<'r> {
    /// With whether its vectors are wanted.
    Whole(ListOptions<'r>, bool),
    /// The half list goes to the visitor, and the answer is `None`.
    Visit(Cutoff<'r>, ListVisitor<'r>),
}

impl<A: Physics, S: ?Sized> Put<A, S> for NeighborList<'_> {
    fn put(self, algorithm: &A, _: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        match (scene(self.input), self.wanted) {
            (scene, List::Whole(options, has_vectors)) => {
                algorithm.list(scene, options, has_vectors, observer).map(Some)
            }
            (scene, List::Visit(cutoff, visit)) => {
                algorithm.for_each_image_observed(scene, cutoff, visit, observer).map(|()| None)
            }
        }
    }
}

pub(crate) struct ImageCounts<'r> {
    pub(crate) input: &'r Input<'r>,
    pub(crate) radii: &'r [Radius],
    pub(crate) weights: Option<Weights<'r>>,
}

impl<A: Physics, S: ?Sized> Put<A, S> for ImageCounts<'_> {
    fn put(self, algorithm: &A, _: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.image_counts(scene(self.input), self.radii, self.weights, observer)
    }
}

pub(crate) struct SightCounts<'r> {
    pub(crate) input: &'r Input<'r>,
    pub(crate) sight: Sight<'r>,
}

impl<A: Physics, S: ?Sized> Put<A, S> for SightCounts<'_> {
    fn put(self, algorithm: &A, _: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.sight_counts(scene(self.input), self.sight, observer)
    }
}

pub(crate) struct CountNeighbors {
    pub(crate) radius: Radius,
}

impl<A: traits::CountNeighbors<S>, S: ?Sized> Put<A, S> for CountNeighbors {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.count_neighbors_observed(space, self.radius, observer)
    }
}

pub(crate) struct Thin<'r> {
    pub(crate) radius: Radius,
    pub(crate) priorities: Option<Priorities<'r>>,
}

impl<A: traits::Thin<S>, S: ?Sized> Put<A, S> for Thin<'_> {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.thin_observed(space, self.radius, self.priorities, observer)
    }
}

pub(crate) struct Dbscan {
    pub(crate) radius: Radius,
    pub(crate) min_samples: NonZeroUsize,
}

impl<A: traits::Dbscan<S>, S: ?Sized> Put<A, S> for Dbscan {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.dbscan_observed(space, self.radius, self.min_samples, observer)
    }
}

pub(crate) struct SpanningTree {
    pub(crate) min_samples: NonZeroUsize,
}

impl<A: traits::SpanningTree<S>, S: ?Sized> Put<A, S> for SpanningTree {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.spanning_tree_observed(space, self.min_samples, observer)
    }
}

pub(crate) struct Matching {
    pub(crate) radius: Radius,
}

impl<A: traits::Matching<S>, S: ?Sized> Put<A, S> for Matching {
    fn put(self, algorithm: &A, space: &S, observer: &mut impl Observer) -> Result<Self::Answer> {
        algorithm.matching_observed(space, self.radius, observer)
    }
}
