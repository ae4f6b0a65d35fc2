//! The settings that change how a search runs, and never its answer.

use std::sync::LazyLock;

use closepairs_core::Result;
use fearless_simd::Level;

use super::{Interrupt, Progress, Workers, memory};

#[derive(Clone, Debug)]
#[allow(unreachable_pub, reason = "named by the sealed trait")]
pub struct Context {
    /// The most threads, or 0 for all.
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    /// The vector instructions to use.
    pub(crate) level: Level,
    /// Lets a test run the loops of a build without optimisation.
    pub(crate) acts_unoptimised: bool,
    pub(crate) interrupt: Option<Interrupt>,
    pub(crate) progress: Option<Progress>,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            threads: 0,
            seed: 0,
            level: best_level(),
            acts_unoptimised: false,
            interrupt: None,
            progress: None,
        }
    }
}

/// The best vector instructions at hand, or AVX2 if `CLOSEPAIRS_NO_AVX512` is set.
pub(super) fn best_level() -> Level {
    static BEST: LazyLock<Level> = LazyLock::new(|| {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        if std::env::var_os("CLOSEPAIRS_NO_AVX512").is_some() {
            return best.as_avx2().map_or(best, Level::Avx2);
        }
        best
    });
    *BEST
}

impl Context {
    #[inline(always)]
    pub(crate) fn acts_unoptimised(&self) -> bool {
        cfg!(feature = "_back-ends") && self.acts_unoptimised
    }

    /// The workers for a job of about so many processor cycles.
    pub(crate) fn workers(&self, cycles: f64) -> Workers {
        Workers::new(self.threads, cycles)
    }

    /// Runs `work`, which may call [`Context::stop_if_interrupted`] and ask for large buffers.
    pub(crate) fn guard<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        match &self.interrupt {
            None => memory::guard(work),
            Some(interrupt) => interrupt.guard(work),
        }
    }

    /// Begins a pass over so many pieces of work.
    pub(crate) fn begin_pass(&self, pieces: usize) {
        self.progress.iter().for_each(|progress| progress.begin(pieces));
    }

    pub(crate) fn advance(&self, pieces: usize) {
        self.progress.iter().for_each(|progress| progress.advance(pieces));
    }

    /// Makes a pass of the jobs: counts them as workers take them, and ends them at an interrupt.
    pub(crate) fn pass<I: IntoIterator<IntoIter: ExactSizeIterator>>(
        &self,
        jobs: I,
    ) -> impl Iterator<Item = I::Item> {
        let jobs = jobs.into_iter();
        self.begin_pass(jobs.len());
        jobs.take_while(|_| self.check().is_ok()).inspect(|_| self.advance(1))
    }

    /// As [`Context::stop_if_interrupted`], but it works without unwinding too.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.interrupt.as_ref().map_or(Ok(()), Interrupt::check)
    }

    #[inline]
    pub(crate) fn stop_if_interrupted(&self) {
        self.interrupt.iter().for_each(Interrupt::checkpoint);
    }
}

/// Each instruction set of this machine.
#[cfg(feature = "_back-ends")]
pub(crate) fn every_level() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::fallback(), best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_sse2().map(Level::Sse2));
        levels.extend(best.as_sse4_2().map(Level::Sse4_2));
        levels.extend(best.as_avx2().map(Level::Avx2));
    }
    levels
}
