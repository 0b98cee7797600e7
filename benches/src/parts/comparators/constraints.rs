//! Regret in a convex set: portfolios in the simplex, and regressions in the other sets.

use anyhow::Result;
use ocl::{
    AutoClip, Bounds, Constrained, DenseFreeGrad, L1Ball, L2Ball, Projection, Simplex, Tracker,
};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::{Descent, total_loss};
use crate::report::{Table, met};
use crate::run::Run;
use crate::synthetic::rng;

/// The target for the ratio of regrets.
const RATIO: f64 = 1.5;
const SIZE: usize = 10;

/// A round: the assets' growth factors, or the features and the target of a regression.
struct Row {
    values: [f64; SIZE],
    target: Option<f64>,
}

impl Row {
    fn portfolio(rng: &mut impl Rng, volatility: f64) -> Self {
        let growth = |asset: usize| {
            let deviation = volatility * (0.5 + asset as f64 / SIZE as f64);
            let drift = volatility * 0.06 * (asset as f64).cos();
            (drift + deviation * rng.sample::<f64, _>(StandardNormal)).exp()
        };
        Self {
            values: std::array::from_fn(growth),
            target: None,
        }
    }

    /// The true coefficients, 2, -1, 2/3 and so on, lie outside each set.
    fn regression(rng: &mut impl Rng) -> Self {
        let values: [f64; SIZE] = std::array::from_fn(|_| rng.sample(StandardNormal));
        let terms = (1..)
            .zip(values)
            .map(|(place, value)| -2.0 * (-1_f64).powi(place) / f64::from(place) * value);
        Self {
            values,
            target: Some(terms.sum::<f64>() + rng.sample::<f64, _>(StandardNormal)),
        }
    }

    fn loss(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let product: f64 = self.values.iter().zip(point).map(|(a, b)| a * b).sum();
        let (loss, slope) = match self.target {
            Some(target) => ((product - target).powi(2) / 2.0, product - target),
            None => (-product.ln(), -1.0 / product),
        };
        gradient.copy_from_slice(&self.values.map(|value| slope * value));
        loss
    }
}

pub fn table(run: &Run) -> Result<Table> {
    let header = ["problem", "`Tracker`", "`AutoClip<DenseFreeGrad>`"];
    let mut table = Table::new("constraints", &header);
    let (runs, rounds) = (run.size(1, 10), run.size(50, 5000));
    let mut add =
        |name: &str, regrets: &(dyn Fn(usize) -> Result<Vec<f64>> + Sync)| -> Result<()> {
            let regrets = run.repeat(runs, regrets)?;
            let total = |learner: usize| regrets.iter().map(|run| run[learner]).sum::<f64>();
            let learners = header.len() - 1;
            let best = (learners..regrets[0].len())
                .map(total)
                .fold(f64::INFINITY, f64::min);
            let cell = |learner| {
                format!(
                    "{:.2} {}",
                    total(learner) / best,
                    met(total(learner) <= RATIO * best)
                )
            };
            table.row([name.into()].into_iter().chain((0..learners).map(cell)));
            Ok(())
        };
    let rows = |seed: usize, volatility: Option<f64>| -> Vec<Row> {
        let mut rng = rng(("constraints", seed));
        let row = |_| match volatility {
            Some(volatility) => Row::portfolio(&mut rng, volatility),
            None => Row::regression(&mut rng),
        };
        (0..rounds).map(row).collect()
    };
    add("portfolio, 2% volatility", &|seed| {
        regrets(&rows(seed, Some(0.02)), Simplex::new())
    })?;
    add("portfolio, 20% volatility", &|seed| {
        regrets(&rows(seed, Some(0.2)), Simplex::new())
    })?;
    add("regression in a box", &|seed| {
        regrets(&rows(seed, None), Bounds::new([(-0.5, 0.5); SIZE])?)
    })?;
    add("regression in an l1 ball", &|seed| {
        regrets(&rows(seed, None), L1Ball::new(2.5)?)
    })?;
    add("regression in an l2 ball", &|seed| {
        regrets(&rows(seed, None), L2Ball::new(1.5)?)
    })?;
    table.note(format!(
        "The regret of each learner inside `Constrained`, over that of projected gradient descent at its best rate, \
         constant or falling as the root of the round. {runs} runs of {rounds} simulated rounds in {SIZE} dimensions. \
         The target is {RATIO}."
    ));
    Ok(table)
}

/// The regret of each of our learners, then that of descent at each rate.
fn regrets<P: Projection + Clone>(rows: &[Row], set: P) -> Result<Vec<f64>> {
    let loss =
        |round: usize, point: &[f64], gradient: &mut [f64]| rows[round].loss(point, gradient);
    let dense = AutoClip::new(DenseFreeGrad::new(1.0, 1.0, SIZE)?);
    let mut totals = vec![
        total_loss(
            Constrained::new(Tracker::new(SIZE)?, set.clone())?,
            rows.len(),
            loss,
        )?,
        total_loss(Constrained::new(dense, set.clone())?, rows.len(), loss)?,
    ];
    for decay in [0.0, 0.5] {
        for power in -11..=6 {
            let descent = Descent::new(Some(&set), SIZE, 2_f64.powi(power), decay)?;
            totals.push(total_loss(descent, rows.len(), loss)?);
        }
    }
    let least = least_loss(rows, &set)?;
    Ok(totals.into_iter().map(|total| total - least).collect())
}

/// The loss of the best fixed point, by projected descent on the whole sum with an adaptive step.
fn least_loss(rows: &[Row], set: &impl Projection) -> Result<f64> {
    let (mut best, mut least, mut slopes, mut rate) =
        ([0.0; SIZE], f64::INFINITY, [0.0; SIZE], 0.1);
    for _ in 0..100 {
        let mut point: [f64; SIZE] = std::array::from_fn(|i| best[i] - rate * slopes[i]);
        set.project(&mut point)?;
        let (mut total, mut mean, mut gradient) = (0.0, [0.0; SIZE], [0.0; SIZE]);
        for row in rows {
            total += row.loss(&point, &mut gradient);
            mean = std::array::from_fn(|i| mean[i] + gradient[i] / rows.len() as f64);
        }
        if total < least {
            (best, least, slopes, rate) = (point, total, mean, 2.0 * rate);
        } else {
            rate /= 4.0;
        }
    }
    Ok(least)
}
