//! `closepairs index`, and saved indexes as the input of any command.

mod reading;

use std::io::{self, IsTerminal};
use std::path::Path;

use closepairs::Engine;
use closepairs::kept::{Batch, Items, KeptIndex, Metric};
use closepairs_io::{Names, OutputFormat};

pub(crate) use reading::{REFERENCE_SYSTEM, Saved, open};

use crate::args::IndexArgs;
use crate::failure::{Failure, Result, say};
use crate::input::{self, Wishes, is_standard};
use crate::loaded::{Files, usage};
use crate::output::Output;
use crate::progress::during;

pub(crate) fn index(args: &mut IndexArgs) -> Result<()> {
    if args.source.to.is_some() || args.source.skip_duplicates {
        return usage(
            "--to and --skip-duplicates are for a search; --add FILE2 puts more points into an index",
        );
    }
    // The two files must go together as they would in a search.
    args.source.to = args.add.clone();
    args.source.open_indexes()?;
    let (source, (path, mut out)) = (&args.source, open_output(args)?);
    source.open_piped_index()?;
    let old = source.indexes[0].get();
    let wishes =
        Wishes { labels: true, as_given: true, in_place: old.map(|_| 0), ..Wishes::default() };
    let Files { mut data, sets, cell, system, .. } = source.read(wishes)?;

    let (engine, mut kept) = (
        &Engine::new().threads(source.threads.unwrap_or(0)),
        old.map(|old| old.index.kept().clone()),
    );
    for (at, (set, path)) in
        sets.iter().zip(source.paths()).enumerate().skip(usize::from(old.is_some()))
    {
        let (items, at_fault) =
            (&data.take_items(at)?, |error| Failure::data(input::name(path), error));
        let (rows, labels) = (rows(&set.names, set.len), labels(&set.names, items));
        let batch = Batch {
            items,
            rows: rows.as_ref().map(|rows| (&rows[..], set.names.row(set.len))),
            labels: labels.as_deref(),
        };
        let had_labels = kept.as_ref().is_some_and(KeptIndex::has_labels);
        if let Some(kept) = &mut kept {
            if had_labels && batch.labels.is_none() && set.dimension.is_some() && set.len > 0 {
                say(format_args!(
                    "note: the index has labels, and the new points get none without --label"
                ));
            }
            during("adding", || kept.add(engine, batch)).map_err(at_fault)?;
        } else {
            let mut metric = Metric::named(&source.metric().to_string(), items.shape())?;
            metric =
                source.unit.into_iter().try_fold(metric, |metric, unit| metric.in_unit(unit))?;
            if let Some(cell) = &cell {
                metric =
                    metric.periodic(cell.periodic.clone()).map_err(|error| cell.blame(&error))?;
            }
            kept = Some(
                during("building", || KeptIndex::new(engine, metric, batch)).map_err(at_fault)?,
            );
        }
        let are_found =
            batch.labels.is_some() && source.reading.label.is_none() && set.dimension.is_some();
        if let Some(kept) = kept.as_mut().filter(|_| are_found && !had_labels) {
            kept.notes.insert(reading::FOUND_LABELS.into(), "found".into());
        }
    }
    let mut kept = kept.expect("the first file is an index, or has become one");
    if source.unit != kept.metric().unit() && source.unit.is_some() {
        return usage(
            "an index keeps the unit that it was built with; give --unit to a search instead",
        );
    }
    kept.notes.extend(system.map(|system| (REFERENCE_SYSTEM.into(), system.to_note())));
    let name = input::name(&source.file);
    kept.remove(engine, &mut args.remove.iter().copied())
        .map_err(|error| Failure::data(&name, error))?;
    during("writing", || kept.saving(engine).map(|saving| saving.write_to(&mut out)))
        .map_err(|error| Failure::data(&name, error))??;
    out.finish()?;
    let name =
        if is_standard(path) { "standard output".into() } else { path.display().to_string() };
    say(format_args!(
        "note: {name}: an index of {} points; the next will be number {}",
        kept.len(),
        kept.next_number()
    ));
    Ok(())
}

/// An index may replace the one that it was read from, and does unless it is told otherwise.
fn open_output(IndexArgs { source, output, add, remove }: &IndexArgs) -> Result<(&Path, Output)> {
    let is_old = source.indexes[0].get().is_some();
    let own = Some(&source.file).filter(|_| is_old && (add.is_some() || !remove.is_empty()));
    let Some(path) = output.as_ref().or(own) else {
        return usage("give -o FILE.cpx, for the index to be written to");
    };
    if is_standard(path) && io::stdout().is_terminal() {
        return usage("an index is binary; give -o FILE.cpx, or redirect it");
    } else if OutputFormat::for_name(path) != Ok(None) && !reading::is_named_so(path) {
        return usage(format!("{} names another format; end it in .cpx", path.display()));
    }
    let file = Some(&**path).filter(|path| !is_standard(path));
    Ok((path, Output::open(file, &source.paths()[usize::from(is_old)..])?))
}

/// The row of each point, if some were skipped.
fn rows(names: &Names, len: usize) -> Option<Vec<u32>> {
    (names.row(len) > len).then(|| (0..len).map(|point| names.row(point) as u32).collect())
}

/// The label of each point, if they have any that are not just their texts.
fn labels<'n>(names: &'n Names, items: &Items) -> Option<Vec<&'n str>> {
    let labels = (0..items.len()).map(|point| names.label(point)).collect::<Option<Vec<_>>>()?;
    let is_text = |(point, label): (usize, &&str)| matches!(items, Items::Texts(texts) if label.chars().eq(texts.chars(point).iter().copied()));
    (!labels.iter().enumerate().all(is_text)).then_some(labels)
}
