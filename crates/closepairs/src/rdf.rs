//! The radial distribution function of a trajectory.

use closepairs_core::{Error, MetricSpace, Result};

use crate::search::Search;

/// The radial distribution function g(r), as the mean over the frames that have been added.
///
/// In one frame it is the density of points in a shell round a point, over their density in the cell. Every
/// periodic image counts, so the radius may pass half the cell, and a crystal gives the same g(r) in any
/// supercell. For a partial g(r), search [from](Search::to) the points of one kind to those of another.
///
/// ```
/// use closepairs::{PeriodicBox, Rdf, Search};
///
/// let mut rdf = Rdf::new(&[0.5, 1.2, 1.5])?;
/// rdf.add(&Search::new(&[[0.0, 0.0, 0.0]])?.periodic(PeriodicBox::rectangular(&[1.0; 3])?)?)?;
/// assert_eq!((rdf.counts(), rdf.coordination()), (&[3, 6][..], vec![6.0, 18.0]));
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rdf {
    edges: Vec<f64>,
    frames: u64,
    /// For each bin, sums over the frames.
    counts: Vec<u64>,
    g: Vec<f64>,
    coordination: Vec<f64>,
}

/// The volume of the ball of radius 1.
fn unit_ball(dimension: usize) -> f64 {
    let even_or_odd = (2 + dimension % 2..=dimension).step_by(2);
    even_or_odd.fold((1 + dimension % 2) as f64, |volume, axes| {
        volume * std::f64::consts::TAU / axes as f64
    })
}

impl Rdf {
    /// With no frames yet. The edges must be finite, and rise from 0 or more. A bin holds its lower edge and not
    /// its upper one.
    pub fn new(edges: &[f64]) -> Result<Self> {
        let reason = if let Some(edge) = edges.iter().find(|edge| !(0.0..=f64::MAX).contains(*edge))
        {
            format!("an edge must be a finite number, 0 or more, not {edge}")
        } else if let Some(two) = edges.windows(2).find(|two| two[0] >= two[1]) {
            format!("the edges must rise, but {} is followed by {}", two[0], two[1])
        } else if edges.len() < 2 {
            "there must be at least two edges".into()
        } else {
            let zeros = vec![0.0; edges.len() - 1];
            return Ok(Self {
                edges: edges.into(),
                frames: 0,
                counts: vec![0; zeros.len()],
                g: zeros.clone(),
                coordination: zeros,
            });
        };
        Err(Error::InvalidBins { reason })
    }

    /// Adds a frame: Euclidean points, in a cell that repeats in every direction. After an error nothing has changed.
    pub fn add(&mut self, frame: &Search) -> Result<()> {
        frame.check()?;
        let is_plain = |scene: &&closepairs_engine::Scene| {
            scene.space().exponent() == Some(2.0)
                && scene.part_numbers().is_none()
                && frame.indexed.is_none()
        };
        let scene = frame.input.scene().filter(is_plain).ok_or_else(|| Error::Unsupported {
            algorithm: "g(r)",
            reason: "needs the Euclidean distance, no keys and no index".into(),
            alternatives: "the coordinates themselves".into(),
        })?;
        let volume =
            scene.cell().and_then(|cell| cell.volume()).ok_or_else(|| Error::InvalidBox {
                reason: "g(r) needs a density, and so a cell that repeats in every direction"
                    .into(),
            })?;
        // A pair of one set gives a neighbour to each of its points.
        let (centres, others, ends) = match scene.scope().split() {
            None => (scene.len(), scene.len(), 2.0),
            Some(split) => (split as usize, scene.len() - split as usize, 1.0),
        };
        if centres == 0 || others == 0 {
            return Err(Error::InvalidSets { reason: "g(r) needs a point in each".into() });
        }
        // The pairs below an edge are those within the number just before it.
        let radii = Vec::from_iter(
            self.edges.iter().filter(|&&edge| edge > 0.0).map(|edge| edge.next_down()),
        );
        let below =
            [vec![0; self.edges.len() - radii.len()], frame.image_counts_within(&radii)?].concat();
        let dimension = scene.space().dimension();
        // Lengths are taken in sides of a cube of the cell's volume, so that no power of one overflows.
        let ball = |edge: f64| {
            unit_ball(dimension)
                * (edge / volume.powf(1.0 / dimension as f64)).powi(dimension as i32)
        };
        for (bin, (edges, below)) in self.edges.windows(2).zip(below.windows(2)).enumerate() {
            let (count, expected) =
                (below[1] - below[0], others as f64 * (ball(edges[1]) - ball(edges[0])));
            self.counts[bin] += count;
            self.g[bin] +=
                if count == 0 { 0.0 } else { ends * count as f64 / centres as f64 / expected };
            self.coordination[bin] += ends * below[1] as f64 / centres as f64;
        }
        self.frames += 1;
        Ok(())
    }

    /// The number of frames that have been added.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The middle of each bin.
    pub fn radii(&self) -> Vec<f64> {
        self.edges.windows(2).map(|two| two[0].midpoint(two[1])).collect()
    }

    /// g(r) in each bin. Before the first frame it is NaN.
    pub fn g(&self) -> Vec<f64> {
        self.g.iter().map(|sum| sum / self.frames as f64).collect()
    }

    /// The pairs in each bin, in all the frames together.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The mean number of a point's neighbours below the upper edge of each bin.
    pub fn coordination(&self) -> Vec<f64> {
        self.coordination.iter().map(|sum| sum / self.frames as f64).collect()
    }
}
