//! The cost model: what each operation takes, in processor cycles. Every index prices itself with
//! these figures, and the planner takes the cheapest. A wrong figure costs time, never a pair.

use fearless_simd::Level;

/// Waking a thread takes tens of microseconds, so less work than this stays on one.
pub(crate) const WORTH_SHARING: f64 = 400_000.0;
/// To put one pair of an answer in its place in the ranking.
pub(crate) const RANK_PAIR: f64 = 40.0;
/// To copy one pair, or to link its two points.
pub(crate) const USE_PAIR: f64 = 10.0;

/// The neighbour list of one small structure, beyond what its pairs cost.
pub(crate) const SMALL_STRUCTURE: f64 = 60_000.0;
/// To put one item in a hash table or a grid: a counting sort in two passes.
pub(crate) const BUCKET_ITEM: f64 = 40.0;
/// One call of a user's distance function. This is a guess; the function may be far slower.
pub(crate) const CALL: f64 = 200.0;

/// For a block of a grid, to find one range of neighbours and mispredict its end.
pub(crate) const GRID_RANGE: f64 = 30.0;
/// To write one byte of a grid's coarse copy, and later to spread it across a vector.
pub(crate) const COARSE_BYTE: f64 = 4.0;
/// The coarse test of a pair, as a share of [`coordinate_pair`].
pub(crate) const COARSE_TEST: f64 = 0.12;
/// A pair that passes the coarse test and is then compared alone, as a multiple of the same.
pub(crate) const LONE_PAIR: f64 = 2.5;

/// For each word of a record, to build a k-d tree and search it at a small radius.
pub(crate) const TREE_WORD: f64 = 300.0;
/// For each axis, to bound the distances between two boxes.
pub(crate) const BOX_AXIS: f64 = 20.0;

/// For the rough distance of two vectors that pass a filter: a fixed part, and one for each dimension.
pub(crate) const VECTOR_HIT: (f64, f64) = (200.0, 0.8);
/// To read one coordinate of a vector, or to round one to its code.
pub(crate) const VECTOR_AXIS: f64 = 3.0;
/// For each coordinate of a sample, to try a filter on it.
pub(crate) const TRIAL_AXIS: f64 = 40.0;
/// To sort one vector into its tile.
pub(crate) const VECTOR_TILE: f64 = 400.0;

/// For each bit of a hash, to weigh it on a sample when tables are planned.
pub(crate) const PLAN_BIT: f64 = 600.0;
/// To start on one table of hashes.
pub(crate) const TABLE: f64 = 20_000.0;
/// To decide a pair of hashes that passes a filter: a fixed part, and one for each word.
pub(crate) const HASH_HIT: (f64, f64) = (40.0, 6.0);

/// To take one text from a bucket and compare its sketch.
pub(crate) const TEXT_CANDIDATE: f64 = 10.0;
/// For each character, to sketch the texts and choose their keys.
pub(crate) const TEXT_SYMBOL: f64 = 10.0;

/// For each token, to rank the tokens of some sets.
pub(crate) const SET_TOKEN: f64 = 20.0;
/// To put one token of a prefix in its list, and later to fetch its set and find its partners.
pub(crate) const PREFIX_ENTRY: f64 = 120.0;
/// To compare the whole sketches of two sets, and for each token that is then merged.
pub(crate) const SET_SKETCH: f64 = 12.0;
pub(crate) const SET_MERGE: f64 = 4.0;

/// To test one distance of a plain scan against what is wanted.
pub(crate) const SCAN_TEST: f64 = 0.5;

/// Three searches from one point, in units of what a point costs a search for the closest pairs. In a
/// scan there is a fixed part, and one for each other point.
pub(crate) const PROBES_IN_TREE: f64 = 12.0;
pub(crate) const PROBES_IN_SCAN: (f64, f64) = (4.0, 0.002);

/// For each coordinate, to build the tree of a kept index.
pub(crate) const KEPT_TREE_VALUE: f64 = 50.0;
/// To put one place on the globe.
pub(crate) const PLACE: f64 = 120.0;
/// An ordinary query of that tree. Then its parts: to reach a leaf, to compare a coordinate there, and to
/// decide and keep a neighbour.
pub(crate) const KEPT_QUERY: f64 = 1500.0;
pub(crate) const KEPT_LEAF: f64 = 150.0;
pub(crate) const KEPT_VALUE: f64 = 1.5;
pub(crate) const KEPT_HIT: f64 = 120.0;
/// To follow a link to a place that is not in the cache, and to scan one word of a hash.
pub(crate) const KEPT_LINK: f64 = 80.0;
pub(crate) const KEPT_WORD: f64 = 2.0;

/// The least that a search of two sets without a kept index takes, with the copy of its points: for each
/// word of a record, for each axis of a vector, for each hash and for each text.
pub(crate) const SEARCH_VALUE: f64 = 80.0;
pub(crate) const SEARCH_VECTOR_AXIS: f64 = 20.0;
pub(crate) const SEARCH_HASH: f64 = 500.0;
pub(crate) const SEARCH_TEXT: f64 = 3000.0;

/// The figure for AVX-512, for AVX2, or for shorter vectors.
fn by_level(level: Level, figures: [f64; 3]) -> f64 {
    #[cfg(target_arch = "x86_64")]
    let at = usize::from(level.as_avx512().is_none()) + usize::from(level.as_avx2().is_none());
    #[cfg(not(target_arch = "x86_64"))]
    let (at, _) = (2, level);
    figures[at]
}

/// To compare two points in double precision, eight pairs at a time.
pub(crate) fn coordinate_pair(dimension: usize) -> f64 {
    1.5 * (dimension + 1) as f64 / 8.0
}

/// To compare two vectors by a matrix product in single precision.
pub(crate) fn product_pair(dimension: usize) -> f64 {
    2.0 + dimension as f64 / 10.0
}

/// To compare a query with the 8-bit codes of a vector in a kept index.
pub(crate) fn kept_code_pair(axes: usize) -> f64 {
    6.0 + axes as f64 / 16.0
}

/// To compare the 7-bit codes of two vectors.
pub(crate) fn code_pair(level: Level, axes: usize) -> f64 {
    by_level(level, [1.0, 1.6, 10.0]) * (axes + 3) as f64 / 64.0
}

/// To count the bits in which two strings of so many words differ. Only AVX-512 has an instruction
/// for a whole vector.
pub(crate) fn bit_pair(level: Level, words: usize) -> f64 {
    by_level(level, [0.2, 0.6, 1.0]) * words as f64
}

/// To count the tokens that a set of this size shares with one of the 512 in a tile.
pub(crate) fn set_pair(level: Level, size: f64) -> f64 {
    by_level(level, [0.7, 1.0, 1.7]) * (200.0 + 4.0 * size) / 512.0
}

/// To decide by itself whether two texts of this length are within the radius.
pub(crate) fn text_pair(length: usize, radius: usize) -> f64 {
    match length {
        ..=64 => (40 + 7 * length.min(2 * radius + 4)) as f64,
        _ => 500.0 + 10.0 * length as f64 * (1 + radius / 32) as f64,
    }
}

/// To measure two texts of this length in a plain scan, where a lane is 16, 32 or 64 bits wide.
pub(crate) fn text_pair_in_lanes(length: usize) -> f64 {
    match length {
        ..=64 => 1.0 + (length * length.next_power_of_two().max(16)) as f64 / 48.0,
        _ => text_pair(length, length / 2) / 2.0,
    }
}
