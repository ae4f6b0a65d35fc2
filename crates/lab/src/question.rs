//! The questions that are put, and their answers.

use std::cell::LazyCell;

use closepairs::{
    Error, LineOfSight, ListOptions, NeighborList, Pair, PairCounts, Question, Search,
    WeightedCount,
};

use crate::cases::SMALL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ask {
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
    /// For so many points: the full list in order, by species and in a batch, with its vectors.
    ShapedImages(usize, f64),
    /// As [`Ask::Weighted`], over every image.
    ImageCounts(usize, f64),
    /// The counts of so many points, up to a radius, in both kinds of bin and along both lines of sight.
    Sight(usize, f64),
    CountNeighbors(f64),
    /// With priorities for so many points, or with none.
    Thin(Option<usize>, f64),
    /// With `min_samples`.
    Dbscan(f64, usize),
    SpanningTree(usize),
    Matching(f64),
    /// With keys for so many points: the closest pairs, each point's nearest, and a matching.
    ByKey(usize, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Answer {
    Pairs(Vec<Pair>),
    Distance(Option<f64>),
    Counts(Vec<u64>),
    /// A number for each point.
    Groups(Vec<u32>),
    Clusters(Vec<Option<u32>>),
    Weighted(Vec<WeightedCount>),
    Images(Vec<Image>),
    Vectors(Vec<Image>, Vec<f64>),
    Tables(Vec<Result<PairCounts, Error>>),
}

/// A row of a neighbour list: the bits of its distance, its two points, and its shift.
type Image = (u64, usize, usize, Vec<i32>);

impl Ask {
    pub(crate) fn question(self) -> Question {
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
            Self::Images(_) | Self::ShapedImages(..) => Question::NeighborList,
            Self::ImageCounts(..) => Question::ImageCounts,
            Self::Sight(..) => Question::SightCounts,
            Self::CountNeighbors(_) => Question::CountNeighbors,
            Self::Thin(..) => Question::Thin,
            Self::Dbscan(..) => Question::Dbscan,
            Self::SpanningTree(_) => Question::SpanningTree,
            Self::Matching(_) | Self::ByKey(..) => Question::Matching,
        }
    }

    /// The question in the form that is timed among `n` points.
    pub(crate) fn typical(question: Question, search: &Search, n: usize) -> Result<Self, Error> {
        let radius = || search.kth_distance(n as u64).map(|kth| kth.unwrap_or(f64::MAX));
        Ok(match question {
            Question::KClosest => Self::KClosest(n),
            Question::KthDistance => Self::KthDistance(n as u64),
            Question::Within => Self::Within(radius()?),
            Question::Nearest => Self::Nearest(1, f64::INFINITY),
            Question::Groups => Self::Groups(radius()?),
            Question::KFarthest => Self::KFarthest(10),
            Question::WeightedCounts => Self::Weighted(n, radius()?),
            Question::Touching => Self::Touching(n, radius()? / 2.0),
            Question::NeighborList => Self::Images(radius()?),
            Question::ImageCounts => Self::ImageCounts(n, radius()?),
            Question::SightCounts => Self::Sight(n, radius()?),
            Question::CountNeighbors => Self::CountNeighbors(radius()?),
            Question::Thin => Self::Thin(None, radius()?),
            Question::Dbscan => Self::Dbscan(radius()?, 5),
            Question::SpanningTree => Self::SpanningTree(1),
            Question::Matching => Self::Matching(radius()?),
            _ => Self::Closest,
        })
    }

    /// The answer that others are held to. The front door is not asked to sort it: that would use
    /// the engine's sort, whose faults would then be in both.
    pub(crate) fn put_to_reference(self, reference: &Search) -> Result<Answer, Error> {
        Ok(match self {
            // They are the closest so many, which every algorithm ranks by itself.
            Self::Within(radius) => {
                Answer::Pairs(reference.k_closest(reference.count_within(radius)? as usize)?)
            }
            Self::Touching(n, radius) => {
                let mut pairs = reference.touching(&radii(n, radius), 0.0)?;
                pairs.sort_by_key(|pair| (pair.distance().to_bits(), pair.i(), pair.j()));
                Answer::Pairs(pairs)
            }
            Self::Images(radius) => {
                let mut images = images(&reference.neighbor_list(radius)?);
                images.sort();
                Answer::Images(images)
            }
            _ => return self.put_to(reference),
        })
    }

    pub(crate) fn put_to(self, search: &Search) -> Result<Answer, Error> {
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
            Self::Weighted(n, radius) => Answer::Weighted(
                search.weighted_counts_within(&[radius, 0.0, radius / 2.0], &weights(n))?,
            ),
            Self::Touching(n, radius) => {
                // Equal floats may be ordered by finer keys, which `Within` checks.
                let mut pairs = search.touching_sorted(&radii(n, radius), 0.0)?;
                for ties in pairs.chunk_by_mut(|a, b| a.distance() == b.distance()) {
                    ties.sort_by_key(|pair| (pair.i(), pair.j()));
                }
                Answer::Pairs(pairs)
            }
            Self::Images(radius) => {
                Answer::Images(images(&search.neighbor_list(radius)?.into_sorted()?))
            }
            Self::ShapedImages(n, radius) => {
                // One species in eight reaches far, and one of the three structures is rare.
                let species = Vec::from_iter((0..n).map(|at| u32::from(at % 8 == 3)));
                let structures = Vec::from_iter((0..n).map(|at| (at % 7).min(2) as u32));
                let cutoffs = [radius / 4.0, radius, radius, -1.0];
                let options = ListOptions::by_species(&species, &cutoffs).batch(&structures, &[]);
                let (list, vectors) = search.neighbor_vectors(options.full(true).sorted(true))?;
                Answer::Vectors(images(&list), vectors)
            }
            Self::ImageCounts(n, radius) => Answer::Weighted(
                search.weighted_image_counts_within(&[radius, 0.0, radius / 2.0], &weights(n))?,
            ),
            Self::Sight(n, radius) => {
                let (edges, weights) = ([0.0, radius / 8.0, radius / 2.0, radius], weights(n));
                let count = |line| {
                    [
                        search.count_rp_pi(&edges[1..], &edges, line, None),
                        search.count_s_mu(&edges, &[0.0, 0.6, 0.8, 1.0], line, Some(&weights)),
                    ]
                };
                // In a periodic box the second line is an error, which is compared like an answer.
                let [first, second] = count(LineOfSight::LastAxis);
                Answer::Tables([[Ok(first?), second], count(LineOfSight::Midpoint)].concat())
            }
            Self::CountAll => Answer::Counts(vec![search.count_within(f64::INFINITY)?]),
            Self::CountNeighbors(radius) => Answer::Groups(search.count_neighbors(radius)?),
            Self::Thin(n, radius) => {
                Answer::Groups(search.thin(radius, n.map(weights).as_deref())?)
            }
            Self::Dbscan(radius, least) => Answer::Clusters(search.dbscan(radius, least)?),
            Self::SpanningTree(least) => Answer::Pairs(search.spanning_tree(least)?),
            Self::Matching(radius) => Answer::Pairs(search.matching(radius)?),
            Self::ByKey(n, radius) => {
                let search = search.clone().by((0..n).map(|at| (at + 1).trailing_zeros()))?;
                let nearest = Vec::from_iter(search.nearest(1)?.pairs());
                Answer::Pairs([search.k_closest(20)?, nearest, search.matching(radius)?].concat())
            }
        })
    }
}

pub(crate) fn weights(n: usize) -> Vec<f64> {
    (0..n).map(|at| (at % 11) as f64 - 3.0).collect()
}

pub(crate) fn radii(n: usize, radius: f64) -> Vec<f64> {
    let own = |at: usize| radius * if at == n / 2 { 100.0 } else { (at % 5) as f64 / 4.0 };
    (0..n).map(|at| own(at).min(f64::MAX)).collect()
}

fn images(list: &NeighborList) -> Vec<Image> {
    list.iter()
        .map(|(pair, shift)| (pair.distance().to_bits(), pair.i(), pair.j(), shift.into()))
        .collect()
}

/// Each radius is a distance that occurs, or the float just below, where mistakes are likeliest.
/// Also returns how many questions were left out because their answers are too long to compare.
pub(crate) fn asks(
    reference: &Search,
    n: usize,
    has_few_images: bool,
    is_wanted: impl Fn(Question) -> bool,
) -> (Vec<Ask>, usize) {
    let kth = LazyCell::new(|| {
        reference
            .k_closest(n)
            .ok()
            .and_then(|pairs| pairs.last().map(Pair::distance))
            .unwrap_or(0.0)
    });
    let middle = LazyCell::new(|| reference.quantile_rank(0.6).unwrap_or(1));
    let far = LazyCell::new(|| reference.kth_distance(*middle).ok().flatten().unwrap_or(0.0));
    let count = |radius| reference.count_within(radius);
    let (mut asks, mut left_out) = (Vec::new(), 0);
    let mut add = |question, make: &mut dyn FnMut() -> Vec<Ask>| {
        if is_wanted(question) {
            asks.extend(make());
        }
    };
    add(Question::Closest, &mut || vec![Ask::Closest]);
    add(Question::KClosest, &mut || vec![Ask::KClosest(10), Ask::KClosest(3 * n)]);
    add(Question::KthDistance, &mut || vec![Ask::KthDistance(n as u64)]);
    add(Question::Within, &mut || {
        let radii = [*kth, kth.next_down().max(0.0)];
        let short =
            radii.iter().filter(|&&radius| count(radius).is_ok_and(|count| count <= 1 << 18));
        let lists = Vec::from_iter(short.copied().map(Ask::Within));
        left_out = radii.len() - lists.len();
        lists.into_iter().chain(radii.map(Ask::Count)).collect()
    });
    add(Question::Nearest, &mut || {
        vec![Ask::Nearest(1, f64::INFINITY), Ask::Nearest(7, 3.0 * *kth)]
    });
    // Among many points, the median distance would hold too many pairs to list or to rank.
    let is_small = n <= 4 * SMALL;
    add(Question::Groups, &mut || match is_small {
        true => vec![Ask::Groups(*kth), Ask::Groups(4.0 * *kth)],
        false => vec![Ask::Groups(*kth)],
    });
    add(Question::KFarthest, &mut || vec![Ask::KFarthest(20)]);
    if is_small {
        add(Question::KthDistance, &mut || vec![Ask::Far(*middle, *far)]);
        add(Question::Within, &mut || vec![Ask::CountAll]);
        // The median radius takes the ways that do not list the pairs.
        add(Question::CountNeighbors, &mut || [*kth, *far].map(Ask::CountNeighbors).into());
        add(Question::Thin, &mut || vec![Ask::Thin(Some(n), *kth), Ask::Thin(None, *far)]);
        add(Question::Dbscan, &mut || vec![Ask::Dbscan(*kth, 3), Ask::Dbscan(*far, 1 + n / 2)]);
        add(Question::SightCounts, &mut || vec![Ask::Sight(n, (*far / 2.0).max(*kth))]);
        add(Question::SpanningTree, &mut || [1, 5].map(Ask::SpanningTree).into());
        add(Question::Matching, &mut || {
            vec![Ask::Matching(*kth), Ask::Matching(*far), Ask::ByKey(n, *kth)]
        });
    }
    add(Question::WeightedCounts, &mut || {
        vec![Ask::Weighted(n, if is_small { *far } else { 3.0 * *kth })]
    });
    let is_listable = || is_small || count(2.0 * *kth).is_ok_and(|count| count <= 1 << 21);
    add(Question::Touching, &mut || {
        left_out += usize::from(!is_listable());
        Vec::from_iter(is_listable().then_some(Ask::Touching(n, *kth)))
    });
    if has_few_images {
        // A few points are also asked for more than half of their cell.
        let are_few = || is_small && count(*far).unwrap_or(0) < 1 << 16;
        let radius = LazyCell::new(|| if are_few() { 1.5 * *far } else { 2.0 * *kth });
        add(Question::NeighborList, &mut || {
            vec![Ask::Images(*radius), Ask::ShapedImages(n, *radius)]
        });
        if is_small {
            add(Question::ImageCounts, &mut || vec![Ask::ImageCounts(n, *radius)]);
        }
    }
    (asks, left_out)
}
