//! A whole table of forecasts, aggregated by a method chosen at run time.

mod grid;
mod replay;
mod report;
mod settings;

pub use report::{DominantRow, ExpertLoss, Oracles, Report};

use crate::quantiles::pinball_losses;
use crate::{AnyAggregator, Error, History, Loss, Method, Prior, StandardLoss};
use grid::Grid;
use replay::replay;
use settings::Settings;

/// Runs a [`Method`] through a [`History`], and sets the result beside the experts and the oracles.
///
/// ```
/// use experts::{Aggregation, History, StandardLoss};
///
/// let mut history = History::new(2)?;
/// for day in 0..200 {
///     let truth = f64::from(day).sin();
///     history.push(&[truth - 1.0, truth + 3.0], Some(truth))?;
/// }
/// history.push(&[4.0, 8.0], None)?; // tomorrow
///
/// let report = Aggregation::new("ml-poly".parse()?).with_loss(StandardLoss::SQUARE).run(&history)?;
/// assert!((report.predictions[200] - 5.0).abs() < 0.01);
/// assert!((report.oracles.unwrap().convex.weights[0] - 0.75).abs() < 1e-6);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Aggregation<L = StandardLoss> {
    loss: L,
    settings: Settings,
}

impl Aggregation {
    /// The method with the square loss, the gradient trick and a uniform prior.
    pub fn new(method: Method) -> Self {
        Self {
            loss: StandardLoss::SQUARE,
            settings: Settings::new(method),
        }
    }
}

impl<L: Loss> Aggregation<L> {
    /// Sets the loss that is learnt from and reported.
    pub fn with_loss<Other: Loss>(self, loss: Other) -> Aggregation<Other> {
        Aggregation {
            loss,
            settings: self.settings,
        }
    }

    /// See [`Forecaster::with_gradient_trick`](crate::Forecaster::with_gradient_trick). The default is `true`.
    pub fn with_gradient_trick(mut self, gradient_trick: bool) -> Self {
        self.settings.gradient_trick = gradient_trick;
        self
    }

    /// Sets a positive starting weight for each expert.
    pub fn with_prior(mut self, prior: impl Into<Prior>) -> Self {
        self.settings.prior = Some(prior.into());
        self
    }

    /// See [`Mixture::with_forgetting`](crate::Mixture::with_forgetting). The default is 0.
    pub fn with_forgetting(mut self, forgetting: f64) -> Self {
        self.settings.forgetting = forgetting;
        self
    }

    /// Fixes the rate of exponential weights or fixed share. By default a grid of rates runs side
    /// by side, and each row is predicted by the one with the least loss so far. The grid grows
    /// when that one is at its edge, or the losses change scale.
    pub fn with_rate(mut self, rate: f64) -> Self {
        self.settings.rate = Some(rate);
        self
    }

    /// Fixes the share of fixed share, in [0, 1]. By default it is tuned as the rate is.
    pub fn with_share(mut self, share: f64) -> Self {
        self.settings.share = Some(share);
        self
    }

    /// Fixes the penalty of ridge. See [`Ridge::with_penalty`](crate::Ridge::with_penalty).
    pub fn with_penalty(mut self, penalty: f64) -> Self {
        self.settings.penalty = Some(penalty);
        self
    }

    /// With `true`, sets aside forecasts and targets that are glitches, as [`Guarded`](crate::Guarded)
    /// does. Every row is still scored, and the oracles see the table as it is. The default is `false`.
    pub fn with_guard(mut self, guard: bool) -> Self {
        self.settings.guard = guard;
        self
    }

    /// Learns a row's target only after `delay` more rows have been predicted. The default is 0.
    ///
    /// The rule learns the same rows in the same order as with no delay, and each row is predicted
    /// with the weights of that moment. The rules' regret bounds do not cover such late weights.
    pub fn with_delay(mut self, delay: usize) -> Self {
        self.settings.delay = delay;
        self
    }

    /// Predicts `block` rows at once, such as the 24 hours of a day, counted from the first row. With
    /// a [delay](Self::with_delay), the targets of that many rows before a block are not known yet
    /// either. The default is 1.
    pub fn with_block(mut self, block: usize) -> Self {
        self.settings.block = block;
        self
    }

    /// With `false`, skips the oracles, which take longer than the aggregation itself.
    pub fn with_oracles(mut self, oracles: bool) -> Self {
        self.settings.oracles = oracles;
        self
    }

    /// Sets how often the best sequence of experts may switch. The default is 5.
    pub fn with_switches(mut self, switches: usize) -> Self {
        self.settings.switches = switches;
        self
    }

    /// Predicts each row in turn, and learns from it if it has a target.
    ///
    /// # Errors
    /// A setting that is invalid or of no use to the method, or [`Error::Row`] where the loss is
    /// not finite.
    pub fn run(&self, history: &History) -> Result<Report, Error> {
        let report = self.play(history, &self.loss)?;
        self.finish(report, history, &self.loss)
    }

    /// Blends the forecasts for each of several quantiles, with predictions that never cross.
    ///
    /// Each of the rising `levels` is run under its pinball loss, in place of the loss that was set,
    /// and gets a report. Each row's predictions, with their weights, are then sorted as
    /// [`Quantiles`](crate::Quantiles) sorts them.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), or levels that are not rising within (0, 1).
    pub fn run_quantiles(&self, history: &History, levels: &[f64]) -> Result<Vec<Report>, Error> {
        let losses = pinball_losses(levels)?;
        let apart = losses.iter().map(|loss| self.play(history, loss));
        let apart = apart.collect::<Result<Vec<_>, _>>()?;
        let mut sorted = apart.clone();
        for row in 0..history.len() {
            let cells = row * history.experts()..(row + 1) * history.experts();
            let mut order: Vec<&Report> = apart.iter().collect();
            order.sort_by(|a, b| a.predictions[row].total_cmp(&b.predictions[row]));
            for (report, from) in sorted.iter_mut().zip(order) {
                report.predictions[row] = from.predictions[row];
                report.weights[cells.clone()].copy_from_slice(&from.weights[cells.clone()]);
            }
        }
        let reports = sorted.into_iter().zip(&losses);
        reports
            .map(|(report, loss)| self.finish(report, history, loss))
            .collect()
    }

    /// The method's aggregator for streaming, with the prior, forgetting, rate and share set here.
    /// See [`Method::aggregator`].
    ///
    /// # Errors
    /// A setting that is invalid or of no use to the method, or [`Method::Ridge`].
    pub fn aggregator(&self, experts: usize) -> Result<AnyAggregator, Error> {
        let settings = &self.settings;
        settings.check()?;
        settings.aggregator(experts, settings.rate, settings.share)
    }

    /// A report that holds the predictions and weights, but no score yet.
    fn play(&self, history: &History, loss: &impl Loss) -> Result<Report, Error> {
        let (settings, experts) = (&self.settings, history.experts());
        settings.check()?;
        match settings.method {
            Method::Ridge => replay(settings.ridge(experts, loss)?, history, loss, settings),
            _ => replay(Grid::new(settings, experts, loss)?, history, loss, settings),
        }
    }

    fn finish(
        &self,
        mut report: Report,
        history: &History,
        loss: &impl Loss,
    ) -> Result<Report, Error> {
        report.score(history, loss)?;
        if self.settings.oracles && report.scored_rows > 0 {
            report.oracles = Some(Oracles::new(history, loss, self.settings.switches)?);
        }
        Ok(report)
    }
}
