//! Any kind of data, as the queries see it.

use closepairs_core::spaces::Content;
use closepairs_core::{Candidate, Key, MetricSpace, Pair, Result, Scope};
use rand::{Rng, RngExt};

use super::{BitRows, Parts, Sets, Texts, View, scope_among};
use crate::cost;
use crate::support::records::read_one;
use crate::support::{Context, memory};

/// Numbered points, the pairs of them that are asked about, and their distances.
#[derive(Clone, Copy)]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub struct Dataset<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) distances: Distances<'a>,
    /// In a search by key. Such a question goes to each part, and never to an index of the whole.
    pub(crate) parts: Option<&'a Parts>,
}

/// What the points are. Only this folder and the planner match on it, and never with a wildcard, so
/// that the compiler finds each place that a new kind must touch.
#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    Coordinates(View<'a>),
    Bits(&'a BitRows<'a>),
    Texts(&'a Texts),
    Sets(&'a Sets),
    /// Nothing is known of them but their distances.
    Opaque,
}

/// Some of the points of a caller's space.
#[derive(Clone, Copy)]
pub(crate) struct Distances<'a> {
    pub(crate) space: &'a (dyn MetricSpace + Sync),
    /// The caller's index of each point, unless these are all the points in their order.
    chosen: Option<&'a [u32]>,
    pub(crate) len: usize,
    pub(crate) scope: Scope,
}

impl Distances<'_> {
    /// The caller's index of a point.
    #[inline]
    pub(crate) fn original(self, point: usize) -> usize {
        self.chosen.map_or(point, |chosen| chosen[point] as usize)
    }

    #[inline]
    pub(crate) fn key(self, a: u32, b: u32) -> Result<Key> {
        let [a, b] = [a, b].map(|point| self.original(point as usize) as u32);
        // A point may be chosen for both sets, and a space is never asked for its distance from itself.
        if a == b { Ok(Key::ZERO) } else { self.space.try_measure(a, b).map(Candidate::key) }
    }

    /// Runs `work` on these points, prepared as whatever kind their space says that they are.
    pub(super) fn prepared<R>(self, context: &Context, work: impl FnOnce(Dataset) -> R) -> R {
        let (rows, symbols, sets);
        // A wrapper may pass on the content of a space that has other points than its own.
        let is_own = |given: &dyn MetricSpace| given.len() == self.space.len();
        let kind = match self.space.content() {
            Some(Content::Hamming(given)) if is_own(given) => {
                rows = Some(BitRows::of_hashes(context, given, self, self.chosen.is_none()));
                rows.as_ref().map_or(Kind::Opaque, Kind::Bits)
            }
            Some(Content::Mismatches(given)) => {
                rows = BitRows::of_texts(context, given, self);
                rows.as_ref().map_or(Kind::Opaque, Kind::Bits)
            }
            Some(
                content @ (Content::Levenshtein(given) | Content::NormalizedLevenshtein(given)),
            ) if is_own(given) => {
                let is_normalized = matches!(content, Content::NormalizedLevenshtein(_));
                symbols = Texts::new(context, given, self, is_normalized);
                Kind::Texts(&symbols)
            }
            Some(Content::Jaccard(given)) => {
                sets = Sets::new(context, given, self);
                Kind::Sets(&sets)
            }
            Some(
                Content::Hamming(_) | Content::Levenshtein(_) | Content::NormalizedLevenshtein(_),
            )
            | None => Kind::Opaque,
        };
        work(Dataset { kind, distances: self, parts: None })
    }
}

impl<'a> From<View<'a>> for Dataset<'a> {
    fn from(view @ View { space, scope, .. }: View<'a>) -> Self {
        let distances = Distances { space, chosen: None, len: space.len(), scope };
        Self { kind: Kind::Coordinates(view), distances, parts: None }
    }
}

impl<'a> Dataset<'a> {
    /// A space without coordinates, taken as bare distances. Fails if it has too many points.
    pub(super) fn opaque(space: &'a (dyn MetricSpace + Sync)) -> Result<Self> {
        let len = space.indices()?.len();
        let distances = Distances { space, chosen: None, len, scope: space.scope().fit(len)? };
        Ok(Self { kind: Kind::Opaque, distances, parts: None })
    }

    /// Runs `work` on the same points, with the number of each one's part if there are such.
    pub(super) fn in_parts<R>(self, numbers: Option<&[u32]>, work: impl FnOnce(Dataset) -> R) -> R {
        let parts = numbers.map(|numbers| Parts::new(numbers, self.scope()));
        work(Dataset { parts: parts.as_ref(), ..self })
    }

    pub(crate) fn len(self) -> usize {
        self.distances.len
    }

    pub(crate) fn scope(self) -> Scope {
        self.distances.scope
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(self) -> u64 {
        self.parts.map_or(self.scope().pair_count(self.len()), Parts::pair_count)
    }

    /// Any of those pairs, each as likely. There must be one.
    pub(crate) fn random_pair(self, rng: &mut impl Rng) -> [usize; 2] {
        let part = self.parts.map(|parts| parts.with_pair(rng.random_range(0..parts.pair_count())));
        let (n, scope) =
            part.map_or((self.len(), self.scope()), |part| (part.members.len(), part.scope));
        let ends = match scope.split().map(|split| split as usize) {
            Some(split) => [rng.random_range(0..split), rng.random_range(split..n)],
            None => {
                let a = rng.random_range(0..n);
                [a, (a + rng.random_range(1..n)) % n]
            }
        };
        ends.map(|end| part.map_or(end, |part| part.members[end] as usize))
    }

    /// A distance that none exceeds, if the kind of data has one.
    pub(crate) fn widest(self) -> Option<f64> {
        match self.kind {
            Kind::Bits(rows) => Some(rows.letters as f64),
            Kind::Texts(texts) => Some(texts.distance(texts.longest, texts.longest)),
            Kind::Sets(_) => Some(1.0),
            Kind::Coordinates(_) | Kind::Opaque => None,
        }
    }

    /// Whether all distances are whole numbers.
    pub(crate) fn is_whole(self) -> bool {
        match self.distances.space.content() {
            Some(Content::Hamming(_) | Content::Levenshtein(_) | Content::Mismatches(_)) => true,
            Some(Content::Jaccard(_) | Content::NormalizedLevenshtein(_)) | None => false,
        }
    }

    #[inline]
    pub(crate) fn distance_of(self, key: Key) -> f64 {
        self.distances.space.distance_of(key)
    }

    /// The key of two points. Coordinates are widened into the scratch, not as a whole.
    pub(crate) fn key(self, a: usize, b: usize, [one, other]: &mut [Vec<f64>; 2]) -> Result<Key> {
        match self.kind {
            Kind::Coordinates(view) => {
                let points = view.space.points();
                Ok(view.key(read_one(points, a, one), read_one(points, b, other)))
            }
            Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
                self.distances.key(a as u32, b as u32)
            }
        }
    }

    /// The distance of each pair, whose own is ignored. Fails if one is too large for an `f64`, unless
    /// its points never pair.
    pub(crate) fn measure(self, context: &Context, pairs: &[Pair]) -> Result<Vec<f64>> {
        let (second, mut all) =
            (self.scope().split().unwrap_or(0) as usize, memory::zeroed(pairs.len()));
        let jobs = context.pass(pairs.chunks(1024).zip(all.chunks_mut(1024)));
        let outcomes = context.workers(cost::CALL * pairs.len() as f64).share(jobs, |jobs| {
            let mut scratch = Default::default();
            jobs.flat_map(|(pairs, distances)| pairs.iter().zip(distances)).try_for_each(
                |(pair, to)| {
                    *to = self.distance_of(self.key(pair.i(), pair.j() + second, &mut scratch)?);
                    let parts = self.distances.space.part_numbers();
                    match parts.is_some_and(|parts| parts[pair.i()] != parts[pair.j() + second]) {
                        true => Ok(()),
                        false => {
                            Pair::new(pair.i() as u32, pair.j() as u32, *to).finite().map(drop)
                        }
                    }
                },
            )
        });
        outcomes.into_iter().collect::<Result<()>>()?;
        context.check().map(|()| all)
    }

    /// The pairs as the caller gets them. Fails if a distance is too large for an `f64`.
    pub(crate) fn report(
        self,
        pairs: impl ExactSizeIterator<Item = Candidate>,
    ) -> Result<Vec<Pair>> {
        let mut reported = closepairs_core::reserve_pairs(pairs.len() as u64)?;
        for pair in pairs {
            reported.push(self.reported(pair)?);
        }
        Ok(reported)
    }

    #[inline]
    pub(crate) fn reported(self, pair: Candidate) -> Result<Pair> {
        let ((i, j), second) = (pair.points(), self.scope().split().unwrap_or(0));
        Pair::new(i, j - second, self.distance_of(pair.key())).finite()
    }

    /// Runs `work` on the chosen points, which are in ascending order, numbered from 0.
    pub(crate) fn on_subset<R>(
        self,
        context: &Context,
        chosen: &[u32],
        work: impl FnOnce(Dataset) -> R,
    ) -> R {
        self.among(context, chosen, scope_among(self.scope(), chosen), work)
    }

    /// The same in any order, and under a scope of their own.
    pub(crate) fn among<R>(
        self,
        context: &Context,
        chosen: &[u32],
        scope: Scope,
        work: impl FnOnce(Dataset) -> R,
    ) -> R {
        match self.kind {
            Kind::Coordinates(view) => {
                work(View { space: &view.subset(chosen), scope, ..view }.into())
            }
            Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
                let original = |&point: &u32| self.distances.original(point as usize) as u32;
                let chosen = memory::collect(chosen.iter().map(original));
                Distances { chosen: Some(&chosen), len: chosen.len(), scope, ..self.distances }
                    .prepared(context, work)
            }
        }
    }
}
