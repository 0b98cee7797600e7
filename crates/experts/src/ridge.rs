//! Online ridge regression on the forecasts.
//!
//! Forecasts of one thing are nearly collinear. So the features are their mean m under the prior,
//! times sqrt(K), and each one's distance from m; and the response is the target's distance from m.
//! From equal weights that is the same ridge problem, but with no loss of digits to a common level.

use nalgebra::{Cholesky, DMatrix, DVector};

use crate::error::{check_forgetting, check_positive};
use crate::loss::score;
use crate::prior::filled;
use crate::row::Row;
use crate::{Blender, Error, Guarded, History, Loss, MAX_LOSS, Prior, StandardLoss, round};

/// The automatic penalty is that of a Gaussian prior with a variance of `1 / (STIFFNESS K)` on each
/// weight. Results on real series hardly change between 1 and 10.
const STIFFNESS: f64 = 3.0;
/// The share by which the diagonal is raised, so that rounding cannot make the system singular.
const JITTER: f64 = 1e-12;
/// Coefficients stay below this, so that the weights, which add them up, are finite.
const MAX_COEFFICIENT: f64 = 1e150;

/// Online ridge regression, for blends that are not convex: weights of any sign and sum.
///
/// Under the square loss, the weights minimise the past loss plus `penalty * |weights - prior|^2`.
/// The default penalty is 3K times the mean square error so far, so nothing depends on the units.
/// Under another loss, each target is replaced by the working response of one Newton step, with
/// `mean |slope| / mean |error|` for the curvature. There is no intercept (add a constant expert for
/// one) and no regret bound. The mean of the awake forecasts stands in for a sleeper.
///
/// Learning a row solves a system of K + 1 equations, so it suits up to about a hundred experts.
///
/// ```
/// use experts::{Blender, Ridge, StandardLoss};
///
/// // Both forecasts are too high, so no convex blend is right.
/// let mut ridge = Ridge::new(2, StandardLoss::SQUARE)?;
/// for day in 0..500 {
///     let truth = f64::from(day).sin();
///     ridge.learn(&[truth + 1.0, truth + 2.0], truth)?;
/// }
/// assert!((ridge.weights()[0] - 2.0).abs() < 0.01 && (ridge.weights()[1] + 1.0).abs() < 0.01);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ridge<L = StandardLoss> {
    loss: L,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "State::load"))]
    state: State,
    #[cfg_attr(feature = "serde", serde(skip, default = "History::blank"))]
    buffer: History,
    #[cfg_attr(feature = "serde", serde(skip))]
    played: Vec<f64>,
}

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct State {
    prior: Vec<f64>,
    penalty: Option<f64>,
    forgetting: f64,
    sums: Sums,
    /// One for each expert's distance from the mean, and the last for the mean.
    coefficients: Vec<f64>,
}

/// Sums over the rows learnt.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Sums {
    rows: f64,
    /// Of the sizes of the errors, and of the loss's slopes.
    errors: f64,
    slopes: f64,
    /// Of the squared working residuals.
    squares: f64,
    /// Of the features times themselves, column after column, and times the response.
    gram: Vec<f64>,
    moments: Vec<f64>,
}

impl<L: Loss> Ridge<L> {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>, loss: L) -> Result<Self, Error> {
        let prior = prior.into().shares()?;
        let size = prior.len() + 1;
        let gram = filled(prior.len(), size.saturating_mul(size), 0.0)?;
        let sums = Sums {
            gram,
            moments: vec![0.0; size],
            ..Sums::default()
        };
        let state = State {
            prior,
            penalty: None,
            forgetting: 0.0,
            sums,
            coefficients: vec![0.0; size],
        };
        Ok(Self {
            loss,
            state,
            buffer: History::blank(),
            played: Vec::new(),
        })
    }

    /// Fixes the penalty, in squared units of the target.
    ///
    /// # Errors
    /// `penalty` is not positive.
    pub fn with_penalty(mut self, penalty: f64) -> Result<Self, Error> {
        self.state.penalty = Some(check_positive("penalty", penalty)?);
        Ok(self)
    }

    /// Multiplies the weight of all past rows by `1 - forgetting` before each row. The default is 0.
    ///
    /// # Errors
    /// `forgetting` is outside [0, 1).
    pub fn with_forgetting(mut self, forgetting: f64) -> Result<Self, Error> {
        self.state.forgetting = check_forgetting(forgetting)?;
        Ok(self)
    }

    /// Sets aside forecasts and targets that are glitches. See [`Guarded`].
    pub fn with_guard(self) -> Guarded<Self> {
        Guarded::new(self)
    }

    /// The weights for a next row in which all experts are awake.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = self.state.prior.clone();
        self.state.tilt(&mut weights, &vec![1.0; self.experts()]);
        weights
    }
}

impl<L: Loss> Blender for Ridge<L> {
    type Loss = L;

    fn loss(&self) -> &L {
        &self.loss
    }

    fn experts(&self) -> usize {
        self.state.prior.len()
    }

    fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<f64, Error> {
        let Self {
            loss,
            state,
            buffer,
            played,
        } = self;
        let row = buffer.hold(state.prior.len(), forecasts, confidences, target)?;
        played.clone_from(&state.prior);
        round::restrict(played, row.confidences);
        let mean = row.blend(|k| played[k]);
        state.tilt(played, row.confidences);
        let features = features(row, mean);
        let correction = features.dot(&DVector::from_column_slice(&state.coefficients));
        let prediction = mean + correction;
        if !prediction.is_finite() {
            return Err(Error::Overflow {
                value: largest(row),
            });
        }
        if let Some(target) = target {
            score(loss, prediction, target)?;
            let (error, slope) = (prediction - target, loss.slope(prediction, target));
            let sums =
                state
                    .sums
                    .with_row(1.0 - state.forgetting, &features, correction, error, slope);
            state.sums = sums.ok_or_else(|| Error::Overflow {
                value: std::cmp::max_by(largest(row), target, by_size),
            })?;
            state.solve();
        }
        Ok(prediction)
    }

    fn played(&self) -> &[f64] {
        &self.played
    }
}

fn features(row: Row, mean: f64) -> DVector<f64> {
    let experts = row.forecasts.len();
    let mut features = DVector::zeros(experts + 1);
    for (k, forecast) in row.awake() {
        features[k] = row.confidences[k] * (forecast - mean);
    }
    features[experts] = (experts as f64).sqrt() * mean;
    features
}

fn by_size(a: &f64, b: &f64) -> std::cmp::Ordering {
    a.abs().total_cmp(&b.abs())
}

fn largest(row: Row) -> f64 {
    row.awake()
        .map(|(_, forecast)| forecast)
        .max_by(by_size)
        .unwrap_or_default()
}

impl Sums {
    /// The sums after `keep` times them and one more row, unless they overflow.
    fn with_row(
        &self,
        keep: f64,
        features: &DVector<f64>,
        fitted: f64,
        error: f64,
        slope: f64,
    ) -> Option<Self> {
        let errors = keep * self.errors + error.abs();
        let slopes = keep * self.slopes + slope.abs();
        // Under the square loss the curvature is 2, and this is the plain residual.
        let residual = if slope == 0.0 {
            0.0
        } else {
            -slope / slopes * errors
        };
        let size = features.len();
        let mut gram = DMatrix::from_column_slice(size, size, &self.gram);
        gram.ger(1.0, features, features, keep);
        let mut moments = DVector::from_column_slice(&self.moments);
        moments.axpy(fitted + residual, features, keep);
        let sums = Self {
            rows: keep * self.rows + 1.0,
            errors,
            slopes,
            squares: keep * self.squares + residual * residual,
            gram: gram.data.into(),
            moments: moments.data.into(),
        };
        let scalars = [sums.errors, sums.slopes, sums.squares];
        let mut values = scalars.iter().chain(&sums.gram).chain(&sums.moments);
        values.all(|value| value.abs() <= MAX_LOSS).then_some(sums)
    }
}

impl State {
    /// Turns the weights of the mean into those of the whole prediction.
    fn tilt(&self, weights: &mut [f64], confidences: &[f64]) {
        let experts = weights.len();
        let own = |k: usize| confidences[k] * self.coefficients[k];
        let on_mean = 1.0 + (experts as f64).sqrt() * self.coefficients[experts]
            - (0..experts).map(own).sum::<f64>();
        for (k, weight) in weights.iter_mut().enumerate() {
            // Adding 0 turns a sleeper's -0 into 0.
            *weight = *weight * on_mean + own(k) + 0.0;
        }
    }

    /// Solves the normal equations. Should their scale defeat that, the last solution stays.
    fn solve(&mut self) {
        let (sums, size) = (&self.sums, self.coefficients.len());
        let automatic = STIFFNESS * self.prior.len() as f64 * (sums.squares / sums.rows);
        let penalty = self.penalty.unwrap_or(automatic).max(f64::MIN_POSITIVE);
        let mut system = DMatrix::from_column_slice(size, size, &sums.gram);
        system.set_diagonal(&system.map_diagonal(|value| value * (1.0 + JITTER) + penalty));
        let solution = Cholesky::new(system)
            .map(|factor| factor.solve(&DVector::from_column_slice(&sums.moments)));
        if let Some(solution) =
            solution.filter(|solution| solution.iter().all(|value| value.abs() <= MAX_COEFFICIENT))
        {
            self.coefficients = solution.data.into();
        }
    }

    #[cfg(feature = "serde")]
    fn load<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let state: Self = serde::Deserialize::deserialize(deserializer)?;
        state.check().map_err(serde::de::Error::custom)?;
        Ok(state)
    }

    #[cfg(feature = "serde")]
    fn check(&self) -> Result<(), Error> {
        use crate::rule::check_saved;

        let (sums, size) = (&self.sums, self.prior.len() + 1);
        crate::prior::check_saved_prior(&self.prior)?;
        check_forgetting(self.forgetting)?;
        check_positive("penalty", self.penalty.unwrap_or(1.0))?;
        check_saved(
            "sums",
            &[sums.rows, sums.errors, sums.slopes, sums.squares],
            4,
            0.0..=MAX_LOSS,
        )?;
        check_saved("products", &sums.gram, size * size, -MAX_LOSS..=MAX_LOSS)?;
        check_saved("moments", &sums.moments, size, -MAX_LOSS..=MAX_LOSS)?;
        check_saved(
            "coefficients",
            &self.coefficients,
            size,
            -MAX_COEFFICIENT..=MAX_COEFFICIENT,
        )
    }
}
