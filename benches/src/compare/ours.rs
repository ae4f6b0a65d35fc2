//! This project's algorithms, through the front door.

use anyhow::Result;
use closepairs::metric::{Chebyshev, Manhattan};
use closepairs::{Algorithm, PeriodicBox, Points, Search};

use crate::files;
use crate::protocol::{Digest, Job, Norm, Space};
use crate::worker::{Answer, Attempt, Input};

pub(crate) fn search(input: &Input) -> Result<Search<'_>> {
    let Input { double, single, shape, .. } = input;
    let points = match shape.single_precision {
        true => Points::from_flat(single, shape.dimension)?,
        false => Points::from_flat(double, shape.dimension)?,
    };
    let split = shape.space.split(points.len()).unwrap_or(0);
    let search = match shape.space {
        Space::Plain | Space::Pairs => Search::from(points),
        Space::TwoSets | Space::FewToMany | Space::ManyToFew => {
            let (first, second) = double.split_at(split * shape.dimension);
            Search::from_flat(first, shape.dimension)?
                .paired_with(Points::from_flat(second, shape.dimension)?)?
        }
        Space::Periodic => {
            Search::from(points).periodic(PeriodicBox::rectangular(&vec![1.0; shape.dimension])?)?
        }
        Space::Globe => Search::from(points.on_globe()?),
        Space::Distinct => Search::from(points).skip_duplicates(true),
    };
    Ok(match shape.norm {
        Norm::L1 => search.metric(Manhattan),
        Norm::L2 => search,
        Norm::Max => search.metric(Chebyshev),
    })
}

pub(crate) fn run(input: &Input, job: &Job, algorithm: Algorithm, threads: usize) -> Attempt {
    let answer = || -> Result<Answer> {
        let search = || search(input).map(|search| search.algorithm(algorithm).threads(threads));
        Ok(match *job {
            Job::Top { k, .. } | Job::Farthest { k } => {
                let is_near = matches!(job, Job::Top { .. });
                let pairs = if is_near { search()?.k_closest(k) } else { search()?.k_farthest(k) }?;
                Box::new(move || {
                    Digest::of_ranking(
                        pairs.len(),
                        pairs.last().map_or(0.0, |pair| pair.distance()),
                    )
                })
            }
            Job::Within { radius } => {
                let pairs = search()?.within(radius)?;
                Box::new(move || Digest::of_pairs(pairs.iter().map(|pair| (pair.i(), pair.j()))))
            }
            Job::Count { radius } => {
                let count = search()?.count_within(radius)?;
                Box::new(move || Digest::of_count(count))
            }
            Job::Counts { ref radii } => {
                let counts = search()?.counts_within(radii)?;
                Box::new(move || Digest::of_count(counts.iter().sum()))
            }
            Job::Median => {
                let median = search()?.quantile(0.5)?;
                Box::new(move || Digest::of_ranking(1, median.unwrap_or(0.0)))
            }
            Job::Nearest { k } => {
                let distances = search()?.nearest(k)?.into_tables().0;
                Box::new(move || {
                    Digest::of_ranking(
                        distances.len(),
                        distances.iter().skip(k - 1).step_by(k).sum(),
                    )
                })
            }
            Job::Groups { radius } => {
                let groups = search()?.groups(radius)?;
                Box::new(move || {
                    Digest::of_count(
                        (0..).zip(groups).filter(|(point, group)| point == group).count() as u64,
                    )
                })
            }
            Job::Read { ref path } => files::read(path)?,
            Job::Write { ref path } => files::write(&input.pairs, path.clone())?,
        })
    };
    answer().map_err(|error| error.to_string().split(';').next().unwrap_or("").into())
}
