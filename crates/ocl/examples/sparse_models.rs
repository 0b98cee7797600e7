//! Trains sparse linear and logistic models under heavy-tailed noise with no learning rate, beside
//! gradient descent at the rate that turns out best.
//!
//! `cargo run --release -p besov-ocl --example sparse_models [SEED]`

use ocl::{
    AutoClip, Cocob, CoordinateWise, Error, FreeGrad, GradientDescent, Learner, MAX_PREDICTION,
    OnsBetting, ParameterFree,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StudentT;

const ROWS: usize = 100_000;
const FEATURES: usize = 1000;
const FEATURES_IN_A_ROW: usize = 20;
/// One feature in this many has an effect.
const SPARSITY: usize = 20;

struct Row {
    features: Vec<(usize, f64)>,
    signal: f64,
    /// The signal plus noise. The logistic model sees only its sign.
    response: f64,
}

#[derive(Debug, Clone, Copy)]
enum Model {
    Linear,
    Logistic,
}

impl Model {
    /// The loss of `prediction`, and its derivative.
    fn loss(self, prediction: f64, response: f64) -> (f64, f64) {
        match self {
            Self::Linear => (
                (prediction - response).powi(2),
                2.0 * (prediction - response),
            ),
            Self::Logistic => {
                let margin = response.signum() * prediction;
                let loss = (-margin).max(0.0) + (-margin.abs()).exp().ln_1p();
                (loss, -response.signum() / (1.0 + margin.exp()))
            }
        }
    }

    /// The mean loss when each row is predicted before it is learnt.
    fn train(self, learner: impl Learner + Clone, rows: &[Row]) -> Result<f64, Error> {
        let mut weights = CoordinateWise::new(learner, FEATURES)?;
        let mut total = 0.0;
        for row in rows {
            let (loss, slope) = self.loss(weights.dot(&row.features)?, row.response);
            let gradient: Vec<_> = row
                .features
                .iter()
                .map(|&(index, value)| (index, slope * value))
                .collect();
            weights.update_sparse(&gradient)?;
            total += loss;
        }
        Ok(total / rows.len() as f64)
    }

    /// The loss and rate of gradient descent at the best of 25 rates from 2^-12 to 1.
    fn tune_descent(self, rows: &[Row]) -> Result<(f64, f64), Error> {
        let mut best = (f64::INFINITY, 0.0);
        for step in 0..25 {
            let rate = 2f64.powf(f64::from(step) / -2.0);
            let loss = self.train(GradientDescent::new(rate, MAX_PREDICTION)?, rows)?;
            if loss < best.0 {
                best = (loss, rate);
            }
        }
        Ok(best)
    }
}

/// Rows whose noise is Student's t with 2.5 degrees of freedom: it has a variance, but no third moment.
fn simulate(seed: u64) -> Result<Vec<Row>, rand_distr::ChiSquaredError> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let noise = StudentT::new(2.5)?;
    let effect = |index| {
        if index % SPARSITY == 0 {
            rng.random_range(-5.0..5.0)
        } else {
            0.0
        }
    };
    let truth: Vec<f64> = (0..FEATURES).map(effect).collect();
    let row = |_| {
        let group = FEATURES / FEATURES_IN_A_ROW;
        let feature = |slot| {
            (
                slot * group + rng.random_range(0..group),
                rng.random_range(-1.0..1.0),
            )
        };
        let features: Vec<(usize, f64)> = (0..FEATURES_IN_A_ROW).map(feature).collect();
        let signal: f64 = features
            .iter()
            .map(|&(index, value)| truth[index] * value)
            .sum();
        Row {
            features,
            signal,
            response: signal + 0.5 * rng.sample(noise),
        }
    };
    Ok((0..ROWS).map(row).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seed = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse())?;
    let rows = simulate(seed)?;
    let floor: f64 = rows
        .iter()
        .map(|row| (row.response - row.signal).powi(2))
        .sum();
    println!(
        "The noise alone has a mean square of {:.4}",
        floor / ROWS as f64
    );
    for model in [Model::Linear, Model::Logistic] {
        let (tuned, rate) = model.tune_descent(&rows)?;
        println!("{model:?} model: mean loss, and its ratio to tuned gradient descent");
        for (name, loss) in [
            (
                "always zero".into(),
                rows.iter()
                    .map(|row| model.loss(0.0, row.response).0)
                    .sum::<f64>()
                    / ROWS as f64,
            ),
            (format!("gradient descent, rate {rate:.4}"), tuned),
            (
                "FreeGrad".into(),
                model.train(AutoClip::new(FreeGrad::new(1.0, 1.0)?), &rows)?,
            ),
            (
                "ONS betting".into(),
                model.train(AutoClip::new(OnsBetting::new(1.0, 1.0)?), &rows)?,
            ),
            (
                "COCOB".into(),
                model.train(AutoClip::new(Cocob::new(1.0, 1.0)?), &rows)?,
            ),
        ] {
            println!("  {name:<32}{loss:>8.4}{:>8.2}", loss / tuned);
        }
    }
    Ok(())
}
