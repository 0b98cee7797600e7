//! Rows that look like outliers, but that one of their inputs explains, as a flag for a holiday does.

use besov_learners::Sample;

/// Faults should crowd together in this way in fewer than this share of samples.
const CHANCE: f64 = 0.02;

/// Clears the marks of the rows that gather at one value of a coordinate, or side by side along it,
/// where most rows are marked and all those lie on one side of the mean.
pub(crate) fn spare(sample: &Sample, is_outlier: &mut [bool]) {
    let marked = is_outlier.to_vec();
    let share = marked.iter().filter(|&&is| is).count() as f64 / sample.len() as f64;
    let (y, mean) = (sample.targets(), sample.mean());
    for coordinate in 0..sample.dimension() {
        let value = |i: &usize| sample.point(*i)[coordinate];
        let mut order: Vec<usize> = (0..sample.len()).collect();
        order.sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
        let ties: Vec<&[usize]> = order.chunk_by(|a, b| value(a) == value(b)).collect();
        let side = |rows: &&[usize]| {
            let most = |is_high: bool| {
                2 * rows
                    .iter()
                    .filter(|&&i| marked[i] && (y[i] > mean) == is_high)
                    .count()
                    >= rows.len()
            };
            [true, false].into_iter().find(|&is_high| most(is_high))
        };
        for stretch in ties
            .chunk_by(|a, b| side(a) == side(b))
            .filter(|stretch| side(&stretch[0]).is_some())
        {
            let rows = stretch.concat();
            let found = rows.iter().filter(|&&i| marked[i]).count();
            // The number of ways to mark so many of these rows, times the chance of each, times the places looked at.
            let ways: f64 = (0..found)
                .map(|k| share * (rows.len() - k) as f64 / (k + 1) as f64)
                .product();
            if ways * ((ties.len() * sample.dimension()) as f64) < CHANCE {
                rows.into_iter().for_each(|i| is_outlier[i] = false);
            }
        }
    }
}
