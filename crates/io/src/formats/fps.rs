//! FPS, the text format of chemical fingerprints: a header of lines that start with `#`, and then on each
//! line a fingerprint in hexadecimal, a tab and its identifier.

use crate::columns::{Holds, Schema};
use crate::copy::{LineMap, Part, Span, Syntax};
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::report::Account;
use crate::{HashBase, Items, Label, Notice, Options, PointFile};

pub(super) fn detect(text: &str, extension: &str, options: &Options) -> bool {
    text.starts_with("#FPS1") || extension == "fps" && options.items() == Items::Hashes
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    if options.items() != Items::Hashes {
        return Err(Error::mismatch(
            "it holds fingerprints, which are measured by the metric tanimoto or hamming",
        ));
    }
    let mut options = Options { hash_base: Some(HashBase::Hexadecimal), ..options.clone() };
    options.columns.extend(options.columns.is_empty().then(|| "fingerprint".into()));
    if options.label == Label::Found {
        options.label = Label::Column("id".into());
    }
    // Further fields have no names, and need not be in every record.
    let is_record = |line: &str| !line.starts_with('#') && !line.trim().is_empty();
    let records = Lines::new(text).filter(|line| is_record(line));
    let width = records.map(|line| line.trim_end().split('\t').count()).fold(2, usize::max);
    let names = ["fingerprint", "id"]
        .map(String::from)
        .into_iter()
        .chain((3..).map(|at| format!("field_{at}")));
    let schema = Schema::new(names.take(width).collect(), vec![Holds::Text; width]);
    let mut gatherer = Gatherer::new(schema, &options, Account::default())?;
    gatherer.map = LineMap::new(Syntax::Lines, &options);
    let (mut lines, mut bits, mut others, mut kind) = (Lines::new(text), None, 0, None);
    while let Some(line) = lines.next_checked()? {
        if let Some(count) = line.strip_prefix("#num_bits=") {
            let fault = |_| lines.error(format_args!("{} is no number of bits", quoted(count)));
            bits = Some(count.trim().parse::<usize>().map_err(fault)?);
        } else if let Some(own) = line.strip_prefix("#type=").map(str::trim) {
            match kind.replace(own) {
                None => gatherer.account.describe("fingerprints", own),
                Some(earlier) if earlier != own => gatherer.account.tell(Notice::new(format!(
                    "it has fingerprints of two types, {} and {}",
                    quoted(earlier),
                    quoted(own)
                ))),
                Some(_) => {}
            }
        }
        if !is_record(line) {
            others += 1;
            continue;
        }
        gatherer.map.push(Span::new(Part::Row, lines.number, lines.number))?;
        let fields = Vec::from_iter(line.split('\t').map(str::trim));
        match bits.filter(|bits| fields[0].len() != 2 * bits.div_ceil(8)) {
            Some(bits) => {
                let found = plural(fields[0].len(), "digit");
                gatherer.reject(
                    lines.here(),
                    format_args!("{found} before a tab, where the header gives {bits} bits"),
                )?;
            }
            None => gatherer.words(lines.here(), &fields)?,
        }
    }
    gatherer.account.skip_many(others, "line", "the header, or blank");
    gatherer.finish()
}
