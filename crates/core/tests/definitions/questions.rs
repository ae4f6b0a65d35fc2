//! Brute force and the questions' default methods, which every other algorithm is held to.

use std::ops::ControlFlow;

use closepairs_core::prelude::*;
use closepairs_core::{Cutoff, Neighbors, Observer, Radius, Result, Scope, Stream, Touching};
use closepairs_core::{Visitor, WeightedCounts, Weights};

/// Points on a line, of which only some pairs count.
struct Line(Vec<f64>, Scope);

impl MetricSpace for Line {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        (self.0[i] - self.0[j]).abs()
    }

    fn scope(&self) -> Scope {
        self.1
    }
}

fn line(scope: Scope) -> Line {
    Line(vec![0.0, 7.0, 1.0, 7.0, 3.0], scope)
}

fn rows(pairs: impl IntoIterator<Item = Pair>) -> Vec<(usize, usize, f64)> {
    pairs.into_iter().map(|pair| (pair.i(), pair.j(), pair.distance())).collect()
}

fn radius(radius: f64) -> Radius {
    Radius::new(radius).unwrap()
}

#[test]
fn the_farthest_pairs_and_the_groups() {
    let all = line(Scope::default());
    assert_eq!(
        rows(BruteForce.k_farthest(&all, 3).unwrap()),
        [(0, 1, 7.0), (0, 3, 7.0), (1, 2, 6.0)]
    );
    assert_eq!(BruteForce.groups(&all, 2.0).unwrap(), [0, 1, 0, 1, 0]);
    let distinct = line(Scope::default().skip_duplicates(true));
    assert_eq!(BruteForce.groups(&distinct, 1.0).unwrap(), [0, 1, 0, 3, 4]);
    assert!(BruteForce.groups(&line(Scope::default().between(2)), 1.0).is_err());
}

#[test]
fn a_scope_leaves_out_duplicates_and_the_pairs_inside_a_set() {
    let closest = |scope| rows(BruteForce.k_closest(&line(scope), 2).unwrap());
    let two = Scope::default().between(2);
    assert_eq!(closest(Scope::default().skip_duplicates(true)), [(0, 2, 1.0), (2, 4, 2.0)]);
    assert_eq!(closest(two), [(1, 1, 0.0), (0, 0, 1.0)]);
    assert_eq!(closest(two.skip_duplicates(true)), [(0, 0, 1.0), (0, 2, 3.0)]);
    assert_eq!((two.pair_count(5), two.pair_count(9)), (6, 14));
    assert_eq!([1, 2, 3].map(|n| two.fit(n).ok()), [None, Some(two), Some(two)]);
    assert!(Line(Vec::new(), two).is_empty() && !line(two).is_empty());
    assert!(line(two).obeys_triangle_inequality());
}

#[test]
fn a_row_of_neighbours_is_the_nearest_and_then_padding() {
    let distinct = line(Scope::default().skip_duplicates(true));
    let near = BruteForce.nearest_observed(&distinct, 3, radius(3.0), &mut ()).unwrap();
    assert_eq!((near.len(), near.is_empty(), near.columns(), near.padding()), (5, false, 3, 5));
    assert_eq!(rows(near.of(4)), [(4, 2, 2.0), (4, 0, 3.0)]);
    assert_eq!(rows(near.pairs())[..4], [(0, 2, 1.0), (0, 4, 3.0), (2, 0, 1.0), (2, 4, 2.0)]);
    let all = BruteForce.nearest(&line(Scope::default()), 1).unwrap();
    assert_eq!(all.into_tables(), (vec![1.0, 0.0, 1.0, 0.0, 2.0], vec![2, 3, 0, 1, 2]));

    let mut across = BruteForce.nearest(&line(Scope::default().between(2)), 2).unwrap();
    assert_eq!(across.tables_mut(), (&mut [1.0, 3.0, 0.0, 4.0][..], &mut [0, 2, 1, 2][..]));
    assert!(Neighbors::new(0, Scope::default(), 3).unwrap().is_empty());
}

#[cfg(feature = "serde")]
#[test]
fn stored_neighbours_must_be_whole_rows() {
    let read = |indices: &str, distances: &str| {
        let text = format!(
            r#"{{"rows":2,"columns":3,"padding":4,"indices":[{indices}],"distances":[{distances}]}}"#
        );
        serde_json::from_str::<Neighbors>(&text).map_err(|error| error.to_string())
    };
    assert_eq!(read("1,2,4,0,4,4", "1,2,null,1,null,null").unwrap().pairs().count(), 3);
    for (indices, distances, cause) in [
        ("1,2,3", "1,2,3", "3 indices"),
        ("1,2,3,0,2,3", "1,2,3", "3 distances"),
        ("1,2,3,0,2,3", "1,2,3,1,2,null", "row 1"),
        ("1,2,4,0,2,3", "1,2,3,1,2,3", "row 0"),
        ("1,2,3,0,4,3", "1,2,3,1,null,3", "row 1"),
    ] {
        assert!(read(indices, distances).unwrap_err().contains(cause), "{indices}; {distances}");
    }
}

#[test]
fn radii_add_and_weights_multiply() {
    let (all, radii) = (line(Scope::default()), [0.25, 3.0, 0.0, 0.0, 0.5]);
    let cutoff = Cutoff::new(&radii, 0.75).unwrap();
    assert_eq!((cutoff.radii(), cutoff.gap(), cutoff.between(0, 1)), (Some(&radii[..]), 0.75, 4.0));
    let touching = BruteForce.touching_observed(&all, cutoff, &mut ()).unwrap();
    assert_eq!(rows(touching), [(0, 2, 1.0), (1, 3, 0.0), (1, 4, 4.0)]);
    assert!(matches!(cutoff.fit(4), Err(Error::LengthMismatch { .. })));

    let weights = Weights::new(&[2.0, 3.0, 5.0, 7.0, 11.0]).unwrap();
    let counts =
        BruteForce.weighted_counts_observed(&all, &[0.0, 2.0].map(radius), weights, &mut ());
    let counts = Vec::from_iter(counts.unwrap().iter().map(|own| (own.count(), own.weight())));
    assert_eq!(counts, [(1, 21.0), (3, 86.0)]);
}

/// An algorithm that only streams, and gets all else from the trait.
struct Streams;

impl Within<Line> for Streams {
    fn for_each_within_observed(
        &self,
        space: &Line,
        radius: Radius,
        visit: Visitor<'_>,
        _: &mut impl Observer,
    ) -> Result<()> {
        let mut pairs = (0..space.len() as u32).flat_map(|j| (0..j).map(move |i| (i, j)));
        Stream::run(space, radius, visit, |stream| {
            pairs.try_for_each(|(i, j)| stream.offer(space.try_measure(i, j).unwrap()))
        })
    }
}

#[test]
fn a_stream_comes_in_full_batches_and_gives_the_counts() {
    let all = line(Scope::default());
    assert_eq!(
        Streams.counts_within_observed(&all, &[0.0, 3.0].map(radius), &mut ()),
        Ok(vec![1, 4])
    );
    let batches = |n: u32, radius: f64, flow: ControlFlow<()>| {
        let (mut sizes, many) =
            (Vec::new(), Line((0..n).map(f64::from).collect(), Scope::default()));
        let visit = |batch: &[Pair]| {
            sizes.push(batch.len());
            flow
        };
        Streams.for_each_within(&many, radius, visit).map(|()| sizes).unwrap()
    };
    assert_eq!(batches(50, 99.0, ControlFlow::Continue(())), [1024, 201]);
    assert_eq!(batches(50, 99.0, ControlFlow::Break(())), [1024]);
    assert_eq!(batches(50, 0.5, ControlFlow::Continue(())), [0; 0]);
}

/// Sends so many copies of one pair, and counts how often it is asked.
struct Flood(usize, std::cell::Cell<usize>);

impl Flood {
    fn send(&self, visit: Visitor<'_>) -> Result<()> {
        self.1.set(self.1.get() + 1);
        let batch = [Pair::new(0, 1, 1.0); 1 << 12];
        let _ = (0..self.0 / batch.len()).try_for_each(|_| visit(&batch));
        Ok(())
    }
}

impl Within<()> for Flood {
    fn for_each_within_observed(
        &self,
        _: &(),
        _: Radius,
        visit: Visitor<'_>,
        _: &mut impl Observer,
    ) -> Result<()> {
        self.send(visit)
    }
}

impl Touching<()> for Flood {
    fn for_each_touching_observed(
        &self,
        _: &(),
        _: Cutoff,
        visit: Visitor<'_>,
        _: &mut impl Observer,
    ) -> Result<()> {
        self.send(visit)
    }
}

#[test]
fn only_a_huge_answer_is_counted_before_it_is_kept() {
    for (pairs, searches) in [(1 << 13, 2), ((1 << 24) + (1 << 13), 5)] {
        let flood = Flood(pairs, 0.into());
        assert_eq!(flood.within(&(), 1.0).unwrap().len(), pairs);
        assert_eq!(flood.touching_observed(&(), radius(1.0).into(), &mut ()).unwrap().len(), pairs);
        assert_eq!(flood.1.get(), searches);
    }
}
