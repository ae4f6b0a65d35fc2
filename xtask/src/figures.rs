//! `cargo xtask figures`: every figure is drawn from a run of the real code.

use std::fs;

use anyhow::{Result, ensure};
use closepairs::{Algorithm, Counter, Search};
use closepairs_datasets::Kind;
use closepairs_explain::plot::Curves;
use closepairs_explain::{Explanation, Subject};
use rayon::prelude::*;

use crate::shell;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Change nothing, and fail if a figure is out of date
    #[arg(long)]
    check: bool,
}

/// A crate's own figure is inside it, so that it is packaged.
const PICTURES: [(Algorithm, &str); 8] = [
    (Algorithm::AUTO, "crates/engine/figure.svg"),
    (Algorithm::LENHOF_SMID, "crates/lenhof-smid/figure.svg"),
    (Algorithm::SALOWE, "crates/salowe/figure.svg"),
    (Algorithm::KLEINBERG_TARDOS, "crates/divide/figure.svg"),
    (Algorithm::INDYK_SIEVE, "crates/random-grid/figure.svg"),
    (Algorithm::INCREMENTAL_GRID, "docs/figures/incremental-grid.svg"),
    (Algorithm::ANNULUS, "crates/annulus/figure.svg"),
    (Algorithm::DYNAMIC, "crates/dynamic/figure.svg"),
];

/// A bound as it is written, and as a function of n and k.
type Bound = (&'static str, fn(f64, f64) -> f64);

const LINEAR: Bound = ("(n + k)", |n, k| n + k);
const SORTING: Bound = ("(n log n + k)", |n, k| n * n.log2() + k);
const UPDATES: Bound = ("(n √n log n)", |n, _| n * n.sqrt() * n.log2());

const GROWTH: [(&str, Bound, &[Algorithm]); 7] = [
    ("engine", LINEAR, &[Algorithm::AUTO]),
    ("lenhof-smid", SORTING, &[Algorithm::LENHOF_SMID]),
    ("salowe", SORTING, &[Algorithm::SALOWE]),
    (
        "divide",
        SORTING,
        &[Algorithm::KLEINBERG_TARDOS, Algorithm::INDYK_DIVIDE, Algorithm::BENTLEY_SHAMOS],
    ),
    ("random-grid", LINEAR, &[Algorithm::INDYK_SIEVE, Algorithm::INCREMENTAL_GRID]),
    ("annulus", SORTING, &[Algorithm::ANNULUS]),
    ("dynamic", UPDATES, &[Algorithm::DYNAMIC]),
];

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut figures = Vec::new();
    for (algorithm, path) in PICTURES {
        let svg = Explanation::record(&Subject::sample(algorithm), algorithm)?.figure();
        if let Some(folder) = path.strip_suffix("/figure.svg") {
            figures.push((format!("{folder}/src/figure.md"), link_definition(&svg)));
        }
        figures.push((path.to_owned(), svg));
    }
    for (family, bound, algorithms) in GROWTH {
        figures.push((format!("docs/figures/{family}-growth.svg"), growth(bound, algorithms)?));
    }
    figures.retain(|(path, svg)| {
        fs::read_to_string(shell::root().join(path)).ok().as_ref() != Some(svg)
    });
    let stale: Vec<_> = figures.iter().map(|figure| &*figure.0).collect();
    ensure!(
        !args.check || stale.is_empty(),
        "run `cargo xtask figures` to redraw {}",
        stale.join(", ")
    );
    for (path, svg) in &figures {
        fs::write(shell::root().join(path), svg)?;
        println!("drew {path}");
    }
    Ok(())
}

/// Rustdoc copies no files, so the figure of a crate's README reaches its page inside the link.
fn link_definition(svg: &str) -> String {
    let escaped = svg.bytes().map(|byte| match byte {
        b' '..=b'~' if !b"<>%#&\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("[figure]: <data:image/svg+xml,{}>\n\n", String::from_iter(escaped))
}

/// Counted operations over the bound, in the plane. A curve that does not rise keeps the bound.
fn growth((bound, of): Bound, algorithms: &[Algorithm]) -> Result<String> {
    let ranks = algorithms[0].answers(closepairs::Question::KClosest);
    let title = format!(
        "Operations ÷ {}",
        if ranks { bound.into() } else { bound.replace("(n + k)", "n").replace(" + k", "") }
    );
    let mut chart = Curves::new(&title, "log₂ n", "ratio");
    for (&algorithm, kind) in
        algorithms.iter().flat_map(|a| [(a, Kind::UNIFORM), (a, Kind::LATTICE)])
    {
        for (k_name, each) in [("k = 1", 0), ("k = n", 1)].into_iter().take(1 + usize::from(ranks))
        {
            let ratio = |power: u32| {
                let (n, mut counter) = (1usize << power, Counter::default());
                let (flat, k) = (kind.generate(n, 2, 1), (each * n).max(1));
                Search::from_flat(&flat, 2)?
                    .algorithm(algorithm)
                    .threads(1)
                    .observer(&mut counter)
                    .k_closest(k)?;
                Ok([f64::from(power), counter.operations() as f64 / of(n as f64, k as f64)])
            };
            let points: Vec<_> = (10..=17).into_par_iter().map(ratio).collect::<Result<_>>()?;
            let name = match (algorithms.len(), ranks) {
                (1, true) => format!("{kind}, {k_name}"),
                (1, false) => kind.to_string(),
                _ => format!("{algorithm}, {kind}"),
            };
            chart = chart.curve(&name, points);
        }
    }
    Ok(chart.svg())
}
