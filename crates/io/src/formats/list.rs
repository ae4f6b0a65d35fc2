//! Files with one text, or one hash, a line. The line is the label.

use crate::columns::roles::Choice;
use crate::columns::{Holds, Schema};
use crate::copy::{LineMap, Part, Span, Syntax};
use crate::error::Result;
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::report::Account;
use crate::{Items, Notice, Options, PointFile, Setting};

/// A text is every line that is not blank, exactly as it stands.
pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (schema, choice) = (
        Schema::new(Vec::new(), vec![Holds::Text]),
        Choice { columns: vec![0], ..Choice::default() },
    );
    let mut gatherer = Gatherer::with_choice(schema, choice, options, Account::default())?;
    gatherer.map = LineMap::new(Syntax::Lines, options);
    let (mut lines, mut blank, mut comments) = (Lines::new(text), 0, 0);
    let is_texts = options.items() == Items::Texts;
    while let Some(line) = lines.next_checked()? {
        match line.trim() {
            "" => blank += 1,
            comment if !is_texts && comment.starts_with('#') => comments += 1,
            trimmed => {
                gatherer.map.push(Span::new(Part::Row, lines.number, lines.number))?;
                gatherer.words(lines.here(), &[if is_texts { line } else { trimmed }])?
            }
        }
    }
    let account = &mut gatherer.account;
    account.skip_many(comments, "line", "comments");
    if is_texts && blank > 0 {
        account.skip_and_tell(Notice::new(format!("passed over {}", plural(blank, "blank line"))));
    } else {
        account.skip_many(blank, "line", "blank");
    }
    if is_texts
        && options.format.is_none()
        && ["csv", "tsv"].contains(&options.extension().as_str())
    {
        let notice = Notice::new("each whole line is a text, the first one too");
        account.tell(notice.advise(Setting::Columns, "{} reads one column of a table"));
    }
    gatherer.finish()
}
