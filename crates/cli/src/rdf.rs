//! `closepairs rdf`: one thread reads the next frame while the others count the last.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::sync::mpsc::{self, SyncSender};

use closepairs::{Metric, PeriodicBox, Points, Rdf, Search};
use closepairs_explain::plot::Curves;
use closepairs_io::{Content, Frames, PointFile, Value, write_rows};

use crate::args::{self, Slice, as_written};
use crate::failure::{Failure, Result, say};
use crate::input::{self, Wishes};
use crate::loaded::usage;
use crate::plot::{Plot, Request};
use crate::progress::during;
use crate::types::{COLUMNS, RESIDUE, Type};

/// The atoms at the centre, those round them if they are others, and their cell.
struct Frame {
    number: usize,
    centres: Points<'static>,
    others: Option<Points<'static>>,
    cell: PeriodicBox,
}

pub(crate) fn rdf(args @ args::Rdf { source, destination, types, .. }: &args::Rdf) -> Result<()> {
    if source.metric().minkowski().and_then(|lp| lp.exponent()) != Some(2.0)
        || source.unit.is_some()
        || source.reading.shingles.is_some()
    {
        return usage(
            "g(r) is of the Euclidean distance, so --metric, --unit and --shingles do not apply",
        );
    } else if source.to.is_some() {
        return usage("g(r) is of one file; --types A,B pairs two kinds of its atoms");
    } else if !matches!(types.len(), 0 | 2) || types.iter().any(String::is_empty) {
        return usage("--types takes two, such as O,O or O,H");
    }
    let (format, mut out) = (destination.format()?, destination.open(&source.paths())?);
    let plot = args
        .plot
        .clone()
        .map(|path| Plot::open(Request::Curve(path), source, destination))
        .transpose()?;
    let (name, mut rdf) = (input::name(&source.file), Rdf::new(&args.bins.0)?);

    during(&format!("counting the frames of {name}"), || {
        std::thread::scope(|scope| {
            let (send, frames) = mpsc::sync_channel(0);
            let reader = scope.spawn(move || read(args, &send));
            for Frame { number, centres, others, cell } in frames {
                let search = others
                    .into_iter()
                    .try_fold(Search::from(centres), Search::paired_with)
                    .and_then(|search| search.periodic(cell));
                let search = search.map(|search| {
                    search
                        .skip_duplicates(source.skip_duplicates)
                        .threads(source.threads.unwrap_or(0))
                });
                search.and_then(|search| rdf.add(&search)).map_err(|error| {
                    Failure::data(&name, format_args!("frame {number}: {error}"))
                })?;
            }
            reader.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))
        })
    })?;
    say(format_args!(
        "note: {name}: g(r) is the mean of {} frame{}",
        rdf.frames(),
        if rdf.frames() == 1 { "" } else { "s" }
    ));

    let (radii, g, coordination) =
        (Vec::from_iter(rdf.radii().into_iter().map(as_written)), rdf.g(), rdf.coordination());
    let row = |bin: usize| {
        [
            Value::Real(radii[bin]),
            Value::Real(g[bin]),
            Value::Whole(rdf.counts()[bin]),
            Value::Real(coordination[bin]),
        ]
    };
    write_rows(
        &mut out,
        format,
        ["r", "g", "count", "coordination"],
        &Vec::from_iter((0..radii.len()).map(row)),
    )?;
    out.finish()?;
    let title = if types.is_empty() {
        "Radial distribution".into()
    } else {
        format!("Radial distribution of {} round {}", types[1], types[0])
    };
    let chart =
        Curves::new(&title, "r", "g(r)").curve("", radii.iter().zip(g).map(|(&r, g)| [r, g]));
    plot.map_or(Ok(()), |plot| plot.finish_with(&chart))
}

/// Sends each frame that is wanted, until nobody takes it.
fn read(args @ args::Rdf { source, .. }: &args::Rdf, to: &SyncSender<Frame>) -> Result<()> {
    let (path, name) = (&source.file, input::name(&source.file));
    let refusal = |error| input::refusal(path, &error);
    let wishes = Wishes {
        threads: source.threads.unwrap_or(0),
        own_cell: !source.cell.is_empty(),
        ..Wishes::default()
    };
    let mut options = input::options(&source.reading, source.metric(), wishes)?;
    let columns = args.type_column.as_deref().map_or(COLUMNS.into(), |column| vec![column]);
    if !args.types.is_empty() {
        options.extras.are_carried_optional = args.type_column.is_none();
        let residue = args.type_column.is_none().then_some(RESIDUE);
        options.extras.carried = columns.iter().copied().chain(residue).map(String::from).collect();
    }
    let file: Box<dyn Read> = if input::is_standard(path) {
        Box::new(io::stdin().lock())
    } else {
        options.name = Some(path.clone());
        Box::new(File::open(path).map_err(|error| refusal(error.into()))?)
    };
    let (mut frames, slice) = (
        Frames::new(file, &options).map_err(refusal)?,
        source.reading.frame.map_or(args.frames, Slice::only),
    );
    let (mut number, mut types, mut told) = (0, Vec::new(), HashSet::new());
    while number < slice.stop {
        if !slice.holds(number) {
            if !frames.pass().map_err(refusal)? {
                break;
            }
        } else if let Some(file) = frames.next().transpose().map_err(refusal)? {
            let at_fault =
                |cause: String| Failure::data(&name, format_args!("frame {number}: {cause}"));
            // What every frame would repeat is said once.
            for notice in file.notices.iter().map(|notice| notice.with_names(input::flag)) {
                if told.len() == 1000 {
                    told.clear();
                }
                told.insert(notice.clone()).then(|| say(format_args!("note: {name}: {notice}")));
            }
            if types.len() < args.types.len() {
                // A column that was named by its number has a name of its own.
                let own = args
                    .type_column
                    .as_ref()
                    .and(file.names.columns().first())
                    .map(|column| vec![column.name()]);
                for asked in &args.types {
                    let known = types.iter().find(|kind: &&Type| kind.name() == asked).cloned();
                    types.push(
                        known
                            .map_or_else(
                                || Type::find(asked, own.as_ref().unwrap_or(&columns), &file),
                                Ok,
                            )
                            .map_err(at_fault)?,
                    );
                }
                let is_used = |column: &String| {
                    types
                        .iter()
                        .any(|kind| kind.column == *column || kind.is_initial && column == RESIDUE)
                };
                frames
                    .options_mut()
                    .extras
                    .carried
                    .retain(|column| own.is_some() || is_used(column));
            }
            if to.send(prepare(args, number, file, &types)?).is_err() {
                return Ok(());
            }
        } else {
            break;
        }
        number += 1;
    }
    frames.unfinished().into_iter().for_each(|notice| say(format_args!("note: {name}: {notice}")));
    if number <= slice.start {
        return Err(Failure::data(
            name,
            format_args!(
                "there is no frame {}: the file has {number}, numbered from 0",
                slice.start
            ),
        ));
    }
    Ok(())
}

fn prepare(
    args::Rdf { source, .. }: &args::Rdf,
    number: usize,
    file: PointFile,
    types: &[Type],
) -> Result<Frame> {
    let place = format!("{}: frame {number}", input::name(&source.file));
    let at_fault = |cause: &str| Failure::data(&place, cause);
    let chosen = Vec::from_iter(types.iter().map(|kind| kind.atoms(&file)));
    let Content::Points(points) = file.content else {
        return Err(at_fault("g(r) needs coordinates"));
    };
    if let Some((kind, _)) = types.iter().zip(&chosen).find(|(_, atoms)| atoms.is_empty()) {
        return Err(at_fault(&format!("no atom is of the type {}", kind.name())));
    } else if points.is_empty() {
        return Err(at_fault("it has no atoms"));
    }
    let lattices = Vec::from_iter(file.lattice.map(|lattice| (place.clone(), lattice)));
    let cell = source
        .given_cell(Some(points.dimension()), &lattices)?
        .map(|cell| cell.periodic)
        .filter(|cell| cell.volume().is_some());
    let cell = cell.ok_or_else(|| at_fault("g(r) needs a density, and so a cell that repeats in every direction; give --box, or --pbc 1"))?;
    let (centres, others) = match &chosen[..] {
        [first, second] if first == second => (points.subset(first), None),
        [first, second] if first.iter().any(|atom| second.binary_search(atom).is_ok()) => {
            return Err(at_fault(
                "some atoms are of both types; the two must be the same, or share none",
            ));
        }
        [first, second] => (points.subset(first), Some(points.subset(second))),
        _ => (points, None),
    };
    Ok(Frame { number, centres, others, cell })
}
