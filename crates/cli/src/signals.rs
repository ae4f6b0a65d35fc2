//! Removes unfinished files when the command is told to stop.

use std::sync::Once;

use crate::temporary;

/// From now on, Ctrl-C or a request to terminate removes the temporary files.
pub(crate) fn remove_on_interrupt() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(watch);
}

fn clean_up_and_exit(status: i32) -> ! {
    let _no_more_files = temporary::lock();
    temporary::remove_all();
    std::process::exit(status)
}

#[cfg(unix)]
fn watch() {
    // A signal that is ignored, as under `nohup` or in a background job, stays so.
    let wanted =
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&s| !is_ignored(s));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                clean_up_and_exit(128 + signal);
            }
        });
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
fn watch() {
    let _ = ctrlc::try_set_handler(|| clean_up_and_exit(130));
}
