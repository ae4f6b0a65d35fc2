//! The page's requests, and the replies to them.

use closepairs_explain::live::{self, Scene};
use closepairs_explain::{Explanation, Subject};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::state::State;
use crate::{catalogue, growth, pasted, presets};

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Steps count from 0, and a `run` is 0, or 1 for the rival in a race.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    Catalogue {},
    Preset { name: String, algorithm: String, n: usize, seed: u64 },
    Read { bytes: Vec<u8> },
    Run(State),
    Growth(State),
    Draw { run: usize, step: usize },
    Slide { run: usize, step: usize },
    Table { run: usize },
}

/// Holds the latest runs, so that a step is drawn only when it is shown.
#[derive(Debug, Default)]
pub struct Session {
    runs: Vec<Explanation>,
}

impl Session {
    /// Answers a request in JSON with `{"ok": …}` or `{"error": "…"}`. An error changes nothing.
    pub fn respond(&mut self, request: &str) -> String {
        let reply = serde_json::from_str(request).map_err(Into::into);
        match reply.and_then(|request| self.answer(request)) {
            Ok(reply) => format!("{{\"ok\":{reply}}}"),
            Err(error) => json!({ "error": error.to_string() }).to_string(),
        }
    }

    fn answer(&mut self, request: Request) -> Result<Value> {
        const NO_STEP: &str = "there is no such step";
        let latest = |run: usize| self.runs.get(run).ok_or("there is no such run");
        Ok(match request {
            Request::Catalogue {} => catalogue::describe(),
            Request::Preset { name, algorithm, n, seed } => preset(&name, &algorithm, n, seed)?,
            Request::Read { bytes } => pasted::read(&bytes)?,
            Request::Run(state) => {
                self.runs = state.runs()?;
                self.runs.iter().map(live::outline).collect()
            }
            Request::Growth(state) => growth::plot(&state)?.into(),
            Request::Draw { run, step } => json!(live::drawing(latest(run)?, step).ok_or(NO_STEP)?),
            Request::Slide { run, step } => {
                latest(run)?.step(step.saturating_add(1)).ok_or(NO_STEP)?.into()
            }
            Request::Table { run } => latest(run)?.table().into(),
        })
    }
}

/// The part of the state that a preset sets.
fn preset(name: &str, algorithm: &str, n: usize, seed: u64) -> Result<Value> {
    let entry = catalogue::find(algorithm)?;
    if name == "sample" {
        let (Scene { points, deletions, .. }, k, seed) = Scene::of(&Subject::sample(entry.0));
        return Ok(
            json!({ "points": points, "deletions": deletions, "k": k, "r": null, "seed": seed }),
        );
    }
    if n > Subject::MAX_POINTS {
        return Err(closepairs_explain::Error::TooManyPoints {
            points: n,
            limit: Subject::MAX_POINTS,
        }
        .into());
    }
    Ok(json!({ "points": presets::find(name, entry)?(n, seed), "deletions": [] }))
}
