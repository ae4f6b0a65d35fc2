//! Puts every question about every kind of data to the engine and to brute force, and panics if
//! they differ. `.ci/targets` runs it on other processors.
//!
//! It needs no input, output or clock. WebAssembly has none, and it has 32-bit sizes and no unwinding.

use closepairs::kept::Items;
use closepairs::metric::{Chebyshev, Cosine, Jaccard, Manhattan};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{
    Algorithm, Counter, Error, Index, Interrupt, Observer, PeriodicBox, Points, Result, Search,
    Step,
};
use closepairs_datasets::{Kind, hashes, sets, texts, vectors};

/// The engine must take `step` on the way, so that the kernel for this data has run.
fn check(search: &Search, n: usize, step: &str) -> Result<()> {
    let (mut counter, scan) =
        (Counter::default(), search.clone().algorithm(Algorithm::BRUTE_FORCE));
    let top = scan.k_closest(n / 8)?;
    let radius = top[top.len() - 1].distance();
    let engine = search.clone().observer(&mut counter);
    macro_rules! same {
        ($($method:ident $arguments:tt),*) => {$(
            assert!(engine.$method $arguments? == scan.$method $arguments?, "{step}: {}", stringify!($method));
        )*};
    }
    assert!(engine.k_closest(n / 8)? == top, "{step}: k_closest");
    same!(within_sorted(radius), count_within(radius), nearest(3), groups(radius), k_farthest(5));
    if step == "sheets" {
        let radii = Vec::from_iter((0..12).map(|at| 0.05 * f64::from(at)));
        let weights = Vec::from_iter((0..n).map(|at| (at % 7) as f64 - 2.0));
        same!(counts_within(&radii), weighted_counts_within(&radii, &weights), quantile(0.5));
    }
    drop(engine);
    assert!(counter.steps(step) > 0, "the engine took no step {step}: {counter:?}");
    Ok(())
}

fn generated(kind: Kind, n: usize, dimension: usize) -> Result<Search<'static>> {
    Points::from_vec(kind.generate(n, dimension, 1), dimension).map(Search::from)
}

fn coordinates() -> Result<()> {
    for (kind, dimension) in
        [(Kind::TENTHS, 2), (Kind::BLOBS, 3), (Kind::UNIFORM, 5), (Kind::HUGE, 2)]
    {
        let search = generated(kind, 501, dimension)?;
        for search in [search.clone().metric(Manhattan), search.clone().metric(Chebyshev), search] {
            check(&search, 501, "grid")?;
        }
    }
    let cell = PeriodicBox::rectangular(&[1.0; 3])?;
    check(&generated(Kind::UNIFORM, 900, 7)?.metric(Chebyshev), 900, "coarse copy")?;
    check(&generated(Kind::UNIFORM, 1500, 2)?, 1500, "sheets")?;
    let atoms = generated(Kind::UNIFORM, 300, 3)?.periodic(cell)?;
    check(&atoms, 300, "grid")?;
    let [list, expected] = [Algorithm::AUTO, Algorithm::BRUTE_FORCE]
        .map(|algorithm| atoms.clone().algorithm(algorithm).neighbor_list(0.6)?.into_sorted());
    assert!(list? == expected?, "neighbor_list");
    check(&Points::from_vec(Kind::UNIFORM.generate(500, 2, 1), 2)?.on_globe()?.into(), 500, "grid")
}

/// An index that is saved, opened and extended looks up what brute force finds.
fn check_index(index: Index, more: Items) -> Result<()> {
    let mut index = Index::from_bytes(&index.to_bytes()?)?;
    index.add(more.clone())?;
    index.add(more.clone())?;
    let mut counter = Counter::default();
    let search = index.search_from(more)?;
    let scan = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    assert!(search.observer(&mut counter).nearest(4)? == scan.nearest(4)?, "{index:?}");
    assert!(counter.steps("lookup") > 0);
    Ok(())
}

fn indexes() -> Result<()> {
    for dimension in [3, 40] {
        let points =
            |n, seed| Points::from_vec(Kind::UNIFORM.generate(n, dimension, seed), dimension);
        check_index(Index::new(points(600, 1)?)?, Items::Points(points(7, 2)?))?;
    }
    let (hashes, words) =
        (hashes::PERCEPTUAL.generate(9000, 3, 1), texts::WORDS.generate(600, 6, 1));
    check_index(Index::from_hashes(&hashes)?, Items::Hashes(Hamming::new(&hashes[..7])?.into()))?;
    check(&Search::from_hashes(&hashes[..700])?.metric(Jaccard), 700, "set scan")?;
    check(&Search::from_sets(sets::ZIPF.generate(900, 12, 1))?, 900, "prefixes")?;
    check_index(Index::from_texts(&words)?, Items::Texts(Levenshtein::new(&words[..7]).into()))
}

/// More pairs than 32 bits hold are counted, and refused as a list.
fn sizes() -> Result<()> {
    let copies = Search::from(Points::from_vec(vec![0u8; 1 << 19], 1)?);
    let pairs = (1 << 37) - (1 << 18);
    assert_eq!((copies.count_within(0.0)?, copies.kth_distance(pairs)?), (pairs, Some(0.0)));
    assert_eq!(copies.within(0.0), Err(Error::AnswerTooLarge { pairs }));
    Ok(())
}

/// Raises the flag at the first step.
struct Impatient(Interrupt);

impl Observer for Impatient {
    fn step(&mut self, _: Step<'_>) {
        self.0.raise();
    }
}

fn main() -> Result<()> {
    coordinates()?;
    // Without AVX2, codes win only where they can leave out most of the axes.
    for (kind, step) in [(vectors::PADDED, "codes"), (vectors::ISOTROPIC, "tile scan")] {
        check(&Search::from_rows(&kind.generate(1200, 48, 1))?.metric(Cosine), 1200, step)?;
    }
    check(&Search::from_hashes(hashes::PERCEPTUAL.generate(2000, 8, 1))?, 2000, "bit scan")?;
    check(&Search::from_texts(texts::WORDS.generate(600, 6, 1)), 600, "text scan")?;
    check(&Search::from_fn(600, |i, j| (j as f64).sqrt() - (i as f64).sqrt()), 600, "pivots")?;
    indexes()?;
    sizes()?;
    let flag = Interrupt::new();
    let search =
        generated(Kind::UNIFORM, 5000, 2)?.interrupt(flag.clone()).observer(Impatient(flag));
    assert_eq!(search.within(0.1), Err(Error::Interrupted));
    Ok(())
}
