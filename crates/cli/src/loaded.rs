//! From the files to a search.

use std::path::Path;

use closepairs::annulus::spaces::DistanceMatrix;
use closepairs::{Error, Metric, PeriodicBox, Points, Search};
use closepairs_io::{Content, Lattice, Names, PointFile};

use crate::args::Source;
use crate::failure::{Failure, Result, say};
use crate::input::{self, Wishes, is_standard};
use crate::metric::MetricName;

pub(crate) struct Loaded {
    pub(crate) search: Search<'static>,
    /// One for each file.
    pub(crate) sets: Vec<Set>,
    pub(crate) is_matrix: bool,
    /// The weights or radii of both sets, end to end.
    pub(crate) values: Vec<f64>,
}

/// The points of the files, before they are made a search.
#[derive(Default)]
pub(crate) struct Data {
    /// One for each file.
    pub(crate) contents: Vec<Content>,
    pub(crate) lens: Vec<usize>,
    /// Those of both files, end to end.
    pub(crate) texts: Vec<String>,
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
        if self.unit.is_some() && self.metric != MetricName::Haversine {
            return usage("--unit needs --metric haversine");
        }
        let (mut texts, mut values) = (Vec::new(), Vec::new());
        let (mut contents, mut sets, mut lattices) = (Vec::new(), Vec::new(), Vec::new());
        let mut systems = Vec::new();
        for path in self.paths() {
            let name = input::name(path);
            let file = input::read(path, &self.reading, self.metric, wishes)?;
            let (len, dimension) = (file.point_count(), file.points().map(Points::dimension));
            let coordinates = file.points().filter(|_| wishes.coordinates).cloned();
            texts.extend((0..len).map_while(|at| file.text(at)).map(String::from));
            values.extend_from_slice(&file.values);
            let PointFile { mut content, names, lattice, reference_system, .. } = file;
            systems.extend(reference_system);
            if let Content::Points(points) = content {
                let points = as_measured(points, self.metric, &names);
                content = Content::Points(points.map_err(|cause| Failure::data(&name, cause))?);
            }
            lattices.extend(
                lattice
                    .filter(|cell| cell.periodic.contains(&true) || !self.pbc.is_empty())
                    .map(|cell| (name, cell)),
            );
            contents.push(content);
            sets.push(Set { names, len, dimension, coordinates });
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
        let search = match (contents.next(), contents.next(), self.metric) {
            (Some(Content::Points(points)), second @ (None | Some(Content::Points(_))), metric) => {
                let mut search = Search::from(points);
                if let MetricName::Lp(metric) = metric {
                    search = search.metric(metric);
                }
                let Some(Content::Points(others)) = second else { return Ok(search) };
                return Ok(search.paired_with(others)?);
            }
            (Some(Content::Hashes(first)), second, _) => {
                let second =
                    if let Some(Content::Hashes(second)) = second { second } else { Vec::new() };
                if let Some((a, b)) =
                    first.first().zip(second.first()).filter(|(a, b)| a.len() != b.len())
                {
                    let reason =
                        format!("their hashes have {} and {} bits", 8 * a.len(), 8 * b.len());
                    return Err(Error::InvalidSets { reason }.into());
                }
                Search::from_hashes(first.into_iter().chain(second))?
            }
            (Some(Content::Texts), ..) => Search::from_texts(texts),
            (Some(Content::Matrix { points, condensed }), None, MetricName::Lp(metric))
                if metric.exponent() == Some(2.0) =>
            {
                Search::from_space(DistanceMatrix::from_condensed(points, condensed)?)
            }
            (_, None, _) => return usage("the file holds distances, so --metric does not apply"),
            _ => return usage("a file that holds distances cannot be paired with another"),
        };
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
    metric: MetricName,
    names: &Names,
) -> std::result::Result<Points<'static>, String> {
    let points = match metric {
        MetricName::Haversine => points.on_globe(),
        MetricName::Cosine => points.into_directions(),
        _ => Ok(points),
    };
    points.map_err(|error| match error {
        Error::ZeroVector { point } => Error::ZeroVector { point: names.row(point) }.to_string(),
        Error::InvalidLatitude { point, value } => {
            let error = Error::InvalidLatitude { point: names.row(point), value };
            format!("{error} --columns takes the latitude first")
        }
        error => error.to_string(),
    })
}
