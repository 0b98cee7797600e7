//! What an aggregation found.

use crate::loss::score;
use crate::oracle::{self, Blend, Sequence};
use crate::{Error, History, Loss};

/// A row dominates with this share of the total loss, if it also has `DOMINANT_RATIO` times the mean
/// loss of the other rows, as Gaussian errors hardly ever do among `LEAST_ROWS` rows or more.
const DOMINANT_SHARE: f64 = 0.2;
const DOMINANT_RATIO: f64 = 50.0;
const LEAST_ROWS: usize = 10;

/// What an [`Aggregation`](crate::Aggregation) found. Every loss is a mean over rows.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Report {
    /// Each row's prediction, made before its target was seen.
    pub predictions: Vec<f64>,
    /// The weights behind the predictions, row after row: `weights[row * experts + expert]`.
    pub weights: Vec<f64>,
    /// The weights for a next row in which all experts are awake, once every target has come.
    pub final_weights: Vec<f64>,
    /// The number of rows with a target.
    pub scored_rows: usize,
    /// The loss of the predictions, if any row has a target.
    pub loss: Option<f64>,
    /// The loss of the plain mean of the awake forecasts, if any row has a target.
    pub uniform_loss: Option<f64>,
    /// Each expert's loss, or `None` if it was never awake in a row with a target.
    pub experts: Vec<Option<ExpertLoss>>,
    /// The best in hindsight, unless turned off or no row has a target.
    pub oracles: Option<Oracles>,
    /// The rate in use at the end, for the methods that have one.
    pub rate: Option<f64>,
    /// The share in use at the end, for fixed share.
    pub share: Option<f64>,
    /// The rows in which the [guard](crate::Aggregation::with_guard) set aside a forecast or the target.
    pub glitches: Vec<usize>,
    /// A row that dominates the loss, which suggests a glitch, unless the guard has set it aside.
    pub dominant_row: Option<DominantRow>,
}

/// A row that holds a large share of the total loss, both of the blend and of some expert.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DominantRow {
    /// Which row.
    pub row: usize,
    /// Its share of the blend's total loss.
    pub share: f64,
}

/// One expert beside the blend, on the rows where it is awake, each counted by its confidence.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ExpertLoss {
    /// The number of such rows with a target.
    pub rows: usize,
    /// The expert's mean loss on them.
    pub loss: f64,
    /// The blend's mean loss on them.
    pub blend_loss: f64,
}

/// The four [`oracle`]s.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Oracles {
    /// [`oracle::best_expert`].
    pub expert: oracle::Expert,
    /// [`oracle::best_convex`].
    pub convex: Blend,
    /// [`oracle::best_linear`].
    pub linear: Blend,
    /// [`oracle::best_sequence`].
    pub sequence: Sequence,
}

impl Oracles {
    pub(super) fn new(history: &History, loss: &impl Loss, switches: usize) -> Result<Self, Error> {
        Ok(Self {
            expert: oracle::best_expert(history, loss)?,
            convex: oracle::best_convex(history, loss)?,
            linear: oracle::best_linear(history, loss)?,
            sequence: oracle::best_sequence(history, loss, switches)?,
        })
    }
}

/// A running mean, which cannot overflow as a sum can.
#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    mass: f64,
}

impl Mean {
    fn add(&mut self, value: f64, mass: f64) {
        self.mass += mass;
        self.value += (value - self.value) * (mass / self.mass);
    }

    fn get(self) -> Option<f64> {
        (self.mass > 0.0).then_some(self.value)
    }
}

impl Report {
    pub(super) fn blank() -> Self {
        Self {
            predictions: Vec::new(),
            weights: Vec::new(),
            final_weights: Vec::new(),
            scored_rows: 0,
            loss: None,
            uniform_loss: None,
            experts: Vec::new(),
            oracles: None,
            rate: None,
            share: None,
            glitches: Vec::new(),
            dominant_row: None,
        }
    }

    /// Scores the predictions and the experts.
    pub(super) fn score(&mut self, history: &History, loss: &impl Loss) -> Result<(), Error> {
        let (mut blend, mut uniform) = (Mean::default(), Mean::default());
        let mut experts = vec![(0, Mean::default(), Mean::default()); history.experts()];
        for (index, row, target) in history.scored() {
            let score =
                |prediction| score(loss, prediction, target).map_err(|error| error.in_row(index));
            let blend_loss = score(self.predictions[index])?;
            blend.add(blend_loss, 1.0);
            uniform.add(score(row.mean())?, 1.0);
            for (k, forecast) in row.awake() {
                let (rows, own, beside) = &mut experts[k];
                *rows += 1;
                own.add(score(forecast)?, row.confidences[k]);
                beside.add(blend_loss, row.confidences[k]);
            }
        }
        let experts = experts.into_iter().map(|(rows, own, beside)| {
            Some(ExpertLoss {
                rows,
                loss: own.get()?,
                blend_loss: beside.get()?,
            })
        });
        self.experts = experts.collect();
        self.scored_rows = history.scored().count();
        (self.loss, self.uniform_loss) = (blend.get(), uniform.get());
        self.dominant_row = self.find_dominant_row(history, loss);
        Ok(())
    }

    fn find_dominant_row(&self, history: &History, loss: &impl Loss) -> Option<DominantRow> {
        let losses = history
            .scored()
            .map(|(index, _, target)| (index, target, loss.value(self.predictions[index], target)));
        let (row, target, worst) = losses.max_by(|a, b| a.2.total_cmp(&b.2))?;
        let share = dominant_share(worst, self.loss?, self.scored_rows)?;
        // A blend that starts from poor weights also has its worst row first, but no expert does.
        let stands_out = |(k, forecast): (usize, f64)| {
            let expert = self.experts[k]?;
            dominant_share(loss.value(forecast, target), expert.loss, expert.rows)
        };
        history.row(row).awake().find_map(stands_out)?;
        (!self.glitches.contains(&row)).then_some(DominantRow { row, share })
    }
}

/// The share that one `loss` has of the total, if it dominates `rows` rows with this `mean`.
fn dominant_share(loss: f64, mean: f64, rows: usize) -> Option<f64> {
    let share = loss / mean / rows as f64;
    let mean_of_others = (1.0 - share) / (rows - 1) as f64;
    let dominates = share >= DOMINANT_SHARE.max(DOMINANT_RATIO * mean_of_others);
    (rows >= LEAST_ROWS && mean > 0.0 && dominates).then_some(share.min(1.0))
}
