//! Runs the dynamic set through a subject's insertions and deletions.

use closepairs::dynamic::{DynamicSet, Handle, LenhofSmid};
use closepairs::{Observer, Pair, Result, Scalar, Step};

use crate::subject::Subject;

/// After each update the observer is told `insert` or `delete`, on the point and then the closest
/// pair. Returns the last closest pair.
pub(crate) fn run(subject: &Subject, observer: &mut impl Observer) -> Result<Vec<Pair>> {
    match subject.points.is_integer() {
        true => run_as(subject, |x| x as i64, observer),
        false => run_as(subject, |x| x, observer),
    }
}

fn run_as<T: Scalar>(
    subject: &Subject,
    scalar: fn(f64) -> T,
    observer: &mut impl Observer,
) -> Result<Vec<Pair>> {
    let mut set = DynamicSet::new(2, subject.metric, LenhofSmid::new())?.seed(subject.seed);
    let (mut handles, mut closest) = (Vec::new(), Ok(None));
    for new in 0..subject.points.len() as u32 {
        let due = subject.deletions.iter().filter(|&&[_, inserted]| inserted == new + 1);
        for (name, point) in [("insert", new)].into_iter().chain(due.map(|due| ("delete", due[0])))
        {
            if name == "insert" {
                let point = [0, 1].map(|axis| scalar(subject.points.point(new)[axis]));
                handles.push(set.insert_observed(&point, observer)?);
            } else {
                let handle = handles.get(point as usize).ok_or(closepairs::Error::StaleHandle)?;
                set.remove_observed(*handle, observer)?;
            }
            let index = |handle: Handle| handles.partition_point(|&other| other < handle) as u32;
            let as_pair = |(a, b, distance)| Pair::new(index(a), index(b), distance);
            // An overflow may pass when a later point comes closer.
            closest = set.minimum().map(|minimum| minimum.map(as_pair));
            let ends = closest.iter().flatten().flat_map(|pair| [pair.i() as u32, pair.j() as u32]);
            observer
                .step(Step::new(name, &[]).on(&Vec::from_iter([point].into_iter().chain(ends))));
        }
    }
    closest.map(Vec::from_iter)
}
