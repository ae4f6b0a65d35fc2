//! A line on the terminal that shows long work going on.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Shows until it is dropped.
pub(crate) struct Progress {
    bar: ProgressBar,
    ticker: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(crate) fn start(activity: &str) -> Self {
        let bar =
            ProgressBar::hidden().with_message(closepairs_io::printable(activity).into_owned());
        if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}") {
            bar.set_style(style);
        }
        let ticker = io::stderr().is_terminal().then(|| {
            let ((stop, stopped), bar) = (mpsc::channel(), bar.clone());
            let tick = move || {
                let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
                if goes_on(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(TICK) {
                        bar.tick();
                    }
                }
            };
            (stop, thread::spawn(tick))
        });
        Self { bar, ticker }
    }

    pub(crate) fn pairs_written(&self, pairs: u64) {
        self.bar.set_message(format!("{} pairs written", indicatif::HumanCount(pairs)));
    }

    /// Clears the line for good, as results are about to go to the same terminal.
    pub(crate) fn clear(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
            self.bar.finish_and_clear();
            self.bar = ProgressBar::hidden();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Runs `work` while saying what it is.
pub(crate) fn during<R>(activity: &str, work: impl FnOnce() -> R) -> R {
    let _progress = Progress::start(activity);
    work()
}
