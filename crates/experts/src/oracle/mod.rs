//! What could have been done in hindsight: the yardsticks for an online blend.
//!
//! Each oracle takes the rows of a [`History`] that have a target, and reports its mean loss on
//! them. Where an expert sleeps, the plain mean of the awake forecasts stands in for it. So all
//! oracles cover the same rows, and none depends on the method being judged. An expert that is
//! never awake is never used, and confidences above 0 count as 1.
//!
//! All return [`Error::NoTargets`] if no row has a target, and [`Error::Row`] where an expert's
//! loss is not finite.
//!
//! ```
//! use experts::{History, StandardLoss, oracle};
//!
//! let mut history = History::new(2)?;
//! history.push(&[1.0, 3.0], Some(1.0))?;
//! history.push(&[1.0, 3.0], Some(1.0))?;
//! history.push(&[1.0, 3.0], Some(3.0))?;
//! assert_eq!(oracle::best_expert(&history, &StandardLoss::SQUARE)?.expert, 0);
//! assert_eq!(oracle::best_sequence(&history, &StandardLoss::SQUARE, 1)?.experts, [0, 0, 1]);
//! # Ok::<(), experts::Error>(())
//! ```

mod basis;
mod newton;
mod switching;

use nalgebra::{DMatrix, DVector};

use crate::loss::{mean_loss, score};
use crate::{Error, History, Loss};
use basis::Basis;
use newton::Domain;

/// Newton's method stays inside the simplex, so a weight below this is also tried at exactly 0.
const NEGLIGIBLE_WEIGHT: f64 = 1e-6;
/// A blend must beat a simpler one by this share of its loss, which is more than rounding gives.
const LEAST_GAIN: f64 = 1e-12;

/// The best single expert.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Expert {
    /// Which one.
    pub expert: usize,
    /// Its mean loss.
    pub loss: f64,
}

/// The best fixed weights.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Blend {
    /// A weight for each expert.
    pub weights: Vec<f64>,
    /// Their mean loss.
    pub loss: f64,
}

/// The best sequence of experts.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sequence {
    /// The expert followed in each row that has a target.
    pub experts: Vec<usize>,
    /// How often it switches.
    pub switches: usize,
    /// Its mean loss.
    pub loss: f64,
}

/// The expert with the least loss.
pub fn best_expert(history: &History, loss: &impl Loss) -> Result<Expert, Error> {
    let table = Table::new(history, loss)?;
    let (column, loss) = table.best_column();
    Ok(Expert {
        expert: table.experts[column],
        loss,
    })
}

/// The weights with the least loss among those that are not negative and sum to 1.
///
/// It is found by Newton's method, for any convex loss, kinks included.
pub fn best_convex(history: &History, loss: &impl Loss) -> Result<Blend, Error> {
    let table = Table::new(history, loss)?;
    // Weights that sum to 1 blend the errors, which are far less collinear than the forecasts.
    let errors = table
        .columns
        .map_with_location(|row, _, forecast| forecast - table.targets[row]);
    let uniform = DVector::repeat(errors.ncols(), 1.0 / errors.ncols() as f64);
    let inside = newton::minimise(Domain::Simplex, &errors, &table.targets, loss, uniform);
    let mut snapped = inside.map(|weight| {
        if weight < NEGLIGIBLE_WEIGHT {
            0.0
        } else {
            weight
        }
    });
    snapped /= snapped.sum();
    Ok(table.best_blend([snapped, inside]))
}

/// The weights with the least loss, of any sign and sum, with no intercept.
///
/// An expert that is a linear combination of earlier ones gets a weight of 0.
pub fn best_linear(history: &History, loss: &impl Loss) -> Result<Blend, Error> {
    let table = Table::new(history, loss)?;
    let basis = Basis::new(&table.columns);
    let mut start = basis.project(&table.targets);
    if !table.mean_loss(&(&basis.vectors * &start)).is_finite() {
        // Least squares has left the domain of the loss.
        start = basis.project(&table.columns.column(table.best_column().0).into());
    }
    let found = newton::minimise(Domain::Free, &basis.vectors, &table.targets, loss, start);
    Ok(table.best_blend([basis.weights(&found)]))
}

/// The sequence of experts with the least loss among those with at most `switches` changes.
///
/// It is exact. Time goes with rows × experts × switches, and memory with rows × switches: a
/// table that cannot fit is refused with [`Error::Setting`].
pub fn best_sequence(
    history: &History,
    loss: &impl Loss,
    switches: usize,
) -> Result<Sequence, Error> {
    let table = Table::new(history, loss)?;
    let rows = table.targets.len();
    let cost = |row: usize, column: usize| {
        loss.value(table.columns[(row, column)], table.targets[row]) / rows as f64
    };
    let path = switching::best_path(rows, table.columns.ncols(), switches, cost)?;
    Ok(Sequence {
        switches: path.windows(2).filter(|pair| pair[0] != pair[1]).count(),
        loss: path
            .iter()
            .enumerate()
            .map(|(row, &column)| cost(row, column))
            .sum(),
        experts: path
            .into_iter()
            .map(|column| table.experts[column])
            .collect(),
    })
}

/// The rows with a target and the experts that are ever awake in them, with the gaps filled.
struct Table<'a, L> {
    loss: &'a L,
    width: usize,
    /// The expert of each column.
    experts: Vec<usize>,
    columns: DMatrix<f64>,
    targets: DVector<f64>,
}

impl<'a, L: Loss> Table<'a, L> {
    fn new(history: &History, loss: &'a L) -> Result<Self, Error> {
        let width = history.experts();
        let wakes = |&k: &usize| history.scored().any(|(_, row, _)| row.confidences[k] > 0.0);
        let experts: Vec<usize> = (0..width).filter(wakes).collect();
        let targets = DVector::from_vec(history.scored().map(|(_, _, target)| target).collect());
        let mut columns = DMatrix::zeros(targets.len(), experts.len());
        for (place, (index, row, target)) in history.scored().enumerate() {
            let mean = row.mean();
            for (column, &k) in experts.iter().enumerate() {
                let forecast = if row.confidences[k] > 0.0 {
                    row.forecasts[k]
                } else {
                    mean
                };
                score(loss, forecast, target).map_err(|error| error.in_row(index))?;
                columns[(place, column)] = forecast;
            }
        }
        if targets.is_empty() {
            return Err(Error::NoTargets);
        }
        Ok(Self {
            loss,
            width,
            experts,
            columns,
            targets,
        })
    }

    fn mean_loss(&self, predictions: &DVector<f64>) -> f64 {
        mean_loss(self.loss, predictions.as_slice(), self.targets.as_slice())
    }

    fn best_column(&self) -> (usize, f64) {
        switching::cheapest(
            self.columns
                .column_iter()
                .map(|column| self.mean_loss(&column.into())),
        )
    }

    /// The candidate with the least loss, or the best single expert if none beats it. Near ties go
    /// to the earlier.
    fn best_blend(&self, candidates: impl IntoIterator<Item = DVector<f64>>) -> Blend {
        let (column, loss) = self.best_column();
        let mut best = Blend {
            weights: vec![0.0; self.width],
            loss,
        };
        best.weights[self.experts[column]] = 1.0;
        for weights in candidates {
            let loss = self.mean_loss(&(&self.columns * &weights));
            if loss < best.loss - LEAST_GAIN * best.loss.abs() {
                best.loss = loss;
                self.experts
                    .iter()
                    .zip(&weights)
                    .for_each(|(&k, &weight)| best.weights[k] = weight);
            }
        }
        best
    }
}
