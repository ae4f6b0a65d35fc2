//! The command, run as a user runs it.

mod answers;
mod cases;
mod columns;
mod commands;
mod declared;
mod errors;
mod further;
mod index;
#[cfg(target_os = "linux")]
mod memory;
mod metrics;
mod output;
mod physics;
mod ratios;
mod rdf;
mod reading;
mod rows;
mod spaces;
mod teaching;
mod vectors;

use std::fs;
use std::io::Write;
use std::process::{Command, Output, Stdio};

const SQUARE: &str = "0,0\n3,4\n3,5\n9,9\n";

/// A folder to run the command in.
struct Desk(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Self { status: output.status.code(), out, err }
    }
}

impl Desk {
    /// With `square.csv` on it.
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap()).with("square.csv", SQUARE)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    /// With a copy of a file of `tests/cases`.
    fn with_case(self, name: &str) -> Self {
        self.with(
            name,
            fs::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        )
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn files(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_closepairs"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, input: &[u8], line: &str) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The output of a command that must succeed.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let outcome = self.pipe(b"", line);
        assert_eq!(outcome.status, Some(0), "{line}: {outcome:?}");
        outcome.out
    }

    /// What a command that must succeed says on standard error.
    #[track_caller]
    fn notes(&self, line: &str) -> String {
        let outcome = self.pipe(b"", line);
        assert_eq!(outcome.status, Some(0), "{line}: {outcome:?}");
        outcome.err
    }

    #[track_caller]
    fn fails(&self, line: &str, status: i32, message: &str) {
        let outcome = self.pipe(b"", line);
        assert!(
            outcome.status == Some(status) && outcome.err.contains(message),
            "{line}: {outcome:?}"
        );
    }
}
