/// The result of a search, or of validating its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a question has no answer. Points and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("point {point}, axis {axis}: the coordinate is {value}, not a finite number")]
    NotFinite { point: usize, axis: usize, value: f64 },

    #[error("point {point}, axis {axis}: {value} is beyond ±2^53, the range of exact integers")]
    IntegerTooLarge { point: usize, axis: usize, value: i64 },

    #[error("point {point} has {found} coordinates, but the dimension is {expected}")]
    DimensionMismatch { point: usize, expected: usize, found: usize },

    #[error("the dimension must be from 1 to {limit}, not {dimension}")]
    InvalidDimension { dimension: usize, limit: usize },

    #[error("{points} points are too many: the limit is {limit}")]
    TooManyPoints { points: usize, limit: usize },

    #[error(
        "point {point}: the latitude is {value}, outside -90 to 90; \
         are latitude and longitude swapped?"
    )]
    InvalidLatitude { point: usize, value: f64 },

    #[error("point {point} is all zeros, and so has no direction for the cosine to measure")]
    ZeroVector { point: usize },

    #[error("a place has 2 coordinates, latitude and longitude, not {dimension}")]
    NotGeographic { dimension: usize },

    #[error("the two sets cannot be paired: {reason}")]
    InvalidSets { reason: String },

    #[error("the periodic box cannot be used: {reason}")]
    InvalidBox { reason: String },

    #[error("the quantile must be from 0 to 1, not {quantile}")]
    InvalidQuantile { quantile: f64 },

    #[error("the search was interrupted")]
    Interrupted,

    #[error("the radius must be 0 or more, not {radius}")]
    InvalidRadius { radius: f64 },

    #[error("{name:?} is not euclidean, manhattan, chebyshev or minkowski:P with a number for P")]
    UnknownMetric { name: String },

    #[error("the Minkowski exponent must be 1 or more, not {p}")]
    InvalidExponent { p: f64 },

    #[error("the distance between points {i} and {j} is {value}; it must be 0 or more")]
    InvalidDistance { i: usize, j: usize, value: f64 },

    #[error("the distance between points {i} and {j} is too large for a 64-bit float")]
    DistanceOverflow { i: usize, j: usize },

    #[error(
        "an answer of {pairs} pairs does not fit in memory; \
         stream it with `for_each_within`, or count it with `count_within`"
    )]
    AnswerTooLarge { pairs: u64 },

    #[error("{k} neighbours for each of {points} points do not fit in memory; ask for fewer")]
    TooManyNeighbors { points: usize, k: usize },

    #[error("{points} points do not have {distances} distances")]
    MatrixSize { points: usize, distances: usize },

    #[error("the distance from point {i} to point {j} is not that from {j} to {i}")]
    Asymmetric { i: usize, j: usize },

    #[error(
        "the closest distance was promised to be above {above} and at most {at_most}, but {}",
        .found.map_or("no pair is that close".into(), |pair| {
            format!("points {} and {} are {} apart", pair.i(), pair.j(), pair.distance())
        })
    )]
    BrokenPromise { above: f64, at_most: f64, found: Option<crate::Pair> },

    #[error(
        "the doubling dimension is above {dimension}; give a larger one, or use the default, which needs none"
    )]
    DoublingDimension { dimension: f64 },

    #[error("the handle names no point of this set: it was removed, or is from another set")]
    StaleHandle,

    #[error("{algorithm} {reason}; use {alternatives}")]
    Unsupported { algorithm: &'static str, reason: String, alternatives: String },

    #[error("point {point}: the radius is {value}; it must be a finite number, 0 or more")]
    InvalidPointRadius { point: usize, value: f64 },

    #[error("point {point}: the weight is {value}, not a finite number")]
    InvalidWeight { point: usize, value: f64 },

    #[error("there are {found} {what} for {points} points")]
    LengthMismatch { what: &'static str, found: usize, points: usize },

    #[error("the products of the weights are too large for a 64-bit float; scale the weights down")]
    WeightOverflow,

    #[error("{name:?} is not m, km, cm, mm, mi, nmi, ft, rad, deg, arcmin, arcsec or mas")]
    UnknownUnit { name: String },

    #[error("a unit applies only to places on the globe")]
    UnitOffGlobe,

    #[error(
        "points {i} and {j} are farther apart than the way through point {through}, which breaks the \
         triangle inequality; `Search::from_dissimilarity` takes such a function"
    )]
    BrokenTriangle { i: usize, j: usize, through: usize },

    #[error(
        "on axis {axis} the metric falls, or is NaN, as the gap grows from {narrow} to {wide}, so a \
         search would lose pairs; use a periodic box for an axis that wraps around, or \
         `Search::from_fn` for any other distance"
    )]
    FallingMetric { axis: usize, narrow: f64, wide: f64 },

    /// As [`Error::IntegerTooLarge`], for a value that no `i64` holds.
    #[error("point {point}, axis {axis}: {value} is beyond 2^53, the range of exact integers")]
    UnsignedTooLarge { point: usize, axis: usize, value: u64 },

    #[error("the search needs {} MB of working memory, and that is not free", .bytes.div_ceil(1_000_000))]
    OutOfMemory { bytes: u64 },

    #[error("the index has no point {number}: it was removed, or never added")]
    NoSuchPoint { number: usize },

    #[error("the index cannot take this: {reason}")]
    IndexConflict { reason: String },

    #[error("cannot read the index: {reason}")]
    InvalidIndex { reason: String },

    #[error("{}: {message}", .path.display())]
    Io { path: std::path::PathBuf, kind: std::io::ErrorKind, message: String },

    #[error("point {point}: the priority is NaN, which has no place in an order")]
    InvalidPriority { point: usize },

    #[error("min_samples counts the point itself, so it must be 1 or more")]
    InvalidMinSamples,

    #[error("pair {pair} names point {point}, but its set has {points} points")]
    InvalidPair { pair: usize, point: usize, points: usize },

    #[error("the sets have more than the {} tokens that can be numbered", u32::MAX - 1)]
    TooManyTokens,

    #[error("the bins cannot be used: {reason}")]
    InvalidBins { reason: String },

    #[error("the cutoffs cannot be used: {reason}")]
    InvalidCutoffs { reason: String },
}
