//! `closepairs within`: at one radius or the points' own, to the nearest image or to all.

use std::ops::ControlFlow;

use closepairs::{Error, NeighborList, Pair, Question, Search};

use crate::args::Within;
use crate::failure::{Failure, Result};
use crate::input;
use crate::plot::Request;
use crate::run::{Needs, Run};

pub(crate) fn within(args: &Within) -> Result<()> {
    let (source, threshold) = (&args.common.source, args.threshold);
    let gap = match args.radii {
        Some(_) => threshold.radius.unwrap_or_default().as_gap(source),
        None => threshold.under(source),
    }?;
    let plot = args.plot.clone().map(Request::Points);
    Run::with(
        &args.common,
        Needs { plot, value: args.radii.as_deref(), ..Needs::default() },
        |run| {
            let radii = run.values.take();
            check_radii(args, run, radii.as_deref().unwrap_or_default())?;
            match (args.all_images, radii.as_deref()) {
                (true, radii) => images(args, run, radii, gap),
                (false, Some(radii)) => touching(args, run, radii, gap),
                (false, None) => plain(args, run, gap),
            }
        },
    )
}

/// Names the file and the row of a negative radius.
fn check_radii(args: &Within, run: &Run, mut radii: &[f64]) -> Result<()> {
    for (set, path) in run.sets.iter().zip(args.common.source.paths()) {
        let own = radii.split_off(..set.len).unwrap_or_default();
        if let Some(point) = own.iter().position(|&radius| radius < 0.0) {
            let error =
                Error::InvalidPointRadius { point: set.names.row(point), value: own[point] };
            return Err(Failure::data(input::name(path), error));
        }
    }
    Ok(())
}

fn plain(args: &Within, run: &mut Run, radius: f64) -> Result<()> {
    run.search.supports(Question::Within)?;
    if args.sorted {
        let pairs = run.ask(|search| search.within_sorted(radius))?;
        return run.write_all(&pairs);
    }
    run.stream(0, |search| search.count_within(radius), |sink, search| sink.stream(search, radius))
}

fn touching(args: &Within, run: &mut Run, radii: &[f64], gap: f64) -> Result<()> {
    run.search.supports(Question::Touching)?;
    if args.sorted {
        let pairs = run.ask(|search| search.touching_sorted(radii, gap))?;
        return run.write_all(&pairs);
    }
    let count = |search: &Search| {
        let mut count = 0;
        search
            .for_each_touching(radii, gap, |batch: &[Pair]| add(&mut count, batch.len()))
            .map(|()| count)
    };
    run.stream(0, count, |sink, search| {
        search.for_each_touching(radii, gap, |batch| sink.take(batch))
    })
}

fn images(args: &Within, run: &mut Run, radii: Option<&[f64]>, gap: f64) -> Result<()> {
    run.search.supports(Question::NeighborList)?;
    let as_asked = |list: NeighborList| if args.full { list.into_full() } else { Ok(list) };
    let dimension =
        run.sets.iter().max_by_key(|set| set.len).and_then(|set| set.dimension).unwrap_or(1);
    if args.sorted {
        let find = |search: &Search| {
            radii.map_or_else(
                || search.neighbor_list(gap),
                |radii| search.touching_images(radii, gap),
            )
        };
        let list = run.ask(|search| as_asked(find(search)?)?.into_sorted())?;
        return run
            .write(Some(list.len() as u64), dimension, |sink, _| {
                let _ = sink.take_images(&list);
                Ok(())
            })
            .map(drop);
    }
    let for_each = |search: &Search, visit: &mut dyn FnMut(&NeighborList) -> ControlFlow<()>| {
        let mut outcome = Ok(());
        search.for_each_image(radii, gap, |part| match as_asked(part.clone()) {
            Ok(part) => visit(&part),
            Err(error) => {
                outcome = Err(error);
                ControlFlow::Break(())
            }
        })?;
        outcome
    };
    let count = |search: &Search| {
        let mut count = 0;
        for_each(search, &mut |part| add(&mut count, part.len())).map(|()| count)
    };
    run.stream(dimension, count, |sink, search| {
        for_each(search, &mut |part| sink.take_images(part))
    })
}

fn add(count: &mut u64, more: usize) -> ControlFlow<()> {
    *count += more as u64;
    ControlFlow::Continue(())
}
