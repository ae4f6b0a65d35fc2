//! Chooses the sketch, and the keys of each class, from samples. A poor choice costs time, never a pair.

use std::cell::OnceCell;
use std::ops::Range;

use super::keys::{Keys, Segment};
use super::sketch::{Grams, Sketcher, WIDEST};
use super::trial::Trial;
use super::{Class, EditIndex};
use crate::cost;
use crate::data::Texts;
use crate::index::{Goal, Request};
use crate::kernel::bits::{Sketches, bits_between, fold};
use crate::support::hash::mix;
use crate::support::{Context, memory};

/// A class may have so many entries, and so many more for each text that there is.
const MOST_ENTRIES: (f64, f64) = ((1 << 24) as f64, 32.0);

/// The most pairs that the sketches are tried on.
pub(super) const TRIED_PAIRS: usize = 2048;
/// The widest window for deletions.
const WIDEST_WINDOW: usize = 64;
/// So many windows of a class may be tried on a sample.
const TRIED_WINDOWS: usize = 3;
/// Where the texts agree in so many leading places, it pays to skip the start that two texts share.
const BOILERPLATE: usize = 16;

impl<'a> EditIndex<'a> {
    /// `None` if it cannot cost less than the `budget`.
    pub(crate) fn new(
        context: &'a Context,
        texts: &'a Texts,
        request: Request,
        budget: f64,
    ) -> Option<Self> {
        let mut classes = classes(texts, request.bounds.radius);
        let is_open = |text: usize| request.goal.is_open(texts.duplicates.first(text as u32));
        let open = (matches!(request.goal, Goal::Neighbors(_)) && !(0..texts.len()).all(is_open))
            .then(|| memory::collect((0..texts.len()).map(is_open)));
        if let Some(open) = &open {
            let closed = |texts: &Range<usize>| {
                open[texts.clone()].iter().filter(|&&is_open| !is_open).count() as f64
                    / texts.len() as f64
            };
            classes
                .iter_mut()
                .for_each(|class| class.share = 1.0 - closed(&class.texts) * closed(&class.probes));
            classes.retain(|class| class.share > 0.0);
        }
        if !classes.is_empty() && budget < cost::TEXT_SYMBOL * texts.total_length() as f64 {
            return None;
        }
        let (grams, width) = best_sketch(context, texts, &classes);
        let workers = context.workers(if classes.is_empty() {
            0.0
        } else {
            20.0 * texts.total_length() as f64
        });
        let sketches = match classes.is_empty() {
            true => Sketches::zeroed(0, width),
            false => grams.of_all(texts, width, workers),
        };
        workers.share(classes.iter_mut(), |classes| {
            for class in classes.filter(|class| {
                request.first_edge() < Some(texts.distance(class.length, class.length))
            }) {
                context.stop_if_interrupted();
                Model { context, texts, radius: class.radius, grams, sketches: &sketches, width }
                    .plan(class);
            }
        });
        Some(Self { texts, context, grams, sketches, classes, open })
    }
}

/// The classes that have pairs, with no keys yet. With two sets, equal lengths go to the first set's class.
fn classes(texts: &Texts, radius: f64) -> Vec<Class> {
    let (n, mut classes) = (texts.len(), Vec::new());
    let sets = match texts.duplicates.split {
        None => vec![(0..n, 0..n, 1)],
        Some(split) => vec![(0..split, split..n, 1), (split..n, 0..split, 0)],
    };
    for (mut own, others, equal) in sets {
        while !own.is_empty() {
            let length = texts.get(own.start).len();
            let radius = texts.edits_within(radius, length);
            let end = texts.first_of_length(own.clone(), length + 1);
            let [first, last] = [length.saturating_sub(radius), length + equal]
                .map(|length| texts.first_of_length(others.clone(), length));
            classes.push(Class {
                texts: own.start..end,
                length,
                radius,
                probes: first..last,
                keys: None,
                is_boilerplate: false,
                share: 1.0,
                entries: 0,
                cycles: 0.0,
            });
            own.start = end;
        }
    }
    // The distinct texts of one set are at least one edit apart.
    classes.retain(|class| {
        class.pair_count() > 0.0 && (class.radius > 0 || texts.duplicates.split.is_some())
    });
    classes
}

/// The grams and the width that make a scan cheapest.
fn best_sketch(context: &Context, texts: &Texts, classes: &[Class]) -> (Grams, usize) {
    let total: f64 = classes.iter().map(Class::pair_count).sum();
    let wanted = TRIED_PAIRS.min(texts.len() / 32);
    let (mut pairs, mut radii, mut due) = (Vec::new(), Vec::new(), 0.5);
    for class in classes {
        due += class.pair_count() / total * wanted as f64;
        while (pairs.len() + 1) as f64 <= due {
            pairs.push(draw_pair(context, class, pairs.len()).map(|text| texts.get(text)));
            radii.push(class.radius);
        }
    }
    let mut best = (f64::INFINITY, (Grams::Singles, 1));
    for grams in [Grams::Singles, Grams::Neighbours].into_iter().filter(|_| !pairs.is_empty()) {
        let mut sketcher = Sketcher::new(grams, texts.alphabet);
        let sketches =
            Vec::from_iter(pairs.iter().map(|pair| pair.map(|text| sketcher.sketch(text))));
        for width in [1, 2, WIDEST] {
            let mut cycles = 0.0;
            for (([long, short], both), &radius) in pairs.iter().zip(&sketches).zip(&radii) {
                let mut difference = [0; WIDEST];
                both.iter().for_each(|sketch| fold(sketch, &mut difference[..width]));
                let (bits, shorter) =
                    (bits_between(&difference, &[0; WIDEST]), long.len() - short.len());

                // No sketch helps at a huge radius. A search that starts with one soon lowers it,
                // so this prices a moderate radius.
                let likely = radius.min(1 + long.len() / 3);
                if shorter <= likely && bits <= grams.limit(likely, shorter) {
                    cycles += cost::text_pair(long.len(), likely);
                }
            }
            let cycles = cost::bit_pair(context.level, width) + cycles / pairs.len() as f64;
            if cycles < best.0 {
                best = (cycles, (grams, width));
            }
        }
    }
    best.1
}

/// One random text from each of two ranges. Each range has a salt, which makes the draws independent.
fn draw_two(context: &Context, ranges: [(&Range<usize>, u64); 2], turn: usize) -> [usize; 2] {
    ranges.map(|(among, salt)| {
        among.start + mix(context.seed ^ salt, turn as u64) as usize % among.len()
    })
}

/// A random text of the class, and a random one of its probes.
fn draw_pair(context: &Context, class: &Class, turn: usize) -> [usize; 2] {
    draw_two(context, [(&class.texts, 0), (&class.probes, 1 << 60)], turn)
}

pub(super) struct Model<'a> {
    pub(super) context: &'a Context,
    pub(super) texts: &'a Texts,
    pub(super) radius: usize,
    pub(super) grams: Grams,
    pub(super) sketches: &'a Sketches,
    width: usize,
}

impl Model<'_> {
    /// Gives the class the cheapest of all pairs, deletions and segments.
    fn plan(&self, class: &mut Class) {
        let (radius, length, members) = (self.radius, class.length, class.texts.len() as f64);
        let passing = self.passing(class);
        let each_pair = cost::bit_pair(self.context.level, self.width)
            + class.share * passing * cost::text_pair(length, radius);
        class.cycles = class.pair_count() * each_pair;
        if length <= radius
            || class.cycles
                < (members + class.probes.len() as f64) * cost::BUCKET_ITEM * (radius + 1) as f64
        {
            return;
        }
        let (salt, texts) = (mix(0, class.texts.start as u64), class.texts.clone());
        let trial = OnceCell::new();
        let trial = || trial.get_or_init(|| Trial::new(self, texts.clone(), length, passing));
        let bits = self.bits_by_place(class);
        self.plan_deletions(class, &bits, &trial);
        let entries = members * (radius + 1) as f64;
        let places =
            |shorter: usize| ((radius * radius - shorter * shorter) / 2 + radius + 1) as f64;
        let reading = (members + class.probes.len() as f64) * (50 + 4 * length) as f64;
        let least = reading + cost::BUCKET_ITEM * (entries + self.over_probes(class, places));
        if least >= class.cycles || entries > (1u64 << 31) as f64 {
            return;
        }
        let trial = trial();
        // Shifted places meet fewer texts than the segment's own place does.
        let weight =
            class.share * class.pair_count() * (1.0 + places(0) / (radius + 1) as f64) / 2.0;
        let mut consider = |cuts: Vec<usize>| {
            let segments = || cuts.windows(2).map(|two| two[0]..two[1]);
            let cycles =
                least + weight * segments().map(|places| trial.segment_cycles(places)).sum::<f64>();
            if cycles < class.cycles {
                let keys =
                    Keys::Segments(segments().map(|places| Segment::new(places, salt)).collect());
                (class.keys, class.entries, class.cycles) = (Some(keys), entries as usize, cycles);
            }
            class.cycles
        };
        let best = consider((0..=radius + 1).map(|cut| cut * length / (radius + 1)).collect());
        if best > 2.0 * least {
            consider(balanced_cuts(&bits, radius + 1));
        }
    }

    /// The share of the class's pairs that their sketches pass. It is far higher among short texts.
    fn passing(&self, class: &Class) -> f64 {
        let tried = TRIED_PAIRS.min(1 + class.probes.len() / 8);
        let passes = |&[long, short]: &[usize; 2]| {
            let shorter = class.length - self.texts.get(short).len();
            let bits = bits_between(self.sketches.get(long), self.sketches.get(short));
            long != short && bits <= self.grams.limit(self.radius, shorter)
        };
        let pairs = (0..tried).map(|turn| draw_pair(self.context, class, turn));
        pairs.filter(passes).count() as f64 / tried as f64
    }

    /// Gives the class the best window for deletions, if that is cheaper than what it has.
    fn plan_deletions<'t>(
        &self,
        class: &mut Class,
        bits: &[f64],
        trial: &dyn Fn() -> &'t Trial<'t>,
    ) {
        let (radius, length, salt) = (self.radius, class.length, mix(0, class.texts.start as u64));
        let most =
            (MOST_ENTRIES.0 + MOST_ENTRIES.1 * self.texts.len() as f64).min((1u64 << 31) as f64);
        let most_telling = (0..length).fold(0, |a, b| if bits[b] > bits[a] { b } else { a });
        class.is_boilerplate =
            bits[..most_telling].iter().filter(|&&bits| bits < 1.0).count() >= BOILERPLATE;
        let estimate = |window: Range<usize>| {
            // A probe is shorter inside the window only by as much as it ends before the window does.
            let variants = |shorter: usize| {
                let missing = shorter.saturating_sub(length - window.end);
                choices(window.len() - missing, radius - missing)
            };
            let (entries, probes) =
                (class.texts.len() as f64 * variants(0), self.over_probes(class, variants));
            // Were the places independent, two keys would agree by this chance.
            let chance = (-bits[window.clone()].iter().sum::<f64>()
                * (1.0 - radius as f64 / window.len() as f64))
                .exp2();
            let (keying, at_best) = (
                cost::BUCKET_ITEM * (entries + probes),
                cost::TEXT_CANDIDATE * class.share * chance * entries * probes / 2.0,
            );
            (entries <= most).then_some((window, entries, keying, keying + at_best))
        };
        let mut windows = Vec::from_iter(windows(bits, radius).filter_map(estimate));
        // A part of the texts must save half the keys of the whole, to be worth a trial.
        let whole = windows
            .last()
            .filter(|window| window.0.len() == length)
            .map_or(f64::INFINITY, |window| window.3);
        windows.retain(|window| window.3 == whole || window.3 < whole / 2.0);
        windows.sort_by_cached_key(|window| (window.3 != whole, window.3.to_bits()));
        for (window, entries, keying, at_best) in windows.into_iter().take(TRIED_WINDOWS) {
            if at_best < class.cycles {
                let is_sparse = window.len() == length && at_best < 1.1 * keying;
                let keys = Keys::deletions(window, radius, salt);
                let cycles = if is_sparse {
                    at_best
                } else {
                    keying + class.share * class.pair_count() * trial().deletion_cycles(&keys)
                };
                if cycles < class.cycles {
                    (class.keys, class.entries, class.cycles) =
                        (Some(keys), entries as usize, cycles);
                }
            }
        }
    }

    /// For each place, −log₂ of the chance that two texts of the class agree there.
    fn bits_by_place(&self, class: &Class) -> Vec<f64> {
        const PAIRS: usize = 64;
        let mut agreeing = memory::zeroed::<f64>(class.length);
        for turn in 0..PAIRS.min(class.texts.len()) {
            let [a, b] = draw_two(self.context, [(&class.texts, 1), (&class.texts, 2)], turn)
                .map(|text| self.texts.get(text));
            agreeing
                .iter_mut()
                .zip(a.iter().zip(b))
                .for_each(|(count, (a, b))| *count += f64::from(a == b));
        }
        let pairs = PAIRS.min(class.texts.len()) as f64;
        agreeing.iter_mut().for_each(|count| *count = ((pairs + 1.0) / (*count + 1.0)).log2());
        agreeing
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

/// For each width above the radius, the window whose places tell texts apart best.
fn windows(bits: &[f64], radius: usize) -> impl Iterator<Item = Range<usize>> {
    (radius + 1..=bits.len().min(WIDEST_WINDOW)).map(|width| {
        let (mut gain, mut best) = (0.0, (0.0, 0));
        for (start, (left, entered)) in bits.iter().zip(&bits[width..]).enumerate() {
            gain += entered - left;
            best = if gain > best.0 { (gain, start + 1) } else { best };
        }
        best.1..best.1 + width
    })
}

/// Cuts that share out what tells the texts apart, so that no segment is all boilerplate.
fn balanced_cuts(bits: &[f64], segments: usize) -> Vec<usize> {
    // A place where nearly all the texts agree counts as one where all do.
    let bits = Vec::from_iter(bits.iter().map(|&bits| if bits < 1.0 { 1e-3 } else { bits }));
    let (share, mut cuts, mut sum) = (bits.iter().sum::<f64>() / segments as f64, vec![0], 0.0);
    for (end, own) in (1..bits.len()).zip(&bits) {
        sum += own;
        // Each later segment must still get a place.
        let is_due = sum + bits[end] / 2.0 >= share * cuts.len() as f64
            || bits.len() - end == segments - cuts.len();
        if is_due && cuts.len() < segments {
            cuts.push(end);
        }
    }
    cuts.push(bits.len());
    cuts
}

/// The ways to choose `k` of `n`.
#[inline(never)]
fn choices(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |ways, at| ways * (n - at) as f64 / (at + 1) as f64)
}
