//! From the files to a search.

use std::path::Path;

use closepairs::annulus::spaces::DistanceMatrix;
use closepairs::metric::{DataKind, Dataset, Named};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{Error, Metric, PeriodicBox, Points, Search};
use closepairs_io::{Content, Lattice, Names, PointFile};

use crate::args::Source;
use crate::failure::{Failure, Result, say};
use crate::input::{self, Wishes, is_standard};

pub(crate) struct Loaded {
    pub(crate) search: Search<'static>,
    /// One for each file.
    pub(crate) sets: Vec<Set>,
    pub(crate) is_matrix: bool,
    /// The weights or radii of both sets, end to end.
    pub(crate) values: Vec<f64>,
}

/// The points of the files, before they are made a search.
pub(crate) struct Data {
    /// One for each file.
    pub(crate) contents: Vec<Content>,
    pub(crate) lens: Vec<usize>,
    /// Those of both files, end to end.
    pub(crate) texts: Levenshtein,
}

impl Data {
    pub(crate) fn is_matrix(&self) -> bool {
        matches!(self.contents[0], Content::Matrix { .. })
    }
}

/// All that the files hold.
pub(crate) struct Files {
    pub(crate) data: Data,
    pub(crate) sets: Vec<Set>,
    pub(crate) cell: Option<Cell>,
    values: Vec<f64>,
}

/// A periodic box, and the file that it is from unless it was given by `--box`.
pub(crate) type Cell = (PeriodicBox, Option<String>);

pub(crate) struct Set {
    pub(crate) names: Names,
    pub(crate) len: usize,
    pub(crate) dimension: Option<usize>,
    pub(crate) coordinates: Option<Points<'static>>,
}

fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(message.into()))
}

fn bad_cell(file: Option<&str>, error: &Error) -> Failure {
    file.map_or_else(|| Failure::Usage(error.to_string()), |name| Failure::data(name, error))
}

impl Source {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        [Some(&*self.file), self.to.as_deref()].into_iter().flatten().collect()
    }

    pub(crate) fn load(&self, wishes: Wishes) -> Result<Loaded> {
        let Files { data, sets, cell, values } = self.read(wishes)?;
        Ok(Loaded { is_matrix: data.is_matrix(), search: self.search(data, cell)?, sets, values })
    }

    pub(crate) fn read(&self, wishes: Wishes) -> Result<Files> {
        if self.paths().into_iter().filter(|path| is_standard(path)).count() > 1 {
            return usage("only one of the two files can be standard input");
        }
        let wishes = Wishes {
            threads: self.threads.unwrap_or(0),
            own_cell: !self.cell.is_empty(),
            ..wishes
        };
        if self.unit.is_some() && self.metric.data_kind() != DataKind::Places {
            return usage("--unit needs --metric haversine");
        }
        let (mut files, mut sets) = (Vec::new(), Vec::new());
        for path in self.paths() {
            let mut file = input::read(path, &self.reading, self.metric, wishes)?;
            let (len, dimension) = (file.point_count(), file.points().map(Points::dimension));
            let coordinates = file.points().filter(|_| wishes.coordinates).cloned();
            if let Content::Points(points) = file.content {
                let points = as_measured(points, self.metric, &file.names);
                file.content = Content::Points(
                    points.map_err(|cause| Failure::data(input::name(path), cause))?,
                );
            }
            sets.push(Set { names: Names::default(), len, dimension, coordinates });
            files.push(file);
        }
        // The texts may be the files' labels, so they are read before the names move to the sets.
        let texts =
            Levenshtein::new(files.iter().flat_map(|file| (0..).map_while(|at| file.text(at))));
        let (mut contents, mut values) = (Vec::new(), Vec::new());
        let (mut lattices, mut systems) = (Vec::new(), Vec::new());
        for ((path, file), set) in self.paths().into_iter().zip(files).zip(&mut sets) {
            let PointFile { content, names, values: own, lattice, reference_system, .. } = file;
            set.names = names;
            contents.push(content);
            values.extend(own);
            systems.extend(reference_system);
            lattices.extend(
                lattice
                    .filter(|cell| cell.periodic.contains(&true) || !self.pbc.is_empty())
                    .map(|cell| (input::name(path), cell)),
            );
        }
        if let [first, second] = &systems[..] {
            let notice = first
                .check_against(second)
                .map_err(|error| Failure::Data(error.with_names(input::flag)))?;
            notice.into_iter().for_each(|notice| say(format_args!("note: {notice}")));
        }
        let data = Data { contents, lens: sets.iter().map(|set| set.len).collect(), texts };
        Ok(Files { data, cell: self.periodic_cell(&sets, &lattices)?, sets, values })
    }

    pub(crate) fn search(&self, data: Data, cell: Option<Cell>) -> Result<Search<'static>> {
        let mut search = self.open_search(data)?;
        if let Some((cell, file)) = cell {
            search = search.periodic(cell).map_err(|error| bad_cell(file.as_deref(), &error))?;
        }
        let search = self.unit.into_iter().try_fold(search, Search::unit)?;
        let search = search.skip_duplicates(self.skip_duplicates).seed(self.seed);
        Ok(search.threads(self.threads.unwrap_or(0)))
    }

    fn open_search(&self, Data { contents, lens, texts }: Data) -> Result<Search<'static>> {
        let mut contents = contents.into_iter();
        let is_euclidean = self.metric.minkowski().is_some_and(|lp| lp.exponent() == Some(2.0));
        let dataset = match (contents.next(), contents.next()) {
            (Some(Content::Points(points)), None) => Dataset::Points(points, None),
            (Some(Content::Points(points)), Some(Content::Points(others))) => {
                return Ok(self.metric.search(Dataset::Points(points, Some(others)))?);
            }
            (Some(Content::Hashes(first)), second) => {
                let second =
                    if let Some(Content::Hashes(second)) = second { second } else { Vec::new() };
                if let Some((a, b)) =
                    first.first().zip(second.first()).filter(|(a, b)| a.len() != b.len())
                {
                    let reason =
                        format!("their hashes have {} and {} bits", 8 * a.len(), 8 * b.len());
                    return Err(Error::InvalidSets { reason }.into());
                }
                Dataset::Bits(Hamming::new(first.into_iter().chain(second))?)
            }
            (Some(Content::Texts), _) => Dataset::Texts(texts.into()),
            (Some(Content::Matrix { points, condensed }), None) if is_euclidean => {
                return Ok(Search::from_space(DistanceMatrix::from_condensed(points, condensed)?));
            }
            (_, None) => return usage("the file holds distances, so --metric does not apply"),
            _ => return usage("a file that holds distances cannot be paired with another"),
        };
        let search = self.metric.search(dataset)?;
        Ok(if lens.len() > 1 { search.split_at(lens[0])? } else { search })
    }

    /// That of `--box`, or else the files' own lattice.
    fn periodic_cell(&self, sets: &[Set], lattices: &[(String, Lattice)]) -> Result<Option<Cell>> {
        if !self.cell.is_empty() {
            let (numbers, filled) = (self.cell.len(), sets.iter().find(|set| set.len > 0));
            let cell = match filled.and_then(|set| set.dimension).unwrap_or(numbers) {
                d if d == numbers => {
                    let repeats = self.repeats(vec![true; d])?;
                    let side = |(&side, repeats): (&f64, bool)| if repeats { side } else { 0.0 };
                    PeriodicBox::rectangular(&Vec::from_iter(
                        self.cell.iter().zip(repeats).map(side),
                    ))
                }
                d if d * d == numbers => {
                    let vectors = Vec::from_iter(self.cell.chunks(d));
                    let is_filled = |vector: &&[f64]| vector.iter().any(|&x| x != 0.0);
                    PeriodicBox::partly_periodic(
                        &vectors,
                        &self.repeats(vectors.iter().map(is_filled).collect())?,
                    )
                }
                d => {
                    return usage(format!(
                        "--box has {numbers} numbers; {d}-D points need {d} lengths, or {} for cell vectors",
                        d * d
                    ));
                }
            };
            return Ok(Some((cell.map_err(|error| bad_cell(None, &error))?, None)));
        }
        let Some((name, lattice)) = lattices.first() else {
            return if self.pbc.contains(&true) {
                usage("--pbc needs --box, or a file with a cell")
            } else {
                Ok(None)
            };
        };
        if let Some((other, _)) = lattices.iter().find(|other| other.1 != *lattice) {
            return Err(Failure::Data(format!(
                "{name} and {other} have different lattices; choose one with --box"
            )));
        }
        let open = vec!["0"; sets[0].dimension.unwrap_or(3)].join(",");
        say(format_args!("note: {name}: periodic in its own cell; --box {open} turns that off"));
        let cell = PeriodicBox::partly_periodic(
            lattice.vectors.as_chunks::<3>().0,
            &self.repeats(lattice.periodic.into())?,
        );
        Ok(Some((cell.map_err(|error| bad_cell(Some(name), &error))?, Some(name.clone()))))
    }

    /// Whether each cell vector repeats: by `--pbc`, or else as the cell says.
    fn repeats(&self, own: Vec<bool>) -> Result<Vec<bool>> {
        match (&self.pbc[..], own.len()) {
            ([], _) => Ok(own),
            (&[all], axes) => Ok(vec![all; axes]),
            (each, axes) if each.len() == axes => Ok(each.into()),
            (each, axes) => {
                usage(format!("--pbc has {} entries, but the cell has {axes} vectors", each.len()))
            }
        }
    }
}

/// Places or directions, if the metric measures those. An error counts the skipped rows too.
fn as_measured(
    points: Points<'static>,
    metric: Named,
    names: &Names,
) -> std::result::Result<Points<'static>, String> {
    metric.prepare(points).map_err(|error| match error {
        Error::ZeroVector { point } => Error::ZeroVector { point: names.row(point) }.to_string(),
        Error::InvalidLatitude { point, value } => {
            let error = Error::InvalidLatitude { point: names.row(point), value };
            format!("{error} --columns takes the latitude first")
        }
        error => error.to_string(),
    })
}
