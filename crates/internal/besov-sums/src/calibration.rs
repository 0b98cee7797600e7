//! Calibration of a sample's residuals to the sums over all rows, by raking (Deming and Stephan, 1940).
//!
//! In each cell, the sample's mean score differs from that of all rows by sampling error. The scores are a control
//! variate: subtracting the residuals' regression on that error leaves each cell's total with about the noise of all
//! rows. Within the cells the residuals are shrunk to match, so that a learner sees white noise of the right size, and
//! smooths as little as it would on all rows.

use crate::kept::Kept;
use crate::sums::Sums;
use crate::table::Table;

/// Calibration that would leave more of the noise's variance than this is not worth a second fit.
const MOST_VARIANCE_LEFT: f64 = 0.9;
/// Raking stops once a sweep moves all the residuals together by this share of the variance of one.
const TOLERANCE: f64 = 0.01;
const MOST_SWEEPS: usize = 40;
/// The variance of a bin's sum is estimated only from at least this many pairs of neighbouring bins.
const FEWEST_PAIRS: usize = 100;
/// The median of the square of a standard normal.
const MEDIAN_SQUARE: f64 = 0.455;

impl Sums {
    /// The residuals of a uniform sample as they would be with the noise of a mean over all rows, unless little
    /// would be gained.
    ///
    /// Every row of the sample has a score, a residual under some fit, and a positive weight. The tables of
    /// single inputs are used, and those of `sets`. `is_ordered` tells which inputs are numbers, not labels.
    pub fn calibrate(
        &self,
        sample: Kept,
        residuals: &[f64],
        weights: &[f64],
        sets: &[Vec<usize>],
        is_ordered: impl Fn(usize) -> bool,
    ) -> Option<Vec<f64>> {
        let rows = sample.rows().len();
        if [sample.scores.len(), residuals.len(), weights.len()] != [rows; 3] {
            return None;
        }
        // In this unit no square overflows.
        let unit = sample
            .scores
            .iter()
            .fold(0.0, |most, score| score.abs().max(most));
        let scores = || sample.scores.iter().map(|score| score / unit);
        let weighted = || {
            residuals
                .iter()
                .zip(weights)
                .map(|(residual, weight)| residual * weight)
        };
        let (score_squares, squares) = (sum_of_squares(scores()), sum_of_squares(weighted()));
        let slope = weighted().zip(scores()).map(|(a, b)| a * b).sum::<f64>() / score_squares;
        let unexplained: Vec<f64> = weighted()
            .zip(scores())
            .map(|(a, b)| a - slope * b)
            .collect();

        // Single inputs are raked last, so that their totals hold where the tables disagree.
        let is_used = |table: &&Table| table.sides.len() == 1 || sets.contains(&table.inputs());
        let margin = |table: &Table| {
            let places = table.places(&self.axes, sample.rows());
            Margin::new(table, places, &unexplained, weights, slope / unit)
        };
        let margins: Vec<Margin> = self
            .tables
            .iter()
            .rev()
            .filter(is_used)
            .map(margin)
            .collect();

        let rate = rows as f64 / self.rows as f64;
        let inflation = self.inflation(unit, score_squares / rows as f64, is_ordered);
        let explained = slope * slope * score_squares;
        let left = (scatter(unexplained, &margins) + rate * inflation * explained) / squares;
        if !(0.0..MOST_VARIANCE_LEFT).contains(&left) {
            return None;
        }
        let mut calibrated: Vec<f64> = residuals.iter().map(|each| each * left.sqrt()).collect();
        rake(&mut calibrated, weights, &margins);
        calibrated
            .iter()
            .all(|each| each.is_finite())
            .then_some(calibrated)
    }

    /// The design effect: the variance of a bin's sum over that for independent rows, which repeated rows raise. It is
    /// estimated from the differences of neighbouring bins. Scores of this `unit` have this `variance`.
    fn inflation(&self, unit: f64, variance: f64, is_ordered: impl Fn(usize) -> bool) -> f64 {
        let is_line = |table: &&Table| matches!(table.sides[..], [(input, _)] if is_ordered(input));
        let lines = self.tables.iter().filter(is_line);
        let mut squares: Vec<f64> = lines
            .flat_map(|table| table.cells.array_windows())
            .filter(|[a, b]| a[0] > 0.0 && b[0] > 0.0)
            .map(|[a, b]| ((a[1] / a[0] - b[1] / b[0]) / unit).powi(2) / (1.0 / a[0] + 1.0 / b[0]))
            .collect();
        if squares.len() < FEWEST_PAIRS {
            return 1.0;
        }
        let middle = squares.len() / 2;
        let median = *squares.select_nth_unstable_by(middle, f64::total_cmp).1;
        (median / (MEDIAN_SQUARE * variance)).max(1.0)
    }
}

/// One table's cells and target totals, for the rows of the sample.
struct Margin {
    /// The cell of each row.
    places: Vec<u32>,
    /// For each cell: its rows, their total weight, and what their weighted residuals should sum to.
    counts: Vec<f64>,
    weights: Vec<f64>,
    targets: Vec<f64>,
}

impl Margin {
    /// Each weighted residual is what is `unexplained` of it, plus `slope` times the row's score.
    fn new(
        table: &Table,
        places: Vec<u32>,
        unexplained: &[f64],
        weights: &[f64],
        slope: f64,
    ) -> Self {
        let cells = table.cells.len();
        let counts = totals(&places, cells, std::iter::repeat(1.0));
        let mut targets = totals(&places, cells, unexplained.iter().copied());
        for ((target, count), &[rows, score]) in targets.iter_mut().zip(&counts).zip(&table.cells) {
            if rows > 0.0 {
                *target += count * slope * (score / rows);
            }
        }
        Self {
            weights: totals(&places, cells, weights.iter().copied()),
            places,
            counts,
            targets,
        }
    }

    /// The sum of some values, one for each row, in each cell.
    fn totals(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        totals(&self.places, self.counts.len(), values)
    }

    /// Adds to each row's value the shift of its cell.
    fn shift(&self, values: &mut [f64], shifts: impl Iterator<Item = f64>) {
        let shifts: Vec<f64> = shifts.collect();
        for (value, &at) in values.iter_mut().zip(&self.places) {
            *value += shifts[at as usize];
        }
    }
}

fn totals(places: &[u32], cells: usize, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut totals = vec![0.0; cells];
    for (&at, value) in places.iter().zip(values) {
        totals[at as usize] += value;
    }
    totals
}

fn sum_of_squares(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum()
}

/// The sum of squares of what varies within the cells. The rest is the same for kept rows as for all, and is no noise.
fn scatter(mut values: Vec<f64>, margins: &[Margin]) -> f64 {
    let (rows, mut freedom) = (values.len() as f64, 1.0);
    let whole = sum_of_squares(values.iter().copied());
    for margin in margins {
        let totals = margin.totals(values.iter().copied());
        let means = totals
            .iter()
            .zip(&margin.counts)
            .map(|(total, count)| -total / count);
        margin.shift(&mut values, means);
        freedom *= 1.0 - margin.counts.iter().filter(|&&count| count > 0.0).count() as f64 / rows;
    }
    (sum_of_squares(values.into_iter()) / freedom).min(whole)
}

/// Shifts the residuals of each cell to its target, table after table, until they settle.
fn rake(residuals: &mut [f64], weights: &[f64], margins: &[Margin]) {
    let squares = |values: &mut dyn Iterator<Item = f64>| -> f64 {
        values
            .zip(weights)
            .map(|(value, weight)| weight * value * value)
            .sum()
    };
    let tolerance = TOLERANCE * squares(&mut residuals.iter().copied()) / residuals.len() as f64;
    for _ in 0..MOST_SWEEPS {
        let before = residuals.to_vec();
        for margin in margins {
            let totals = margin.totals(residuals.iter().zip(weights).map(|(a, b)| a * b));
            let shift = |at: usize| (margin.targets[at] - totals[at]) / margin.weights[at];
            margin.shift(residuals, (0..totals.len()).map(shift));
        }
        if squares(&mut before.iter().zip(&*residuals).map(|(old, new)| old - new)) <= tolerance {
            break;
        }
    }
}
