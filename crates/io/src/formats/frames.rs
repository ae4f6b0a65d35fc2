//! Files that hold the same atoms at several times.

use crate::error::{Error, Result};
use crate::message::plural;
use crate::{Notice, Options, PointFile, Setting};

/// Hands over the frame that was wanted, and says if there are others.
pub(super) fn chosen(
    found: Option<PointFile>,
    frames: usize,
    options: &Options,
) -> Result<PointFile> {
    let wanted = options.frame.unwrap_or(0);
    let mut file = found.ok_or_else(|| {
        let held = plural(frames, "frame");
        Error::mismatch(format_args!(
            "there is no frame {wanted}: the file has {held}, numbered from 0"
        ))
    })?;
    if frames > 1 {
        file.report
            .skipped
            .push(format!("{}: only frame {wanted} is read", plural(frames - 1, "other frame")));
        let notice = Notice::new(format!("read the first of {frames} frames"));
        let notice = notice.advise(Setting::Frame, "{} chooses another, counting from 0");
        file.notices.extend(options.frame.is_none().then_some(notice));
    }
    Ok(file)
}

/// A simulation may still be writing its last frame.
pub(super) fn unfinished(line: usize) -> Notice {
    Notice::new(format!("passed over an unfinished frame, from line {line}"))
}

pub(super) fn note_unfinished(file: &mut PointFile, line: usize) {
    file.report.skipped.push(unfinished(line).statement().into());
    file.notices.push(unfinished(line));
}
