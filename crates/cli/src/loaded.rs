//! From the files to a search.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use closepairs::annulus::spaces::DistanceMatrix;
use closepairs::kept::Items;
use closepairs::metric::{DataKind, Dataset, Named};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{Engine, Error, Metric, Points, Search};
use closepairs_io::{Carried, Content, Copier, Names, PointFile, ReferenceSystem};

use crate::args::Source;
use crate::cell::Cell;
use crate::failure::{Failure, Result, say};
use crate::index::Saved;
use crate::input::{self, Wishes};

pub(crate) struct Loaded {
    pub(crate) search: Search<'static>,
    /// One for each file.
    pub(crate) sets: Vec<Set>,
    pub(crate) is_matrix: bool,
    /// The weights or radii of both sets, end to end.
    pub(crate) values: Vec<f64>,
    /// Half the cell, or infinity in open space.
    pub(crate) half_period: f64,
}

/// The points of the files, before they are made a search.
pub(crate) struct Data {
    /// One for each file.
    pub(crate) contents: Vec<Content>,
    pub(crate) lens: Vec<usize>,
    /// Those of both files, end to end.
    pub(crate) texts: Arc<Levenshtein>,
}

impl Data {
    pub(crate) fn is_matrix(&self) -> bool {
        matches!(self.contents[0], Content::Matrix { .. })
    }

    /// The points of one file, as an index takes them.
    pub(crate) fn take_items(&mut self, file: usize) -> Result<Items<'static>> {
        Ok(match std::mem::replace(&mut self.contents[file], Content::Texts) {
            Content::Points(points) => Items::Points(points),
            Content::Hashes(mut hashes) => {
                // A file's hashes have their lowest byte first, and those of an index their highest.
                hashes.iter_mut().for_each(|hash| hash.reverse());
                Items::Hashes(Hamming::new(hashes)?.into())
            }
            Content::Texts => {
                let own = (self.lens[..file].iter().sum::<usize>() as u32..).take(self.lens[file]);
                Items::Texts(self.texts.clone()).subset(&Vec::from_iter(own))?
            }
            _ => {
                return usage(
                    "a file that holds distances cannot go into an index, or be paired with one",
                );
            }
        })
    }
}

/// All that the files hold.
pub(crate) struct Files {
    pub(crate) data: Data,
    pub(crate) sets: Vec<Set>,
    pub(crate) cell: Option<Cell>,
    /// The first that a file declares.
    pub(crate) system: Option<ReferenceSystem>,
    values: Vec<f64>,
}

pub(crate) struct Set {
    pub(crate) names: Names,
    pub(crate) len: usize,
    pub(crate) dimension: Option<usize>,
    pub(crate) coordinates: Option<Points<'static>>,
    /// The columns of `--by`.
    pub(crate) keys: Vec<Carried>,
    /// What writes the file's own rows, if those are wanted.
    pub(crate) copier: Option<Copier>,
}

pub(crate) fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(message.into()))
}

impl Source {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        [Some(&*self.file), self.to.as_deref()].into_iter().flatten().collect()
    }

    pub(crate) fn metric(&self) -> Named {
        self.metric.unwrap_or_default()
    }

    /// Of two sets, one that is an index is searched where it lies. Otherwise an index is read whole, since
    /// the question or its picture is about all of its points.
    pub(crate) fn load(&self, wishes: Wishes) -> Result<Loaded> {
        self.open_piped_index()?;
        let is_paired = self.to.is_some() && !wishes.coordinates;
        let in_place = self.indexes.iter().rposition(|index| index.get().is_some());
        let in_place = in_place.filter(|&at| is_paired && !(at == 0 && wishes.is_per_point));
        let Files { mut data, mut sets, cell, values, .. } =
            self.read(Wishes { in_place, ..wishes })?;
        let is_matrix = data.is_matrix();
        let half_period = cell.as_ref().map_or(f64::INFINITY, |cell| cell.periodic.half_period());
        let mut search = match in_place.and_then(|at| Some((at, self.indexes[at].get()?))) {
            None => self.search(data, cell)?,
            Some((at, Saved { index, name, .. })) => {
                let others = data.take_items(1 - at)?;
                let search =
                    if at == 0 { index.search_to(others) } else { index.search_from(others) };
                self.with_options(search.map_err(|error| Failure::data(name, error))?)?
            }
        };
        if let Some(columns @ 1..) = wishes.extras.first().map(|extras| extras.keys.len()) {
            search = search.by(self.key_numbers(&sets, columns, in_place)?)?;
            sets.iter_mut().for_each(|set| set.keys.clear());
        }
        Ok(Loaded { is_matrix, search, sets, values, half_period })
    }

    pub(crate) fn read(&self, wishes: Wishes) -> Result<Files> {
        let wishes = Wishes {
            threads: self.threads.unwrap_or(0),
            own_cell: !self.cell.is_empty(),
            ..wishes
        };
        if self.unit.is_some() && self.metric().data_kind() != DataKind::Places {
            return usage("--unit needs --metric haversine");
        }
        let (mut files, mut sets, mut lens) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (path, saved)) in
            self.paths().into_iter().zip(self.indexes.iter().map(OnceLock::get)).enumerate()
        {
            let saved = saved.map(|saved| saved.with_found_labels(wishes.labels));
            let (mut file, copier) = self.read_one(at, saved.as_ref(), wishes)?;
            let len = saved.map_or(file.point_count(), |saved| saved.index.len());
            let dimension = file.points().map(Points::dimension);
            let coordinates = file.points().filter(|_| wishes.coordinates).cloned();
            if let Content::Points(points) = file.content {
                let at_fault = |cause| Failure::data(input::name(path), cause);
                file.content = Content::Points(if wishes.as_given {
                    as_measured(points.run(0..points.len()), self, &file.names)
                        .map_err(at_fault)?;
                    points
                } else {
                    as_measured(points, self, &file.names).map_err(at_fault)?
                });
            }
            lens.push(file.point_count());
            let (names, keys) = (Names::default(), std::mem::take(&mut file.keys));
            sets.push(Set { names, len, dimension, coordinates, keys, copier });
            files.push(file);
        }
        self.check_lacking(&files, wishes.extras)?;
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
        let (data, system) =
            (Data { contents, lens, texts: texts.into() }, systems.into_iter().next());
        Ok(Files { data, cell: self.periodic_cell(&sets, &lattices)?, system, sets, values })
    }

    pub(crate) fn search(&self, data: Data, cell: Option<Cell>) -> Result<Search<'static>> {
        let mut search = self.open_search(data)?;
        if let Some(cell) = cell {
            search = search.periodic(cell.periodic.clone()).map_err(|error| cell.blame(&error))?;
        }
        self.with_options(search)
    }

    fn with_options(&self, search: Search<'static>) -> Result<Search<'static>> {
        let search = self.unit.into_iter().try_fold(search, Search::unit)?;
        let search = search.skip_duplicates(self.skip_duplicates).seed(self.seed);
        Ok(search.threads(self.threads.unwrap_or(0)))
    }

    fn open_search(&self, Data { mut contents, lens, texts }: Data) -> Result<Search<'static>> {
        let engine = &Engine::new().threads(self.threads.unwrap_or(0));
        if let [Content::Hashes(_), Content::Texts] | [Content::Texts, Content::Hashes(_)] =
            &contents[..]
        {
            if lens.iter().all(|&len| len > 0) {
                let reason = "one holds strings of bits, and the other lists of tokens".into();
                return Err(Error::InvalidSets { reason }.into());
            }
            // A file with no rows does not say which it holds.
            contents.remove(usize::from(lens[0] > 0));
        }
        let mut contents = contents.into_iter();
        let is_euclidean = self.metric().minkowski().is_some_and(|lp| lp.exponent() == Some(2.0));
        let dataset = match (contents.next(), contents.next()) {
            (Some(Content::Points(points)), None) => Dataset::Points(points, None),
            (Some(Content::Points(points)), Some(Content::Points(others))) => {
                return Ok(self.metric().search(engine, Dataset::Points(points, Some(others)))?);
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
            (Some(Content::Texts), _) => Dataset::Texts(texts),
            (Some(Content::Matrix { points, condensed }), None) if is_euclidean => {
                return Ok(Search::from_space(DistanceMatrix::from_condensed(points, condensed)?));
            }
            (_, None) => return usage("the file holds distances, so --metric does not apply"),
            _ => return usage("a file that holds distances cannot be paired with another"),
        };
        let search = self.metric().search(engine, dataset)?;
        Ok(if lens.len() > 1 { search.split_at(lens[0])? } else { search })
    }
}

/// Places or directions, if the metric measures those. An error counts the skipped rows too.
fn as_measured<'p>(
    points: Points<'p>,
    source: &Source,
    names: &Names,
) -> std::result::Result<Points<'p>, String> {
    source.metric().prepare_on(&Engine::new().threads(source.threads.unwrap_or(0)), points).map_err(
        |error| match error {
            Error::ZeroVector { point } => {
                Error::ZeroVector { point: names.row(point) }.to_string()
            }
            Error::InvalidLatitude { point, value } => {
                let error = Error::InvalidLatitude { point: names.row(point), value };
                format!("{error} --columns takes the latitude first")
            }
            error => error.to_string(),
        },
    )
}
