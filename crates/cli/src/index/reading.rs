//! Knows a saved index by its first bytes, and makes it look like any other file.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::OnceLock;

use closepairs::kept::{Items, KeptIndex, MAGIC, Shape};
use closepairs::metric::Named;
use closepairs::{Engine, Index, MetricSpace, Unit};
use closepairs_io::{Content, Labels, Names, PointFile, ReferenceSystem};

use crate::args::{Reading, Source};
use crate::failure::{Failure, Result};
use crate::input::{self, is_standard};
use crate::loaded::usage;
use crate::progress::during;

/// The key of the note that gives the reference system of an index's points.
pub(crate) const REFERENCE_SYSTEM: &str = "crs";

/// The key of a note that says that its labels are a column that nobody asked for. They are then shown only
/// where those of the file would be.
pub(super) const FOUND_LABELS: &str = "labels";

/// An index that lives as long as the command does.
#[derive(Clone, Debug)]
pub(crate) struct Saved {
    pub(crate) index: &'static Index,
    pub(crate) name: String,
    pub(crate) shows_labels: bool,
}

pub(super) fn is_named_so(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cpx"))
}

/// `None` if the file is no index. Any other reader then meets it unread, and reports why it cannot be read.
pub(crate) fn open(path: &Path, reading: &Reading, threads: usize) -> Result<Option<Saved>> {
    let (name, engine, verify) =
        (input::name(path), &Engine::new().threads(threads), !reading.no_verify);
    let starts_so = || {
        let mut start = [0; MAGIC.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == MAGIC
    };
    let index = if is_standard(path) {
        let (mut input, mut bytes) = (io::stdin().lock(), Vec::new());
        if !input.fill_buf().is_ok_and(|start| start.starts_with(&MAGIC[..4])) {
            return Ok(None);
        }
        input.read_to_end(&mut bytes).map_err(|error| Failure::data(&name, error))?;
        Index::from_kept(
            KeptIndex::from_bytes(engine, &bytes, verify)
                .map_err(|error| Failure::data(&name, error))?,
            0,
        )
    } else if is_named_so(path) && reading.input_format.is_none() || starts_so() {
        during(&format!("opening {name}"), || Index::load_with(engine, path, verify))?
    } else {
        return Ok(None);
    };

    let shows_labels = reading.label.is_some() || !index.kept().notes.contains_key(FOUND_LABELS);
    Ok(Some(Saved { index: Box::leak(Box::new(index)), name, shows_labels }))
}

// It is only read.
impl std::panic::RefUnwindSafe for Saved {}

impl Labels for Saved {
    fn label(&self, row: usize) -> Option<&str> {
        self.index.kept().label(row).filter(|_| self.shows_labels)
    }
}

impl Saved {
    pub(crate) fn metric(&self) -> Named {
        let name = self.index.kept().metric().name().unwrap_or_default();
        name.parse().expect("only a metric with a name is saved")
    }

    /// The same, with any labels that were found too, if those are wanted.
    pub(crate) fn with_found_labels(&self, are_wanted: bool) -> Self {
        Self { shows_labels: self.shows_labels || are_wanted, ..self.clone() }
    }

    /// Its unit on the globe, unless that is the default.
    fn unit(&self) -> Option<Unit> {
        self.index.kept().metric().unit().filter(|&unit| unit != Unit::default())
    }

    /// Its points as a file, with their numbers as the rows.
    pub(crate) fn to_file(&self, threads: usize) -> Result<PointFile> {
        let all = self.index.kept().take_all(&Engine::new().threads(threads));
        let (items, numbers) = all.map_err(|error| Failure::data(&self.name, error))?;
        self.file_of(&items, numbers)
    }

    /// The same with only the points of these numbers. With none, its names serve a search of the index itself.
    pub(crate) fn part(&self, numbers: Vec<u32>) -> Result<PointFile> {
        let items =
            self.index.kept().take(&numbers).map_err(|error| Failure::data(&self.name, error))?;
        self.file_of(&items, numbers)
    }

    fn file_of(&self, items: &Items, mut rows: Vec<u32>) -> Result<PointFile> {
        let (content, texts) = match items {
            Items::Points(points) => (Content::Points(points.copied_in::<()>()), Vec::new()),
            Items::Hashes(hashes) => {
                let lowest_first =
                    |at: usize| Vec::from_iter(hashes.bytes(at)).into_iter().rev().collect();
                (Content::Hashes((0..hashes.len()).map(lowest_first).collect()), Vec::new())
            }
            Items::Texts(texts) => (
                Content::Texts,
                (0..texts.len()).map(|at| String::from_iter(texts.chars(at))).collect(),
            ),
        };
        // One more gives the number of rows.
        rows.extend((!rows.is_empty()).then_some(self.index.next_number() as u32));
        let file = PointFile::from_parts(content, Names::from_parts(rows, self.clone()), &texts);
        let mut file = file.map_err(|error| Failure::data(&self.name, error))?;
        file.reference_system = self
            .index
            .kept()
            .notes
            .get(REFERENCE_SYSTEM)
            .map(|note| ReferenceSystem::from_note(note));
        Ok(file)
    }
}

impl Source {
    /// Opens the named files that are indexes. They bring their metric, and their unit unless one is given.
    pub(crate) fn open_indexes(&mut self) -> Result<()> {
        if self.paths().into_iter().filter(|path| is_standard(path)).count() > 1 {
            return usage("only one of the two files can be standard input");
        }
        self.metric = self.reading.metric(self.metric)?;
        for at in 0..self.paths().len() {
            if !is_standard(self.paths()[at])
                && let Some(saved) = self.open_index(at)?
            {
                (self.metric, self.unit) = (Some(saved.metric()), self.unit.or(saved.unit()));
            }
        }
        Ok(())
    }

    /// Opens standard input if it is an index. That may wait, so it is left until the options have been
    /// checked and the outputs opened, and it is then too late to take the index's metric and unit.
    pub(crate) fn open_piped_index(&self) -> Result<()> {
        if let Some(at) = self.paths().into_iter().position(is_standard)
            && let Some(saved) = self.open_index(at)?
        {
            let is_named = self.metric().to_string() == saved.metric().to_string();
            if !is_named || self.unit.is_none() && saved.unit().is_some() {
                let unit = saved.unit().map_or(String::new(), |unit| format!(" --unit {unit}"));
                return usage(format!(
                    "the index on standard input needs --metric {}{unit}",
                    saved.metric()
                ));
            }
        }
        let lacks_labels = |saved: &Saved| {
            !saved.index.kept().has_labels() && saved.index.kept().shape() != Shape::Texts
        };
        if let Some(saved) = self.indexes[1].get() {
            if !self.to_columns.is_empty() {
                return usage(format!(
                    "{} is an index, which has no columns to choose from",
                    saved.name
                ));
            } else if self.to_label.is_some() && lacks_labels(saved) {
                return usage(format!(
                    "{} has no labels; give --label when it is built",
                    saved.name
                ));
            }
        }
        if self.all_indexes().count() < self.paths().len() {
            return Ok(());
        } else if !self.reading.columns.is_empty() {
            return usage(
                "an index has no columns to choose from; give --columns when it is built",
            );
        } else if self.reading.label.is_some() && self.all_indexes().all(lacks_labels) {
            return usage("the index has no labels; give --label when it is built");
        }
        Ok(())
    }

    fn open_index(&self, at: usize) -> Result<Option<Saved>> {
        let Some(saved) = open(self.paths()[at], &self.reading, self.threads.unwrap_or(0))? else {
            return Ok(None);
        };
        let saved = saved.with_found_labels(at == 1 && self.to_label.is_some());
        let (own, name) = (saved.metric(), &saved.name);
        // An index of shingles brings their length.
        if let Some(other) = self
            .metric
            .filter(|other| ![&*own.to_string(), own.name()].contains(&&*other.to_string()))
        {
            return usage(format!("{name} measures by {own}, and not by {other}"));
        }
        Ok(Some(self.indexes[at].get_or_init(|| saved).clone()))
    }

    pub(crate) fn all_indexes(&self) -> impl Iterator<Item = &Saved> {
        self.indexes.iter().filter_map(OnceLock::get)
    }
}
