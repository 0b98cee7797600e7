//! A whole table of forecasts, aggregated by a method chosen at run time.

mod method;
mod report;

pub use method::Method;
pub use report::{ExpertLoss, Oracles, Report};

use crate::error::check_length;
use crate::rules::Rule;
use crate::{
    AdaHedge, Aggregator, Boa, Error, ExponentialWeights, FixedShare, Forecaster, History, Loss,
    Mixture, MlPoly, MlProd, OperaBoa, OperaBoa120, OperaMlProd, Prior, Squint, SquintL,
    StandardLoss,
};

/// The shares tried when none is given.
const SHARES: [f64; 5] = [0.01, 0.0001, 0.001, 0.05, 0.2];
/// The rates tried when none is given are 2 to these powers, over the first range of the losses.
const RATE_OCTAVES: std::ops::RangeInclusive<i32> = -16..=10;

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
#[must_use]
pub struct Aggregation<L = StandardLoss> {
    loss: L,
    settings: Settings,
}

#[derive(Debug, Clone)]
struct Settings {
    method: Method,
    gradient_trick: bool,
    prior: Option<Prior>,
    forgetting: f64,
    rate: Option<f64>,
    share: Option<f64>,
    oracles: bool,
    switches: usize,
}

/// One setting of the rate and the share, run beside the others.
struct Candidate<'a, L> {
    forecaster: Forecaster<Box<dyn Aggregator>, &'a L>,
    rate: Option<f64>,
    share: Option<f64>,
    total_loss: f64,
}

impl Aggregation {
    /// The method with the square loss, the gradient trick and a uniform prior.
    pub fn new(method: Method) -> Self {
        let settings = Settings {
            method,
            gradient_trick: true,
            prior: None,
            forgetting: 0.0,
            rate: None,
            share: None,
            oracles: true,
            switches: 5,
        };
        Self {
            loss: StandardLoss::SQUARE,
            settings,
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

    /// See [`Forecaster::with_gradient_trick`]. The default is `true`.
    pub fn with_gradient_trick(mut self, gradient_trick: bool) -> Self {
        self.settings.gradient_trick = gradient_trick;
        self
    }

    /// Sets a positive starting weight for each expert.
    pub fn with_prior(mut self, prior: impl Into<Prior>) -> Self {
        self.settings.prior = Some(prior.into());
        self
    }

    /// See [`Mixture::with_forgetting`]. The default is 0.
    pub fn with_forgetting(mut self, forgetting: f64) -> Self {
        self.settings.forgetting = forgetting;
        self
    }

    /// Fixes the rate of exponential weights or fixed share. By default a grid of rates runs side
    /// by side, and each row is predicted by the one with the least loss so far.
    pub fn with_rate(mut self, rate: f64) -> Self {
        self.settings.rate = Some(rate);
        self
    }

    /// Fixes the share of fixed share, in [0, 1]. By default it is tuned as the rate is.
    pub fn with_share(mut self, share: f64) -> Self {
        self.settings.share = Some(share);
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
        let mut candidates = self.candidates(history)?;
        let mut leader = 0;
        let mut predictions = Vec::with_capacity(history.len());
        let mut weights = Vec::with_capacity(history.len() * history.experts());
        for index in 0..history.len() {
            let row = history.row(index);
            for (place, candidate) in candidates.iter_mut().enumerate() {
                let step =
                    candidate
                        .forecaster
                        .step(row.forecasts, Some(row.confidences), row.target);
                let prediction = step.map_err(|error| error.in_row(index))?;
                candidate.total_loss += row
                    .target
                    .map_or(0.0, |target| self.loss.value(prediction, target));
                if place == leader {
                    predictions.push(prediction);
                    weights.extend(candidate.forecaster.played());
                }
            }
            for place in 0..candidates.len() {
                if candidates[place].total_loss < candidates[leader].total_loss {
                    leader = place;
                }
            }
        }

        let mut report = Report::new(history, &self.loss, predictions, weights)?;
        let leader = &candidates[leader];
        report.final_weights = leader.forecaster.aggregator().weights().to_vec();
        (report.rate, report.share) = (leader.rate, leader.share);
        if self.settings.oracles && report.scored_rows > 0 {
            report.oracles = Some(Oracles::new(history, &self.loss, self.settings.switches)?);
        }
        Ok(report)
    }

    fn candidates(&self, history: &History) -> Result<Vec<Candidate<'_, L>>, Error> {
        let Settings {
            method,
            rate,
            share,
            gradient_trick,
            ..
        } = self.settings;
        let unused = |name| {
            Err(Error::UnusedSetting {
                name,
                owner: method.name(),
            })
        };
        let rates = match (method, rate) {
            (Method::ExponentialWeights | Method::FixedShare, None) => self.rate_grid(history),
            (Method::ExponentialWeights | Method::FixedShare, _) | (_, None) => vec![rate],
            _ => return unused("rate"),
        };
        let shares = match (method, share) {
            (Method::FixedShare, None) => SHARES.map(Some).to_vec(),
            (Method::FixedShare, _) | (_, None) => vec![share],
            _ => return unused("share"),
        };
        let grid = rates
            .iter()
            .flat_map(|&rate| shares.iter().map(move |&share| (rate, share)));
        grid.map(|(rate, share)| {
            let aggregator = self.settings.aggregator(history.experts(), rate, share)?;
            let forecaster =
                Forecaster::new(aggregator, &self.loss).with_gradient_trick(gradient_trick);
            Ok(Candidate {
                forecaster,
                rate,
                share,
                total_loss: 0.0,
            })
        })
        .collect()
    }

    /// Rates around 1 / the range of the first row whose losses differ. No rate matters before
    /// that row, so the grid gives away nothing of the future. The middle comes first, to win ties.
    fn rate_grid(&self, history: &History) -> Vec<Option<f64>> {
        let mut ranges = history.scored().map(|(_, row, target)| {
            let losses = || {
                row.awake()
                    .map(|(_, forecast)| self.loss.value(forecast, target))
            };
            let (low, high) = (
                losses().fold(f64::INFINITY, f64::min),
                losses().fold(f64::NEG_INFINITY, f64::max),
            );
            let mean = row.mean();
            let differ = row.awake().any(|(_, forecast)| forecast != mean);
            // Equal losses on both sides of the target still give unequal linearised ones.
            if differ {
                high - low.min(self.loss.value(target, target))
            } else {
                0.0
            }
        });
        let range = ranges
            .find(|range| *range > 0.0)
            .unwrap_or(1.0)
            .clamp(1e-300, 1e300);
        let mut octaves: Vec<i32> = RATE_OCTAVES.collect();
        octaves.sort_by_key(|octave| octave.abs());
        octaves
            .into_iter()
            .map(|octave| Some(2.0_f64.powi(octave) / range))
            .collect()
    }
}

impl Settings {
    fn aggregator(
        &self,
        experts: usize,
        rate: Option<f64>,
        share: Option<f64>,
    ) -> Result<Box<dyn Aggregator>, Error> {
        let prior = self.prior.clone().unwrap_or_else(|| experts.into());
        check_length("prior weights", experts, prior.experts())?;
        let (rate, share) = (rate.unwrap_or_default(), share.unwrap_or_default());
        match self.method {
            Method::MlPoly => self.boxed(MlPoly::new(prior)?),
            Method::Boa => self.boxed(Boa::new(prior)?),
            Method::MlProd => self.boxed(MlProd::new(prior)?),
            Method::Squint => self.boxed(Squint::new(prior)?),
            Method::SquintL => self.boxed(SquintL::new(prior)?),
            Method::AdaHedge => self.boxed(AdaHedge::new(prior)?),
            Method::ExponentialWeights => self.boxed(ExponentialWeights::new(prior, rate)?),
            Method::FixedShare => self.boxed(FixedShare::new(prior, rate, share)?),
            Method::OperaBoa => self.boxed(OperaBoa::new(prior)?),
            Method::OperaBoa120 => self.boxed(OperaBoa120::new(prior)?),
            Method::OperaMlProd => self.boxed(OperaMlProd::new(prior)?),
        }
    }

    fn boxed<R: Rule + 'static>(&self, mixture: Mixture<R>) -> Result<Box<dyn Aggregator>, Error> {
        Ok(Box::new(mixture.with_forgetting(self.forgetting)?))
    }
}
