//! Chooses the sketch, and the keys of each class, from samples. A poor choice costs time, never a pair.

use std::ops::Range;

use closepairs_core::pair_count;

use super::keys::{Keys, Segment, prefixes};
use super::pattern::Patterns;
use super::sketch::{Grams, Sketcher, WIDEST};
use super::{Class, TextSource, Texts};
use crate::kernel::bits::{Sketches, bits_between, fold};
use crate::support::hash::mix;
use crate::support::{Context, sample};

/// Processor cycles to make one key, and to index it or look it up.
const KEY_CYCLES: f64 = 40.0;

/// Processor cycles to take one candidate from a bucket and compare its sketch.
const CANDIDATE_CYCLES: f64 = 10.0;

/// A round takes classes until it has so many entries. Its table then still fits the cache.
const ROUND_ENTRIES: usize = 1 << 17;

/// A class may have so many entries, and so many more for each text that there is.
const MOST_ENTRIES: (f64, f64) = ((1 << 24) as f64, 32.0);

/// The most pairs that the sketches are tried on.
const TRIED_PAIRS: usize = 2048;

pub(super) fn choose<'a>(texts: &'a Texts, context: &'a Context, radius: usize) -> TextSource<'a> {
    let mut classes = classes(texts, radius);
    let (grams, width, passing) = best_sketch(texts, &classes, radius, context.seed);
    let workers =
        context.workers(if classes.is_empty() { 0.0 } else { 20.0 * texts.symbols.len() as f64 });
    let sketches = match classes.is_empty() {
        true => Sketches::zeroed(0, width),
        false => grams.of_all(texts, width, workers),
    };
    let model =
        Model { texts, radius, grams, sketches: &sketches, width, passing, seed: context.seed };
    workers.share(classes.iter_mut(), |classes| {
        for class in classes {
            context.stop_if_interrupted();
            model.plan(class);
        }
    });
    let (mut rounds, mut start, mut entries) = (Vec::new(), 0, 0);
    for (at, class) in classes.iter().enumerate() {
        entries += class.entries;
        if entries >= ROUND_ENTRIES || at + 1 == classes.len() {
            rounds.push(start..at + 1);
            (start, entries) = (at + 1, 0);
        }
    }
    TextSource { texts, context, radius, grams, sketches, classes, rounds }
}

/// The classes that have pairs, as scans. With two sets, equal lengths go to the first set's class.
fn classes(texts: &Texts, radius: usize) -> Vec<Class> {
    let (n, mut classes) = (texts.len(), Vec::new());
    let sets = match texts.split {
        None if radius == 0 => Vec::new(),
        None => vec![(0..n, 0..n, 1)],
        Some(split) => vec![(0..split, split..n, 1), (split..n, 0..split, 0)],
    };
    for (mut own, others, equal) in sets {
        while !own.is_empty() {
            let length = texts.get(own.start).len();
            let end = texts.first_of_length(own.clone(), length + 1);
            let [first, last] = [length.saturating_sub(radius), length + equal]
                .map(|length| texts.first_of_length(others.clone(), length));
            classes.push(Class {
                texts: own.start..end,
                length,
                probes: first..last,
                keys: None,
                entries: 0,
                cycles: 0.0,
            });
            own.start = end;
        }
    }
    classes.retain(|class| class.pair_count() > 0.0);
    classes
}

impl Class {
    fn pair_count(&self) -> f64 {
        let (own, all) = (self.texts.len() as f64, self.probes.len() as f64);
        own * all
            - if self.probes.contains(&self.texts.start) { own * (own + 1.0) / 2.0 } else { 0.0 }
    }
}

/// The grams and the width that make a scan cheapest, and the share of its pairs that they pass.
fn best_sketch(texts: &Texts, classes: &[Class], radius: usize, seed: u64) -> (Grams, usize, f64) {
    let total: f64 = classes.iter().map(Class::pair_count).sum();
    let wanted = TRIED_PAIRS.min(texts.len() / 32);
    let (mut pairs, mut due) = (Vec::new(), 0.5);
    for class in classes {
        due += class.pair_count() / total * wanted as f64;
        while (pairs.len() + 1) as f64 <= due {
            let draw = |among: &Range<usize>, salt: u64| {
                texts.get(among.start + mix(seed ^ salt, pairs.len() as u64) as usize % among.len())
            };
            pairs.push((draw(&class.texts, 0), draw(&class.probes, 1 << 60)));
        }
    }
    let mut best = (f64::INFINITY, (Grams::Singles, 1, 1.0));
    for grams in [Grams::Singles, Grams::Neighbours].into_iter().filter(|_| !pairs.is_empty()) {
        let mut sketcher = Sketcher::new(grams, texts.alphabet);
        let sketches =
            Vec::from_iter(pairs.iter().map(|(a, b)| [a, b].map(|text| sketcher.sketch(text))));
        for width in [1, 2, WIDEST] {
            let (mut cycles, mut passed) = (0.0, 0);
            for ((long, short), both) in pairs.iter().zip(&sketches) {
                let mut difference = [0; WIDEST];
                both.iter().for_each(|sketch| fold(sketch, &mut difference[..width]));
                let (bits, shorter) =
                    (bits_between(&difference, &[0; WIDEST]), long.len() - short.len());
                passed += usize::from(bits <= grams.limit(radius, shorter));
                // No sketch helps at a huge radius, but a search that starts at one tightens.
                let likely = radius.min(1 + long.len() / 3);
                if shorter <= likely && bits <= grams.limit(likely, shorter) {
                    cycles += Patterns::cycles(long.len(), likely);
                }
            }
            let cycles = Sketches::pair_cycles(width) + cycles / pairs.len() as f64;
            if cycles < best.0 {
                best = (cycles, (grams, width, passed as f64 / pairs.len() as f64));
            }
        }
    }
    best.1
}

struct Model<'a> {
    texts: &'a Texts,
    radius: usize,
    grams: Grams,
    sketches: &'a Sketches,
    width: usize,
    /// The share of all pairs that their sketches pass.
    passing: f64,
    seed: u64,
}

impl Model<'_> {
    /// Gives the class the cheapest of a scan, deletions and segments.
    fn plan(&self, class: &mut Class) {
        let (radius, length, members) = (self.radius, class.length, class.texts.len() as f64);
        let each_pair =
            Sketches::pair_cycles(self.width) + self.passing * Patterns::cycles(length, radius);
        class.cycles = class.pair_count() * each_pair;
        if length <= radius
            || class.cycles
                < (members + class.probes.len() as f64) * KEY_CYCLES * (radius + 1) as f64
        {
            return;
        }
        let salt = mix(0, class.texts.start as u64);
        let most =
            (MOST_ENTRIES.0 + MOST_ENTRIES.1 * self.texts.len() as f64).min((1u64 << 31) as f64);
        let variants = |shorter: usize| choices(length - shorter, radius - shorter);
        let entries = members * variants(0);
        let cycles = KEY_CYCLES * (entries + self.over_probes(class, variants));
        if entries <= most && cycles < class.cycles {
            let keys = Some(Keys::deletions(length - radius, salt));
            (class.keys, class.entries, class.cycles) = (keys, entries as usize, cycles);
        }

        let entries = members * (radius + 1) as f64;
        let places =
            |shorter: usize| ((radius * radius - shorter * shorter) / 2 + radius + 1) as f64;
        let reading = (members + class.probes.len() as f64) * (50 + 4 * length) as f64;
        let least = reading + KEY_CYCLES * (entries + self.over_probes(class, places));
        if least >= class.cycles || entries > (1u64 << 31) as f64 {
            return;
        }
        let trial = Trial::new(self, class);
        // Shifted places meet fewer texts than the segment's own place does.
        let weight = class.pair_count() * (1.0 + places(0) / (radius + 1) as f64) / 2.0;
        let mut consider = |cuts: Vec<usize>| {
            let segments = || cuts.windows(2).map(|two| two[0]..two[1]);
            let cycles =
                least + weight * segments().map(|places| trial.cycles(places)).sum::<f64>();
            if cycles < class.cycles {
                let keys =
                    Keys::Segments(segments().map(|places| Segment::new(places, salt)).collect());
                (class.keys, class.entries, class.cycles) = (Some(keys), entries as usize, cycles);
            }
            class.cycles
        };
        let best = consider((0..=radius + 1).map(|cut| cut * length / (radius + 1)).collect());
        if best > 2.0 * least && best > 4.0 * trial.balancing_cycles() {
            consider(trial.balanced_cuts());
        }
    }

    /// The sum over the probes of a number that depends on how much shorter each is.
    fn over_probes(&self, class: &Class, each: impl Fn(usize) -> f64) -> f64 {
        let (mut rest, mut sum) = (class.probes.clone(), 0.0);
        while !rest.is_empty() {
            let length = self.texts.get(rest.start).len();
            let end = self.texts.first_of_length(rest.clone(), length + 1);
            sum += (end - rest.start) as f64 * each(class.length - length);
            rest.start = end;
        }
        sum
    }
}

/// The ways to choose `k` of `n`.
fn choices(n: usize, k: usize) -> f64 {
    (0..k.min(n - k).min(64)).fold(1.0, |ways, at| ways * (n - at) as f64 / (at + 1) as f64)
}

/// A sample of a class, to try segments on.
struct Trial<'a> {
    model: &'a Model<'a>,
    length: usize,
    /// Each text, and the hashes of its prefixes.
    texts: Vec<(usize, Vec<u64>)>,
}

impl<'a> Trial<'a> {
    fn new(model: &'a Model<'a>, class: &Class) -> Self {
        let n = class.texts.len();
        let chosen = sample(n, (3.0 / (n as f64).sqrt()).min(0.9), model.seed);
        let hashed = |at: u32| {
            let (text, mut hashes) = (class.texts.start + at as usize, Vec::new());
            prefixes(model.texts.get(text), &mut hashes);
            (text, hashes)
        };
        Self { model, length: class.length, texts: chosen.into_iter().map(hashed).collect() }
    }

    /// The sample, in the order of its keys for one segment.
    fn keyed(&self, places: Range<usize>) -> Vec<(u32, usize)> {
        let segment = Segment::new(places.clone(), 0);
        let key =
            |(text, prefixes): &(usize, Vec<u64>)| (segment.key(prefixes, places.start), *text);
        let mut keyed = Vec::from_iter(self.texts.iter().map(key));
        keyed.sort_unstable_by_key(|entry| entry.0);
        keyed
    }

    fn collisions(&self, places: Range<usize>) -> u64 {
        self.keyed(places).chunk_by(|a, b| a.0 == b.0).map(|run| pair_count(run.len())).sum()
    }

    /// What one segment's candidates cost, for an average pair.
    fn cycles(&self, places: Range<usize>) -> f64 {
        let Model { radius, grams, sketches, .. } = *self.model;
        let cycles_of = |run: &[(u32, usize)]| {
            let passes = |at: &usize| {
                let [a, b] =
                    [*at, (at + run.len() / 2) % run.len()].map(|at| sketches.get(run[at].1));
                bits_between(a, b) <= grams.limit(radius, 0)
            };
            let share = (0..run.len()).filter(passes).count() as f64 / run.len() as f64;
            pair_count(run.len()) as f64
                * (CANDIDATE_CYCLES + share * Patterns::cycles(self.length, radius))
        };
        let keyed = self.keyed(places);
        let runs = keyed.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
        runs.map(cycles_of).sum::<f64>() / pair_count(self.texts.len()).max(1) as f64
    }

    fn balancing_cycles(&self) -> f64 {
        let sorts = 6 * (self.model.radius + 1) * (1 + self.length.ilog2() as usize);
        (50 * sorts * self.texts.len()) as f64
    }

    /// Cuts that share out what tells the texts apart, so that no segment is all boilerplate.
    fn balanced_cuts(&self) -> Vec<usize> {
        let within = |allowed: u64| {
            let mut cuts = vec![0];
            for cut in 1..=self.model.radius {
                // The shortest segment that is good enough, leaving a character for each later one.
                let start = cuts[cut - 1];
                let ends = Vec::from_iter(start + 1..self.length - (self.model.radius - cut));
                cuts.push(
                    *ends
                        .get(ends.partition_point(|&end| self.collisions(start..end) > allowed))?,
                );
            }
            let is_good = self.collisions(cuts[self.model.radius]..self.length) <= allowed;
            is_good.then(|| [cuts, vec![self.length]].concat())
        };
        // This ends, since there are only so many pairs to collide.
        (0..).find_map(|step| within((1 << (2 * step)) - 1)).unwrap_or_default()
    }
}
