//! `--plot`.

use std::io::Write;
use std::path::{PathBuf, absolute};

use closepairs::metric::DataKind;
use closepairs::{Pair, Search};
use closepairs_explain::plot::{Curves, PairPlot};

use crate::args::{Destination, Source};
use crate::failure::{Failure, Result};
use crate::loaded::Set;
use crate::output::Output;

/// What to draw, and where.
pub(crate) enum Request {
    /// The points, with their closest pairs or with an answer for each.
    Points(PathBuf),
    Tree(PathBuf),
    Neighbors(PathBuf),
    Farthest(PathBuf),
    Curve(PathBuf),
}

pub(crate) struct Plot {
    out: Output,
    request: Request,
    pairs: Option<PairPlot>,
    counts: Vec<[f64; 2]>,
}

impl Plot {
    pub(crate) fn open(
        request: Request,
        source: &Source,
        destination: &Destination,
    ) -> Result<Self> {
        let (Request::Points(path)
        | Request::Tree(path)
        | Request::Neighbors(path)
        | Request::Farthest(path)
        | Request::Curve(path)) = &request;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Usage("--plot writes SVG; end the name in .svg".into()));
        }
        if destination
            .output
            .as_ref()
            .is_some_and(|output| absolute(output).ok() == absolute(path).ok())
        {
            return Err(Failure::Usage("--plot and -o name the same file".into()));
        }
        let out = Output::open(Some(path), &source.paths())?;
        Ok(Self { out, request, pairs: None, counts: Vec::new() })
    }

    pub(crate) fn shows_points(&self) -> bool {
        !matches!(self.request, Request::Curve(_))
    }

    pub(crate) fn take_points(&mut self, sets: &mut [Set], kind: DataKind) -> Result<()> {
        if self.shows_points() {
            let points: Vec<_> = sets.iter_mut().filter_map(|set| set.coordinates.take()).collect();
            let Some(first) = points.first() else {
                return Err(Failure::Usage(
                    "--plot draws coordinates, and these points have only distances".into(),
                ));
            };
            let plot = PairPlot::new(first, points.get(1));
            let plot = match self.request {
                Request::Neighbors(_) => plot.of_neighbors(),
                Request::Farthest(_) => plot.of_farthest(),
                Request::Tree(_) => plot.of_tree(),
                _ => plot,
            };
            self.pairs = Some(if kind == DataKind::Places { plot.as_map() } else { plot });
        }
        Ok(())
    }

    pub(crate) fn add_pairs(&mut self, pairs: &[Pair]) {
        self.pairs.iter_mut().for_each(|plot| plot.add(pairs));
    }

    /// The picture of the points, if that is what is drawn.
    pub(crate) fn of_points(&mut self) -> Option<&mut PairPlot> {
        self.pairs.as_mut()
    }

    pub(crate) fn add_counts(&mut self, radii: &[f64], counts: &[u64]) {
        self.counts
            .extend(radii.iter().zip(counts).map(|(&radius, &count)| [radius, count as f64]));
    }

    /// Draws this chart, in place of any answer.
    pub(crate) fn finish_with(self, chart: &Curves) -> Result<()> {
        write(self.out, &chart.svg())
    }

    pub(crate) fn finish(self, search: &Search) -> Result<()> {
        let wraps = |pair: &Pair| {
            search.image_shift(pair).is_some_and(|shift| shift.iter().any(|&cells| cells != 0))
        };
        let svg = match self.pairs {
            Some(plot) => plot.svg(wraps),
            None => Curves::new("Pairs within each radius", "radius", "pairs")
                .curve("", self.counts)
                .svg(),
        };
        write(self.out, &svg)
    }
}

fn write(mut out: Output, svg: &str) -> Result<()> {
    out.write_all(svg.as_bytes())?;
    out.finish()
}
