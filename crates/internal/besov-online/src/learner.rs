//! The learner as a user meets it.

use crate::error::{Error, require};
use crate::guard::{Guard, Seen};
use crate::noise::MEAN_SIZE;
use crate::pool::{Blend, Pool};
use crate::scaling::{CLOCK_ROWS, Point, Row};
use crate::series::{self, Series};
use crate::trees::Trees;
use crate::{Guarantee, MAX_VALUE, Settings, random};

/// The rows that set the units. Until then they are kept, and the trees are rebuilt from them each time their number
/// doubles, so that an outlier among them does not set the units.
pub(crate) const WARM_UP: usize = CLOCK_ROWS;
/// While the series is a sleeping expert it still learns this share of the rows, so that its CUSUM can wake it.
const TRIAL_SHARE: f64 = 1.0 / 128.0;
/// The memory of the parts that do not grow, at most.
const FIXED_BYTES: u64 = 64_000 + series::BYTES;
/// The guard gets `1 / GUARD_SHARE` of the memory.
const GUARD_SHARE: u64 = 16;

/// Predicts and learns row by row, for up to 32 inputs, with no tuning.
///
/// An input may be NaN, for a missing value. A row costs `O(log n)` and is not kept, but for the
/// first 15 until the 16th comes.
///
/// ```
/// use besov_online::{Learner, Settings};
///
/// let mut learner = Learner::new(Settings::new(1))?;
/// for row in 0..2000 {
///     let x = 10.0 * (f64::from(row) * 0.618_034).fract();
///     // The function turns over half-way through the stream.
///     let y = if row < 1000 { x.sin() } else { -x.sin() };
///     learner.learn(&[x], y)?;
/// }
/// assert!((learner.predict(&[2.0])? + 2.0_f64.sin()).abs() < 0.01);
/// # Ok::<(), besov_online::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Learner {
    pub(crate) settings: Settings,
    pub(crate) rows: u64,
    pub(crate) warm_up: Vec<Row>,
    /// `None` before the first row.
    pub(crate) experts: Option<Box<Experts>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Experts {
    pub seen: Seen,
    pub trees: Trees,
    pub series: Option<Series>,
    pub guard: Guard,
    pub pool: Pool,
    /// The range of each input, and the weighted mean of the squared errors, for the summary.
    pub ranges: Vec<Option<(f64, f64)>>,
    pub mean_loss: f64,
}

/// The bytes that the trees and the guard may take.
pub(crate) fn rooms(settings: &Settings) -> (u64, u64) {
    let guard = settings.memory_cap / GUARD_SHARE;
    (settings.memory_cap - guard - FIXED_BYTES, guard)
}

impl Learner {
    /// A learner that has seen no row.
    ///
    /// # Errors
    /// There are no inputs or too many, or a setting is out of range.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        settings.check()?;
        Ok(Self {
            settings,
            rows: 0,
            warm_up: Vec::new(),
            experts: None,
        })
    }

    /// Learns a row of weight 1, and returns what [`predict`](Self::predict) gave for it before.
    /// That is `None` for the first row.
    ///
    /// # Errors
    /// Those of [`check`](Self::check).
    pub fn learn(&mut self, x: &[f64], y: f64) -> Result<Option<f64>, Error> {
        self.learn_weighted(x, y, 1.0)
    }

    /// As [`learn`](Self::learn), for a row with this precision, as of a mean of so many readings.
    /// A row of weight 0 is only predicted.
    ///
    /// # Errors
    /// Those of [`check`](Self::check).
    pub fn learn_weighted(&mut self, x: &[f64], y: f64, weight: f64) -> Result<Option<f64>, Error> {
        self.check(x, y, weight)?;
        if weight == 0.0 {
            return Ok(self.predict(x).ok());
        }
        let prediction = self
            .experts
            .as_mut()
            .map(|experts| experts.learn(x, y, weight));
        self.rows = self.rows.saturating_add(1);
        if self.rows == self.warm_up.len() as u64 + 1 {
            self.warm(Row {
                x: x.to_vec(),
                y,
                weight,
            });
        }
        Ok(prediction)
    }

    /// Whether a row would be learnt, for a caller who wants all of several rows or none.
    ///
    /// # Errors
    /// The row has the wrong length, an input or the target is beyond [`MAX_VALUE`], the target is
    /// NaN, or the weight is not from 0 to [`MAX_VALUE`].
    pub fn check(&self, x: &[f64], y: f64, weight: f64) -> Result<(), Error> {
        self.settings.check_row(x)?;
        if !(-MAX_VALUE..=MAX_VALUE).contains(&y) {
            return Err(Error::Target(y));
        }
        if !(0.0..=MAX_VALUE).contains(&weight) {
            return Err(Error::Weight(weight));
        }
        Ok(())
    }

    /// Drops the first rows, if they are still kept, before the learner is shared. The units then stay
    /// as they are.
    pub fn drop_rows(&mut self) {
        self.warm_up = Vec::new();
    }

    fn warm(&mut self, row: Row) {
        self.warm_up.push(row);
        if !self.warm_up.len().is_power_of_two() {
            return;
        }
        let (room, guard_room) = rooms(&self.settings);
        let trees = Trees::new(&self.settings, &self.warm_up, room);
        let series = Series::new(&trees.scaling.axes);
        if let Some(experts) = &mut self.experts {
            (experts.trees, experts.series) = (trees, series);
        } else {
            let (first, mut guard) = (&self.warm_up[0], Guard::new(&self.settings, guard_room));
            guard.cover(&first.x);
            let seen = Seen::new(first.y, first.weight);
            self.experts = Some(Box::new(Experts {
                seen,
                trees,
                series,
                guard,
                pool: Pool::new(),
                ranges: first
                    .x
                    .iter()
                    .map(|&x| (!x.is_nan()).then_some((x, x)))
                    .collect(),
                mean_loss: 0.0,
            }));
        }
        if self.warm_up.len() == WARM_UP {
            self.drop_rows();
        }
    }

    pub(crate) fn experts(&self) -> Result<&Experts, Error> {
        self.experts.as_deref().ok_or(Error::NoRows)
    }

    /// The prediction for a row that comes next. Where the function drifts or the residuals run in
    /// streaks, it follows the latest rows. Beyond the inputs seen, it levels off. It is not negative
    /// while no target has been, and stays within 0 and 1 while they all have.
    ///
    /// # Errors
    /// Nothing has been learnt, or the inputs fail [`check`](Self::check).
    pub fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        self.settings.check_row(x)?;
        let experts = self.experts()?;
        let point = experts.trees.scaling.point(x);
        Ok(experts
            .blend(x, &point, experts.trees.predict(&point))
            .value)
    }

    /// The ends of a range that should hold the next target at `x`, of weight 1, with probability
    /// `level`. It follows the local noise, and always holds the prediction.
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict), and unless `0 < level < 1`.
    pub fn interval(&self, x: &[f64], level: f64) -> Result<(f64, f64), Error> {
        self.interval_weighted(x, level, 1.0)
    }

    /// As [`interval`](Self::interval), for a target of this weight.
    ///
    /// # Errors
    /// Those of [`interval`](Self::interval), and a weight that is not positive and finite.
    pub fn interval_weighted(
        &self,
        x: &[f64],
        level: f64,
        weight: f64,
    ) -> Result<(f64, f64), Error> {
        require(
            level > 0.0 && level < 1.0,
            "the level of an interval",
            "between 0 and 1",
            level,
        )?;
        require(
            weight > 0.0 && weight.is_finite(),
            "the weight of an interval",
            "positive and finite",
            weight,
        )?;
        let (centre, trees) = (self.predict(x)?, &self.experts()?.trees);
        let scaling = &trees.scaling;
        let scale = scaling.unit * trees.scale(&scaling.point(x), scaling.standard_weight(weight));
        // No target is further away than this, which also stands in for an overflow.
        let [below, above] = trees
            .noise
            .quantiles
            .half_widths(level)
            .map(|reach| (scale * reach).min(4.0 * MAX_VALUE));
        let (low, high) = self.experts()?.support();
        Ok(((centre - below).max(low), (centre + above).min(high)))
    }

    /// The bound on the regret so far.
    ///
    /// # Errors
    /// Nothing has been learnt.
    pub fn guarantee(&self) -> Result<Guarantee, Error> {
        let Experts {
            seen, guard, pool, ..
        } = self.experts()?;
        Ok(Guarantee::new(guard, *seen, pool.regret_bound(seen)))
    }

    /// The most memory that it now holds, in bytes.
    pub fn memory(&self) -> u64 {
        let used = |experts: &Experts| experts.trees.memory.used + experts.guard.memory.used;
        FIXED_BYTES + self.experts.as_deref().map_or(0, used) as u64
    }

    /// The number of rows learnt, not counting those of weight 0.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

impl Experts {
    /// What a target is taken to lie in: 0 to 1 while all have, as probabilities do, or else from 0 up while none has
    /// been negative. A target outside lifts the limit for good, so a wrong one costs at most two rows.
    fn support(&self) -> (f64, f64) {
        let is_version_1 = self.trees.noise.atom.is_none();
        if self.seen.low < 0.0 || is_version_1 {
            (f64::NEG_INFINITY, f64::INFINITY)
        } else if self.seen.high <= 1.0 {
            (0.0, 1.0)
        } else {
            (0.0, f64::INFINITY)
        }
    }

    /// Blends the standard forecast of the trees with those of the experts that are awake.
    fn blend(&self, x: &[f64], point: &Point, trees: f64) -> Blend {
        let target = |standard: f64| self.trees.scaling.target(standard);
        let series = self
            .series
            .as_ref()
            .filter(|_| self.pool.series_cusum.is_significant());
        let series = series.and_then(|series| series.predict(point));
        let guard = self
            .pool
            .guard_awake
            .then(|| self.guard.predict(x, &self.seen));
        let forecasts = [Some(target(trees)), series.map(target), guard];
        self.pool.blend(forecasts, &self.seen, self.support())
    }

    fn learn(&mut self, x: &[f64], y: f64, weight: f64) -> f64 {
        let round = self.trees.predict_next(x);
        let blend = self.blend(x, &round.point, round.forecast);
        let guard = self.guard.learn(x, y, weight, &self.seen);
        self.seen.widen(y, weight);
        self.pool.learn(&blend, guard, y, weight, &self.seen);
        self.trees.learn(
            x,
            &round,
            self.trees.scaling.standard_target(blend.value),
            y,
            weight,
        );
        if self.pool.series_cusum.is_significant()
            || random::uniform(self.trees.rounds << 20) < TRIAL_SHARE
        {
            self.learn_series(&round.point, round.forecast, y, weight);
        }
        let share = weight / (self.seen.total_weight - self.seen.first_weight).max(weight);
        self.mean_loss += share * ((blend.value - y).powi(2) - self.mean_loss);
        for (range, &x) in self.ranges.iter_mut().zip(x).filter(|(_, x)| !x.is_nan()) {
            *range = Some(range.map_or((x, x), |(low, high)| (low.min(x), high.max(x))));
        }
        blend.value
    }

    fn learn_series(&mut self, point: &Point, trees: f64, y: f64, weight: f64) {
        let scaling = &self.trees.scaling;
        if self
            .series
            .as_ref()
            .is_some_and(|series| !series.covers(&scaling.axes))
        {
            (self.series, self.pool.series_cusum) =
                (Series::new(&scaling.axes), Default::default());
        }
        let (target, weight) = (scaling.standard_target(y), scaling.standard_weight(weight));
        if let Some(series) = self
            .series
            .as_mut()
            .and_then(|series| series.learn(point, target, weight))
        {
            let precision = weight * (MEAN_SIZE / self.trees.noise.size).powi(2);
            self.pool
                .series_cusum
                .add(0.5 * precision * ((target - trees).powi(2) - (target - series).powi(2)));
        }
    }
}
