//! What the experts are asked to fit, and how they are judged. Experts only do weighted least
//! squares, so all that depends on the target and its noise is here. It knows no particular expert.

pub(crate) mod link;
mod loss;
mod split;
pub(crate) mod weights;

use besov_learners::{Folds, Sample};
use besov_noise::dependence::Separated;
pub(crate) use besov_noise::{clipping, local_scale, outliers};
use besov_shape::Direction;

pub(crate) use self::loss::Loss;
pub(crate) use self::split::Split;
use crate::data::Scaling;
use crate::error::Error;

/// All that a fit minimises, and under which constraints.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub(crate) loss: Loss,
    /// The power of a row's weight that is its precision.
    pub(crate) precision: f64,
    /// The pilot's mean of each row, made without that row's fold. It is empty where nothing needs it.
    pub(crate) means: Vec<f64>,
    /// Whether heavy tails may be clipped, and uneven noise weighted.
    pub(crate) clips: bool,
    /// The quantile that is asked in place of the mean, on the scale of the loss's link.
    pub(crate) quantile: Option<f64>,
    /// The monotone coordinates.
    pub(crate) directions: Vec<(usize, Direction)>,
}

impl Objective {
    /// Plain weighted least squares.
    pub(crate) const SQUARE: Self = Self {
        loss: Loss::Square,
        precision: 1.0,
        means: Vec::new(),
        clips: false,
        quantile: None,
        directions: Vec::new(),
    };

    /// What the experts are to learn of some rows.
    pub(crate) fn working(&self, rows: &Sample, split: &Split) -> Result<Working, Error> {
        let mut rows = weights::raised(rows, self.precision);
        if self.clips && matches!(self.loss, Loss::Tweedie(_)) {
            rows = self.loss.capped(rows, &self.means);
        }
        let (scaling, rows) = self.loss.working(rows, &self.means)?;
        let standard = |&mean: &f64| scaling.standardised(self.loss.link().apply(mean));
        let separated = (scaling.scale > 0.0).then(|| {
            let guess = Vec::from_iter(self.means.iter().map(standard));
            (split.dependence).separated(
                &rows,
                &split.folds,
                Some(&guess[..]).filter(|guess| !guess.is_empty()),
            )
        });
        Ok(Working {
            scaling,
            rows,
            folds: split.folds.clone(),
            separated: separated.flatten(),
            may_clip: self.clips && !self.loss.is_stepped(),
        })
    }
}

/// A weighted least-squares problem in standardised units.
pub(crate) struct Working {
    /// From those to the scale of the link.
    pub(crate) scaling: Scaling,
    pub(crate) rows: Sample,
    folds: Folds,
    /// The rows without the noise that they share, if they share any.
    pub(crate) separated: Option<Separated>,
    /// Whether the experts may also learn the points clipped or weighted. The targets of a Newton step are skewed
    /// by their nature, and their weights are known.
    pub(crate) may_clip: bool,
}

impl Working {
    /// What the experts learn: points whose noise is independent.
    pub(crate) fn points(&self) -> &Sample {
        self.separated
            .as_ref()
            .map_or(&self.rows, Separated::points)
    }

    /// The folds of the points.
    pub(crate) fn folds(&self) -> &Folds {
        self.separated
            .as_ref()
            .map_or(&self.folds, Separated::folds)
    }

    /// A forecast of each held-out row on the scale of the link, from a standardised one of each held-out point.
    pub(crate) fn of_rows(&self, forecast: &[f64]) -> Vec<f64> {
        let Some(separated) = &self.separated else {
            return forecast
                .iter()
                .map(|&value| self.scaling.prediction(value))
                .collect();
        };
        let mut by_point = vec![0.0; separated.points().len()];
        for (point, value) in separated.folds().held_out().zip(forecast) {
            by_point[point] = self.scaling.prediction(value - separated.optimism(point));
        }
        self.folds
            .held_out()
            .map(|row| by_point[separated.owners()[row]])
            .collect()
    }
}
