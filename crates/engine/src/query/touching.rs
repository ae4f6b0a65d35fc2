//! The pairs that touch, among points with radii. They are parted into classes of like radii, until a search of each
//! class, and of each two, at its largest cutoff finds few pairs that do not touch.

use std::ops::ControlFlow;
use std::rc::Rc;

use closepairs_core::{Cutoff, Pair, Result, Scope, Visitor};

use super::Query;
use super::by_key::append;
use crate::collect::stream::Outlet;
use crate::data::Dataset;
use crate::support::{memory, sample};

/// A search may find so many pairs for each that surely touches,
const SURPLUS: f64 = 3.0;

/// and so many more for each of its points, which cost about as much as one more search.
const SPARE: f64 = 8.0;

/// Points, in ascending order, and the range of their radii.
struct Class {
    members: Vec<u32>,
    least: f64,
    most: f64,
}

impl Class {
    fn new(members: Vec<u32>, radii: &[f64]) -> Rc<Self> {
        let range = (f64::INFINITY, f64::NEG_INFINITY);
        let each = members.iter().map(|&at| radii[at as usize]);
        let (least, most) =
            each.fold(range, |(least, most), radius| (least.min(radius), most.max(radius)));
        Rc::new(Self { members, least, most })
    }

    /// Its radii are not all the same.
    fn halves(&self, radii: &[f64]) -> [Rc<Self>; 2] {
        let cut = self.least.midpoint(self.most).max(self.least.next_up());
        [true, false].map(|is_small| {
            let members = self.members.iter().filter(|&&at| (radii[at as usize] < cut) == is_small);
            let mut members = memory::collect(members.copied());
            members.shrink_to_fit();
            Self::new(members, radii)
        })
    }
}

/// The pairs inside one class, or between two.
struct Part(Rc<Class>, Option<Rc<Class>>);

impl Part {
    fn classes(&self) -> impl Iterator<Item = &Class> {
        std::iter::once(&*self.0).chain(self.1.as_deref())
    }

    /// The least cutoff of its pairs, and the greatest.
    fn cutoffs(&self, gap: f64) -> [f64; 2] {
        let (a, b) = (&self.0, self.1.as_ref().unwrap_or(&self.0));
        [a.least + b.least + gap, a.most + b.most + gap]
    }

    /// The points that `choose` takes of each class, end to end, and which of their pairs are meant.
    fn points(&self, scope: Scope, choose: impl Fn(&[u32]) -> Vec<u32>) -> (Vec<u32>, Scope) {
        let (mut points, scope) =
            (choose(&self.0.members), Scope::default().skip_duplicates(scope.skips_duplicates()));
        let Some(second) = &self.1 else { return (points, scope) };
        let scope = scope.between(points.len() as u32);
        points = memory::concat(vec![points, choose(&second.members)]);
        (points, scope)
    }

    fn split(self, radii: &[f64]) -> Vec<Self> {
        match self {
            Self(only, None) => {
                let [small, large] = only.halves(radii);
                vec![Self(small.clone(), Some(large.clone())), Self(small, None), Self(large, None)]
            }
            Self(a, Some(b)) if a.most - a.least > b.most - b.least => {
                a.halves(radii).map(|half| Self(half, Some(b.clone()))).into()
            }
            Self(a, Some(b)) => b.halves(radii).map(|half| Self(a.clone(), Some(half))).into(),
        }
    }

    /// Whether one search at the greatest cutoff wastes little, by a sample.
    fn is_tight(&self, query @ Query { context, data, .. }: Query, gap: f64) -> Result<bool> {
        let (len, [least, most]) =
            (self.classes().map(|class| class.members.len()).sum::<usize>(), self.cutoffs(gap));
        let scope = self
            .1
            .as_ref()
            .map_or(Scope::default(), |_| Scope::default().between(self.0.members.len() as u32));
        let (pairs, spare) = (scope.pair_count(len) as f64, SPARE * len as f64 + 4096.0);
        if least == most || pairs <= spare {
            return Ok(true);
        }
        let (chosen, scope) = self.points(data.scope(), |members| {
            match 4.0 * (len as f64).sqrt() / members.len() as f64 {
                0.5.. => members.into(),
                fraction => sample(members.len(), fraction, context.seed)
                    .iter()
                    .map(|&at| members[at as usize])
                    .collect(),
            }
        });
        let counts = data.among(context, &chosen, scope, |sample| {
            Query { data: sample, ..query }.counts(&[least.max(0.0), most])
        })?;
        let sure = if least < 0.0 { 0.0 } else { counts[0] as f64 };
        Ok((counts[1] as f64 - SURPLUS * sure) * pairs
            <= spare * scope.pair_count(chosen.len()) as f64)
    }
}

/// Keeps the pairs of a search that touch, under the caller's indices.
type Sieve<'s> = &'s dyn Fn(&mut Vec<Pair>);

type Search<'s> = &'s mut dyn FnMut(Query, f64, Sieve) -> Result<ControlFlow<()>>;

/// Calls `search` with some subsets and radii, until it breaks. Their pairs that touch are the answer.
fn in_parts(
    query @ Query { context, data, .. }: Query,
    cutoff: Cutoff,
    search: Search,
) -> Result<()> {
    let Some(radii) = cutoff.fit(data.len())?.radii() else {
        return search(query, cutoff.gap(), &|_| ()).map(drop);
    };
    let (n, split) = (data.len() as u32, data.scope().split());
    let class = |points: std::ops::Range<u32>| Class::new(memory::collect(points), radii);
    let mut parts = vec![Part(class(0..split.unwrap_or(n)), split.map(|split| class(split..n)))];
    while let Some(part) = parts.pop() {
        let radius = part.cutoffs(cutoff.gap())[1];
        if part.classes().any(|class| class.members.is_empty()) || radius < 0.0 || radius.is_nan() {
            continue;
        } else if !part.is_tight(query, cutoff.gap())? {
            parts.extend(part.split(radii));
            continue;
        }
        let (points, scope) =
            part.points(data.scope(), |members| memory::collect(members.iter().copied()));
        query.log.step("class", &[("points", points.len() as f64), ("radius", radius)], 0);
        let second = scope.split().unwrap_or(0) as usize;
        let restore = |pair: &mut Pair| {
            let (a, b) = (points[pair.i()], points[pair.j() + second]);
            *pair = Pair::new(a.min(b), a.max(b) - split.unwrap_or(0), pair.distance());
            pair.distance() <= cutoff.between(a as usize, b as usize)
        };
        let mut search = |data: Dataset| {
            search(Query { data, ..query }, radius, &|pairs| pairs.retain_mut(restore))
        };
        let is_whole = points.len() == data.len() && scope == data.scope();
        if if is_whole { search(data) } else { data.among(context, &points, scope, search) }?
            .is_break()
        {
            break;
        }
    }
    Ok(())
}

/// Runs `work` with the cutoff of the chosen points.
fn with_own<R>(
    cutoff: Cutoff,
    chosen: &[u32],
    work: impl FnOnce(Cutoff) -> Result<R>,
) -> Result<R> {
    let Some(radii) = cutoff.radii() else { return work(cutoff) };
    work(Cutoff::new(&memory::collect(chosen.iter().map(|&at| radii[at as usize])), cutoff.gap())?)
}

impl Query<'_> {
    pub(crate) fn touching(self, cutoff: Cutoff) -> Result<Vec<Pair>> {
        if let Some(by_key) = self.by_key() {
            let cutoff = cutoff.fit(self.data.len())?;
            return by_key.pairs(&|query, part| {
                with_own(cutoff, part.members, |cutoff| query.touching(cutoff))
            });
        }
        let mut all = Vec::new();
        in_parts(self, cutoff, &mut |part, radius, sieve| {
            let mut pairs = part.within(radius)?;
            sieve(&mut pairs);
            append(&mut all, pairs).map(ControlFlow::Continue)
        })?;
        Ok(all)
    }

    pub(crate) fn for_each_touching(self, cutoff: Cutoff, visit: Visitor<'_>) -> Result<()> {
        if let Some(by_key) = self.by_key() {
            let cutoff = cutoff.fit(self.data.len())?;
            return by_key.stream(Outlet::Pairs(visit), &|query, part, outlet| {
                let Outlet::Pairs(visit) = outlet else {
                    unreachable!("a part gets the same outlet")
                };
                with_own(cutoff, part.members, |cutoff| query.for_each_touching(cutoff, visit))
            });
        }
        let mut kept = Vec::new();
        in_parts(self, cutoff, &mut |part, radius, sieve| {
            let mut flow = ControlFlow::Continue(());
            let mut pass_on = |batch: &[Pair]| {
                batch.clone_into(&mut kept);
                sieve(&mut kept);
                flow = if kept.is_empty() { flow } else { visit(&kept) };
                flow
            };
            part.stream(radius, Outlet::Pairs(&mut pass_on)).map(|()| flow)
        })
    }
}
