//! Orders points so that each run of a fixed length is compact, as the leaves of a k-d tree are.

/// A point in single precision, and what it stands for.
pub(crate) type Tagged<T, const D: usize> = ([f32; D], T);

/// The lowest corner of some points, and the highest.
pub(crate) fn corners<T, const D: usize>(points: &[Tagged<T, D>]) -> [[f32; D]; 2] {
    let [mut low, mut high] = [points[0].0; 2];
    for (point, _) in points {
        // Unlike `min` and `max`, these comparisons are one instruction each.
        for axis in 0..D {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    [low, high]
}

/// Splits the points near their middle, at a multiple of `run`, along the axis with the most `spread`.
pub(crate) fn halve<T, const D: usize>(
    points: &mut [Tagged<T, D>],
    run: usize,
    spread: [f32; D],
) -> [&mut [Tagged<T, D>]; 2] {
    let axis = (0..D).fold(0, |a, b| if spread[b] > spread[a] { b } else { a });
    let middle = points.len().div_ceil(run) / 2 * run;
    points.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    points.split_at_mut(middle).into()
}

/// Halves the points along their widest axis until each `run` is compact.
pub(crate) fn into_runs<T, const D: usize>(points: &mut [Tagged<T, D>], run: usize) {
    if points.len() > run {
        let [low, high] = corners(points);
        for half in halve(points, run, std::array::from_fn(|axis| high[axis] - low[axis])) {
            into_runs(half, run);
        }
    }
}
