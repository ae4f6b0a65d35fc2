//! Reading and writing CSV with this project's code.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use closepairs::Pair;
use closepairs_io::{Names, Options, OutputFormat, PairWriter};

use crate::protocol::Digest;
use crate::worker::Answer;

pub(crate) fn read(path: &Path) -> Result<Answer> {
    let file = closepairs_io::read_path(path, &Options::default())?;
    file.points().context("no coordinates")?;
    Ok(Box::new(move || {
        file.points().map_or(Digest::default(), |points| {
            Digest::of_ranking(
                points.len(),
                points.read(0..points.len(), &mut Vec::new()).iter().sum(),
            )
        })
    }))
}

pub(crate) fn write(pairs: &[Pair], path: PathBuf) -> Result<Answer> {
    let (mut file, names) = (File::create(&path)?, Names::default());
    let mut writer = PairWriter::new(&mut file, OutputFormat::Csv, [&names; 2], false, 0)?;
    pairs.chunks(1 << 17).try_for_each(|batch| writer.write(batch))?;
    writer.finish()?;
    Ok(Box::new(move || {
        let text = fs::read(&path).and_then(|text| fs::remove_file(path).map(|()| text));
        Digest::of_count(
            text.unwrap_or_default().iter().filter(|&&byte| byte == b'\n').count() as u64
        )
    }))
}
