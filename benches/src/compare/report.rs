//! The results as a Markdown table.

use std::collections::BTreeSet;

use crate::protocol::{Reply, best};
use crate::runner::is_ours;

pub(crate) struct Entry {
    pub(crate) contender: &'static str,
    pub(crate) reply: Reply,
    pub(crate) right: bool,
}

pub(crate) struct Row {
    pub(crate) points: String,
    pub(crate) job: String,
    /// The first is what the others are compared with.
    pub(crate) entries: Vec<Entry>,
}

impl Entry {
    fn seconds(&self) -> Option<f64> {
        match &self.reply {
            Reply::Timed { runs, .. } if self.right => Some(best(runs)),
            _ => None,
        }
    }

    fn text(&self) -> String {
        let Reply::Timed { runs, peak_bytes, .. } = &self.reply else { return "–".into() };
        let ms = 1000.0 * best(runs);
        let decimals = (2.0 - ms.log10().floor()).clamp(0.0, 4.0) as usize;
        match peak_bytes.map(|bytes| bytes / 1_000_000) {
            _ if !self.right => "wrong".into(),
            Some(megabytes @ 10..) => format!("{ms:.decimals$} ({megabytes})"),
            _ => format!("{ms:.decimals$}"),
        }
    }
}

impl Row {
    /// The time of the fastest peer over ours.
    pub(crate) fn lead(&self) -> Option<f64> {
        let peers = self.entries.iter().filter(|entry| !is_ours(entry.contender));
        Some(peers.filter_map(Entry::seconds).reduce(f64::min)? / self.entries.first()?.seconds()?)
    }

    pub(crate) fn our_faults(&self) -> impl Iterator<Item = String> {
        let crashed =
            |entry: &Entry| matches!(&entry.reply, Reply::Skipped(why) if why == "crashed");
        let faulty = self
            .entries
            .iter()
            .filter(move |entry| is_ours(entry.contender) && (!entry.right || crashed(entry)));
        faulty.map(|entry| format!("{}, {}: {}", self.points, self.job, entry.contender))
    }
}

pub(crate) fn table(rows: &[Row]) -> String {
    let entries = || rows.iter().flat_map(|row| &row.entries);
    let mut columns = Vec::new();
    for entry in entries() {
        if !columns.contains(&entry.contender) {
            columns.push(entry.contender);
        }
    }
    columns.sort_by_key(|contender| !is_ours(contender));
    let leads = rows.iter().any(|row| row.lead().is_some());
    let [lead, rule] = if leads { [" Lead |", "--:|"] } else { ["", ""] };
    let mut text = format!(
        "| Points | Job |{lead} {} |\n|---|---|{rule}{}\n",
        columns.join(" | "),
        "--:|".repeat(columns.len())
    );
    for row in rows {
        let cell = |&column: &&str| {
            row.entries
                .iter()
                .find(|entry| entry.contender == column)
                .map_or("–".into(), Entry::text)
        };
        let lead = row
            .lead()
            .map_or(if leads { " |" } else { "" }.into(), |lead| format!(" **{lead:.1}×** |"));
        text += &format!(
            "| {} | {} |{lead} {} |\n",
            row.points,
            row.job,
            Vec::from_iter(columns.iter().map(cell)).join(" | ")
        );
    }
    text += "\nMilliseconds, and in brackets the peak memory beyond the input, if 10 MB or more.\n";
    let reason = |entry: &Entry| match &entry.reply {
        Reply::Skipped(why) if why.contains("cannot find") => None,
        Reply::Skipped(why) => Some(format!(
            "{} {}.\n",
            entry.contender,
            why.trim_start_matches(entry.contender).trim()
        )),
        Reply::Timed { .. } => None,
    };
    text.extend(entries().filter_map(reason).collect::<BTreeSet<_>>());
    text
}
