//! The power of n that some measurements follow.

/// The slope of the least-squares line through `(n, value)` on logarithmic axes. `None` unless two
/// different n have positive values.
pub(crate) fn exponent(measured: impl IntoIterator<Item = (usize, f64)>) -> Option<f64> {
    let positive = measured.into_iter().filter(|&(n, value)| n > 0 && value > 0.0);
    let (xs, ys): (Vec<f64>, Vec<f64>) = positive.map(|(n, y)| ((n as f64).ln(), y.ln())).unzip();
    let mean = xs.iter().sum::<f64>() / xs.len() as f64;
    let moment = |values: &[f64]| xs.iter().zip(values).map(|(x, v)| (x - mean) * v).sum::<f64>();
    xs.iter().any(|&x| x != xs[0]).then(|| moment(&ys) / moment(&xs))
}

#[test]
fn a_power_is_recovered_and_one_size_says_nothing() {
    let power = exponent([0, 10, 40, 1000].map(|n| (n, 7.0 * (n as f64).powf(1.5))));
    assert!((power.unwrap() - 1.5).abs() < 1e-12);
    assert_eq!(exponent([(10, 1.0), (10, 2.0), (20, 0.0)]), None);
}
