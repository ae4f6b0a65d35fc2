//! Keys such that a probe within the radius r of a class's text shares at least one with it.
//!
//! **Deletions.** An alignment with at most r edits matches all but r characters of the longer
//! text. So what is left of that one after some r deletions is also left of the shorter one.
//! The same holds inside any *window* of places, since a matched character is at most r places from
//! where it would be with no edits. So the boilerplate round an identifier need not be in a key.
//!
//! **Segments** (Li, Deng, Wang and Feng, *Pass-Join*). Cut the longer text anywhere into r + 1
//! segments. Some segment i is untouched, with at most i edits before it and r − i after. So it
//! occurs in the probe, at most i places from where the start puts it and r − i from where the end does.

use std::ops::Range;

use crate::support::hash::mix;
use crate::support::memory;

/// The base of the polynomial that hashes a segment.
const BASE: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Debug)]
pub(super) enum Keys {
    /// The window, and a random factor for each place in what is left of it.
    Deletions(Range<usize>, Vec<u64>),
    Segments(Vec<Segment>),
}

#[derive(Clone, Debug)]
pub(super) struct Segment {
    places: Range<usize>,
    /// `BASE` to the power of its length.
    power: u64,
    /// Keeps its keys apart from those of other segments and classes.
    salt: u64,
}

impl Segment {
    pub(super) fn new(places: Range<usize>, salt: u64) -> Self {
        let power = BASE.wrapping_pow(places.len() as u32);
        Self { salt: mix(salt, places.start as u64), places, power }
    }

    /// The key of what starts at this place, in the text with these [`prefixes`].
    #[inline(always)]
    pub(super) fn key(&self, prefixes: &[u64], start: usize) -> u32 {
        let hash = prefixes[start + self.places.len()]
            .wrapping_sub(prefixes[start].wrapping_mul(self.power));
        (mix(self.salt, hash) >> 32) as u32
    }
}

/// Writes the hash of each prefix of the text, the empty one first.
#[inline]
pub(super) fn prefixes(text: &[u32], hashes: &mut Vec<u64>) {
    let mut hash = 0u64;
    hashes.clear();
    memory::reserve(hashes, text.len() + 1);
    hashes.push(hash);
    hashes.extend(text.iter().map(|&symbol| {
        hash = hash.wrapping_mul(BASE).wrapping_add(symbol.into());
        hash
    }));
}

impl Keys {
    pub(super) fn deletions(window: Range<usize>, radius: usize, salt: u64) -> Self {
        let factors = (radius..window.len()).map(|place| mix(salt, place as u64) | 1).collect();
        Self::Deletions(window, factors)
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Deletions(..) => "deletions",
            Self::Segments(_) => "segments",
        }
    }

    /// Appends the keys of a text of the class.
    pub(super) fn of_member(&self, text: &[u32], scratch: &mut Vec<u64>, keys: &mut Vec<u32>) {
        match self {
            Self::Deletions(window, factors) => {
                deletions(&text[window.start..window.end.min(text.len())], factors, scratch, keys);
            }
            Self::Segments(segments) => {
                prefixes(text, scratch);
                keys.extend(
                    segments.iter().map(|segment| segment.key(scratch, segment.places.start)),
                );
            }
        }
    }

    /// Appends the keys of a probe, which is shorter than the class by at most the radius.
    pub(super) fn of_probe(&self, text: &[u32], scratch: &mut Vec<u64>, keys: &mut Vec<u32>) {
        let Self::Segments(segments) = self else { return self.of_member(text, scratch, keys) };
        prefixes(text, scratch);
        let radius = segments.len() - 1;
        let shorter = segments[radius].places.end - text.len();
        for (before, segment) in segments.iter().enumerate() {
            let (start, after) = (segment.places.start, radius - before);
            let first = start.saturating_sub(before.min(shorter + after));
            let end = (start + before + 1).min((start + after + 1).saturating_sub(shorter));
            let end = end.min((text.len() + 1).saturating_sub(segment.places.len()));
            keys.extend((first..end).map(|start| segment.key(scratch, start)));
        }
    }
}

/// The keys of all that is left of the text when it is cut to one character for each factor.
///
/// A hash is the sum of each character times the factor of its place. After d deletions a character
/// has moved d places, so the hash is a sum of runs from prefix sums, one set for each d. Gathered
/// by deletion, that is one *gain* for each: a key costs one addition.
fn deletions(text: &[u32], factors: &[u64], gains: &mut Vec<u64>, keys: &mut Vec<u32>) {
    let (kept, count) = (factors.len(), text.len() - factors.len());
    if count <= 1 {
        return one_deletion(text, factors, keys);
    }
    gains.clear();
    gains.resize(count * (kept + 1), 0);
    let mut whole = 0;
    for moved in 0..=count {
        // With `place` characters kept before it, a deletion ends one run and starts the next.
        let mut sum = 0u64;
        for place in 0..kept {
            sum = sum.wrapping_add(factors[place].wrapping_mul(u64::from(text[place + moved]) + 1));
            if moved < count {
                gains[moved * (kept + 1) + place + 1] = sum;
            }
            if moved > 0 {
                let gain = &mut gains[(moved - 1) * (kept + 1) + place + 1];
                *gain = gain.wrapping_sub(sum);
            }
        }
        whole = sum;
    }
    add_gains(text, gains, kept + 1, 0, whole, keys);
}

/// The same for at most one deletion, which needs no table of gains.
#[inline(always)]
fn one_deletion(text: &[u32], factors: &[u64], keys: &mut Vec<u32>) {
    let rest = &text[text.len() - factors.len()..];
    let term = |(factor, &symbol): (&u64, &u32)| factor.wrapping_mul(u64::from(symbol) + 1);
    let mut hash = factors.iter().zip(rest).map(term).fold(0, u64::wrapping_add);
    keys.push((hash >> 32) as u32);
    if rest.len() < text.len() {
        // To delete the next character instead puts this one in its place.
        let changes = factors.iter().zip(text.iter().zip(rest));
        let mut len = keys.len();
        keys.resize(len + factors.len(), 0);
        for (factor, (&own, &next)) in changes {
            hash = hash.wrapping_add(factor.wrapping_mul(u64::from(own).wrapping_sub(next.into())));
            keys[len] = (hash >> 32) as u32;
            len += usize::from(own != next);
        }
        keys.truncate(len);
    }
}

/// Chooses the next deletion, with at least `first` characters kept before it. `text` starts one
/// later for each deletion so far. The recursion is no deeper than the window is wide.
fn add_gains(
    text: &[u32],
    gains: &[u64],
    places: usize,
    first: usize,
    hash: u64,
    keys: &mut Vec<u32>,
) {
    let (own, later) = gains.split_at(places);
    // Deleting either of two equal neighbours leaves the same, so only the first is deleted.
    let is_new = |place: usize| place == first || text[place] != text[place - 1];
    if later.is_empty() {
        let mut len = keys.len();
        keys.resize(len + places - first, 0);
        for (place, gain) in own.iter().enumerate().skip(first) {
            keys[len] = (hash.wrapping_add(*gain) >> 32) as u32;
            len += usize::from(is_new(place));
        }
        return keys.truncate(len);
    }
    for place in (first..places).filter(|&place| is_new(place)) {
        add_gains(&text[1..], later, places, place, hash.wrapping_add(own[place]), keys);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every text of this length over two symbols.
    fn all(length: usize) -> impl Iterator<Item = Vec<u32>> {
        (0..1u32 << length).map(move |bits| (0..length).map(|place| bits >> place & 1).collect())
    }

    #[test]
    fn texts_within_the_radius_share_a_key_and_many_others_do_not() {
        let segments = |cuts: &[usize]| {
            Keys::Segments(cuts.windows(2).map(|two| Segment::new(two[0]..two[1], 5)).collect())
        };
        let cases = [
            (0, Keys::deletions(0..7, 0, 5)),
            (1, Keys::deletions(0..7, 1, 5)),
            (3, Keys::deletions(0..7, 3, 5)),
            (1, Keys::deletions(1..5, 1, 5)),
            (2, Keys::deletions(2..7, 2, 5)),
            (0, segments(&[0, 7])),
            (1, segments(&[0, 5, 7])),
            (2, segments(&[0, 2, 4, 7])),
        ];
        for (radius, keys) in cases {
            let (mut scratch, mut parted) = (Vec::new(), 0);
            for (member, probe) in
                all(7).flat_map(|a| (7 - radius..=7).flat_map(all).map(move |b| (a.clone(), b)))
            {
                let (mut own, mut other) = (Vec::new(), Vec::new());
                keys.of_member(&member, &mut scratch, &mut own);
                keys.of_probe(&probe, &mut scratch, &mut other);
                let share = own.iter().any(|key| other.contains(key));
                let distance =
                    rapidfuzz::distance::levenshtein::distance(member.clone(), probe.clone());
                assert!(share || distance > radius, "{keys:?} {member:?} {probe:?}");
                parted += usize::from(!share);
            }
            assert!(parted > 1000, "{keys:?}");
        }
    }
}
