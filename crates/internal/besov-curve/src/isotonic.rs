//! Isotonic regression, by pooling adjacent violators.

/// Replaces `values` by the sequence that never falls and is nearest in weighted least squares.
/// `weight` gives the positive weight of each position.
///
/// ```
/// let mut values = [1.0, 5.0, 1.0, 7.0];
/// besov_curve::isotonic(&mut values, |position| [1.0, 1.0, 3.0, 1.0][position]);
/// assert_eq!(values, [1.0, 2.0, 2.0, 7.0]);
/// ```
pub fn isotonic(values: &mut [f64], weight: impl Fn(usize) -> f64) {
    if values.is_sorted() {
        return;
    }
    // The start, the mean and the weight of each run of equal values.
    let mut runs: Vec<(usize, f64, f64)> = Vec::with_capacity(values.len());
    for (position, &value) in values.iter().enumerate() {
        let mut run = (position, value, weight(position));
        while let Some((start, mean, mass)) = runs.pop_if(|last| last.1 > run.1) {
            let total = mass + run.2;
            run = (start, mean + (run.1 - mean) * (run.2 / total), total);
        }
        runs.push(run);
    }
    let mut end = values.len();
    for &(start, mean, _) in runs.iter().rev() {
        values[start..end].fill(mean);
        end = start;
    }
}
