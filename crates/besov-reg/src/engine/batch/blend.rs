//! The experts' weights, from an aggregator that plays the validation rows.
//!
//! The square loss of any blend over a batch of rows follows from the products of the experts'
//! residuals, so a round can be a whole batch and costs nothing per row.

use besov_learners::Sample;
use experts::{Aggregator, MlPoly};

use crate::engine::pool::Pool;
use crate::error::Error;

const BATCHES: usize = 32;
const RUNS: usize = 8;
const ROUNDS: u32 = 100;

/// How far the weights are held back from the blend that did best.
#[derive(Clone, Copy)]
struct Caution {
    /// The share of the loss that is the experts' own and not their blend's, as in Q-aggregation.
    /// It keeps a noisy expert from gaining weight by happening to cancel the others' errors.
    own_share: f64,
    /// A pull towards equal weights, as a share of the least mean loss.
    hedge: f64,
}

impl Caution {
    /// A surface's experts are alike, and one is often right. A table's are all wrong in different ways,
    /// and made some of their choices on the very rows that judge them, so they are blended more evenly.
    fn on(validation: &Sample) -> Self {
        let rows = validation.len() as f64;
        match validation.is_table() {
            true => Self {
                own_share: 0.0,
                hedge: 0.03 + 80.0 / rows,
            },
            false => Self {
                own_share: 0.6,
                hedge: 3.0 / rows,
            },
        }
    }
}

/// An expert with less weight than this is dropped: it would cost a fit, and may be far off somewhere.
const LEAST_WEIGHT: f64 = 0.03;

/// A weight for each column of predictions of the validation rows.
///
/// The aggregator runs several times, each with a different half of the batches counting more.
/// The mean of those runs hedges between experts that the rows cannot tell apart.
pub(super) fn weights(
    columns: &[Vec<f64>],
    validation: &Sample,
    pool: &Pool,
) -> Result<Vec<f64>, Error> {
    let count = columns.len();
    let batches = besov_parallel::map(BATCHES, |batch| products(columns, validation, batch));
    let mut weights = vec![0.0; count];
    for run in 0..RUNS {
        let mut total = vec![0.0; count * count];
        for (batch, products) in batches.iter().enumerate() {
            // Walsh patterns, each followed by its opposite.
            let is_favoured =
                ((batch & (run / 2 + 1)).count_ones() as usize + run).is_multiple_of(2);
            let share = if is_favoured { 5.0 / 3.0 } else { 1.0 / 3.0 } / validation.len() as f64;
            total
                .iter_mut()
                .zip(products)
                .for_each(|(total, product)| *total += share * product);
        }
        for (expert, weight) in play_off(pool, &total, count, Caution::on(validation))? {
            weights[expert] += weight / RUNS as f64;
        }
    }
    let floor = LEAST_WEIGHT.min(weights.iter().copied().fold(0.0, f64::max));
    weights
        .iter_mut()
        .filter(|weight| **weight < floor)
        .for_each(|weight| *weight = 0.0);
    let total: f64 = weights.iter().sum();
    Ok(weights.into_iter().map(|weight| weight / total).collect())
}

/// The weighted sums of products of residuals over one batch, for every pair of experts.
fn products(columns: &[Vec<f64>], validation: &Sample, batch: usize) -> Vec<f64> {
    let mut sums = vec![0.0; columns.len().pow(2)];
    let mut residuals = vec![0.0; columns.len()];
    // Batches take turns, in short runs that suit the cache.
    let run = validation.len().div_ceil(1 << 12);
    for start in (batch * run..validation.len()).step_by(BATCHES * run) {
        for i in start..validation.len().min(start + run) {
            for (residual, column) in residuals.iter_mut().zip(columns) {
                *residual = validation.error(i, column[i]);
            }
            for (row, first) in sums.chunks_exact_mut(columns.len()).zip(&residuals) {
                row.iter_mut()
                    .zip(&residuals)
                    .for_each(|(sum, second)| *sum += first * second);
            }
        }
    }
    sums
}

/// Plays again without the experts that were left behind, until none is. Gives the others with their weights.
///
/// An aggregator's steps are sized to the worst expert, and are too coarse to choose among the best.
fn play_off(
    pool: &Pool,
    products: &[f64],
    count: usize,
    caution: Caution,
) -> Result<Vec<(usize, f64)>, Error> {
    let mut field: Vec<usize> = (0..count).collect();
    loop {
        let aggregator: Box<dyn Aggregator> = match &pool.aggregator {
            Some(start) => start(field.len())?,
            None => Box::new(MlPoly::new(field.len())?),
        };
        if aggregator.experts() != field.len() {
            return Err(Error::Length {
                what: "weights from the aggregator",
                expected: field.len(),
                found: aggregator.experts(),
            });
        }
        let among: Vec<f64> = field
            .iter()
            .flat_map(|i| field.iter().map(move |j| products[i * count + j]))
            .collect();
        let weights = play(aggregator, &among, caution)?;
        let floor = 0.05 * weights.iter().copied().fold(0.0, f64::max);
        let left: Vec<_> = field
            .iter()
            .copied()
            .zip(weights)
            .filter(|pair| pair.1 >= floor)
            .collect();
        if left.len() == field.len() || left.len() <= 1 {
            return Ok(left);
        }
        field = left.into_iter().map(|pair| pair.0).collect();
    }
}

/// Plays the gradient trick on the mean products.
/// Round `t` counts `t^2`, so that the first rounds do not decide for ever, and weights are averaged by `t^4`.
fn play(
    mut aggregator: Box<dyn Aggregator>,
    products: &[f64],
    caution: Caution,
) -> Result<Vec<f64>, Error> {
    let count = aggregator.experts();
    let own: Vec<f64> = products.iter().step_by(count + 1).copied().collect();
    let hedge = caution.hedge * own.iter().copied().fold(f64::INFINITY, f64::min);
    let (mut losses, mut average, mut total) = (vec![0.0; count], vec![0.0; count], 0.0);
    for t in (1..=ROUNDS).map(f64::from) {
        let weights = aggregator.weights();
        for (k, row) in products.chunks_exact(count).enumerate() {
            let blended: f64 = row
                .iter()
                .zip(weights)
                .map(|(product, weight)| product * weight)
                .sum();
            losses[k] = t
                * t
                * ((1.0 - caution.own_share) * blended
                    + caution.own_share * own[k] / 2.0
                    + hedge * weights[k]);
        }
        average
            .iter_mut()
            .zip(weights)
            .for_each(|(sum, weight)| *sum += t.powi(4) * weight);
        total += t.powi(4);
        aggregator.update(&losses)?;
    }
    Ok(average.into_iter().map(|sum| sum / total).collect())
}
