use closepairs_core::MetricSpace;

/// Texts, as far apart as the fewest insertions, deletions and substitutions that make them equal.
///
/// The unit is the Unicode scalar value. Texts are not normalised, so `é` as one character and as
/// `e` with an accent differ.
#[derive(Clone, Debug)]
pub struct Levenshtein {
    texts: Vec<Box<[char]>>,
}

impl Levenshtein {
    /// Takes a copy of the texts.
    pub fn new(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { texts: texts.into_iter().map(|text| text.as_ref().chars().collect()).collect() }
    }
}

impl MetricSpace for Levenshtein {
    fn len(&self) -> usize {
        self.texts.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        let [a, b] = [i, j].map(|at| self.texts[at].iter().copied());
        rapidfuzz::distance::levenshtein::distance(a, b) as f64
    }
}
