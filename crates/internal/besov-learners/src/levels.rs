//! The levels of a category, and their effects shrunk toward zero as random effects.

use besov_curve::Line;

use crate::sample::{NOISE_FLOOR, Sample};

/// The level of each point, along a coordinate with `levels` levels.
pub(crate) fn of(sample: &Sample, coordinate: usize, levels: usize) -> impl Iterator<Item = usize> {
    sample
        .column(coordinate)
        .map(move |x| ((x * levels as f64) as usize).min(levels - 1))
}

/// The function with one value for each level.
pub(crate) fn line(values: Vec<f64>) -> Line {
    let knots = (0..=values.len()).map(|level| level as f64 / values.len() as f64);
    Line::new(knots.collect(), 1, values)
}

/// The commonest levels that have at least two rows, and no more than `most` of them.
pub(crate) fn commonest(
    sample: &Sample,
    coordinate: usize,
    levels: usize,
    most: usize,
) -> Vec<usize> {
    let mut counts = vec![0_usize; levels];
    of(sample, coordinate, levels).for_each(|level| counts[level] += 1);
    let mut order: Vec<usize> = (0..levels).filter(|&level| counts[level] > 1).collect();
    order.sort_by_key(|&level| std::cmp::Reverse(counts[level]));
    order.truncate(most);
    order
}

/// The weighted sums of some values over each level.
pub(crate) struct Totals {
    /// For each level, its weight and its weighted sum.
    sums: Vec<(f64, f64)>,
    squares: f64,
    rows: f64,
}

impl Totals {
    /// From the level, the value and the weight of each row.
    pub(crate) fn new(levels: usize, rows: impl Iterator<Item = (usize, f64, f64)>) -> Self {
        let mut totals = Self {
            sums: vec![(0.0, 0.0); levels],
            squares: 0.0,
            rows: 0.0,
        };
        for (level, value, weight) in rows {
            let sum = &mut totals.sums[level];
            *sum = (sum.0 + weight, sum.1 + weight * value);
            totals.squares += weight * value * value;
            totals.rows += 1.0;
        }
        totals
    }

    /// The maximum-likelihood ratio of the effects' variance to the noise's, found on a grid, and its gain in log
    /// marginal likelihood over a model with no effects.
    pub(crate) fn variance(&self) -> (f64, f64) {
        let evidence = |variance: f64| {
            let (mut residual_squares, mut log_determinant) = (self.squares, 0.0);
            for (weight, sum) in self.sums.iter().filter(|level| level.0 > 0.0) {
                residual_squares -= sum * sum * variance / (1.0 + weight * variance);
                log_determinant += (weight * variance).ln_1p();
            }
            -0.5 * (log_determinant
                + self.rows
                    * residual_squares
                        .max(NOISE_FLOOR * self.squares + f64::MIN_POSITIVE)
                        .ln())
        };
        let none = evidence(0.0);
        let tried = (-16..=32)
            .map(|step| f64::from(step).exp2())
            .map(|variance| (variance, evidence(variance) - none));
        tried.fold(
            (0.0, 0.0),
            |best, next| if next.1 > best.1 { next } else { best },
        )
    }

    /// The posterior mean of each level's effect.
    pub(crate) fn effects(&self, variance: f64) -> Vec<f64> {
        self.sums
            .iter()
            .map(|(weight, sum)| sum * variance / (1.0 + weight * variance))
            .collect()
    }
}
