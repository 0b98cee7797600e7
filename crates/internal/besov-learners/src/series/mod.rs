//! The paper's expert made practical: a tight bound, shifted bases, and later iterates counting more.

use crate::expert::curve_of;
use std::sync::OnceLock;

use ocl::{Block, ClippedLearner, Entry, Margin};
use wavelets::{Basis, Filter, Kind, Periodized};

use crate::expert::Expert;
use crate::order::shuffled;
use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::MAX_TENSOR_AXES;
use besov_curve::{Grid, Shape};
use besov_kriging::Pooled;

/// The basis or a coefficient's learner refused something, which only a sample that is not accepted can cause.
type Error = Box<dyn std::error::Error + Send + Sync>;

/// Residuals are clipped at this many of their recent deviations.
const DEVIATIONS: f64 = 3.0;
/// A coefficient's gradient bound is this share of its wavelet's supremum, which is reached only on a narrow peak.
const PEAK_SHARE: f64 = 0.5;
/// The initial wealth of each level, which its coefficients share.
const WEALTH: f64 = 4.0;
/// The share of the basis's period that the data take. The rest keeps opposite faces apart.
const FILL: f64 = 0.75;
/// The quick expert's budget of coefficient updates: per row, and in all.
const UPDATES_PER_ROW: usize = 14;
const MOST_UPDATES: usize = 1 << 15;
/// The most functions on the finest level.
const MOST_FUNCTIONS: usize = 1 << 16;
/// The shifted bases of the quick expert, and of the thorough one.
const QUICK_SHIFTS: usize = 2;
const THOROUGH_SHIFTS: usize = 8;
/// A function of the finest level is learnt from about this many rounds.
const ROUNDS_PER_FUNCTION: usize = 4;
/// About the updates that a round takes, from which the depth is first guessed.
const UPDATES_PER_ROUND: usize = 32;
/// A bound on the series that no standardised target comes near.
const BOUND: f64 = 100.0;
/// At round `t`, the variance of the residuals is a mean over the last `FIRST_WINDOW + t / FORGETTING` rounds.
const FIRST_WINDOW: f64 = 4.0;
const FORGETTING: f64 = 8.0;

/// A wavelet series whose coefficients the paper's Algorithm 1 learns in one pass, for up to three inputs.
///
/// It departs from the paper's expert, and no theorem covers it: residuals are clipped at three of
/// their recent deviations, round `t` counts `t^2` in the average, and several shifted bases are averaged.
///
/// ```
/// use besov_learners::{Expert, Sample, SeriesExpert};
///
/// let x: Vec<f64> = (0..2000).map(|i| f64::from(i) / 1999.0).collect();
/// let y = x.iter().map(|x| (6.0 * x).sin()).collect();
/// let curves = SeriesExpert::thorough().learn(&Sample::new(1, x, y)?);
/// assert!((curves[0].at(&[0.5]) - 3.0_f64.sin()).abs() < 0.05);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SeriesExpert {
    thorough: bool,
}

impl SeriesExpert {
    /// The quick series expert. It has two shifts, and pools neighbouring rows so
    /// that it costs a few milliseconds at most: under a microsecond a row on all but small tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Eight shifts, each of which learns every row.
    pub fn thorough() -> Self {
        Self { thorough: true }
    }

    fn curve(&self, sample: &Sample) -> Result<Curve, Error> {
        let (dimension, basis) = (sample.dimension, basis(sample.dimension)?);
        let depth_for = |rounds: usize| {
            (rounds / ROUNDS_PER_FUNCTION)
                .clamp(1, MOST_FUNCTIONS)
                .ilog2()
                / dimension as u32
        };
        let (shifts, rounds) = if self.thorough {
            (THOROUGH_SHIFTS, sample.len())
        } else {
            let updates = (UPDATES_PER_ROW * sample.len()).min(MOST_UPDATES) / QUICK_SHIFTS;
            let active = (depth_for(updates / UPDATES_PER_ROUND) as usize + 1)
                * basis.max_active(Kind::Wavelet);
            (QUICK_SHIFTS, (updates / active).clamp(1, sample.len()))
        };
        let (depth, rows) = (
            depth_for(rounds),
            shuffled(pooled(sample, rounds), sample.seed),
        );

        let side = (if dimension == 1 { 4 } else { 2 } << depth) + 1_usize;
        let node = |index: usize| {
            std::array::from_fn(|axis| match dimension.checked_sub(axis + 1) {
                Some(later) => (index / side.pow(later as u32) % side) as f64 / (side - 1) as f64,
                None => 0.0,
            })
        };
        let tabulate = |shift: usize| {
            let mut series = Shifted::new(basis, depth, (shift as f64 + 0.3) / shifts as f64)?;
            series.learn(&rows)?;
            (0..side.pow(dimension as u32))
                .map(|index| series.average(node(index)))
                .collect::<Result<Vec<_>, _>>()
        };
        let tables = besov_parallel::map(shifts, tabulate)
            .into_iter()
            .collect::<Result<Vec<_>, Error>>()?;
        let mean =
            |index: usize| tables.iter().map(|table| table[index]).sum::<f64>() / shifts as f64;
        Ok(curve_of(Shape::Grid(Grid::new(
            vec![side; dimension],
            (0..tables[0].len()).map(mean).collect(),
        ))))
    }
}

impl Expert for SeriesExpert {
    fn names(&self) -> Vec<String> {
        vec!["wavelet series".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        // Only a sample that it does not accept can be refused.
        vec![self.curve(sample).unwrap_or_default()]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_surface()
    }
}

/// Two vanishing moments on a line. In more dimensions that costs 9 to 27 times more than Haar's one.
fn basis(dimension: usize) -> Result<&'static Periodized, Error> {
    static BASES: [OnceLock<Periodized>; MAX_TENSOR_AXES] =
        [const { OnceLock::new() }; MAX_TENSOR_AXES];
    let cell = BASES.get(dimension - 1).ok_or("too many coordinates")?;
    if let Some(basis) = cell.get() {
        return Ok(basis);
    }
    let filter = Filter::daubechies(if dimension == 1 { 2 } else { 1 })?;
    let basis = Periodized::new(&filter, dimension)?;
    Ok(cell.get_or_init(|| basis))
}

type Point = [f64; MAX_TENSOR_AXES];

/// The weighted means of `count` runs of neighbours.
fn pooled(sample: &Sample, count: usize) -> Vec<(Point, f64)> {
    let starts = sample.spaced(count);
    let mean = |run: usize| {
        let mut pooled = Pooled::EMPTY;
        for i in starts[run]..starts.get(run + 1).copied().unwrap_or(sample.len()) {
            let point = std::array::from_fn(|axis| *sample.point(i).get(axis).unwrap_or(&0.0));
            pooled.add(point, sample.y[i], sample.weights[i]);
        }
        (pooled.point(), pooled.target())
    };
    (0..count).map(mean).collect()
}

/// The series in one shifted basis. Block 0 is the constant, and block `j + 1` is level `j`.
struct Shifted {
    basis: &'static Periodized,
    depth: u32,
    offset: Point,
    learner: ClippedLearner,
    features: Vec<Entry>,
}

impl Shifted {
    fn new(basis: &'static Periodized, depth: u32, shift: f64) -> Result<Self, Error> {
        let block = |kind: Kind, level: u32| {
            let height = (f64::from(level) * basis.dimension() as f64 / 2.0).exp2();
            // With the same wealth for every coefficient, the fine ones add noise that no number of rows removes.
            let wealth = WEALTH / (height * height);
            Ok(Block::new(basis.count(kind, level)?, BOUND / height)
                .wealth(wealth)
                .scale(height * PEAK_SHARE * basis.constants(kind).sup_norm))
        };
        let levels = (0..=depth).map(|level| block(Kind::Wavelet, level));
        let blocks = std::iter::once(block(Kind::Scaling, 0))
            .chain(levels)
            .collect::<Result<Vec<_>, Error>>()?;
        let learner = ClippedLearner::new(blocks, DEVIATIONS, Margin::fixed(0.0)?)?;
        // Irrational multiples move the edges of the cells on every level.
        let offset =
            [std::f64::consts::E, 3.316_624_790, 5.385_164_807].map(|step| (shift * step).fract());
        Ok(Self {
            basis,
            depth,
            offset,
            learner,
            features: Vec::new(),
        })
    }

    fn gather(&mut self, point: Point) -> Result<(), Error> {
        let point: Point =
            std::array::from_fn(|axis| (FILL * point[axis] + self.offset[axis]).fract());
        self.features.clear();
        self.basis.visit_series(
            0..self.depth + 1,
            &point[..self.basis.dimension()],
            |kind, level, index, value| {
                self.features.push(Entry::new(
                    if kind == Kind::Scaling {
                        0
                    } else {
                        level as usize + 1
                    },
                    index,
                    value,
                ));
            },
        )?;
        self.features
            .sort_unstable_by_key(|entry| (entry.block, entry.index));
        Ok(())
    }

    fn learn(&mut self, rows: &[(Point, f64)]) -> Result<(), Error> {
        let mut variance: f64 = 1.0;
        for (round, &(point, target)) in (1..).map(f64::from).zip(rows) {
            self.gather(point)?;
            // Algorithm 1's gradient bound can only grow, so the residual is divided by its recent standard deviation,
            // which can shrink.
            let slope = (self.learner.dot(&self.features)? - target) / variance.sqrt().max(1e-9);
            self.learner.update_linear(slope, &self.features)?;
            self.learner.accumulate(round * round)?;
            variance *= 1.0
                + (slope.abs().min(DEVIATIONS).powi(2) - 1.0) / (FIRST_WINDOW + round / FORGETTING);
        }
        Ok(())
    }

    fn average(&mut self, point: Point) -> Result<f64, Error> {
        self.gather(point)?;
        Ok(self.learner.dot_average(&self.features)?)
    }
}
