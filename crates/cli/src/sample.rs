//! Random samples of what was read.

use closepairs::MetricSpace;
use closepairs::spaces::Levenshtein;
use closepairs_io::Content;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::loaded::Data;

impl Data {
    /// So many of all the points, in their own order. Each file gives its share, and at least one.
    /// Under one seed, a smaller sample is part of every larger one.
    pub(crate) fn sample(&self, size: usize, seed: u64) -> Self {
        let (all, mut rng) = (self.lens.iter().sum::<usize>(), ChaCha8Rng::seed_from_u64(seed));
        let first = match self.lens[..] {
            [first, second] if first > 0 && second > 0 => {
                ((size as u64 * first as u64 / all as u64) as usize).clamp(1, size - 1)
            }
            _ => size.min(self.lens[0]),
        };
        let (mut contents, mut lens, mut texts, mut earlier) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        for ((content, &len), wanted) in
            self.contents.iter().zip(&self.lens).zip([first, size - first])
        {
            let mut chosen = Vec::from_iter(0..len as u32);
            chosen.shuffle(&mut rng);
            chosen.truncate(wanted);
            chosen.sort_unstable();
            if !self.texts.is_empty() {
                texts.extend(chosen.iter().map(|&at| earlier + at as usize));
            }
            contents.push(part_of(content, &chosen));
            lens.push(chosen.len());
            earlier += len;
        }
        let text = |at| String::from_iter(self.texts.chars(at));
        Self { contents, lens, texts: Levenshtein::new(texts.into_iter().map(text)).into() }
    }
}

/// `chosen` rises.
fn part_of(content: &Content, chosen: &[u32]) -> Content {
    let indices = || chosen.iter().map(|&at| at as usize);
    match content {
        Content::Points(points) => Content::Points(points.subset(chosen)),
        Content::Hashes(hashes) => {
            Content::Hashes(indices().map(|at| hashes[at].clone()).collect())
        }
        Content::Matrix { points, condensed } => {
            let row = |(at, i): (usize, usize)| {
                let start = i * (2 * points - i - 1) / 2;
                indices().skip(at + 1).map(move |j| condensed[start + j - i - 1])
            };
            Content::Matrix {
                points: chosen.len(),
                condensed: indices().enumerate().flat_map(row).collect(),
            }
        }
        other => other.clone(),
    }
}

#[test]
fn a_sample_of_a_matrix_keeps_its_distances() {
    let matrix = Content::Matrix { points: 4, condensed: vec![1.0, 2.0, 3.0, 12.0, 13.0, 23.0] };
    let part = part_of(&matrix, &[0, 2, 3]);
    assert!(
        matches!(part, Content::Matrix { points: 3, condensed } if condensed == [2.0, 3.0, 23.0])
    );
}
