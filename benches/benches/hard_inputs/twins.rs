//! Inputs that can mislead a search, each beside an easy twin of the same size.

use closepairs::metric::Minkowski;
use closepairs::{PeriodicBox, Points, Result, Search};
use closepairs_benches::best_of;
use closepairs_datasets::plain::{self, HOSTS};

use crate::RUNS;

/// Prints a row. `most` is the ratio that it should stay within.
fn row<A, B>(
    name: &str,
    most: f64,
    hard: impl Fn() -> Result<A>,
    easy: impl Fn() -> Result<B>,
) -> Result<()> {
    hard().and(easy())?;
    let (hard, easy) = (best_of(RUNS, hard), best_of(RUNS, easy));
    println!("| {name} | {:.0} | {:.0} | {:.1}× | {most}× |", 1e3 * hard, 1e3 * easy, hard / easy);
    Ok(())
}

fn points(flat: Vec<f64>, dimension: usize) -> Result<Search<'static>> {
    Points::from_vec(flat, dimension).map(Search::from)
}

pub(crate) fn table() -> Result<()> {
    println!(
        "\n| Hard input, and its twin | ms | Twin, ms | Ratio | Bound |\n|---|--:|--:|--:|--:|"
    );
    coordinates()?;
    hashes()?;
    texts()
}

fn coordinates() -> Result<()> {
    let country = [47.0..55.0, 6.0..15.0];
    let [far, near] = [[-90.0..90.0, -180.0..180.0], country.clone()].map(|from| {
        let both = [plain::uniform(100_000, &from, 1), plain::uniform(100_000, &country, 2)];
        Search::from(Points::from_vec(both.concat(), 2)?.on_globe()?).split_at(100_000)
    });
    let (far, near) = (far?, near?);
    row(
        "nearest from 10⁵ places worldwide to 10⁵ in one country; from that country",
        5.0,
        || far.nearest(1),
        || near.nearest(1),
    )?;

    for (name, n, sides) in [
        ("10 nearest of 30,000 in a periodic 6-D cube; open", 30_000, &[1.0; 6][..]),
        ("10 nearest of 300,000 in a box of 3 × 3 × L; open", 300_000, &[3.0, 3.0, 3e5 / 9.0]),
    ] {
        let ranges = Vec::from_iter(sides.iter().map(|&side| 0.0..side));
        let open = points(plain::uniform(n, &ranges, 1), sides.len())?;
        let boxed = open.clone().periodic(PeriodicBox::rectangular(sides)?)?;
        row(name, 8.0, || boxed.nearest(10), || open.nearest(10))?;
    }

    let euclidean = points(plain::uniform(300_000, &[0.0..1.0, 0.0..1.0, 0.0..1.0], 1), 3)?;
    let cubic = euclidean.clone().metric(Minkowski::new(3.0)?);
    row(
        "10 nearest of 300,000 in 3-D with p = 3; Euclidean",
        6.0,
        || cubic.nearest(10),
        || euclidean.nearest(10),
    )?;

    let [unlike, like] =
        [1.0, 0.0].map(|spread| points(plain::gaussian(10_000, 128, spread, 1), 128));
    let (unlike, like) = (unlike?, like?);
    row(
        "10 nearest of 10,000 × 128 with log-normal norms; like norms",
        3.0,
        || unlike.nearest(10),
        || like.nearest(10),
    )?;

    let tails = points(plain::gaussian(300_000, 8, 1.0, 1), 8)?;
    let radius = tails.kth_distance(300_000)?.unwrap_or(0.0);
    row(
        "groups of 300,000 in 8-D with log-normal norms, n pairs; those pairs",
        3.0,
        || tails.groups(radius),
        || tails.within(radius),
    )
}

fn hashes() -> Result<()> {
    // No filter helps at these radii, and few pairs are within them. So each count is one scan.
    let short = Search::from_hashes(plain::hashes(20_000, 32, 1))?;
    row(
        "closest of 20,000 random 256-bit hashes; one scan",
        4.0,
        || short.closest(),
        || short.count_within(100.0),
    )?;
    let long = Search::from_hashes(plain::hashes(20_000, 256, 1))?;
    row(
        "nearest of 20,000 random 2,048-bit hashes; one scan",
        4.0,
        || long.nearest(1),
        || long.count_within(950.0),
    )?;

    let many = Search::from_hashes(plain::hashes(5_000_010, 8, 1))?;
    let (few_first, few_last) = (many.clone().split_at(10)?, many.split_at(5_000_000)?);
    row(
        "closest of 10 hashes to 5·10⁶; the other way round",
        1.0,
        || few_first.closest(),
        || few_last.closest(),
    )
}

fn texts() -> Result<()> {
    let long = Search::from_texts(plain::texts(500, &[""], "abcdefghijklmnopqrstuvwxyz", 300, 1));
    row(
        "nearest of 500 texts of 300 letters; sorting all pairs",
        2.0,
        || long.nearest(1),
        || long.within_sorted(f64::INFINITY),
    )?;

    let urls = |hosts: &[&str]| plain::texts(200_000, hosts, "0123456789", 8, 1);
    let alike = Search::from_texts(urls(&HOSTS[..1]));
    for (name, texts) in [
        (
            "200,000 URLs and one row \"n/a\", r = 2; without that row",
            [urls(&HOSTS[..1]), vec!["n/a".into()]].concat(),
        ),
        ("200,000 URLs on three hosts, r = 2; on one", urls(&HOSTS)),
    ] {
        let odd = Search::from_texts(texts);
        row(name, 3.0, || odd.within(2.0), || alike.within(2.0))?;
    }

    let reads = Search::from_texts(plain::texts(20_000, &[""], "ACGT", 12, 1));
    row(
        "count of 20,000 DNA 12-mers at r = 5; one scan",
        2.0,
        || reads.count_within(5.0),
        || reads.count_within(11.0),
    )
}
