//! The model that users hold.

use super::columns::{Cell, Columns};
use super::correction::Correction;
use super::loss::LinearLoss;
use super::newton::Newton;
use super::row::{self, Feature, SMALLEST, bounded};
use super::targets::Targets;
use crate::error::{Result, finite, non_negative, same_length};
use crate::persist::persist;

/// A linear model with an intercept that learns row by row, with nothing to tune.
///
/// Rows are dense (`&[f64]`) or sparse (`&[(usize, f64)]`, with any indices, in any order). Give the
/// features in their raw units: rescaling one changes no prediction, and nor does a shift of the
/// target under the square and pinball losses, or of a feature that is never zero.
///
/// ```
/// use ocl::{LinearModel, LinearLoss};
///
/// // Each row names one of three shops by a hash. Their mean sales are 2, 4 and 6.
/// let shops = [0x9e37_79b9_usize, 17, 0x7f4a_7c15];
/// let mut model = LinearModel::new(LinearLoss::Poisson)?;
/// for day in 0..3000 {
///     let sales = 2 * (day % 3) + 1 + 2 * (day % 2);
///     model.learn(&[(shops[day % 3], 1.0)], sales as f64)?;
/// }
/// let mean = model.loss().response(model.predict(&[(17, 1.0)])?);
/// assert!((mean - 4.0).abs() < 0.1);
/// # Ok::<(), ocl::Error>(())
/// ```
///
/// # Method
///
/// The prediction is the sum of two linear fits.
///
/// - A second-order fit of the first 256 features to appear: ridge regression on a quadratic
///   approximation of each row's loss, with penalties chosen by the evidence. It is solved again
///   whenever the rows have grown by a few percent, or by up to a half if there are many features.
/// - Gradient descent on what that leaves, over all features, with larger steps for those that
///   have shown an effect. It follows drift, and is scaled by the factor from 0 to 1 that did best
///   on recent rows.
///
/// A row with `k` non-zero features costs `O(k + min(k, 256)^2)`. The blend has no regret bound:
/// [`ScaleInvariant`](crate::ScaleInvariant) has one.
///
/// # Outliers
///
/// - Predictions stay within the range of the targets seen, and log-odds within `ln(rows + 1)`.
///   To extrapolate, use [`intercept`](Self::intercept) and [`coefficients`](Self::coefficients).
/// - A row loses weight if its target or a feature has over 16 times the squared deviation of all
///   earlier values together. The first two distinct values cannot be tested so. A gross error
///   among the target's is found 14 rows later, and the model starts again. One among a feature's
///   leaves that feature without effect.
#[derive(Debug, Clone, PartialEq)]
pub struct LinearModel {
    loss: LinearLoss,
    select: bool,
    /// The length of the dense rows, once one has been learnt.
    width: Option<usize>,
    columns: Columns,
    targets: Targets,
    newton: Newton,
    correction: Correction,
    buffers: Buffers,
}

/// Space that is reused from row to row. It is no part of the model's state.
#[derive(Debug, Clone, Default)]
struct Buffers {
    cells: Vec<Cell>,
    scratch: Vec<Cell>,
}

impl PartialEq for Buffers {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl LinearModel {
    /// A model that has seen no row, and predicts zero.
    ///
    /// # Errors
    /// The quantile of a pinball loss is not strictly between 0 and 1.
    pub fn new(loss: LinearLoss) -> Result<Self> {
        Ok(Self {
            loss: loss.checked()?,
            select: false,
            width: None,
            columns: Columns::default(),
            targets: Targets::default(),
            newton: Newton::new(),
            correction: Correction::default(),
            buffers: Buffers::default(),
        })
    }

    /// A model with sparse coefficients: a feature's is exactly zero unless the rows show its
    /// effect, by the extended Bayesian information criterion. Only the intercept follows drift
    /// among the first 256 features, and a later feature that is admitted is never dropped.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_selection(loss: LinearLoss) -> Result<Self> {
        Ok(Self {
            select: true,
            ..Self::new(loss)?
        })
    }

    /// The loss, which says what a prediction stands for.
    pub fn loss(&self) -> LinearLoss {
        self.loss
    }

    /// The prediction for a row. A feature that was never seen has no effect.
    ///
    /// # Errors
    /// A feature is NaN or beyond 1e50, or a dense row's length is not that of those learnt.
    pub fn predict<F: Feature>(&self, row: &[F]) -> Result<f64> {
        let mut cells = Vec::new();
        self.read(row, &mut cells)?;
        let (fit, correction) = self.parts(&cells)?;
        Ok(fit + self.correction.share() * correction)
    }

    /// Learns a row, and gives the prediction that it had for it before.
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict), or the target is NaN, beyond 1e50 or illegal for the loss.
    pub fn learn<F: Feature>(&mut self, row: &[F], target: f64) -> Result<f64> {
        self.learn_weighted(row, target, 1.0)
    }

    /// [`learn`](Self::learn), with the row's loss multiplied by `weight`. Zero skips the row.
    ///
    /// # Errors
    /// Those of `learn`, or the weight is negative, NaN or beyond 1e50.
    pub fn learn_weighted<F: Feature>(
        &mut self,
        row: &[F],
        target: f64,
        weight: f64,
    ) -> Result<f64> {
        self.loss.check_target(target)?;
        bounded("weight", non_negative("weight", weight)?)?;
        let mut cells = std::mem::take(&mut self.buffers.cells);
        let new = self.read(row, &mut cells)?;
        let (mut fit, correction) = self.parts(&cells)?;
        let prediction = fit + self.correction.share() * correction;
        if weight >= SMALLEST {
            if F::DENSE {
                self.width = Some(row.len());
            }
            if self.columns.rows() == 0.0 {
                fit = self.loss.start(target);
                self.newton.start(&cells, fit);
            }
            let trust = self.observe(&cells, new).min(self.targets.observe(target));
            self.targets.record(self.loss, fit, target, weight, trust);
            self.update(&cells, [fit, correction], target, weight * trust);
        }
        self.buffers.cells = cells;
        Ok(prediction)
    }

    /// The prediction for a row of zeros, before it is held to the targets' range.
    pub fn intercept(&self) -> f64 {
        self.newton.intercept + self.correction.share() * self.correction.intercept
    }

    /// The index and coefficient of each feature whose coefficient is not zero, by rising index.
    pub fn coefficients(&self) -> Vec<(usize, f64)> {
        let share = self.correction.share();
        let fitted = self
            .newton
            .coefficients
            .iter()
            .chain(std::iter::repeat(&0.0));
        let sums = fitted
            .zip(&self.correction.terms)
            .map(|(fit, term)| fit + share * term.coefficient);
        let mut all: Vec<_> = self.columns.indices().iter().copied().zip(sums).collect();
        all.retain(|entry| entry.1 != 0.0);
        all.sort_unstable_by_key(|entry| entry.0);
        all
    }

    /// Checks a row and writes its cells. Gives the indices of the features that are new.
    fn read<F: Feature>(&self, row: &[F], cells: &mut Vec<Cell>) -> Result<Vec<usize>> {
        if let Some(width) = self.width.filter(|_| F::DENSE) {
            same_length(width as u64, row.len())?;
        }
        row::read(row, cells)?;
        Ok(self.columns.locate(cells))
    }

    /// The second-order fit's prediction, and what the whole correction would add to it.
    fn parts(&self, cells: &[Cell]) -> Result<(f64, f64)> {
        let [low, high] = self.targets.range(self.loss);
        let fit = self.newton.predict(cells);
        let corrected = finite("prediction", fit + self.correction.predict(cells))?;
        let fit = fit.max(low).min(high);
        Ok((fit, corrected.max(low).min(high) - fit))
    }

    /// Adds a row's features to the columns, and gives the factor by which to weigh it: below one for an outlier.
    fn observe(&mut self, cells: &[Cell], new: Vec<usize>) -> f64 {
        let grown = !new.is_empty();
        let trust = self
            .columns
            .observe(cells, new, |column| self.newton.uncentre(column));
        if grown {
            self.newton.cover(self.columns.indices().len());
            self.correction.cover(self.columns.indices().len());
        }
        trust
    }

    fn update(&mut self, cells: &[Cell], [fit, correction]: [f64; 2], target: f64, weight: f64) {
        let (rows, scratch) = (self.columns.rows(), &mut self.buffers.scratch);
        let approximate = |at| self.loss.quadratic(at, target, self.targets.mean_loss());
        let (without, with) = (approximate(fit), approximate(fit + correction));
        self.newton.add(cells, fit, without, weight, scratch);
        // Selected coefficients are read as estimates, so they are not scaled by the correction's share.
        let memory = if self.select { f64::INFINITY } else { rows };
        self.correction
            .learn_share(correction, [without.slope, with.slope], weight, memory);
        let selected = self.select.then_some(self.newton.coefficients.len());
        self.correction
            .step(cells, &self.columns, with, weight, selected, scratch);
        if self.newton.is_due(rows) {
            self.solve(cells);
        }
        if self.targets.restart_after_bad_start() {
            (self.columns, self.correction) = Default::default();
            self.newton = Newton::new();
        }
    }

    /// Solves the ridge regression again. The change in its prediction for the latest row, `cells`, is
    /// taken off the correction, which under drift has already made it.
    fn solve(&mut self, cells: &[Cell]) {
        let [low, high] = self.targets.range(self.loss);
        let fit = |newton: &Newton| newton.predict(cells).max(low).min(high);
        let before = fit(&self.newton);
        let least_noise = self.targets.least_noise(self.loss);
        self.newton
            .solve(&self.columns, self.loss, self.select, least_noise);
        self.correction.intercept -= self.correction.share() * (fit(&self.newton) - before);
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        self.loss.checked()?;
        let columns = self.columns.indices().len();
        same_length(columns as u64, self.correction.terms.len())?;
        same_length(
            columns.min(super::newton::MAX_COLUMNS) as u64,
            self.newton.coefficients.len(),
        )?;
        Ok(self)
    }
}

persist!(LinearModel {
    loss: LinearLoss,
    select: bool,
    width: Option<usize>,
    columns: Columns,
    targets: Targets,
    newton: Newton,
    correction: Correction,
} derived { buffers });
