use std::path::PathBuf;

use crate::{Encoding, Extras, ReferenceSystem};

/// How to read a file. By default everything is found from its content and its name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The file's format.
    pub format: Option<InputFormat>,
    /// The coordinate columns, by name or by number from 1. Where a number is also another column's
    /// name, `number:1` or `name:1` says which is meant.
    pub columns: Vec<String>,
    /// Where the names of the points come from.
    pub label: Label,
    /// Drops the rows without usable coordinates.
    pub skip_invalid: bool,
    /// Asks for two columns: latitude, then longitude. A search then measures them on the globe.
    pub geographic: bool,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// The frame of an XYZ, GRO or LAMMPS file, the model of a PDB file, or the table of a FITS file, from 0.
    pub frame: Option<usize>,
    /// The most threads to read with, or 0 for all.
    pub threads: usize,
    /// The file's name, whose extension counts as evidence. [`read_path`](crate::read_path) knows it.
    pub name: Option<PathBuf>,
    /// What a point is. Texts and hashes are whole lines, or else the one column in `columns`.
    pub items: Items,
    /// Whether double quotes enclose cells. If not, they are ordinary characters.
    pub quotes: Option<bool>,
    /// Whether every line that starts with `#`, `%` or `//` is a comment, or none is.
    pub comments: Option<bool>,
    /// So many lines above a table are passed over unread.
    pub skip_lines: usize,
    /// How hashes are written.
    pub hash_base: Option<HashBase>,
    /// Leaves out the file's periodic cell, because the caller has one of its own.
    pub ignore_lattice: bool,
    /// A column with one more number for each point, such as its weight or its radius.
    pub value: Option<String>,
    /// The reference system of the coordinates, in place of any that the file declares.
    pub reference_system: Option<ReferenceSystem>,
    /// Whether last rows that are labelled as a total or a mean are a footer, and no points.
    pub footer: Option<bool>,
    /// This serves the command, and is no part of the public API.
    #[doc(hidden)]
    pub extras: Extras,
}

impl Options {
    pub(crate) fn items(&self) -> Items {
        match self.format {
            Some(InputFormat::Texts) => Items::Texts,
            Some(InputFormat::Hashes) => Items::Hashes,
            _ => self.items,
        }
    }

    /// Options that describe a table say that the file is one.
    pub(crate) fn describe_a_table(&self) -> bool {
        self.delimiter.is_some()
            || self.header.is_some()
            || self.decimal.is_some()
            || self.skip_lines > 0
    }

    /// Whether some column is asked for by name or number.
    pub(crate) fn names_a_column(&self) -> bool {
        self.needs_columns() || matches!(self.label, Label::Column(_))
    }

    /// The same, for a column that the search itself uses.
    pub(crate) fn needs_columns(&self) -> bool {
        !self.columns.is_empty() || self.set_apart().next().is_some()
    }

    /// The names of the columns that the search uses, and that say nothing of the position.
    pub(crate) fn set_apart(&self) -> impl Iterator<Item = &String> {
        self.value.iter().chain(&self.extras.keys)
    }

    /// The name's extension in lower case, behind any `.gz`. It is empty if there is none.
    pub(crate) fn extension(&self) -> String {
        let name = self.name.as_deref().and_then(|name| name.file_name()).unwrap_or_default();
        let name = name.to_string_lossy().to_ascii_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        name.rsplit_once('.').map_or("", |parts| parts.1).into()
    }
}

/// What a point is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Items {
    /// Numbers.
    #[default]
    Coordinates,
    /// A text.
    Texts,
    /// A string of bits.
    Hashes,
}

/// How hashes are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HashBase {
    /// Four bits a digit, with or without `0x`.
    Hexadecimal,
    /// A whole number. A negative one is 64 bits in two's complement.
    Decimal,
    /// One bit a digit, with or without `0b`.
    Binary,
}

/// A format of point files. Those from `Parquet` to `Gro`, and `Fits`, are each read under the feature of
/// their name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputFormat {
    /// Delimited text.
    Text,
    /// A NumPy array.
    Npy,
    /// TSPLIB coordinates or distances.
    Tsplib,
    /// A PLY mesh or cloud.
    Ply,
    /// XYZ or extended XYZ.
    Xyz,
    /// One text a line. It is never found from the content.
    Texts,
    /// One hash a line. It is never found from the content.
    Hashes,
    /// Apache Parquet.
    Parquet,
    /// LAS or LAZ, from laser scans.
    Las,
    /// The points of a GeoJSON file.
    GeoJson,
    /// JSON arrays or objects: in one array, or one a line.
    Json,
    /// The vertices of a Wavefront OBJ mesh.
    Obj,
    /// The vertices of an OFF mesh.
    Off,
    /// A cloud of the Point Cloud Library.
    Pcd,
    /// The atoms of a Protein Data Bank file.
    Pdb,
    /// The atoms of a GROMACS file.
    Gro,
    /// A word and its vector on each line, as word2vec writes them.
    WordVectors,
    /// A table in a FITS file.
    Fits,
    /// An IPAC table, whose header has vertical bars between the names.
    Ipac,
    /// The atoms of a PQR file, with their charges and radii. It is read under the feature `pdb`.
    Pqr,
    /// Named sequences, as texts.
    Fasta,
    /// Named sequences with their qualities, as texts.
    Fastq,
    /// Chemical fingerprints with their identifiers, as hashes.
    Fps,
    /// A dump of LAMMPS, as text.
    Lammps,
}

impl InputFormat {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Text,
        Self::Npy,
        Self::Parquet,
        Self::Json,
        Self::GeoJson,
        Self::Tsplib,
        Self::Ply,
        Self::Obj,
        Self::Off,
        Self::Pcd,
        Self::Las,
        Self::Xyz,
        Self::Pdb,
        Self::Gro,
        Self::WordVectors,
        Self::Texts,
        Self::Hashes,
        Self::Fits,
        Self::Ipac,
        Self::Pqr,
        Self::Fasta,
        Self::Fastq,
        Self::Fps,
        Self::Lammps,
    ];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Npy => "npy",
            Self::Tsplib => "tsplib",
            Self::Ply => "ply",
            Self::Xyz => "xyz",
            Self::Texts => "texts",
            Self::Hashes => "hashes",
            Self::Parquet => "parquet",
            Self::Las => "las",
            Self::GeoJson => "geojson",
            Self::Json => "json",
            Self::Obj => "obj",
            Self::Off => "off",
            Self::Pcd => "pcd",
            Self::Pdb => "pdb",
            Self::Gro => "gro",
            Self::WordVectors => "word-vectors",
            Self::Fits => "fits",
            Self::Ipac => "ipac",
            Self::Pqr => "pqr",
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Fps => "fps",
            Self::Lammps => "lammps",
        }
    }
}

/// Where the names of the points come from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Label {
    /// The points have no names.
    #[default]
    None,
    /// From the likeliest column, if there is one.
    Found,
    /// From this column, given by name or by number from 1.
    Column(String),
}

/// The mark before a number's fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decimal {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}
