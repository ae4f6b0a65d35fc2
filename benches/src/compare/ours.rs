//! This project's algorithms, through the front door.

use closepairs::metric::{Chebyshev, Manhattan};
use closepairs::{Algorithm, Result, Search};

use crate::protocol::{Digest, Job, Norm};
use crate::worker::{Answer, Attempt, Input};

pub(crate) fn search(input: &Input) -> Result<Search<'_>> {
    let Input { double, single, shape } = input;
    let search = match shape.single_precision {
        true => Search::from_flat(single, shape.dimension)?,
        false => Search::from_flat(double, shape.dimension)?,
    };
    Ok(match shape.norm {
        Norm::L1 => search.metric(Manhattan),
        Norm::L2 => search,
        Norm::Max => search.metric(Chebyshev),
    })
}

pub(crate) fn run(input: &Input, job: &Job, algorithm: Algorithm, threads: usize) -> Attempt {
    let answer = || -> Result<Answer> {
        let search = search(input)?.algorithm(algorithm).threads(threads);
        Ok(match *job {
            Job::Top { k, .. } => {
                let pairs = search.k_closest(k)?;
                Box::new(move || {
                    Digest::of_ranking(
                        pairs.len(),
                        pairs.last().map_or(0.0, |pair| pair.distance()),
                    )
                })
            }
            Job::Within { radius } => {
                let pairs = search.within(radius)?;
                Box::new(move || Digest::of_pairs(pairs.iter().map(|pair| (pair.i(), pair.j()))))
            }
            Job::Count { radius } => {
                let count = search.count_within(radius)?;
                Box::new(move || Digest::of_count(count))
            }
        })
    };
    answer().map_err(|error| error.to_string().split(';').next().unwrap_or("").into())
}
