//! The questions that are put, and their answers.

use closepairs::{Error, NeighborList, Pair, Question, Search, WeightedCount};

use super::case::SMALL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ask {
    Closest,
    KClosest(usize),
    KthDistance(u64),
    Within(f64),
    /// At this radius, at half of it, and at 0.
    Count(f64),
    /// At an infinite radius.
    CountAll,
    /// A rank past the median, and the counts around its distance.
    Far(u64, f64),
    /// So many neighbours, within a radius.
    Nearest(usize, f64),
    Groups(f64),
    KFarthest(usize),
    /// As [`Ask::Count`], with whole weights for so many points, whose sums are then exact.
    Weighted(usize, f64),
    /// Among so many points, whose radii are mostly below this one, and for one is a hundred times it.
    Touching(usize, f64),
    Images(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    Pairs(Vec<Pair>),
    Distance(Option<f64>),
    Counts(Vec<u64>),
    Groups(Vec<u32>),
    Weighted(Vec<WeightedCount>),
    Images(NeighborList),
}

impl Ask {
    pub(super) fn question(self) -> Question {
        match self {
            Self::Closest => Question::Closest,
            Self::KClosest(_) => Question::KClosest,
            Self::KthDistance(_) | Self::Far(..) => Question::KthDistance,
            Self::Within(_) | Self::Count(_) | Self::CountAll => Question::Within,
            Self::Nearest(..) => Question::Nearest,
            Self::Groups(_) => Question::Groups,
            Self::KFarthest(_) => Question::KFarthest,
            Self::Weighted(..) => Question::WeightedCounts,
            Self::Touching(..) => Question::Touching,
            Self::Images(_) => Question::NeighborList,
        }
    }

    pub(super) fn put_to(self, search: &Search) -> Result<Answer, Error> {
        Ok(match self {
            Self::Closest => Answer::Pairs(search.closest()?.into_iter().collect()),
            Self::KClosest(k) => Answer::Pairs(search.k_closest(k)?),
            Self::KthDistance(k) => Answer::Distance(search.kth_distance(k)?),
            Self::Far(k, radius) => {
                let mut counts =
                    search.counts_within(&[radius.next_down().max(0.0), radius, 1.5 * radius])?;
                counts.extend(search.kth_distance(k)?.map(f64::to_bits));
                Answer::Counts(counts)
            }
            Self::Within(radius) => Answer::Pairs(search.within_sorted(radius)?),
            Self::Count(radius) => {
                Answer::Counts(search.counts_within(&[radius, 0.0, radius / 2.0])?)
            }
            Self::Nearest(k, radius) => {
                Answer::Pairs(search.nearest_within(k, radius)?.pairs().collect())
            }
            Self::Groups(radius) => Answer::Groups(search.groups(radius)?),
            Self::KFarthest(k) => Answer::Pairs(search.k_farthest(k)?),
            Self::Weighted(n, radius) => {
                let weights = Vec::from_iter((0..n).map(|at| (at % 11) as f64 - 3.0));
                Answer::Weighted(
                    search.weighted_counts_within(&[radius, 0.0, radius / 2.0], &weights)?,
                )
            }
            Self::Touching(n, radius) => {
                let own =
                    |at: usize| radius * if at == n / 2 { 100.0 } else { (at % 5) as f64 / 4.0 };
                let radii = Vec::from_iter((0..n).map(|at| own(at).min(f64::MAX)));
                Answer::Pairs(search.touching_sorted(&radii, 0.0)?)
            }
            Self::Images(radius) => Answer::Images(search.neighbor_list(radius)?.into_sorted()?),
            Self::CountAll => Answer::Counts(vec![search.count_within(f64::INFINITY)?]),
        })
    }
}

/// Each radius is a distance that occurs, or the float just below, where mistakes are likeliest.
/// Also returns how many questions were left out because their answers are too long to compare.
pub(super) fn asks(reference: &Search, n: usize, has_few_images: bool) -> (Vec<Ask>, usize) {
    let (mut asks, mut left_out) = (
        vec![Ask::Closest, Ask::KClosest(10), Ask::KClosest(3 * n), Ask::KthDistance(n as u64)],
        0,
    );
    let kth = reference.k_closest(n).ok().and_then(|pairs| pairs.last().map(Pair::distance));
    for radius in [kth.unwrap_or(0.0), kth.unwrap_or(0.0).next_down().max(0.0)] {
        let is_short = reference.count_within(radius).is_ok_and(|count| count <= 1 << 18);
        asks.extend(
            is_short.then_some(Ask::Within(radius)).into_iter().chain([Ask::Count(radius)]),
        );
        left_out += usize::from(!is_short);
    }
    asks.extend([Ask::Nearest(1, f64::INFINITY), Ask::Nearest(7, 3.0 * kth.unwrap_or(0.0))]);
    if n <= 4 * SMALL {
        asks.extend([
            Ask::Groups(kth.unwrap_or(0.0)),
            Ask::Groups(4.0 * kth.unwrap_or(0.0)),
            Ask::KFarthest(20),
        ]);
        let middle = reference.quantile_rank(0.6).unwrap_or(1);
        let far = reference.kth_distance(middle).ok().flatten().unwrap_or(0.0);
        asks.extend([
            Ask::Far(middle, far),
            Ask::CountAll,
            Ask::Weighted(n, far),
            Ask::Touching(n, kth.unwrap_or(0.0)),
        ]);
        if has_few_images {
            // A few points are also asked for more than half of their cell.
            let count = |radius| reference.count_within(radius).unwrap_or(0);
            asks.push(Ask::Images(if count(far) < 1 << 16 {
                1.5 * far
            } else {
                2.0 * kth.unwrap_or(0.0)
            }));
        }
    }
    (asks, left_out)
}
