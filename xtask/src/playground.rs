//! `cargo xtask playground`: builds `docs/playground.html`.
//!
//! The page is committed, and its WebAssembly would differ with every build. So the module is kept
//! for as long as it gives the same replies as today's native code.

use std::io::Write;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use closepairs_playground::{Session, module_of, page};
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::shell;

const PAGE: &str = "docs/playground.html";
const MOST_BYTES: usize = 2_000_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Change nothing, and fail if the page is out of date
    #[arg(long)]
    check: bool,
    /// Compile the module even if the old one gives the same steps
    #[arg(long, conflicts_with = "check")]
    force: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (path, dialogue) = (shell::root().join(PAGE), Dialogue::with_native_code()?);
    let old = fs::read_to_string(&path).unwrap_or_default();
    let kept = module_of(&old).context("there is no module");
    let new = match kept.and_then(|module| dialogue.replay(module).map(|()| module)) {
        Ok(module) if !args.force => page(module),
        Err(error) if args.check => {
            return Err(error.context(format!("run `cargo xtask playground` to rebuild {PAGE}")));
        }
        _ => {
            let module = compile()?;
            dialogue.replay(&module).context("the new module is not the native code's equal")?;
            page(&module)
        }
    };
    ensure!(new.len() < MOST_BYTES, "the page has {} bytes, of {MOST_BYTES} at most", new.len());
    if new != old {
        ensure!(
            !args.check,
            "the scripts or styles of {PAGE} are old; run `cargo xtask playground`"
        );
        fs::write(path, &new)?;
    }
    println!("ok: {PAGE} has {} bytes, and agrees on {} requests", new.len(), dialogue.turns.len());
    Ok(())
}

/// The module, gzipped and in Base64.
fn compile() -> Result<String> {
    // The messages of panics name source files, and must not name this machine's folders.
    let home = env::var_os("CARGO_HOME").map(Into::into);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo"))).unwrap_or_default();
    let registries = fs::read_dir(home.join("registry/src")).into_iter().flatten().flatten();
    let folders = registries.map(|entry| entry.path()).chain([shell::root().into()]);
    let flags =
        Vec::from_iter(folders.map(|folder| format!("--remap-path-prefix={}=.", folder.display())));

    let build = "cargo rustc --quiet --locked --package closepairs-playground --lib --crate-type cdylib \
        --profile playground --target wasm32-unknown-unknown --message-format json-render-diagnostics";
    let mut command = shell::command("bash");
    command.arg(".ci/oldest-rust").args(build.split(' ')).env_remove("RUSTC");
    let messages = shell::read(command.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")))?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let mut files =
        messages.filter_map(|message| message["filenames"][0].as_str().map(String::from));
    let module = files.rfind(|file| file.ends_with(".wasm")).context("cargo built no module")?;

    let mut zipped = GzEncoder::new(Vec::new(), Compression::best());
    zipped.write_all(&fs::read(module)?)?;
    Ok(STANDARD.encode(zipped.finish()?))
}

/// Requests of every kind, each with the reply of the native code.
#[derive(Default)]
struct Dialogue {
    session: Session,
    turns: Vec<[String; 2]>,
}

impl Dialogue {
    fn with_native_code() -> Result<Self> {
        let mut dialogue = Self::default();
        let catalogue = dialogue.ask(json!({ "catalogue": {} }))?;
        let [algorithms, presets] = ["algorithms", "presets"]
            .map(|list| catalogue[list].as_array().cloned().unwrap_or_default());
        let metrics = ["euclidean", "manhattan", "chebyshev", "minkowski:3"];
        for (row, algorithm) in algorithms.iter().enumerate() {
            for (column, preset) in presets.iter().enumerate() {
                // The metrics and the questions rotate, so that each algorithm meets them all.
                let (turn, name) = (row + column, &preset[0]);
                let k = if algorithm["k"] == true && turn % 3 == 1 { 7 } else { 1 };
                let r = (algorithm["r"] == true && turn % 3 == 2).then_some(9.5);
                let (algorithm, n) = (&algorithm["name"], if column == 2 { 120 } else { 30 });
                let mut state = json!({
                    "algorithm": algorithm, "preset": name, "labels": ["<a>"], "k": k, "r": r,
                    "metric": metrics[if column == 0 { 0 } else { turn % 4 }], "seed": turn,
                });
                let request = json!({ "name": name, "algorithm": algorithm, "n": n, "seed": turn });
                for (field, value) in
                    dialogue.ask(json!({ "preset": request }))?.as_object().into_iter().flatten()
                {
                    state[field] = value.clone();
                }
                dialogue.show(&state)?;
                if row == column {
                    dialogue.ask(json!({ "growth": state }))?;
                }
            }
        }
        for text in ["name;x;y\nAalen;1,5;2\nUlm;4;6\n", "1 2\n3 4\n", "x,y\n1,2\n3,oops\n"] {
            let _ = dialogue.ask(json!({ "read": { "bytes": text.as_bytes() } }));
        }
        ensure!(dialogue.turns.len() > algorithms.len().max(10), "the catalogue is empty");
        Ok(dialogue)
    }

    /// A run with all its steps, and the pictures of some.
    fn show(&mut self, state: &Value) -> Result<()> {
        let steps = self.ask(json!({ "run": state }))?[0]["frames"].as_array().map_or(0, Vec::len);
        let stride = if state["preset"] == "sample" { 1 } else { steps / 3 + 1 };
        for step in (0..steps).step_by(stride) {
            self.ask(json!({ "draw": { "run": 0, "step": step } }))?;
        }
        self.ask(json!({ "slide": { "run": 0, "step": steps / 2 } }))?;
        self.ask(json!({ "table": { "run": 0 } })).map(drop)
    }

    fn ask(&mut self, request: Value) -> Result<Value> {
        let text = self.session.respond(&request.to_string());
        let mut reply: Value = serde_json::from_str(&text)?;
        self.turns.push([request.to_string(), text]);
        ensure!(reply["error"].is_null(), "{request:.200} is refused: {}", reply["error"]);
        Ok(reply["ok"].take())
    }

    /// Fails at the first reply in which a module differs.
    fn replay(&self, module: &str) -> Result<()> {
        let mut file = tempfile::NamedTempFile::new()?;
        let requests = Vec::from_iter(self.turns.iter().map(|turn| &*turn[0]));
        write!(file, "{module}\n{}", requests.join("\n"))?;
        let replies = shell::read(
            shell::command("node").arg("crates/playground/replay.js").arg(file.path()),
        )?;
        let mut replies = replies.lines();
        for [request, native] in &self.turns {
            let reply = replies.next().unwrap_or_default();
            let same = native.chars().zip(reply.chars()).take_while(|(a, b)| a == b).count();
            let [ours, theirs] = [native, reply].map(|text| {
                String::from_iter(text.chars().skip(same.saturating_sub(60)).take(140))
            });
            ensure!(
                reply == native,
                "to {request:.150}\nthe module replies …{theirs}…\nand today's code …{ours}…"
            );
        }
        Ok(())
    }
}
