//! One contender's process.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use closepairs::{Algorithm, Pair};

use crate::protocol::{Digest, Job, Reply, Request, Shape, Space};
use crate::{ours, peers};

/// The points in every form, so that no timing includes a conversion.
pub(crate) struct Input {
    pub(crate) double: Vec<f64>,
    pub(crate) single: Vec<f32>,
    pub(crate) pairs: Vec<Pair>,
    pub(crate) shape: Shape,
}

impl Input {
    pub(crate) fn new(double: Vec<f64>, shape: Shape) -> Self {
        let single = double.iter().filter(|_| shape.single_precision).map(|&x| x as f32).collect();
        let pair = |x: &[f64]| Pair::new((1e6 * x[0]) as u32, (1e6 * x[1]) as u32, x[2]);
        let pairs = double.chunks(3).filter(|_| shape.space == Space::Pairs).map(pair).collect();
        Self { double, single, pairs, shape }
    }
}

/// Holds an answer, and digests it once the clock has stopped.
pub(crate) type Answer = Box<dyn FnOnce() -> Digest>;

/// An answer, or the reason why the contender does not do this job.
pub(crate) type Attempt = Result<Answer, String>;

pub(crate) fn serve(request: &Path) -> Result<()> {
    let Request { contender, points, shape, job, seconds } =
        serde_json::from_slice(&fs::read(request)?)?;
    let input = Input::new(bytemuck::pod_collect_to_vec(&fs::read(points)?), shape);
    let attempt = |job: &Job| match contender.as_str() {
        "engine" => ours::run(&input, job, Algorithm::AUTO, 0),
        "engine, 1 thread" => ours::run(&input, job, Algorithm::AUTO, 1),
        name => match peers::RUST.iter().find(|peer| peer.0 == name) {
            Some(peer) => peer.1(&input, job),
            None => ours::run(&input, job, name.parse().map_err(|_| "unknown")?, 1),
        },
    };
    let reply = time(seconds, || attempt(&job)).unwrap_or_else(Reply::Skipped);
    println!("{}", serde_json::to_string(&reply)?);
    Ok(())
}

fn time(budget: f64, attempt: impl Fn() -> Attempt) -> Result<Reply, String> {
    let before = fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| peak_resident());
    let (mut runs, mut first, begun) = (Vec::new(), None, Instant::now());
    loop {
        let start = Instant::now();
        let answer = attempt()?;
        runs.push(start.elapsed().as_secs_f64());
        let (peak, digest) = (peak_resident(), answer());
        let (peak, expected) = *first.get_or_insert((peak, digest));
        assert_eq!(digest, expected, "the answer changed between runs");
        // A first run also pays for memory that the system has never handed out.
        if begun.elapsed().as_secs_f64() >= if runs.len() < 3 { 10.0 * budget } else { budget } {
            return Ok(Reply::Timed {
                runs,
                peak_bytes: peak.zip(before).map(|(a, b)| a.saturating_sub(b)),
                digest,
            });
        }
    }
}

/// Known on Linux only.
fn peak_resident() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    Some(1024 * status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()?)
}
