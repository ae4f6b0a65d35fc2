//! The command, timed by its own `--stats`: the search and the writing, but not the reading.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use closepairs_io::{OutputFormat, write_points};

use crate::protocol::{Digest, Job, Reply};
use crate::worker::Input;

pub(crate) const NAME: &str = "engine, the command";

/// The best time of writing `.npy` to the null device, and the digest of one more run to a file.
pub(crate) fn time(input: &Input, job: &Job, budget: f64, folder: &Path) -> Result<Reply> {
    let [points, pairs] = ["points.npy", "pairs.npy"].map(|name| folder.join(name));
    write_points(
        &mut File::create(&points)?,
        OutputFormat::Npy,
        &input.double,
        input.shape.dimension,
    )?;
    let question = match job {
        Job::Top { k, .. } => ["closest", "-k", &k.to_string()].map(String::from),
        Job::Within { radius } => ["within", "-r", &radius.to_string()].map(String::from),
        _ => bail!("the command is timed on pairs only"),
    };
    let run = |output: &Path| -> Result<f64> {
        let mut command = Command::new(std::env::current_exe()?.with_file_name("closepairs"));
        command.args(&question).arg(&points).args(["--stats", "--format", "npy", "-o"]).arg(output);
        let ended = command.output().context("the command is not built")?;
        let said = String::from_utf8_lossy(&ended.stderr);
        ensure!(ended.status.success(), "{said}");
        let stats: serde_json::Value = serde_json::from_str(said.lines().last().unwrap_or(""))?;
        let parts = ["search_seconds", "write_seconds"].map(|part| stats[part].as_f64());
        parts.into_iter().sum::<Option<f64>>().context("no times")
    };
    let (mut runs, begun) = (Vec::new(), Instant::now());
    while runs.len() < 3 || begun.elapsed().as_secs_f64() < budget {
        runs.push(run(Path::new("/dev/null"))?);
    }
    run(&pairs)?;
    let digest = digest(&fs::read(&pairs)?, job);
    [points, pairs].iter().try_for_each(fs::remove_file)?;
    Ok(Reply::Timed { runs, peak_bytes: None, digest })
}

fn digest(array: &[u8], job: &Job) -> Digest {
    let header = 10 + usize::from(u16::from_le_bytes([array[8], array[9]]));
    let rows = array[header..].as_chunks::<8>().0.as_chunks::<3>().0;
    let index = |bytes| u64::from_le_bytes(bytes) as usize;
    match job {
        Job::Top { .. } => Digest::of_ranking(
            rows.len(),
            rows.last().map_or(0.0, |row| f64::from_le_bytes(row[2])),
        ),
        _ => Digest::of_pairs(rows.iter().map(|row| (index(row[0]), index(row[1])))),
    }
}
