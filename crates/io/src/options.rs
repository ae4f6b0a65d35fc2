use crate::Encoding;

/// How to read a file. By default everything is found from its content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The file's format.
    pub format: Option<InputFormat>,
    /// The coordinate columns, by name or by number from 1.
    pub columns: Vec<String>,
    /// Where the names of the points come from.
    pub label: Label,
    /// Drops the rows without usable coordinates.
    pub skip_invalid: bool,
    /// Asks for two columns: latitude, then longitude.
    pub geographic: bool,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// The frame of an XYZ file, from 0.
    pub frame: Option<usize>,
    /// The most threads to read with, or 0 for all.
    pub threads: usize,
}

/// A format of point files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// One hexadecimal hash a line. It is never found from the content.
    Hashes,
}

/// Where the names of the points come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}
