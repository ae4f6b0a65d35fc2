//! Texts, of which every third is an earlier one with up to three edits.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::generator::{generators, with_copies};

const LETTERS: &str = "eeeaaiioottnnsrlcdumpgbüß語😀";

generators! {
    String;
    WORDS "words" "Letters of unequal frequency, some beyond ASCII"
        |n, size, rng| edited(n, LETTERS, rng, |rng| word(size, rng));
    READS "reads" "Four letters, at one length"
        |n, size, rng| edited(n, "ACGT", rng, |rng| drawn("ACGT", size, rng));
    URLS "urls" "A few long prefixes, and then digits"
        |n, size, rng| edited(n, "0123456789", rng, |rng| {
            let host = ["shop", "maps", "library"][rng.random_range(0..3)];
            format!("https://{host}.example/catalogue/item?id={}", drawn("0123456789", size, rng))
        });
    ADDRESSES "addresses" "A word, and then one of a few suffixes, the longest past 64 characters"
        |n, size, rng| edited(n, LETTERS, rng, |rng| {
            word(size, rng) + &" Station Road, Northfield".repeat(rng.random_range(1..4))
        });
    SHORT "short-texts" "Up to three characters, and so often shorter than the radius"
        |n, _, rng| edited(n, LETTERS, rng, |rng| drawn(LETTERS, rng.random_range(0..4), rng));
    GIANT "giant-text" "Words, and one text of 10 characters for each of them"
        |n, size, rng| {
            let mut texts = edited(n, LETTERS, rng, |rng| word(size, rng));
            texts.get_mut(n / 2).into_iter().for_each(|text| *text = drawn(LETTERS, 10 * n, rng));
            texts
        };
}

fn word(size: usize, rng: &mut ChaCha8Rng) -> String {
    drawn(LETTERS, rng.random_range(size - size / 4..=size + size / 4), rng)
}

fn drawn(letters: &str, length: usize, rng: &mut ChaCha8Rng) -> String {
    let letters = Vec::from_iter(letters.chars());
    (0..length).map(|_| letters[rng.random_range(0..letters.len())]).collect()
}

fn edited(
    n: usize,
    letters: &str,
    rng: &mut ChaCha8Rng,
    fresh: impl FnMut(&mut ChaCha8Rng) -> String,
) -> Vec<String> {
    with_copies(n, 3, rng, fresh, |text, rng| {
        let mut chars = Vec::from_iter(text.chars());
        for _ in 0..rng.random_range(0..4) {
            let start = rng.random_range(0..=chars.len());
            let end = chars.len().min(start + rng.random_range(0..2));
            chars.splice(start..end, drawn(letters, rng.random_range(0..2), rng).chars());
        }
        chars.into_iter().collect()
    })
}
