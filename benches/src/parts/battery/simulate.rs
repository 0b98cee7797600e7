//! The rows of a cell, with their true mean or quantile.
//!
//! Noise is a standard Gaussian score, which groups and series share, put through the target's quantile function.
//! So a row's own distribution is known whatever it shares.

use std::f64::consts::TAU;

use anyhow::Result;
use besov_reg::{Regressor, Rows, Settings};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use statrs::distribution::{ContinuousCDF, Normal};

use super::cell::{Cell, Design, Flag, Target};

pub const LEVEL: f64 = 0.9;
const GROUP: usize = 8;
const CORRELATION: f64 = 0.7;
/// The period of the noise that `min_scale` is for, and the shortest wave of the signal, as shares of the first input.
const WAVE: f64 = 0.04;
const MIN_SCALE: f64 = 0.15;
/// A survey takes one in so many of the rows whose score is not high.
const SAMPLING: f64 = 5.0;

#[derive(Default)]
pub struct Table {
    pub inputs: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
    groups: Vec<u64>,
    pub truth: Vec<f64>,
    pub exposures: Vec<f64>,
}

/// What the rows of a group have in common.
struct Subject {
    score: f64,
    level: usize,
    /// Two inputs that are 0 or 1.
    arms: [f64; 2],
}

impl Cell {
    /// The rows to learn, or else so many fresh ones from new groups, each of weight 1.
    pub fn draw(&self, fresh: Option<usize>, rng: &mut ChaCha8Rng) -> Table {
        let has = |flag| fresh.is_none() && self.calls_for(flag);
        let mut count = fresh.unwrap_or(if self.design == Design::Tiny { 48 } else { 400 });
        count *= if has(Flag::Survey) { 2 } else { 1 };
        let gauss = |rng: &mut ChaCha8Rng| rng.sample::<f64, _>(StandardNormal);
        let subject = |rng: &mut ChaCha8Rng| Subject {
            score: gauss(rng),
            level: rng.random_range(0..3),
            arms: [(); 2].map(|()| f64::from(rng.random_bool(0.5))),
        };
        let subjects = Vec::from_iter((0..count / GROUP).map(|_| subject(rng)));
        let mut chains = Vec::from_iter((0..count).map(|_| gauss(rng)));
        let (mut table, phase) = (Table::default(), rng.random::<f64>());
        for row in 0..count {
            let (group, mut own) = (rng.random_range(0..subjects.len()), subject(rng));
            if self.design == Design::Categories && has(Flag::Series) {
                own.level = row % 3;
            }
            let Subject {
                score: shared,
                level,
                arms,
            } = *if has(Flag::Groups) {
                &subjects[group]
            } else {
                &own
            };
            let place = if fresh.is_some() {
                rng.random()
            } else {
                row as f64 / (count - 1) as f64
            };
            let mut score = gauss(rng);
            if has(Flag::Series) {
                let series = if self.design == Design::Categories {
                    level
                } else {
                    0
                };
                let chain = &mut chains[if has(Flag::Groups) { group } else { series }];
                *chain = CORRELATION * *chain + (1.0 - CORRELATION.powi(2)).sqrt() * score;
                score = *chain;
            }
            if has(Flag::MinScale) {
                let wave = |period: f64| (TAU * (place / period + phase)).sin();
                score = (score + wave(WAVE) + wave(0.61 * WAVE)) / 2.0_f64.sqrt();
            }
            if has(Flag::Groups) {
                score = (score + shared) / 2.0_f64.sqrt();
            }

            let mut x = vec![if self.design == Design::LogSpaced {
                1e4_f64.powf(place)
            } else {
                place
            }];
            let mut signal = (6.0 * (place - 0.4)).tanh();
            match self.design {
                Design::Categories => {
                    x.push(level as f64);
                    signal = [signal, 0.6 - (-3.0 * place).exp(), -0.5][level];
                }
                Design::Interaction => {
                    let others = [(); 2].map(|()| rng.random::<f64>());
                    x.extend([arms, others].concat());
                    signal =
                        0.5 * signal + (2.0 * arms[0] - 1.0) * (arms[1] - 0.5) + 0.5 * others[0];
                }
                _ => {}
            }
            if self.is_given(Flag::Cyclic) {
                x.push(3.0 * rng.random::<f64>());
                signal += 0.4 * (TAU * x[x.len() - 1]).sin();
            }
            let exposure = if self.is_given(Flag::Exposure) {
                0.05 + 0.95 * rng.random::<f64>()
            } else {
                1.0
            };
            x.extend(self.is_given(Flag::Exposure).then_some(exposure));

            let mut weight = 1.0;
            if has(Flag::Precisions) {
                weight = [0.25, 0.25, 0.5, 3.0][rng.random_range(0..4)];
            } else if has(Flag::Survey) && score < 0.5 {
                weight = SAMPLING;
                if !rng.random_bool(SAMPLING.recip()) {
                    continue;
                }
            } else if fresh.is_none() && self.is_given(Flag::Survey) && !has(Flag::Survey) {
                weight = gauss(rng).exp();
            }
            let spread = if has(Flag::Precisions) {
                weight.sqrt().recip()
            } else {
                1.0
            };
            let (y, mean) = self.target.at(score, signal, place, exposure, spread);
            let quantile = || {
                self.target
                    .at(
                        Normal::standard().inverse_cdf(LEVEL),
                        signal,
                        place,
                        exposure,
                        spread,
                    )
                    .0
            };
            table.truth.push(if self.is_given(Flag::Quantile) {
                quantile()
            } else {
                mean
            });
            table.inputs = x.len();
            table.x.extend(x);
            table.y.push(y);
            table.weights.push(weight);
            table.groups.push(1 + group as u64);
            table.exposures.push(exposure);
        }
        table
    }
}

impl Target {
    /// The target of a row with this score, and its mean. `spread` multiplies the deviation of continuous noise.
    fn at(self, score: f64, signal: f64, place: f64, exposure: f64, spread: f64) -> (f64, f64) {
        let (share, rate) = (Normal::standard().cdf(score), exposure * signal.exp());
        let lognormal = |score: f64, deviation: f64| (deviation * (score - deviation / 2.0)).exp();
        let additive = |noise: f64| {
            (
                exposure * signal + spread * exposure.sqrt() * noise,
                exposure * signal,
            )
        };
        match self {
            Self::Gaussian => additive(0.5 * score),
            Self::HeavyTailed => {
                additive(0.3 * (2.0 * share - 1.0) / (2.0 * share * (1.0 - share)).sqrt())
            }
            Self::Binary => {
                let chance = exposure / (1.0 + (1.0 - 1.5 * signal).exp());
                (f64::from(share > 1.0 - chance), chance)
            }
            Self::Count => {
                let (mut count, mut chance) = (0.0, (-rate).exp());
                let mut left = share - chance;
                while left > 1e-12 {
                    count += 1.0;
                    chance *= rate / count;
                    left -= chance;
                }
                (count, rate)
            }
            Self::Cost => {
                let deviation = (spread * (0.5 + 0.6 * place)).powi(2).ln_1p().sqrt();
                (100.0 * rate * lognormal(score, deviation), 100.0 * rate)
            }
            Self::Claim => {
                let none = (-0.3 * rate).exp();
                let amount = || {
                    lognormal(
                        Normal::standard().inverse_cdf((share - none) / (1.0 - none)),
                        1.0,
                    )
                };
                (
                    if share > none {
                        100.0 * rate / (1.0 - none) * amount()
                    } else {
                        0.0
                    },
                    100.0 * rate,
                )
            }
        }
    }
}

impl Table {
    /// A regressor that has learnt these rows under some flags.
    pub fn learn(&self, design: Design, flags: &[Flag]) -> Result<Regressor> {
        let mut settings = Settings::new().categories((design == Design::Categories).then_some(1));
        let mut rows = Rows::new(&self.x, &self.y);
        let last = self.inputs - 1;
        for flag in flags {
            match flag {
                Flag::None => {}
                Flag::Precisions | Flag::Survey => rows = rows.weights(&self.weights),
                Flag::Groups => rows = rows.groups(&self.groups),
                Flag::Series => settings = settings.correlated_noise(true),
                Flag::MinScale => settings = settings.min_scale(0, MIN_SCALE),
                Flag::Increasing => settings = settings.increasing([0]),
                Flag::Cyclic => {
                    settings =
                        settings.cyclic(last - usize::from(flags.contains(&Flag::Exposure)), 1.0)
                }
                Flag::KeepOutliers => settings = settings.keep_outliers(true),
                Flag::Quantile => settings = settings.quantile(LEVEL),
                Flag::Exposure => settings = settings.exposure(last),
            }
        }
        let mut regressor = Regressor::new(self.inputs, settings)?;
        regressor.learn(rows)?;
        Ok(regressor)
    }
}
