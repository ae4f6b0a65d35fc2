//! The questions that are put, and their answers.

use closepairs::{Error, Pair, Question, Search};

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
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    Pairs(Vec<Pair>),
    Distance(Option<f64>),
    Counts(Vec<u64>),
    Groups(Vec<u32>),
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
            Self::CountAll => Answer::Counts(vec![search.count_within(f64::INFINITY)?]),
        })
    }
}

/// Each radius is a distance that occurs, or the float just below, where mistakes are likeliest.
/// Also returns how many questions were left out because their answers are too long to compare.
pub(super) fn asks(reference: &Search, n: usize) -> (Vec<Ask>, usize) {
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
        asks.extend([
            Ask::Far(middle, reference.kth_distance(middle).ok().flatten().unwrap_or(0.0)),
            Ask::CountAll,
        ]);
    }
    (asks, left_out)
}
