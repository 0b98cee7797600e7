//! The size of the residuals, by time and by place. It sets both the clipping and the intervals.

pub(crate) mod clipping;
pub(crate) mod quantiles;

use self::clipping::Clipping;
use self::quantiles::Quantiles;
use crate::memory::Memory;
use crate::random;
use crate::scaling::{Axis, Point};
use crate::team::{Play, Role, Team};

/// The mean size of a Gaussian residual, in deviations.
pub(crate) const MEAN_SIZE: f64 = 0.8;
/// The size follows this many rows, and the team that finds where it differs follows this many.
const SIZE_WINDOW: f64 = 100.0;
const SPREAD_WINDOW: f64 = 10_000.0;
/// After its first rows, that team learns only this share, since a rough answer will do.
const SPREAD_ROWS: u64 = 1000;
const SPREAD_DUTY: f64 = 0.2;
/// No place is taken to have less than this share of the usual size.
const MIN_SHAPE: f64 = 0.2;
/// A residual counts toward the size up to this many times the scale.
const MAX_RATIO: f64 = 6.0;
/// Three residuals in a row beyond this many scales are a change, to which the size jumps.
const RUN: f64 = 4.0;
/// The scale is at least this share of the distance between the trees' predictions, which is
/// large at a jump that they have yet to place.
const DOUBT: f64 = 0.7;
/// A clipped residual of this many scales, or 20 deviations, is counted as wild.
const WILD: f64 = 25.0;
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
    pub spread: Team,
    pub clipping: Clipping,
    pub quantiles: Quantiles,
    pub wild_rows: u64,
}

/// A residual, times the root of its weight, and what is known of it.
pub(crate) struct Residual {
    pub value: f64,
    /// That of the steady team, and that team's share of the prediction.
    pub doubt: f64,
    pub steady_share: f64,
    pub spread: Play,
    pub round: u64,
}

/// A residual after clipping.
pub(crate) struct Clipped {
    pub value: f64,
    /// What it was before the margin, but after a wild one was cut down.
    pub tame: f64,
    pub scale: f64,
}

impl Noise {
    pub fn new(axes: &[Axis], seed: u64) -> Self {
        Self {
            size: 1.0,
            last: [0.0; 2],
            spread: Team::new(Role::Spread, axes, 0, seed),
            clipping: Clipping::new(),
            quantiles: Quantiles::new(),
            wild_rows: 0,
        }
    }

    /// The expected size of a residual times the root of its weight, from the prediction of `spread`.
    pub fn scale(&self, spread: f64, doubt: f64) -> f64 {
        (self.size * (1.0 + spread).max(MIN_SHAPE)).max(DOUBT * doubt)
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
            doubt,
            steady_share,
            spread,
            round,
        } = *residual;
        let scale = self.scale(spread.estimate.value, doubt);
        let unit = self.scale(spread.estimate.value, steady_share * doubt);
        self.quantiles.learn(value / unit, round);
        let tame = self.clipping.tame(value);
        let limit = scale * self.clipping.margin(tame / scale);
        let clipped = tame.max(-limit).min(limit);
        let wild = clipped != value && value.abs() > WILD * scale;
        self.wild_rows = self.wild_rows.saturating_add(u64::from(wild));

        let ratio = (tame.abs() / self.size)
            .min(MAX_RATIO * (1.0 + spread.estimate.value).clamp(MIN_SHAPE, MAX_RATIO));
        self.size += self.size * (ratio - 1.0) / (0.5 * round as f64 + 2.0).min(SIZE_WINDOW);
        let run = tame.abs().min(self.last[0]).min(self.last[1]);
        if run > RUN * scale {
            self.size = self.size.max(0.5 * run);
        }
        self.size = self.size.max(ROUNDING * level.abs()).max(MIN_SIZE);
        self.last = [tame.abs(), self.last[0]];
        if round < SPREAD_ROWS || random::uniform(!round) < SPREAD_DUTY {
            // The first residuals are mostly the model's own error, so they fade.
            self.spread
                .forget(1.0 / (round as f64 + 16.0).min(SPREAD_WINDOW));
            self.spread
                .learn(point, axes, &spread, ratio - 1.0, 1.0, memory);
        }
        Clipped {
            value: clipped,
            tame,
            scale,
        }
    }
}
