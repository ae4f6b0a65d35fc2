//! Chooses a file's reader: by the user's word, a signature, a strict grammar, or the file's name.
//! A table is tried last, and must explain the file as any other format does.

mod binary;
#[cfg(feature = "fits")]
mod fits;
mod foreign;
mod fps;
mod frames;
#[cfg(feature = "geojson")]
mod geojson;
#[cfg(feature = "gro")]
mod gro;
#[cfg(any(feature = "fits", feature = "las", feature = "parquet"))]
mod guard;
mod ipac;
#[cfg(feature = "json")]
mod json;
mod lammps;
#[cfg(feature = "las")]
pub(crate) mod las;
mod lattice;
mod list;
mod non_finite;
pub(crate) mod npy;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "off")]
mod off;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
#[cfg(feature = "pcd")]
mod pcd;
#[cfg(feature = "pdb")]
mod pdb;
mod ply;
pub(crate) mod recognise;
mod sequences;
mod trajectory;
mod tsplib;
pub(crate) mod word_vectors;
mod xyz;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::decode::{Decoded, decode};
use crate::error::{Error, Result};
use crate::lines::Lines;
use crate::source::Source;
use crate::{Content, InputFormat, Items, Notice, Options, PointFile, Setting, table};
#[cfg(any(feature = "fits", feature = "las", feature = "parquet"))]
use guard::guarded;
pub use trajectory::Frames;

/// Reads a whole point file, which may be gzipped.
pub fn read(source: impl Read, options: &Options) -> Result<PointFile> {
    read_source(Source::open(source, None)?, options)
}

/// As [`read`], with the file's name as evidence, and quicker for a large file. A folder is read as
/// the parts of one Parquet table.
pub fn read_path(path: impl AsRef<Path>, options: &Options) -> Result<PointFile> {
    #[cfg(feature = "parquet")]
    if path.as_ref().is_dir() {
        return finish(
            named(InputFormat::Parquet, parquet::read_folder(path.as_ref(), options))?,
            options,
        );
    }
    let file = File::open(&path)?;
    let len = Some(file.metadata()?).filter(|about| about.is_file()).map(|about| about.len());
    let name = options.name.clone().or_else(|| Some(path.as_ref().into()));
    read_source(Source::open(file, len)?, &Options { name, ..options.clone() })
}

pub(crate) fn read_source(source: Source, options: &Options) -> Result<PointFile> {
    let gzipped = source.gzipped;
    let mut file = match options.format.or_else(|| recognise::by_signature(&source.head)) {
        Some(format) if recognise::is_binary(format) => read_binary(format, source, options),
        _ => foreign::by_signature(&source.head, options)
            .map_or_else(|| read_text(source, options), Err),
    }?;
    file.report.dialect.extend(gzipped.then(|| ("compression", "gzip".into())));
    finish(file, options)
}

fn finish(mut file: PointFile, options: &Options) -> Result<PointFile> {
    use InputFormat::{Fits, Gro, Lammps, Pdb, Pqr, Xyz};
    let has_frames = matches!(file.report.format, Some(Xyz | Pdb | Pqr | Gro | Lammps | Fits));
    if options.frame.is_some_and(|frame| frame > 0) && !has_frames {
        return Err(Error::mismatch(
            "only an XYZ, PDB, GRO or LAMMPS file has frames, and a FITS file tables",
        ));
    }
    file.content = match file.content {
        Content::Points(points) if options.geographic => Content::Points(points.into_places()),
        other => other,
    };
    Ok(file)
}

fn read_binary(format: InputFormat, source: Source, options: &Options) -> Result<PointFile> {
    named(
        format,
        match format {
            InputFormat::Npy => npy::read(source, options),
            #[cfg(feature = "parquet")]
            InputFormat::Parquet => parquet::read(source.into_bytes()?, options),
            #[cfg(feature = "las")]
            InputFormat::Las => las::read(source.into_bytes()?, options),
            #[cfg(feature = "fits")]
            InputFormat::Fits => fits::read(&source.into_bytes()?, options),
            _ => read_either(format, &source.into_bytes()?, options),
        },
    )
}

/// The formats that have a header of text, and then text or bytes.
fn read_either(format: InputFormat, bytes: &[u8], options: &Options) -> Result<PointFile> {
    match format {
        InputFormat::Ply => ply::read(bytes, options),
        #[cfg(feature = "pcd")]
        InputFormat::Pcd => pcd::read(bytes, options),
        _ => Err(Error::unsupported(format_args!(
            "this format needs the `{}` feature of closepairs-io",
            if format == InputFormat::Pqr { "pdb" } else { format.name() }
        ))),
    }
}

fn named(format: InputFormat, file: Result<PointFile>) -> Result<PointFile> {
    let mut file = file?;
    file.report.format = Some(format);
    Ok(file)
}

fn read_text(source: Source, options: &Options) -> Result<PointFile> {
    if let Some((plan, skipped)) = plan_from_head(&source, options) {
        let (len, start) = (source.len, skipped + plan.start);
        let mut file =
            named(InputFormat::Text, plan.stream(source.into_reader(start), len, options))?;
        file.report.dialect.push(("encoding", "utf-8".into()));
        return Ok(file);
    }
    let bytes = source.into_bytes()?;
    let Decoded { text, doubt, encoding } = decode(&bytes, options.encoding)
        .map_err(|error| foreign::by_name(options).unwrap_or(error))?;
    let format = text_format(&text, options)?;
    let mut file = named(
        format,
        match format {
            InputFormat::Text => read_table(&text, options),
            InputFormat::Texts | InputFormat::Hashes => list::read(&text, options),
            InputFormat::Tsplib => tsplib::read(&text, options),
            InputFormat::WordVectors => word_vectors::read(&text, options),
            InputFormat::Ipac => ipac::read(&text, options),
            InputFormat::Fasta | InputFormat::Fastq => sequences::read(&text, format, options),
            InputFormat::Fps => fps::read(&text, options),
            InputFormat::Xyz => xyz::read(Lines::new(&text), options),
            InputFormat::Lammps => lammps::read(Lines::new(&text), options),
            #[cfg(feature = "geojson")]
            InputFormat::GeoJson => geojson::read(&text, options),
            #[cfg(feature = "json")]
            InputFormat::Json => json::read(&text, options),
            #[cfg(feature = "obj")]
            InputFormat::Obj => obj::read(&text, options),
            #[cfg(feature = "off")]
            InputFormat::Off => off::read(&text, options),
            #[cfg(feature = "pdb")]
            InputFormat::Pdb => pdb::read(Lines::new(&text), options),
            #[cfg(feature = "pdb")]
            InputFormat::Pqr => pdb::read_pqr(Lines::new(&text), options),
            #[cfg(feature = "gro")]
            InputFormat::Gro => gro::read(Lines::new(&text), options),
            // An editor may have saved these in another encoding.
            _ => read_either(format, text.as_bytes(), options),
        },
    )?;
    let has_words =
        file.names.label(0).is_some() || !file.names.carried.is_empty() || !file.keys.is_empty();
    file.notices.extend(doubt.filter(|_| has_words));
    file.report.dialect.push(("encoding", encoding));
    Ok(file)
}

fn text_format(text: &str, options: &Options) -> Result<InputFormat> {
    let has_columns = options.names_a_column();
    match (options.format, options.items()) {
        (Some(InputFormat::Texts | InputFormat::Hashes), _) if options.needs_columns() => {
            Ok(InputFormat::Text)
        }
        (Some(format), _) => Ok(format),
        (None, _) if options.describe_a_table() => Ok(InputFormat::Text),
        (None, Items::Coordinates) => recognise::by_grammar(text, options),
        // Any line may be a text, so only the name, or columns that were asked for, say otherwise.
        (None, items) => Ok(match recognise::by_grammar(text, options) {
            Ok(json @ (InputFormat::Json | InputFormat::GeoJson))
                if has_columns || options.extension().contains("json") =>
            {
                json
            }
            Ok(sequences @ (InputFormat::Fasta | InputFormat::Fastq)) => sequences,
            Ok(InputFormat::Fps) if items == Items::Hashes => InputFormat::Fps,
            Ok(InputFormat::Ipac) if has_columns => InputFormat::Ipac,
            _ if options.needs_columns() || table::has_label(Lines::new(text), options) => {
                InputFormat::Text
            }
            _ if items == Items::Texts => InputFormat::Texts,
            _ if table::has_named_hashes(text, options) => InputFormat::Text,
            _ => InputFormat::Hashes,
        }),
    }
}

/// The plan for a large table in UTF-8, if its first rows settle one, and the length of its mark.
fn plan_from_head(source: &Source, options: &Options) -> Option<(table::Plan, usize)> {
    let head = Some(&source.head)
        .filter(|_| !source.is_whole() && options.encoding.is_none_or(|named| named.is_utf8()))?;
    let lines = str::from_utf8(&head[..memchr::memrchr(b'\n', head)? + 1])
        .ok()
        .filter(|text| !text.contains('\0'))?;
    let text = lines.strip_prefix('\u{FEFF}').unwrap_or(lines);
    let is_table = text_format(text, options).ok()? == InputFormat::Text
        && recognise::claimed(options).is_none();
    let plan = is_table.then(|| table::plan(text, options))?.ok()??;
    plan.is_settled.then(|| (plan, lines.len() - text.len()))
}

/// A name that claims another format leaves no room for doubt: the table must be all there is.
fn read_table(text: &str, options: &Options) -> Result<PointFile> {
    let claim = recognise::claimed(options)
        .filter(|_| options.format.is_none() && !options.describe_a_table());
    let plan = match (table::plan(text, options), claim) {
        (Ok(Some(plan)), Some(claim)) if plan.has_title => return Err(claim),
        (Err(error), Some(claim)) if error.setting() != Some(Setting::Columns) => {
            return Err(claim);
        }
        (plan, _) => plan?,
    };
    let mut file = plan.map_or_else(|| table::empty(options), |plan| plan.read(text, options))?;
    if recognise::claimed(options).is_some() && options.format.is_none() {
        file.notices.push(Notice::new(format!(
            "read as a text table, although the name ends in .{}",
            options.extension()
        )));
    }
    Ok(file)
}
