//! Files as people save them, damaged files, and results.

mod copying;
mod damage;
mod declared;
mod formats;
mod intake;
mod large;
mod text;
mod trajectories;
mod writing;

use closepairs_io::{Error, Options, PointFile, read};

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn open(bytes: impl AsRef<[u8]>) -> Result<PointFile, Error> {
    read(bytes.as_ref(), &Options::default())
}

fn rows(file: &PointFile) -> Vec<Vec<f64>> {
    let points = file.points().unwrap();
    (0..points.len() as u32).map(|at| points.point(at).to_vec()).collect()
}

fn notices(file: &PointFile) -> String {
    file.notices.iter().map(|notice| format!("{notice}\n")).collect()
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, message: &str) {
    let outcome = open(bytes).map(|file| rows(&file));
    assert!(
        outcome.as_ref().is_err_and(|error| error.to_string().contains(message)),
        "{message}: {outcome:?}"
    );
}
