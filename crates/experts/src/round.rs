//! One round: checks its losses and confidences, and turns them into regrets.

use crate::error::check_length;
use crate::row::Row;
use crate::{Error, MAX_LOSS, kernel};

fn check_loss(expert: usize, value: f64) -> Result<(), Error> {
    if value.abs() <= MAX_LOSS {
        return Ok(());
    }
    Err(Error::Loss { expert, value })
}

pub(crate) fn check_losses(experts: usize, losses: &[f64]) -> Result<(), Error> {
    check_length("losses", experts, losses.len())?;
    losses
        .iter()
        .enumerate()
        .try_for_each(|(expert, &loss)| check_loss(expert, loss))
}

pub(crate) fn check_confidences(experts: usize, confidences: &[f64]) -> Result<(), Error> {
    check_length("confidences", experts, confidences.len())?;
    if let Some(expert) = confidences.iter().position(|c| !(0.0..=1.0).contains(c)) {
        return Err(Error::Confidence {
            expert,
            value: confidences[expert],
        });
    }
    if confidences.iter().all(|&confidence| confidence == 0.0) {
        return Err(Error::AllAsleep);
    }
    Ok(())
}

/// Multiplies the weights by the confidences and scales them to sum to 1, unless all are then 0.
/// Returns the sum before scaling, with the largest confidence counted as 1.
pub(crate) fn restrict(weights: &mut [f64], confidences: &[f64]) -> f64 {
    let largest = confidences.iter().copied().fold(0.0, f64::max);
    for (weight, confidence) in weights.iter_mut().zip(confidences) {
        *weight *= confidence / largest;
    }
    let total: f64 = weights.iter().sum();
    if total > 0.0 {
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    total
}

/// Writes each expert's regret, and returns the largest in size.
pub(crate) fn regrets(weights: &[f64], losses: &[f64], regrets: &mut [f64]) -> Result<f64, Error> {
    check_length("losses", weights.len(), losses.len())?;
    let largest = kernel::regrets(weights, losses, regrets);
    if largest.is_nan() {
        check_losses(weights.len(), losses)?;
    }
    Ok(largest)
}

/// As [`regrets`], with confidences. `values` holds the weights played, and then the regrets.
pub(crate) fn awake_regrets(
    losses: &[f64],
    confidences: &[f64],
    values: &mut [f64],
) -> Result<f64, Error> {
    check_length("losses", values.len(), losses.len())?;
    let awake = || (0..losses.len()).filter(|&expert| confidences[expert] > 0.0);
    awake().try_for_each(|expert| check_loss(expert, losses[expert]))?;
    // Measured from one of the losses, equal losses give regrets of exactly 0.
    let heaviest = awake().max_by(|&a, &b| values[a].total_cmp(&values[b]));
    let pivot = losses[heaviest.ok_or(Error::AllAsleep)?];
    let mean: f64 = awake().map(|k| values[k] * (losses[k] - pivot)).sum();
    values.fill(0.0);
    awake().for_each(|k| values[k] = confidences[k] * (mean - (losses[k] - pivot)));
    Ok(values
        .iter()
        .fold(0.0, |largest, regret| regret.abs().max(largest)))
}

/// Losses for all experts that have the regrets of [`awake_regrets`], and lie among the awake
/// experts' own. `values` holds the weights played, and then those losses.
pub(crate) fn awake_losses(
    losses: &[f64],
    confidences: &[f64],
    values: &mut [f64],
) -> Result<(), Error> {
    check_length("losses", values.len(), losses.len())?;
    let row = Row {
        forecasts: losses,
        confidences,
        target: None,
    };
    row.awake()
        .try_for_each(|(expert, loss)| check_loss(expert, loss))?;
    let mean = row.blend(|k| values[k]);
    values.fill(mean);
    for (k, loss) in row.awake() {
        let mixed = confidences[k] * loss + (1.0 - confidences[k]) * mean;
        values[k] = mixed.clamp(loss.min(mean), loss.max(mean));
    }
    Ok(())
}
