//! Step 4. The experts' weights: those with the least loss on the held-out rows, held back with some caution.
//!
//! The square loss of any blend over a batch of rows follows from the products of the experts'
//! residuals, so weighing costs nothing per row. A pool's own aggregator plays whole batches as its rounds.

use besov_learners::Sample;
use besov_noise::trimming;
use besov_uncertainty::Weighted;
use experts::Aggregator;

use super::race::{Team, race};
use crate::engine::pool::{Pool, Treated};
use crate::error::Error;
use crate::objective::Working;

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
    /// so they are blended more evenly.
    fn on(validation: &Sample) -> Self {
        let rows = validation.len() as f64;
        match validation.is_table() {
            true => Self {
                own_share: 0.0,
                hedge: 0.03 + 30.0 / rows,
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

/// The experts that ran on a problem, and their weights.
pub(super) struct Blend {
    pub(super) working: Working,
    teams: Vec<Team>,
    /// For each curve of each team.
    weights: Vec<f64>,
    /// Of each held-out row, on the scale of the link.
    pub(super) forecast: Vec<f64>,
    /// In standardised units: the points' own estimate, or the blend's mean loss if that is less, as on a table.
    pub(super) noise_variance: f64,
}

impl Blend {
    /// Races a pool and weighs it.
    pub(super) fn of(pool: &Pool, working: Working) -> Result<Self, Error> {
        let mut teams = race(pool, &working)?;
        let forecasts = Vec::from_iter(
            teams
                .iter_mut()
                .flat_map(|team| std::mem::take(&mut team.forecasts)),
        );
        let is_held = |point: usize| working.folds().of(point).is_some();
        let mut validation = working.points().filter(is_held).ok_or(Error::NoRows)?;
        if teams.iter().any(|team| team.margin.is_some()) {
            validation = trimming::trimmed(&forecasts, &validation);
        }
        let experts = teams.iter().flat_map(|team| &team.experts);
        let optimism = experts
            .flat_map(|expert| vec![expert.optimism(working.points()); expert.names().len()]);
        let optimism =
            Vec::from_iter(optimism.map(|share| if share.is_finite() { share } else { 0.0 }));
        let weights = match forecasts.is_empty() {
            true => Vec::new(),
            false => weights(&forecasts, &optimism, &validation, pool)?,
        };
        let blended = |i: usize| {
            forecasts
                .iter()
                .zip(&weights)
                .map(|(forecast, weight)| weight * forecast[i])
                .sum()
        };
        let blended: Vec<f64> = (0..validation.len()).map(blended).collect();
        let loss: f64 = (0..validation.len())
            .map(|i| validation.error(i, blended[i]).powi(2))
            .sum();
        Ok(Self {
            noise_variance: working
                .points()
                .noise_variance()
                .min(loss / validation.len() as f64),
            forecast: working.of_rows(&blended),
            working,
            teams,
            weights,
        })
    }

    /// The experts that carry weight, each with how its sample was treated.
    pub(super) fn members(&self) -> Vec<(Weighted<'_>, Treated)> {
        let (mut members, mut rest) = (Vec::new(), &self.weights[..]);
        for team in &self.teams {
            let (sample, treatment) = match (&team.treated, team.margin) {
                (None, _) => (self.working.points(), Treated::No),
                (Some(sample), None) => (sample, Treated::Weighted),
                (Some(sample), Some(_)) => (sample, Treated::Clipped),
            };
            for expert in &team.experts {
                let weights;
                (weights, rest) = rest.split_at(expert.names().len());
                if weights.iter().any(|&weight| weight > 0.0) {
                    members.push((
                        Weighted {
                            expert: &**expert,
                            sample,
                            weights,
                        },
                        treatment,
                    ));
                }
            }
        }
        members
    }

    /// The margin in standardised units, if an expert that carries weight learnt clipped residuals.
    pub(super) fn margin(&self) -> Option<f64> {
        let clips = self
            .members()
            .iter()
            .any(|member| member.1 == Treated::Clipped);
        self.teams
            .iter()
            .find_map(|team| team.margin)
            .filter(|_| clips)
    }
}

/// A weight for each column of predictions of the validation rows.
///
/// They are found several times, each with a different half of the batches counting more.
/// The mean of those runs hedges between experts that the rows cannot tell apart.
fn weights(
    columns: &[Vec<f64>],
    optimism: &[f64],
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
        for (expert, weight) in eliminate(pool, &total, optimism, Caution::on(validation))? {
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

/// Weighs again without the experts that were left behind, until none is. Gives the others with their weights.
///
/// An aggregator's steps are sized to the worst expert, and are too coarse to choose among the best.
fn eliminate(
    pool: &Pool,
    products: &[f64],
    optimism: &[f64],
    caution: Caution,
) -> Result<Vec<(usize, f64)>, Error> {
    let count = optimism.len();
    let mut left_in: Vec<usize> = (0..count).collect();
    loop {
        let among: Vec<f64> = left_in
            .iter()
            .flat_map(|i| left_in.iter().map(move |j| products[i * count + j]))
            .collect();
        let charges = Vec::from_iter(left_in.iter().map(|&k| optimism[k]));
        let weights = match &pool.aggregator {
            Some(start) => play(start(left_in.len())?, &among, &charges, caution)?,
            None => minimise(&among, &charges, caution),
        };
        let floor = 0.05 * weights.iter().copied().fold(0.0, f64::max);
        let left: Vec<_> = left_in
            .iter()
            .copied()
            .zip(weights)
            .filter(|pair| pair.1 >= floor)
            .collect();
        if left.len() == left_in.len() || left.len() <= 1 {
            return Ok(left);
        }
        left_in = left.into_iter().map(|pair| pair.0).collect();
    }
}

/// The weights that minimise the cautious loss, by exact line searches between pairs of experts. An aggregator
/// converges on the same, but its rounds oscillate on the way, which makes a rounding error a billion times larger.
fn minimise(products: &[f64], optimism: &[f64], caution: Caution) -> Vec<f64> {
    const SWEEPS: usize = 200;
    let count = optimism.len();
    let own = |k: usize| products[k * count + k];
    let least = (0..count).map(own).fold(f64::INFINITY, f64::min);
    let charge = |k: usize| (caution.own_share * own(k) + least * optimism[k]) / 2.0;
    let hessian = |i: usize, j: usize| {
        (1.0 - caution.own_share) * products[i * count + j]
            + f64::from(i == j) * caution.hedge * least
    };
    let mut weights = vec![1.0 / count as f64; count];
    for _ in 0..SWEEPS {
        for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let gaps = (0..count).map(|k| (hessian(i, k) - hessian(j, k)) * weights[k]);
            let slope = gaps.sum::<f64>() + charge(i) - charge(j);
            let curvature = hessian(i, i) + hessian(j, j) - 2.0 * hessian(i, j);
            let step = (slope / curvature.max(f64::MIN_POSITIVE)).clamp(-weights[j], weights[i]);
            (weights[i], weights[j]) = (weights[i] - step, weights[j] + step);
        }
    }
    weights
}

/// Plays the gradient trick on the mean products.
/// Round `t` counts `t^2`, so that the first rounds do not decide for ever, and weights are averaged by `t^4`.
fn play(
    mut aggregator: Box<dyn Aggregator>,
    products: &[f64],
    optimism: &[f64],
    caution: Caution,
) -> Result<Vec<f64>, Error> {
    let count = optimism.len();
    if aggregator.experts() != count {
        return Err(Error::Length {
            what: "weights from the aggregator",
            expected: count,
            found: aggregator.experts(),
        });
    }
    let own: Vec<f64> = products.iter().step_by(count + 1).copied().collect();
    let least = own.iter().copied().fold(f64::INFINITY, f64::min);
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
                    + least * (caution.hedge * weights[k] + optimism[k] / 2.0));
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
