//! The options of `closepairs rdf`.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;

use super::shared::for_one_file;
use super::{Destination, Source};

#[derive(Args)]
#[command(mut_args(|arg| match arg.get_id().as_str() {
    "file" => arg.help("A trajectory: extended XYZ, PDB, GRO or a LAMMPS dump, gzipped or not; any other file of points; or - for standard input"),
    "frame" => arg.help("Only this frame, counting from 0"),
    "metric" | "unit" | "shingles" | "hash_base" | "label" | "crs" | "no_verify" | "seed" => arg.hide(true),
    _ => for_one_file(arg),
}))]
pub(crate) struct Rdf {
    /// N equal bins from LOW to HIGH, or their edges with commas between them
    #[arg(long, value_name = "LOW:HIGH:N", allow_hyphen_values = true)]
    pub(crate) bins: Edges,
    /// all, or START:STOP[:STEP] counting from 0, without STOP itself. Any of the three may be empty
    #[arg(
        long,
        value_name = "FRAMES",
        default_value = "all",
        conflicts_with = "frame",
        allow_hyphen_values = true
    )]
    pub(crate) frames: Slice,
    /// Only the atoms of type B round those of type A: elements, names or LAMMPS types. A* is any that starts with A
    #[arg(long, value_name = "A,B", value_delimiter = ',', action = clap::ArgAction::Set)]
    pub(crate) types: Vec<String>,
    /// The column that --types looks in [default: the first of species, element, name and type that has the type]
    #[arg(long, value_name = "COLUMN", requires = "types")]
    pub(crate) type_column: Option<String>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) destination: Destination,
    /// Also draw g against the radius
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct Edges(pub(crate) Vec<f64>);

/// The number of 15 digits nearest to this one, so that a tenth of 3 is 0.3 as one would write it.
pub(crate) fn as_written(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

impl FromStr for Edges {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str| {
            word.trim()
                .parse::<f64>()
                .map_err(|_| format!("{word:?} is not a number; give LOW:HIGH:N, such as 0:7:70"))
        };
        let edges = match Vec::from_iter(text.split(':'))[..] {
            [low, high, bins] => {
                let (low, high) = (number(low)?, number(high)?);
                let bins = bins
                    .trim()
                    .parse::<u32>()
                    .ok()
                    .filter(|&bins| bins > 0)
                    .ok_or("N, the number of bins, must be a whole number above 0")?;
                let inner = (1..bins)
                    .map(|at| as_written(low + (high - low) * f64::from(at) / f64::from(bins)));
                [low].into_iter().chain(inner).chain([high]).collect()
            }
            _ => text.split(',').map(number).collect::<Result<Vec<_>, _>>()?,
        };
        closepairs::Rdf::new(&edges).map(|_| Self(edges)).map_err(|error| error.to_string())
    }
}

/// Some frames, as a slice in Python names them.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    pub(crate) start: usize,
    pub(crate) stop: usize,
    step: usize,
}

impl Slice {
    pub(crate) fn only(frame: usize) -> Self {
        Self { start: frame, stop: frame.saturating_add(1), step: 1 }
    }

    /// For a frame before its end.
    pub(crate) fn holds(self, frame: usize) -> bool {
        frame.checked_sub(self.start).is_some_and(|after| after % self.step == 0)
    }
}

impl FromStr for Slice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |word: &str, default: usize| {
            if word.is_empty() { Some(default) } else { word.parse().ok() }
        };
        let slice = |start, stop, step| {
            Some(Self {
                start: number(start, 0)?,
                stop: number(stop, usize::MAX)?,
                step: number(step, 1)?,
            })
        };
        match Vec::from_iter(text.split(':'))[..] {
            ["all"] => slice("", "", ""),
            [frame] => frame.parse().ok().map(Self::only),
            [start, stop] => slice(start, stop, ""),
            [start, stop, step] => slice(start, stop, step),
            _ => None,
        }
        .filter(|slice| slice.step > 0 && slice.start < slice.stop)
        .ok_or("give all, one frame, or START:STOP[:STEP] such as 100::10, counting from 0")
    }
}
