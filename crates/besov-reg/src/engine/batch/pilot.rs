//! Step 2. One cheap learner settles the axes, the meaning of the weights and the loss, so that the pool runs once.

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::statistics::{mean, range};
use besov_learners::{Sample, SmoothExperts};

use super::encode::Encoded;
use super::refit::{Fit, learn};
use super::task::Task;
use crate::data::{Encoding, decades};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::objective::link::Link;
use crate::objective::{Loss, Objective, Split, weights};

/// So many rows are enough to choose by.
const MOST_ROWS: usize = 1 << 14;
/// A logarithm or a calendar is kept even if it errs this many times more. It serves in gaps and beyond the data,
/// where held-out rows seldom fall.
const MARGIN: f64 = 1.05;
/// A first Newton step starts this share of the way from the plain fit to the mean, since that fit may reach 0.
const TOWARD_MEAN: f64 = 0.1;
/// A difference of this many standard errors in the squared error, or of three times as many in the likelihood, is clear.
const CLEAR: f64 = 1.25;
/// Zeros are common if there are so many, and they are one row in so many.
const COMMON: (usize, usize) = (5, 10);

/// The cheap learner on some rows.
pub(super) struct Pilot {
    rows: Sample,
    split: Split,
    pool: Pool,
}

impl Pilot {
    /// It pools readings, but leaves other shared noise to the split.
    pub(super) fn new(rows: Sample, split: &Split, encoding: &Encoding) -> Self {
        let mut split = split.clone();
        split.dependence = split.dependence.only_pooling();
        let pool = Pool::pilot(needs_residuals(&rows)).around(&encoding.circles());
        Self { rows, split, pool }
    }

    /// With the smooth experts too. Among skewed targets a rough fit follows the spikes, and leaves only the line.
    pub(super) fn smoothing(mut self, encoding: &Encoding) -> Self {
        let smooth = Pool::empty()
            .with(SmoothExperts::new())
            .around(&encoding.circles());
        self.pool.experts.extend(smooth.experts);
        self
    }

    /// On no more rows than a choice needs.
    fn glancing(encoded: &Encoded) -> Result<Self, Error> {
        let (rows, split) = (encoded.rows.thinned(MOST_ROWS), &encoded.split);
        Ok(match rows.len() < encoded.rows.len() {
            true => Self::new(
                rows.clone(),
                &Split::of(&rows, split.dependence.clone())?,
                &encoded.encoding,
            ),
            false => Self::new(rows, split, &encoded.encoding),
        })
    }

    /// Its fit of other targets at its rows.
    pub(super) fn learn(&self, objective: &Objective, rows: &Sample) -> Result<Fit, Error> {
        let mut working = objective.working(rows, &self.split)?;
        working.may_clip = false;
        learn(&self.pool, working)
    }

    /// The mean of each row under an objective, made without that row.
    fn means(&self, objective: &Objective) -> Result<Vec<f64>, Error> {
        let (link, inside) = (objective.loss.link(), objective.loss.inside(&self.rows));
        let values = self.learn(objective, &self.rows)?.values(&self.split);
        Ok(values
            .into_iter()
            .map(|value| inside(link.mean(value)))
            .collect())
    }

    /// The objective with another loss, and its means. A stepped loss takes two Newton steps from the old means.
    fn with_loss(&self, old: &Objective, loss: Loss) -> Result<Objective, Error> {
        let overall = self.rows.mean();
        let means = old
            .means
            .iter()
            .map(|mean| mean + TOWARD_MEAN * (overall - mean))
            .collect();
        let mut objective = Objective {
            loss,
            means,
            ..old.clone()
        };
        for _ in 0..=usize::from(loss.is_stepped() && old.loss == Loss::Square) {
            objective.means = self.means(&objective)?;
        }
        Ok(objective)
    }

    fn squared_error(&self) -> Result<f64, Error> {
        let (means, unit) = (
            self.means(&Objective::SQUARE)?,
            Loss::Square.unit(&self.rows),
        );
        let squares = self
            .rows
            .clone()
            .map_targets(|i, y| ((y - means[i]) / unit).powi(2));
        Ok(self.split.validation(&squares)?.mean())
    }

    /// Minus twice the log likelihood of each held-out row: Gaussian, with the variance that the loss assumes.
    fn surprises(&self, objective: &Objective) -> Vec<f64> {
        let (loss, rows) = (
            objective.loss,
            weights::raised(&self.rows, objective.precision),
        );
        let (unit, overall) = (Loss::Square.unit(&rows), rows.mean());
        let parts = |&i: &usize| {
            let (y, mean) = (rows.targets()[i], objective.means[i]);
            let (residual, variance) = match loss {
                Loss::LogSquare => (y.ln() - mean.ln(), (y / unit).powi(2)),
                _ => {
                    let variance =
                        loss.variance((mean + TOWARD_MEAN.powi(2) * (overall - mean)) / unit);
                    ((y - mean) / unit / variance.sqrt(), variance)
                }
            };
            (
                rows.weights()[i] * residual * residual,
                variance.max(f64::MIN_POSITIVE).ln(),
            )
        };
        let (squares, logs): (Vec<f64>, Vec<f64>) = self.split.held.iter().map(parts).unzip();
        let dispersion = mean(&squares).max(f64::MIN_POSITIVE);
        (squares.iter().zip(logs))
            .map(|(square, log)| square / dispersion + dispersion.ln() + log)
            .collect()
    }

    /// Whether a fit on a link is no worse than the plain one.
    fn prefers(&self, linked: &Objective, plain: &Objective) -> bool {
        let [ours, theirs] = [linked, plain].map(|objective| self.surprises(objective));
        let likelihood =
            Vec::from_iter(theirs.iter().zip(ours).map(|(theirs, ours)| theirs - ours));
        let (rows, unit) = (&self.rows, Loss::Square.unit(&self.rows));
        // A fit of logarithms gives the mean only up to a factor.
        let factor = rows.mean() / rows.clone().map_targets(|i, _| linked.means[i]).mean();
        let gain = |&i: &usize| {
            let square = |mean: f64| ((rows.targets()[i] - mean) / unit).powi(2);
            rows.weights()[i] * (square(plain.means[i]) - square(factor * linked.means[i]))
        };
        let squares = Vec::from_iter(self.split.held.iter().map(gain));
        let scores = [likelihood, squares].map(|gains| self.split.standard_errors(&gains));
        // Among many zeros a plain fit reaches 0, where no row is ever sure to stay. Otherwise a link must win,
        // since it can be far off where it errs, and a plain fit can weigh uneven noise too.
        let zeros = rows.targets().iter().filter(|&&y| y == 0.0).count();
        match linked.loss == Loss::Logistic || zeros >= COMMON.0.max(rows.len() / COMMON.1) {
            true => scores[1] > -2.0 * CLEAR,
            false => scores[0] > 0.0 && scores[0] / 3.0 + scores[1] > CLEAR,
        }
    }

    /// Whether the ratios of positive targets to their means vary less than their logarithms do, as under Gamma noise.
    fn has_light_ratios(&self, means: &[f64]) -> bool {
        let ratios = Vec::from_iter(
            self.rows
                .targets()
                .iter()
                .zip(means)
                .map(|(y, mean)| y / mean),
        );
        let variance = |values: Vec<f64>| {
            let centre = mean(&values);
            mean(&Vec::from_iter(
                values.iter().map(|value| (value - centre).powi(2)),
            ))
        };
        let logs = variance(ratios.iter().map(|ratio| ratio.ln()).collect());
        MARGIN * MARGIN * variance(ratios.clone()) / mean(&ratios).powi(2) < logs
    }
}

/// Weights and groups are read from the residuals, so those must hold little but noise.
fn needs_residuals(rows: &Sample) -> bool {
    has_groups(rows) || weights::vary(rows)
}

fn has_groups(rows: &Sample) -> bool {
    (0..rows.len()).any(|i| rows.group(i).is_some())
}

/// The rows in the encoding that validates best.
pub(super) fn encoded(task: Task) -> Result<Encoded, Error> {
    let Task {
        store, settings, ..
    } = task;
    let [plain, dated] = [false, true].map(|calendar| {
        (!calendar || !settings.times.is_empty()).then(|| Encoding::of(store, settings, calendar))
    });
    let mut encodings = Vec::from_iter(plain.into_iter().chain(dated));
    encodings.dedup_by_key(|encoding| encoding.dimension());
    let stretched =
        |encoding: &Encoding, ratio| decades::logarithms(encoding, store, settings, ratio);
    // Among many inputs a few more cost little. Among few, a change must show its worth.
    let is_wide = encodings
        .first()
        .is_some_and(|plain| plain.dimension() > MAX_TENSOR_AXES);
    let mut fullest = encodings.pop().ok_or(Error::NoRows)?;
    if is_wide {
        return task.encode(stretched(&fullest, decades::VAST).unwrap_or(fullest));
    }
    let better = |new: Encoded, old: Encoding| -> Result<Encoded, Error> {
        let old = task.encode(old)?;
        let error = |encoded: &Encoded| Pilot::glancing(encoded)?.squared_error();
        let errors = [error(&new)?, error(&old)?];
        Ok(if errors[0] < MARGIN * MARGIN * errors[1] {
            new
        } else {
            old
        })
    };
    if let Some(plain) = encodings.pop() {
        fullest = better(task.encode(fullest)?, plain)?.encoding;
    }
    match stretched(&fullest, decades::WIDE) {
        Some(logarithms) => better(task.encode(logarithms)?, fullest),
        None => task.encode(fullest),
    }
}

/// The objective that suits the rows and the settings.
pub(super) fn objective(task: Task, encoded: &Encoded) -> Result<Objective, Error> {
    let mut objective = Objective {
        clips: task.clips(),
        quantile: task.settings.quantile_level(),
        directions: encoded.encoding.directions(task.settings),
        ..Objective::SQUARE
    };
    let (low, high) = range(encoded.rows.targets().iter().copied());
    // A quantile passes through a logarithm, but through no other link.
    let is_allowed = |&loss: &Loss| {
        (objective.quantile.is_none() || loss == Loss::LogSquare)
            && task.link.is_none_or(|link| link == loss.link())
    };
    let other = Loss::suited_to(encoded.family).filter(is_allowed);
    if low == high || other.is_none() && !needs_residuals(&encoded.rows) {
        return Ok(objective);
    }
    let pilot = Pilot::glancing(encoded)?;
    objective.means = pilot.means(&objective)?;
    if weights::vary(&pilot.rows) {
        let unit = Loss::Square.unit(&pilot.rows);
        let residuals = pilot
            .rows
            .clone()
            .map_targets(|i, y| (y - objective.means[i]) / unit);
        objective.precision =
            weights::precision(&pilot.split.validation(&residuals)?, encoded.family);
        if objective.precision < 1.0 {
            objective.means = pilot.means(&objective)?;
        }
    }
    if let Some(loss) = other {
        let linked = pilot.with_loss(&objective, loss)?;
        if task.link.is_some_and(|link| link != Link::Identity)
            || pilot.prefers(&linked, &objective)
        {
            objective = linked;
        }
    }
    if objective.loss == Loss::LogSquare
        && objective.quantile.is_none()
        && pilot.has_light_ratios(&objective.means)
    {
        let factor = mean(&Vec::from_iter(
            pilot
                .rows
                .targets()
                .iter()
                .zip(&objective.means)
                .map(|(y, mean)| y / mean),
        ));
        objective.means.iter_mut().for_each(|mean| *mean *= factor);
        objective.loss = Loss::GAMMA;
    }
    if !(objective.loss.is_stepped() || has_groups(&encoded.rows)) {
        objective.means.clear();
    } else if pilot.rows.len() < encoded.rows.len() {
        // Its fit of the few rows is where its fit of all starts.
        let (link, all) = (objective.loss.link(), &encoded.rows);
        let few = pilot.learn(&objective, &pilot.rows)?;
        objective.means = few
            .at(all)
            .into_iter()
            .map(|value| link.mean(value))
            .collect();
        objective.means =
            Pilot::new(all.clone(), &encoded.split, &encoded.encoding).means(&objective)?;
    }
    Ok(objective)
}
