//! From an index to the sections of its file, and back.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::str::FromStr;

use closepairs_core::{Error, Points, Result};

use super::buffer::{Buffer, Bytes, Damaged};
use super::file::{self, Reader, Section, invalid};
use super::items::{Shape, conflict};
use super::numbers::Numbers;
use super::{KeptIndex, Metric, store};
use crate::data::PeriodicBox;
use crate::engine::Engine;
use crate::support::{Context, memory};

/// The version of the sections that are derived from the points. A file with another is rebuilt from its
/// plain sections. So raise this with any change to what those hold, or to the hash that fills them.
const LAYOUT: u32 = 1;

const ABOUT: &str = "about";
const NUMBERS: &str = "numbers";
const LABELS: [&str; 2] = ["labels", "labelend"];
/// Starts the key of each of the caller's own notes.
const NOTE: &str = "note.";

/// An index that is ready to be written.
#[derive(Debug)]
pub struct Saving<'a> {
    index: &'a KeptIndex,
    /// A copy with nothing removed and no room to spare, if the index has changed since it was built.
    rebuilt: Option<KeptIndex>,
    about: String,
}

impl Saving<'_> {
    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        file::write(&self.sections(), out)
    }

    /// The length of the file.
    pub fn bytes(&self) -> usize {
        file::len(&self.sections())
    }

    fn sections(&self) -> Vec<Section<'_>> {
        let KeptIndex { store, numbers, labels, .. } = self.rebuilt.as_ref().unwrap_or(self.index);
        let mut sections = vec![(ABOUT, self.about.as_bytes())];
        sections
            .extend(Some((NUMBERS, numbers.listed.bytes())).filter(|_| !numbers.listed.is_empty()));
        sections.extend(labels.iter().flat_map(|labels| labels.sections(LABELS)));
        sections.extend(store.sections());
        sections
    }
}

impl KeptIndex {
    /// Does all that can fail before a byte is written.
    pub fn saving(&self, engine: &Engine) -> Result<Saving<'_>> {
        let Some(metric) = self.metric.name() else {
            return conflict("a metric of your own cannot be saved; only one with a name can");
        };
        // Damage must not be saved under a checksum of its own.
        let rebuilt = engine.context.guard(|| match self.is_changed {
            true => self.rebuilt(&engine.context, &self.live(), None).map(Some),
            false => self.verify(&engine.context).map(|()| None),
        })?;
        let Self { shape, numbers, notes, .. } = rebuilt.as_ref().unwrap_or(self);
        let mut about = String::new();
        let mut put = |key: &str, value: &dyn ToString| {
            about.extend(
                [key, &value.to_string()].map(|text| text.replace('\0', "\u{FFFD}") + "\0"),
            );
        };
        put("metric", &metric);
        self.metric.unit().inspect(|unit| put("unit", unit));
        self.metric.cell_text().inspect(|cell| put("box", cell));
        put("data", &shape.name());
        match *shape {
            Shape::Points { dimension, are_integers } => {
                put("dimension", &dimension);
                put("integers", &are_integers);
            }
            Shape::Hashes { bytes } => put("bytes", &bytes),
            Shape::Texts => {}
        }
        put("count", &numbers.slots);
        put("first", &numbers.first);
        put("next", &numbers.next);
        put("layout", &LAYOUT);
        notes.iter().for_each(|(key, value)| put(&format!("{NOTE}{key}"), value));
        Ok(Saving { index: self, rebuilt, about })
    }

    /// Maps a file. Unless it is to `verify` every checksum, this reads only the first few pages.
    #[allow(unsafe_code)]
    pub fn map(engine: &Engine, file: &File, verify: bool) -> io::Result<Result<Self>> {
        // SAFETY: the map is only read, as plain numbers, and every position that is found in it is checked
        // where it is used. Saving replaces a file and never writes into one. The manual says that another
        // program must not either.
        let map = unsafe { memmap2::Mmap::map(file) }?;
        Ok(engine.context.guard(|| open(&engine.context, Bytes::Mapped(map), verify)))
    }

    /// Copies the bytes of a file.
    pub fn from_bytes(engine: &Engine, bytes: &[u8], verify: bool) -> Result<Self> {
        engine.context.guard(|| {
            let mut words: Vec<u64> = memory::zeroed(bytes.len().div_ceil(8));
            bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
            open(&engine.context, Bytes::Copied(words, bytes.len()), verify)
        })
    }

    /// The name and the number of bytes of each section of the file that it was read from.
    pub fn file_sections(&self) -> impl Iterator<Item = (&str, usize)> {
        self.file.iter().flat_map(Reader::sections)
    }
}

/// The keys and values of the section that describes an index.
struct About<'a>(BTreeMap<&'a str, &'a str>);

impl<'a> About<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut texts = str::from_utf8(bytes).map_err(|_| Damaged.error())?.split_terminator('\0');
        Ok(Self(std::iter::from_fn(|| texts.next().zip(texts.next())).collect()))
    }

    fn get<T: FromStr>(&self, key: &str) -> Result<T> {
        match self.0.get(key) {
            None => invalid(format!("it is damaged: it does not give its {key:?}")),
            Some(text) => text.parse().or_else(|_| unknown(key, text)),
        }
    }

    fn shape(&self) -> Result<Shape> {
        match &*self.get::<String>("data")? {
            "coordinates" => Ok(Shape::Points {
                dimension: self.get("dimension")?,
                are_integers: self.get("integers")?,
            }),
            "hashes" => Ok(Shape::Hashes { bytes: self.get::<u32>("bytes")? as usize }),
            "texts" => Ok(Shape::Texts),
            other => unknown("data", other),
        }
    }

    fn metric(&self, shape: Shape) -> Result<Metric> {
        let mut metric =
            Metric::named(&self.get::<String>("metric")?, shape).or_else(|error| match error {
                Error::UnknownMetric { name } => unknown("metric", &name),
                error => Err(error),
            })?;
        if self.0.contains_key("unit") {
            metric = metric.in_unit(self.get("unit")?)?;
        }
        if let (Some(cell), Shape::Points { dimension, .. }) = (self.0.get("box"), shape) {
            let numbers: Vec<f64> = cell
                .split(',')
                .map(str::parse)
                .collect::<Result<_, _>>()
                .map_err(|_| Damaged.error())?;
            metric = metric.periodic(PeriodicBox::from_numbers(&numbers, dimension)?)?;
        }
        metric.for_shape(shape)
    }
}

fn unknown<T>(key: &str, value: &str) -> Result<T> {
    invalid(format!("this release does not know the {key} {value:?}; a later one may"))
}

fn open(context: &Context, bytes: Bytes, verify: bool) -> Result<KeptIndex> {
    let file = Reader::open(bytes)?;
    file.verify(context, |name| name == ABOUT)?;
    let file = if verify { file.verified(context)? } else { file };
    read(context, file).map_err(|error| match error {
        Error::InvalidIndex { .. } | Error::OutOfMemory { .. } | Error::Interrupted => error,
        error => Error::InvalidIndex { reason: format!("it is damaged: {error}") },
    })
}

fn read(context: &Context, file: Reader) -> Result<KeptIndex> {
    let about = file.array(ABOUT)?;
    let about = About::new(&about)?;
    let shape = about.shape()?;
    let (metric, len) = (about.metric(shape)?, about.get::<u32>("count")? as usize);
    let (first, next): (u32, u32) = (about.get("first")?, about.get("next")?);
    if u64::from(first) + len as u64 > next.into() || len > Points::MAX_LEN {
        return Err(Damaged.error());
    }
    let listed = if file.has(NUMBERS) { file.table(NUMBERS, len, 1)? } else { Buffer::default() };
    let labels = file.has(LABELS[0]).then(|| file.strings(LABELS, len)).transpose()?;
    let note = |(key, &value): (&&str, &&str)| Some((key.strip_prefix(NOTE)?.into(), value.into()));
    let is_ours = about.get::<u32>("layout")? == LAYOUT;
    let store = match is_ours
        .then(|| store::read(context, &file, &metric, shape, len))
        .transpose()?
        .flatten()
    {
        Some(store) => store,
        None => {
            file.verify(context, |_| true)?;
            store::build(context, &metric, &store::read_plain(&file, shape, len)?)?
        }
    };
    let (numbers, notes) =
        (Numbers::new(first, listed, len, next), about.0.iter().filter_map(note).collect());
    Ok(KeptIndex {
        metric,
        shape,
        store,
        numbers,
        labels,
        notes,
        file: Some(file),
        is_changed: false,
    })
}
