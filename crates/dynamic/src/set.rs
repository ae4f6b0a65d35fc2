use std::marker::PhantomData;

use closepairs_core::{
    Candidate, Error, KClosest, Metric, MetricSpace, Observer, Pair, Points, Result, Scalar, Space,
    Step,
};

use crate::short_pairs::ShortPairs;
use crate::sites::{Handle, Iter, Sites};
use crate::{LenhofSmid, MAX_DIMENSION};

/// A rebuild follows when the number of sites has changed by this factor.
const SLACK: usize = 4;

/// The pairs that a rebuild lists, and the number at which the next one follows. Any fixed shares of
/// the sites give the bound. With few pairs the cells are nearly empty, so an insertion seldom waits
/// for memory. Scattered points then reach both limits together, since pairs grow as their square.
fn list_limits(sites: usize) -> (usize, usize) {
    let listed = (sites / 8).max(sites.min(64));
    (listed, (2 * sites).max(SLACK * listed))
}

/// Points with coordinates of type `T`, whose closest pair is always at hand. The algorithm `A`
/// rebuilds the structure now and then. See the [crate documentation](crate).
#[derive(Clone, Debug)]
pub struct DynamicSet<'m, T, A = LenhofSmid> {
    /// A space with no points, for its metric.
    ruler: Space<'m>,
    algorithm: A,
    sites: Sites,
    short: ShortPairs,
    /// The number of sites at the last rebuild.
    built_for: usize,
    /// Why the last rebuild failed, if it did. Each update then tries again.
    failure: Option<Error>,
    scalar: PhantomData<T>,
}

impl<'m, T: Scalar> DynamicSet<'m, T> {
    /// A set of these points, built at once in O(n log n) time, which [`LenhofSmid`] rebuilds.
    /// [`DynamicSet::iter`] gives their handles, in the same order.
    pub fn from_points(
        dimension: usize,
        metric: impl Metric + 'm,
        points: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Self> {
        let mut set = Self::new(dimension, metric, LenhofSmid::new())?;
        set.insert_all(points)?;
        Ok(set)
    }
}

impl<'s, T, A> IntoIterator for &'s DynamicSet<'_, T, A> {
    type Item = (Handle, &'s [f64]);
    type IntoIter = Iter<'s>;

    fn into_iter(self) -> Iter<'s> {
        self.sites.iter()
    }
}

impl<'m, T: Scalar, A: for<'s> KClosest<Space<'s>>> DynamicSet<'m, T, A> {
    /// An empty set. Fails if the dimension is 0 or above [`MAX_DIMENSION`].
    pub fn new(dimension: usize, metric: impl Metric + 'm, algorithm: A) -> Result<Self> {
        Self::measured_by(
            Space::new(Points::from_vec(Vec::<T>::new(), dimension)?, metric),
            algorithm,
        )
    }

    pub(crate) fn measured_by(ruler: Space<'m>, algorithm: A) -> Result<Self> {
        ruler.limit_dimension("dynamic", MAX_DIMENSION)?;
        let sites = Sites::new(ruler.dimension());
        let short = ShortPairs::new(None, &sites, &ruler, &mut ());
        Ok(Self {
            ruler,
            algorithm,
            sites,
            short,
            built_for: 0,
            failure: None,
            scalar: PhantomData,
        })
    }

    /// Draws the hash of the cells by this seed, which never changes a distance. The default is 0.
    /// The bounds hold for any points that were chosen without knowing it.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.sites.rehash(seed);
        self.rebuild(&mut ());
        self
    }

    /// Each point's handle and coordinates, in order of insertion.
    pub fn iter(&self) -> Iter<'_> {
        self.sites.iter()
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.sites.points()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The coordinates of a point, or `None` if it is not in the set.
    pub fn get(&self, handle: Handle) -> Option<&[f64]> {
        self.sites.site(handle).map(|site| self.sites.coordinates(site))
    }

    /// Adds a point. If it is not valid, the set stays as it was.
    pub fn insert(&mut self, point: &[T]) -> Result<Handle> {
        self.insert_observed(point, &mut ())
    }

    /// [`DynamicSet::insert`], reporting to an observer.
    pub fn insert_observed(&mut self, point: &[T], observer: &mut impl Observer) -> Result<Handle> {
        self.admit(0, point)?;
        Ok(self.add(Points::from_flat(point, point.len())?.point(0), observer))
    }

    /// Adds many points, and returns their handles. If they are at least as many as the set holds,
    /// it is rebuilt once for all of them. If any is not valid, the set stays as it was.
    pub fn insert_all(
        &mut self,
        points: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Vec<Handle>> {
        let mut flat = Vec::new();
        for (at, point) in points.into_iter().enumerate() {
            self.admit(at, point.as_ref())?;
            flat.extend_from_slice(point.as_ref());
        }
        let points = Points::from_flat(&flat, self.ruler.dimension())?;
        let each = (0..points.len() as u32).map(|at| points.point(at));
        if points.len() < self.len() {
            return Ok(each.map(|point| self.add(point, &mut ())).collect());
        }
        let handles = each.map(|point| self.sites.insert(point).0).collect();
        self.rebuild(&mut ());
        Ok(handles)
    }

    /// Fails unless a point has the right length, and there is room for it after `earlier` others.
    fn admit(&self, earlier: usize, point: &[T]) -> Result<()> {
        let (expected, found) = (self.ruler.dimension(), point.len());
        if found != expected {
            return Err(Error::DimensionMismatch { point: earlier, expected, found });
        }
        if self.sites.numbered() + earlier >= Points::MAX_LEN {
            let points = self.len() + earlier + 1;
            return Err(Error::TooManyPoints { points, limit: Points::MAX_LEN });
        }
        Ok(())
    }

    fn add(&mut self, point: &[f64], observer: &mut impl Observer) -> Handle {
        let (handle, new_site) = self.sites.insert(point);
        if let Some(site) = new_site {
            if self.failure.is_none() {
                self.short.insert(site, &self.sites, &self.ruler, observer);
            }
            self.rebuild_if_due(observer);
        }
        handle
    }

    /// Removes a point. Fails with [`Error::StaleHandle`] if it is not in the set.
    pub fn remove(&mut self, handle: Handle) -> Result<()> {
        self.remove_observed(handle, &mut ())
    }

    /// [`DynamicSet::remove`], reporting to an observer.
    pub fn remove_observed(&mut self, handle: Handle, observer: &mut impl Observer) -> Result<()> {
        let site = self.sites.site(handle).ok_or(Error::StaleHandle)?;
        if self.sites.remove(handle, site) {
            if self.failure.is_none() {
                self.short.remove(site, &self.sites, observer);
            }
            self.rebuild_if_due(observer);
        }
        Ok(())
    }

    /// The closest pair, the earlier handle first, and its distance; `None` if there are fewer than
    /// two points. Fails if that distance overflows, or if the algorithm could not rebuild.
    pub fn minimum(&self) -> Result<Option<(Handle, Handle, f64)>> {
        let ordered = |a: Handle, b: Handle, distance| Some((a.min(b), a.max(b), distance));
        if let Some((a, b)) = self.sites.equal_pair() {
            return Ok(ordered(a, b, 0.0));
        }
        self.failure.clone().map_or(Ok(()), Err)?;
        let Some(first) = self.short.first() else {
            let overflow = Error::DistanceOverflow { i: 0, j: 1 };
            return if self.sites.occupied() < 2 { Ok(None) } else { Err(overflow) };
        };
        let (a, b) = first.points();
        Ok(ordered(
            self.sites.holder(a),
            self.sites.holder(b),
            first.report(&self.ruler)?.distance(),
        ))
    }

    pub(crate) fn listed_pairs(&self) -> usize {
        self.short.len()
    }

    fn rebuild_if_due(&mut self, observer: &mut impl Observer) {
        let (sites, pairs) = (self.sites.occupied(), self.short.len());
        observer.step(Step::new("list", &[("pairs", pairs as f64)]));
        let causes = [
            ("dry", pairs == 0 && sites >= 2 && self.short.is_partial()),
            ("long", pairs > list_limits(self.built_for).1),
            ("grown", self.sites.numbered() > SLACK * self.built_for),
            ("shrunk", SLACK * sites < self.built_for),
            ("retry", self.failure.is_some()),
        ];
        if let Some((cause, _)) = causes.into_iter().find(|cause| cause.1) {
            observer.step(Step::new(cause, &[]));
            self.rebuild(observer);
        }
    }

    fn rebuild(&mut self, observer: &mut impl Observer) {
        self.sites.renumber();
        (self.built_for, self.short, self.failure) =
            (self.sites.occupied(), ShortPairs::default(), None);
        match self.closest_pairs(observer) {
            Ok(pairs) => self.short = ShortPairs::new(pairs, &self.sites, &self.ruler, observer),
            Err(error) => self.failure = Some(error),
        }
    }

    /// The closest pairs that start a list, or `None` if some of them overflow.
    fn closest_pairs(&self, observer: &mut impl Observer) -> Result<Option<Vec<Candidate>>> {
        let (n, dimension) = (self.sites.numbered() as u32, self.ruler.dimension());
        let flat = (0..n).flat_map(|site| self.sites.coordinates(site)).copied();
        let space = self.ruler.with_points(match self.ruler.points().is_integer() {
            true => Points::from_vec(flat.map(|x| x as i64).collect(), dimension)?,
            false => Points::from_vec(flat.collect(), dimension)?,
        });
        space.check()?;
        let observer = &mut Totals(observer);
        match self.algorithm.k_closest_observed(&space, list_limits(n as usize).0, observer) {
            Ok(pairs) => {
                let measure = |pair: &Pair| space.try_measure(pair.i() as u32, pair.j() as u32);
                pairs.iter().map(measure).collect::<Result<_>>().map(Some)
            }
            Err(Error::DistanceOverflow { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// Passes on only the totals of a rebuild, whose numbers for the points mean nothing outside it.
struct Totals<'o, O>(&'o mut O);

impl<O: Observer> Observer for Totals<'_, O> {
    fn distances(&mut self, count: u64) {
        self.0.distances(count);
    }

    fn work(&mut self, operations: usize) {
        self.0.work(operations);
    }
}
