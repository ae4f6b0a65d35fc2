//! Finds out whether some work ends, by doing it first in a copy of the process.
//!
//! A stack overflow aborts a whole process, and a thread that loops cannot be stopped. So a user's
//! algorithm is given a set only after a copy has survived it. The copy reports each set before it
//! is searched, and the last report names the one that was fatal.

use std::time::Duration;

/// Is told the number of a case and some points, before each question about them.
pub(super) type Progress<'p> = &'p mut dyn FnMut(usize, &[Vec<f64>]);

/// How and where a rehearsal ended early.
#[derive(Clone, Debug)]
pub(super) struct Death {
    pub(super) case: usize,
    pub(super) points: Vec<Vec<f64>>,
    pub(super) cause: String,
}

#[cfg(not(unix))]
pub(super) fn rehearse(_: Duration, _: impl FnOnce(Progress) + Send) -> Option<Death> {
    None
}

/// Runs `work` in a copy of the process, and waits `patience` for each question about a few points.
/// Where no copy can be made, nothing is found.
#[cfg(unix)]
pub(super) fn rehearse(patience: Duration, work: impl FnOnce(Progress) + Send) -> Option<Death> {
    use std::io::{BufReader, ErrorKind, Write};
    use std::os::unix::process::ExitStatusExt;

    let (child, reports) = process::fork(|mut line| {
        // The copy has only this thread, so rayon's would be waited for in vain.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
        let _ = pool.map(|pool| {
            pool.install(|| {
                work(&mut |case, points| _ = line.write_all(&report::of(case, points)))
            });
        });
        let _ = line.write_all(&report::of(report::DONE, &[]));
    })?;
    let (mut reports, mut last, mut limit) = (BufReader::new(reports), None, Duration::ZERO);
    let is_silent = loop {
        // A quadratic algorithm must have time to finish.
        let terms = last.as_ref().map_or(0, |(_, points): &(_, Vec<Vec<f64>>)| {
            points.len().pow(2) * points.first().map_or(0, Vec::len)
        });
        let allowed =
            patience.saturating_mul(u32::try_from(1 + terms / 500_000).unwrap_or(u32::MAX));
        if std::mem::replace(&mut limit, allowed) != allowed {
            let _ = reports.get_ref().set_read_timeout(Some(allowed));
        }
        match report::read(&mut reports) {
            Ok((report::DONE, _)) => {
                last = None;
                break false;
            }
            Ok(report) => last = Some(report),
            Err(error) => {
                break matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
            }
        }
    };
    let status = process::end(child, is_silent);
    let cause = match status.signal() {
        _ if is_silent => "it did not return in time, as in an endless loop".into(),
        Some(libc::SIGABRT | libc::SIGSEGV | libc::SIGBUS) => {
            "it overflowed its stack, as in an endless recursion, or otherwise aborted".into()
        }
        _ => format!("it ended the process ({status})"),
    };
    last.map(|(case, points)| Death { case, points, cause })
}

/// A report is its case, its number of points, and each one's length and coordinates: eight bytes each.
#[cfg(unix)]
mod report {
    use std::io::{self, Read};

    /// The case of the report that follows all the work.
    pub(super) const DONE: usize = usize::MAX;

    pub(super) fn of(case: usize, points: &[Vec<f64>]) -> Vec<u8> {
        let mut words = vec![case as u64, points.len() as u64];
        for point in points {
            words.push(point.len() as u64);
            words.extend(point.iter().map(|x| x.to_bits()));
        }
        words.into_iter().flat_map(u64::to_ne_bytes).collect()
    }

    pub(super) fn read(from: &mut impl Read) -> io::Result<(usize, Vec<Vec<f64>>)> {
        let mut word = || {
            let mut bytes = [0; 8];
            from.read_exact(&mut bytes).map(|()| u64::from_ne_bytes(bytes))
        };
        let (case, points) = (word()?, word()?);
        let point = |_| (0..word()?).map(|_| word().map(f64::from_bits)).collect();
        Ok((case as usize, (0..points).map(point).collect::<io::Result<_>>()?))
    }
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library cannot copy a process")]
mod process {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::os::unix::process::ExitStatusExt;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::process::ExitStatus;
    use std::sync::{Mutex, PoisonError};

    /// Runs `work` in a silent copy of the process, with one end of a line. Returns the other end.
    pub(super) fn fork(work: impl FnOnce(UnixStream)) -> Option<(libc::pid_t, UnixStream)> {
        // Another copy must not inherit this one's end of the line, or that would never close.
        static FORKING: Mutex<()> = Mutex::new(());
        let alone = FORKING.lock().unwrap_or_else(PoisonError::into_inner);
        let ((ours, theirs), nowhere) = (UnixStream::pair().ok()?, File::create("/dev/null").ok()?);
        // SAFETY: the copy shares no memory with this process, and never returns to the caller. The
        // C library keeps its allocator usable there. Any other lock that a vanished thread held
        // can only make the copy wait, and it is then killed.
        let child = unsafe { libc::fork() };
        if child != 0 {
            drop(theirs);
            return (child > 0).then_some((child, ours));
        }
        drop(alone);
        // SAFETY: the descriptors are open, and the limit outlives the call.
        unsafe {
            libc::dup2(nowhere.as_raw_fd(), libc::STDOUT_FILENO);
            libc::dup2(nowhere.as_raw_fd(), libc::STDERR_FILENO);
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        }
        let _ = catch_unwind(AssertUnwindSafe(|| work(theirs)));
        // SAFETY: this ends the copy without running the original's handlers a second time.
        unsafe { libc::_exit(0) }
    }

    /// Waits for the copy to end, or ends it by force.
    pub(super) fn end(child: libc::pid_t, by_force: bool) -> ExitStatus {
        let mut status = 0;
        // SAFETY: the child has not been waited for, so its number is still its own.
        unsafe {
            if by_force {
                libc::kill(child, libc::SIGKILL);
            }
            libc::waitpid(child, &raw mut status, 0);
        }
        ExitStatus::from_raw(status)
    }
}
