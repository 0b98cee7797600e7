//! The scale of the residuals, by time and by place. It sets both the clipping and the intervals.

pub(crate) mod atom;
pub(crate) mod clipping;
pub(crate) mod quantiles;

use self::atom::Atom;
use self::clipping::Clipping;
use self::quantiles::Quantiles;
use crate::memory::Memory;
use crate::model::{Model, Prediction, Role};
use crate::random;
use crate::scaling::{Axis, Point};

/// The mean size of a Gaussian residual, in deviations.
pub(crate) const MEAN_SIZE: f64 = 0.8;
/// The overall size averages over this many rows, and the model of how it varies by place over `SCALE_WINDOW`.
const SIZE_WINDOW: f64 = 100.0;
const SCALE_WINDOW: f64 = 10_000.0;
/// After its first rows, that model learns only a share of them, since a rough estimate is enough.
const SCALE_FIRST_ROWS: u64 = 1000;
const SCALE_SAMPLED_SHARE: f64 = 0.2;
/// No place is taken to have less than this share of the usual size.
const MIN_SHAPE: f64 = 0.2;
/// A residual counts toward the size up to this many times the scale.
const MAX_RATIO: f64 = 6.0;
/// Three consecutive residuals beyond this many scales are taken as a change of variance, and the size jumps to follow.
const CHANGE_SCALES: f64 = 4.0;
/// The scale is at least this share of the range of the trees' predictions, which is large near a jump that they have
/// not located yet.
const DISAGREEMENT_SHARE: f64 = 0.7;
/// A clipped residual of this many scales, or 20 standard deviations, is counted as an outlier.
const OUTLIER_SCALES: f64 = 25.0;
/// The size stays above the rounding of the target, and above zero.
const ROUNDING: f64 = 1e-14;
const MIN_SIZE: f64 = 1e-60;

#[derive(Clone, Debug)]
pub(crate) struct Noise {
    /// The mean size of the latest residuals, at weight 1.
    pub size: f64,
    /// The sizes of the last two.
    pub last: [f64; 2],
    /// Predicts a residual's size over `size`, less 1.
    pub scale_model: Model,
    pub clipping: Clipping,
    pub quantiles: Quantiles,
    pub wild_rows: u64,
    /// `None` in a learner that was saved as version 1, which goes on as it did then.
    pub atom: Option<Atom>,
}

/// A residual, times the root of its weight, and what is known of it.
pub(crate) struct Residual {
    pub value: f64,
    /// The standardised target that it came from.
    pub target: f64,
    /// The disagreement among the steady model's trees, and that model's share of the prediction.
    pub disagreement: f64,
    pub steady_share: f64,
    pub local_scale: Prediction,
    pub round: u64,
}

/// A residual after clipping.
pub(crate) struct Clipped {
    pub value: f64,
    /// The residual after winsorising, but before the margin.
    pub winsorised: f64,
    pub scale: f64,
}

impl Noise {
    pub fn new(axes: &[Axis], seed: u64) -> Self {
        Self {
            size: 1.0,
            last: [0.0; 2],
            scale_model: Model::new(Role::Scale, axes, 0, seed),
            clipping: Clipping::new(),
            quantiles: Quantiles::new(),
            wild_rows: 0,
            atom: Some(Atom::new(0.0, 0)),
        }
    }

    /// The expected size of a residual times the root of its weight, from the prediction of `scale_model`.
    pub fn scale(&self, local_scale: f64, disagreement: f64) -> f64 {
        (self.size * (1.0 + local_scale).max(MIN_SHAPE)).max(DISAGREEMENT_SHARE * disagreement)
    }

    /// The floor on every estimate of the noise variance at weight 1. It is 0 unless the targets have an atom.
    pub fn least_variance(&self) -> f64 {
        self.atom.as_ref().map_or(0.0, Atom::variance)
    }

    /// Learns from a residual. `level` is the prediction, times the root of the weight.
    pub fn learn(
        &mut self,
        residual: &Residual,
        point: &Point,
        axes: &[Axis],
        memory: &mut Memory,
        level: f64,
    ) -> Clipped {
        let Residual {
            value,
            target,
            disagreement,
            steady_share,
            local_scale,
            round,
        } = *residual;
        let scale = self.scale(local_scale.estimate.value, disagreement);
        let unit = self.scale(local_scale.estimate.value, steady_share * disagreement);
        self.quantiles.learn(value / unit, round);
        let mut winsorised = self.clipping.winsorise(value);
        let mut limit = scale * self.clipping.margin(winsorised / scale);
        if let Some(factor) = self
            .atom
            .as_mut()
            .and_then(|atom| atom.learn(target, value, round))
        {
            // An outlier is moved to the limit, and keeps `factor^2` of its weight.
            winsorised = factor * value;
            limit = factor * winsorised.abs();
        }
        let clipped = winsorised.max(-limit).min(limit);
        let is_outlier = clipped != value && value.abs() > OUTLIER_SCALES * scale;
        self.wild_rows = self.wild_rows.saturating_add(u64::from(is_outlier));

        let ratio = (winsorised.abs() / self.size)
            .min(MAX_RATIO * (1.0 + local_scale.estimate.value).clamp(MIN_SHAPE, MAX_RATIO));
        self.size += self.size * (ratio - 1.0) / (0.5 * round as f64 + 2.0).min(SIZE_WINDOW);
        let run = winsorised.abs().min(self.last[0]).min(self.last[1]);
        if run > CHANGE_SCALES * scale {
            self.size = self.size.max(0.5 * run);
        }
        let least = (MEAN_SIZE * self.least_variance().sqrt()).max(MIN_SIZE);
        self.size = self.size.max(ROUNDING * level.abs()).max(least);
        self.last = [winsorised.abs(), self.last[0]];
        if round < SCALE_FIRST_ROWS || random::uniform(!round) < SCALE_SAMPLED_SHARE {
            // The first residuals are mostly the model's own error, so they fade.
            self.scale_model
                .forget(1.0 / (round as f64 + 16.0).min(SCALE_WINDOW));
            self.scale_model
                .learn(point, axes, &local_scale, ratio - 1.0, 1.0, memory);
        }
        Clipped {
            value: clipped,
            winsorised,
            scale,
        }
    }
}
