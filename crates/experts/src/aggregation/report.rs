//! What an aggregation found.

use crate::loss::score;
use crate::oracle::{self, Blend, Sequence};
use crate::{Error, History, Loss};

/// What an [`Aggregation`](crate::Aggregation) found. Every loss is a mean over rows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Each row's prediction, made before its target was seen.
    pub predictions: Vec<f64>,
    /// The weights behind the predictions, row after row: `weights[row * experts + expert]`.
    pub weights: Vec<f64>,
    /// The weights for a next row in which all experts are awake.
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
}

/// One expert beside the blend, on the rows where it is awake, each counted by its confidence.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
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
    /// Scores the predictions and the experts.
    pub(super) fn new(
        history: &History,
        loss: &impl Loss,
        predictions: Vec<f64>,
        weights: Vec<f64>,
    ) -> Result<Self, Error> {
        let (mut blend, mut uniform) = (Mean::default(), Mean::default());
        let mut experts = vec![(0, Mean::default(), Mean::default()); history.experts()];
        for (index, row, target) in history.scored() {
            let score =
                |prediction| score(loss, prediction, target).map_err(|error| error.in_row(index));
            let blend_loss = score(predictions[index])?;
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
        Ok(Self {
            predictions,
            weights,
            final_weights: Vec::new(),
            scored_rows: history.scored().count(),
            loss: blend.get(),
            uniform_loss: uniform.get(),
            experts: experts.collect(),
            oracles: None,
            rate: None,
            share: None,
        })
    }
}
