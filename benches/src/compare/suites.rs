//! What is measured.

use std::path::PathBuf;

use closepairs::Algorithm;
use closepairs_datasets::Kind;

use crate::protocol::{Norm, Shape, Space};
use crate::runner::FROM_PYTHON;
use crate::{Args, command, peers};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Suite {
    /// A million points in 2-D, 3-D and 5-D
    Main,
    /// The same points through the command, with the pairs written as .npy
    Command,
    /// A hundred to a hundred thousand points
    Small,
    /// Other metrics, single precision and high dimensions
    Variety,
    /// The files given with --file
    Files,
    /// A million points and ten million
    Scaling,
    /// Every algorithm of the registry
    Algorithms,
    /// Two sets, a periodic box, the globe, duplicates, many radii and the median
    Spaces,
    /// Nearest neighbours, also of the files given with --file
    Nearest,
    /// Linked groups, and the farthest pairs
    Groups,
    /// Reading and writing CSV
    Csv,
    /// The Python package
    Python,
}

/// A job, before its radius is known. Sizes are in pairs for each point.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    Top(usize),
    TopN,
    Within(usize),
    Count(usize),
    CountsUpTo(usize),
    WideCounts,
    Median,
    Nearest(usize),
    Groups(f64),
    Farthest(usize),
    Read,
    Write,
}

const ALL_TASKS: &[Task] = &[
    Task::Top(1),
    Task::Top(1000),
    Task::Within(1),
    Task::Within(10),
    Task::Count(10),
    Task::TopN,
];
const SOME_TASKS: &[Task] = &[Task::Top(1), Task::Within(10), Task::TopN];

#[derive(Clone)]
pub(crate) enum Source {
    Generated(Kind, usize),
    File(PathBuf),
}

/// One set of points, and what is to be done with it by whom.
#[derive(Clone)]
pub(crate) struct Trial {
    pub(crate) name: String,
    pub(crate) source: Source,
    pub(crate) shape: Shape,
    pub(crate) tasks: &'static [Task],
    pub(crate) contenders: Vec<&'static str>,
}

impl Trial {
    fn new(kind: Kind, dimension: usize, n: usize) -> Self {
        let shape =
            Shape { dimension, single_precision: false, norm: Norm::L2, space: Space::Plain };
        let contenders =
            ["engine"].into_iter().chain(peers::RUST.map(|peer| peer.0)).chain(["scipy"]).collect();
        Self {
            name: format!("{kind} {dimension}-D"),
            source: Source::Generated(kind, n),
            shape,
            tasks: ALL_TASKS,
            contenders,
        }
    }

    fn with(mut self, contenders: &[&'static str]) -> Self {
        self.contenders.extend(contenders);
        self
    }

    /// Only these tasks, for the engine and only these others.
    fn only(self, tasks: &'static [Task], others: &[&'static str]) -> Self {
        Self { tasks, contenders: [&["engine"], others].concat(), ..self }
    }

    fn varied(mut self, note: impl std::fmt::Display, vary: impl FnOnce(&mut Shape)) -> Self {
        vary(&mut self.shape);
        Self { name: format!("{}, {note}", self.name), tasks: SOME_TASKS, ..self }
    }
}

impl Suite {
    pub(crate) fn trials(self, args: &Args) -> Vec<Trial> {
        let size = |n: usize| if args.quick { (n / 50).max(100) } else { n };
        let uniform = |dimension, n| Trial::new(Kind::UNIFORM, dimension, size(n));
        let sized = |dimension, n| uniform(dimension, n).varied(format!("n = {}", size(n)), |_| {});
        const MILLION: usize = 1_000_000;
        let (flat, blobs) = (Kind::UNIFORM, Kind::BLOBS);
        let sets = [(flat, 2), (flat, 3), (blobs, 2), (blobs, 3), (Kind::SPHERE, 3), (flat, 5)];
        match self {
            Self::Command => {
                let tasks = &[Task::Top(1), Task::Within(1), Task::Within(10), Task::TopN];
                let trial = |(kind, dimension)| Trial {
                    tasks,
                    contenders: vec![command::NAME, "kiddo"],
                    ..Trial::new(kind, dimension, size(MILLION))
                };
                sets.map(trial).into()
            }
            Self::Main => {
                let trial = |(kind, dimension)| {
                    // vesin's cells follow the volume, so it is given only what fills one.
                    let vesin: &[_] = if (kind, dimension) == (flat, 3) { &["vesin"] } else { &[] };
                    Trial::new(kind, dimension, size(MILLION))
                        .with(&["engine, 1 thread"])
                        .with(vesin)
                };
                sets.map(trial).into()
            }
            Self::Small => [100, 1000, 10_000, 100_000]
                .map(|n| [sized(2, n), sized(3, n).with(&["vesin"])])
                .concat(),
            Self::Variety => vec![
                uniform(3, MILLION).varied("L1", |shape| shape.norm = Norm::L1),
                uniform(3, MILLION).varied("L∞", |shape| shape.norm = Norm::Max),
                uniform(3, MILLION).varied("f32", |shape| shape.single_precision = true),
                sized(8, 100_000),
                sized(32, 10_000).with(&["sklearn"]),
                sized(128, 10_000).with(&["sklearn"]),
            ],
            Self::Files => {
                let name =
                    |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into();
                let trial = |path| Trial {
                    name: name(path),
                    source: Source::File(path.clone()),
                    ..sized(2, 0)
                };
                args.file.iter().map(trial).collect()
            }
            Self::Scaling => {
                [MILLION, 10 * MILLION].map(|n| sized(3, n).only(ALL_TASKS, &[])).into()
            }
            Self::Spaces => {
                let within =
                    |trial: Trial, note, space| trial.varied(note, |shape| shape.space = space);
                let two_sets =
                    |dimension| within(uniform(dimension, 2 * MILLION), "two sets", Space::TwoSets);
                let globe = within(Trial::new(Kind::SPHERE, 3, size(MILLION)), "", Space::Globe);
                vec![
                    two_sets(2).only(SOME_TASKS, &["kiddo"]),
                    two_sets(3).only(SOME_TASKS, &["kiddo"]),
                    two_sets(5).only(SOME_TASKS, &["kiddo"]),
                    within(uniform(3, MILLION), "periodic", Space::Periodic)
                        .only(&[Task::Within(10)], &["scipy", "vesin"]),
                    Trial {
                        name: "globe".into(),
                        ..globe.only(&[Task::Top(1), Task::Within(10)], &["kiddo", "sklearn"])
                    },
                    within(uniform(2, MILLION), "1% copies skipped", Space::Distinct)
                        .only(&[Task::Top(1), Task::Within(1)], &["kiddo"]),
                    sized(3, MILLION).only(&[Task::CountsUpTo(10)], &["scipy"]),
                    sized(2, 100_000).only(&[Task::WideCounts], &["scipy"]),
                    sized(2, 30_000).only(&[Task::Median], &["numpy"]),
                    sized(2, MILLION).only(&[Task::Median], &[]),
                ]
            }
            Self::Nearest => {
                let against = |tasks, others: &[&'static str], trial: Trial| Trial {
                    tasks,
                    contenders: [&[FROM_PYTHON], others].concat(),
                    ..trial
                };
                let (few, all) =
                    (&[Task::Nearest(1), Task::Nearest(10)], &["kiddo", "pykdtree", "scipy"]);
                if !args.file.is_empty() {
                    return Self::Files
                        .trials(args)
                        .into_iter()
                        .map(|trial| against(few, all, trial))
                        .collect();
                }
                let unequal =
                    |note, space| uniform(3, MILLION).varied(note, |shape| shape.space = space);
                let main = sets[..4].iter().map(|&(kind, dimension)| {
                    against(few, &["kiddo"], Trial::new(kind, dimension, size(MILLION)))
                });
                Vec::from_iter(main.chain([
                    against(&[Task::Nearest(100)], all, sized(3, 100_000)),
                    against(few, all, sized(8, 100_000)),
                    against(few, all, unequal("1% to 99%", Space::FewToMany)),
                    against(few, all, unequal("99% to 1%", Space::ManyToFew)),
                ]))
            }
            Self::Groups => {
                let ends = |(kind, dimension)| {
                    Trial::new(kind, dimension, size(MILLION))
                        .only(&[Task::Top(10), Task::Farthest(10)], &[])
                };
                let linked = [
                    Trial {
                        tasks: &[Task::Groups(0.009)],
                        contenders: vec![FROM_PYTHON, "scipy"],
                        ..uniform(3, MILLION)
                    },
                    Trial {
                        tasks: &[Task::Groups(0.02), Task::Groups(0.05), Task::Groups(0.5)],
                        contenders: vec![FROM_PYTHON],
                        ..uniform(3, MILLION)
                    },
                ];
                linked
                    .into_iter()
                    .chain(sets[..5].iter().copied().chain([(Kind::CIRCLE, 2)]).map(ends))
                    .collect()
            }
            Self::Csv => {
                let pairs = uniform(3, 10 * MILLION).varied("", |shape| shape.space = Space::Pairs);
                vec![
                    sized(3, MILLION).only(&[Task::Read], &["pandas", "polars"]),
                    sized(3, 10 * MILLION).only(&[Task::Read], &["pandas", "polars"]),
                    Trial {
                        name: format!("{} pairs", size(10 * MILLION)),
                        ..pairs.only(&[Task::Write], &["polars"])
                    },
                ]
            }
            Self::Python => {
                let (tasks, contenders) =
                    (&[Task::Within(1), Task::Within(10)], [FROM_PYTHON, "engine", "scipy"]);
                [2, 3]
                    .map(|dimension| Trial {
                        tasks,
                        contenders: contenders.into(),
                        ..uniform(dimension, MILLION)
                    })
                    .into()
            }
            Self::Algorithms => {
                let papers =
                    closepairs_benches::practical_algorithms().filter(|&a| a != Algorithm::AUTO);
                let contenders =
                    ["engine, 1 thread"].into_iter().chain(papers.map(|a| a.name())).collect();
                vec![Trial {
                    contenders,
                    tasks: &[Task::Top(1), Task::Within(1), Task::TopN],
                    ..uniform(2, MILLION)
                }]
            }
        }
    }
}
