//! What is measured of one cell, and the limits past which it has failed.

use anyhow::{Result, ensure};
use besov_reg::Regressor;
use rand_chacha::ChaCha8Rng;

use super::cell::{Cell, Design, Flag, Target};
use super::simulate::{LEVEL, Table};

const FRESH: usize = 600;

/// An interval or a band at a row, for a level.
type Range = fn(&Regressor, &[f64], f64) -> Result<(f64, f64), besov_reg::Error>;

/// Errors are root mean squares to the truth.
#[derive(Clone, Copy, Debug)]
pub struct Scores {
    /// Over the error of the targets' own mean or quantile.
    pub over_constant: f64,
    /// Over the error of the fit without the needless flag.
    pub over_plain: Option<f64>,
    /// The weighted total of the predictions over that of the targets, where none is negative.
    pub total: Option<f64>,
    /// The shares of fresh targets below the quantile and not above it, which differ where targets tie.
    pub below: Option<(f64, f64)>,
    /// The share of fresh targets in the 90% interval, and of true values in the 95% band.
    pub covered: f64,
    pub in_band: Option<f64>,
    has_width: bool,
}

impl Cell {
    /// There are no scores for flags that are rightly refused. A band costs several fits, and can be left out.
    pub fn score(&self, has_band: bool, rng: &mut ChaCha8Rng) -> Result<Option<Scores>> {
        let (rows, fresh) = (self.draw(None, rng), self.draw(Some(FRESH), rng));
        let model = rows.learn(self.design, &self.flags);
        if self.is_given(Flag::Quantile) && self.is_given(Flag::Exposure) {
            ensure!(
                model.is_err(),
                "a quantile with an exposure was not refused"
            );
            return Ok(None);
        }
        let model = model?;
        let error = |predictions: &[f64]| {
            share(&fresh, |i| (predictions[i] - fresh.truth[i]).powi(2)).sqrt()
        };
        let predictions = model.predict_many(&fresh.x)?;
        let plain = || {
            anyhow::Ok(error(
                &rows
                    .learn(self.design, &self.flags[..1])?
                    .predict_many(&fresh.x)?,
            ))
        };
        let (constant, is_quantile) = (self.constant(&rows), self.is_given(Flag::Quantile));
        let constant = Vec::from_iter(fresh.exposures.iter().map(|exposure| exposure * constant));

        let ranges = |range: Range, level| {
            fresh
                .x
                .chunks(fresh.inputs)
                .map(|x| range(&model, x, level))
                .collect::<Result<Vec<_>, _>>()
        };
        let intervals = ranges(Regressor::predict_interval, 0.9)?;
        let bands = has_band
            .then(|| ranges(Regressor::predict_band, 0.95))
            .transpose()?;
        let holds = |ranges: &[(f64, f64)], values: &[f64]| {
            share(&fresh, |i| {
                f64::from((ranges[i].0..=ranges[i].1).contains(&values[i]))
            })
        };
        // A quantile of counts is not rounded, and one that is 0 is approached from above.
        let near = if self.target == Target::Count {
            0.5
        } else {
            0.0
        };
        let under = |slack: f64| {
            share(&fresh, |i| {
                f64::from(fresh.y[i] < predictions[i] + slack && (slack > 0.0 || fresh.y[i] != 0.0))
            })
        };
        let fitted = model.predict_many(&rows.x)?;
        Ok(Some(Scores {
            over_constant: error(&predictions) / error(&constant),
            over_plain: self
                .is_needless
                .then(plain)
                .transpose()?
                .map(|plain| error(&predictions) / plain),
            total: (!is_quantile
                && rows.y.iter().all(|&y| y >= 0.0)
                && rows.y.iter().any(|&y| y > 0.0))
            .then(|| weighted(&rows, &fitted) / weighted(&rows, &rows.y)),
            below: is_quantile.then(|| (under(-near), under(near + f64::MIN_POSITIVE))),
            covered: holds(&intervals, &fresh.y),
            in_band: bands.as_ref().map(|bands| holds(bands, &fresh.truth)),
            has_width: intervals
                .iter()
                .chain(bands.iter().flatten())
                .all(|range| range.0 < range.1),
        }))
    }

    /// The weighted mean of the targets for an exposure of 1, or their weighted quantile.
    fn constant(&self, rows: &Table) -> f64 {
        if !self.is_given(Flag::Quantile) {
            return weighted(rows, &rows.y) / weighted(rows, &rows.exposures);
        }
        let mut pairs = Vec::from_iter(rows.y.iter().zip(&rows.weights));
        pairs.sort_by(|a, b| a.0.total_cmp(b.0));
        let mut left = LEVEL * rows.weights.iter().sum::<f64>();
        let reaches = |pair: &&(&f64, &f64)| {
            left -= pair.1;
            left <= 0.0
        };
        pairs.iter().find(reaches).map_or(0.0, |pair| *pair.0)
    }

    /// The checks that it fails. One draw is noisy, and a tiny one very much so: these limits catch only what is plainly wrong.
    pub fn failures(&self, scores: &Scores) -> Vec<&'static str> {
        let slack = if self.design == Design::Tiny {
            2.0
        } else {
            1.0
        };
        let is_off =
            |(low, high): (f64, f64)| low > LEVEL + 0.06 * slack || high < LEVEL - 0.08 * slack;
        let checks = [
            (
                "worse than the constant",
                scores.over_constant > 1.0 + 0.2 * slack,
            ),
            (
                "worse than without the flag",
                scores.over_plain.is_some_and(|ratio| ratio > 2.0 * slack),
            ),
            (
                "total",
                scores.total.is_some_and(|total| (total - 1.0).abs() > 0.02),
            ),
            ("share below the quantile", scores.below.is_some_and(is_off)),
            ("coverage", scores.covered < 0.9 - 0.08 * slack),
            ("no width", !scores.has_width),
        ];
        checks
            .into_iter()
            .filter(|check| check.1)
            .map(|check| check.0)
            .collect()
    }
}

fn share(rows: &Table, of: impl Fn(usize) -> f64) -> f64 {
    (0..rows.y.len()).map(of).sum::<f64>() / rows.y.len() as f64
}

fn weighted(rows: &Table, values: &[f64]) -> f64 {
    rows.weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}
