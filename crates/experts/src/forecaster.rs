//! An aggregator and a loss, joined to blend forecasts one row at a time.

use crate::loss::score;
use crate::{
    Aggregator, Blender, Error, Guarded, History, Loss, MlPoly, StandardLoss, gradient_trick,
};

/// Blends forecasts one row at a time, and learns when the target is known.
///
/// A forecast is an `f64`, or an `Option<f64>` where `None` means asleep. The
/// [`gradient_trick`] is on by default. If targets come late, [`predict`](Self::predict) each row
/// when it is due, and [`learn`](Self::learn) it when its target has come.
///
/// ```
/// use experts::{Boa, Forecaster, StandardLoss};
///
/// let mut forecaster = Forecaster::new(Boa::new(2)?, StandardLoss::SQUARE);
/// for _ in 0..1000 {
///     forecaster.learn(&[10.0, 20.0], 12.0)?;
/// }
/// assert!((forecaster.predict(&[10.0, 20.0])? - 12.0).abs() < 0.01);
/// assert_eq!(forecaster.predict(&[None, Some(20.0)])?, 20.0);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Forecaster<A = MlPoly, L = StandardLoss> {
    aggregator: A,
    loss: L,
    gradient_trick: bool,
    #[cfg_attr(feature = "serde", serde(skip, default = "History::blank"))]
    buffer: History,
    #[cfg_attr(feature = "serde", serde(skip))]
    played: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    losses: Vec<f64>,
}

impl<A: Aggregator, L: Loss> Forecaster<A, L> {
    /// Joins an aggregator to a loss.
    pub fn new(aggregator: A, loss: L) -> Self {
        let (buffer, played, losses) = (History::blank(), Vec::new(), Vec::new());
        Self {
            aggregator,
            loss,
            gradient_trick: true,
            buffer,
            played,
            losses,
        }
    }

    /// With `false`, the aggregator sees each expert's own loss, and aims at the best expert
    /// rather than the best blend.
    #[must_use]
    pub fn with_gradient_trick(self, gradient_trick: bool) -> Self {
        Self {
            gradient_trick,
            ..self
        }
    }

    /// Sets aside forecasts and targets that are glitches. See [`Guarded`].
    pub fn with_guard(self) -> Guarded<Self> {
        Guarded::new(self)
    }

    /// The aggregator, for its weights and bounds.
    pub fn aggregator(&self) -> &A {
        &self.aggregator
    }

    /// The aggregator, for instance to add an expert.
    pub fn aggregator_mut(&mut self) -> &mut A {
        &mut self.aggregator
    }

    /// The blend of the forecasts. It learns nothing, and is `&mut` to reuse its buffers and to
    /// record [`played`](Blender::played). Through a shared reference, use [`peek`](Self::peek).
    ///
    /// # Errors
    /// A wrong length, a NaN, an infinity, or all experts asleep.
    pub fn predict<F: Copy + Into<Option<f64>>>(&mut self, forecasts: &[F]) -> Result<f64, Error> {
        self.step(forecasts, None, None)
    }

    /// What [`predict`](Self::predict) would give, through a shared reference. It allocates.
    ///
    /// ```
    /// use experts::{Boa, Forecaster, StandardLoss};
    ///
    /// let mut forecaster = Forecaster::new(Boa::new(3)?, StandardLoss::SQUARE);
    /// for _ in 0..10 {
    ///     forecaster.learn(&[10.0, 20.0, 30.0], 12.0)?;
    /// }
    /// let (shared, row) = (&forecaster, [Some(10.0), None, Some(30.0)]);
    /// assert!(shared.peek(&[1.0, f64::NAN, 3.0]).is_err());
    /// assert_eq!(shared.peek(&row)?, forecaster.predict(&row)?);
    /// # Ok::<(), experts::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict).
    pub fn peek<F: Copy + Into<Option<f64>>>(&self, forecasts: &[F]) -> Result<f64, Error> {
        let experts = self.aggregator.experts();
        let (mut buffer, mut played) = (History::blank(), vec![0.0; experts]);
        let row = buffer.hold(experts, forecasts, None, None)?;
        self.aggregator
            .awake_weights(row.confidences, &mut played)?;
        Ok(row.blend(|k| played[k]))
    }

    /// Predicts, then learns from the target. Returns the prediction.
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict), or a target at which the loss is not finite.
    pub fn learn<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        target: f64,
    ) -> Result<f64, Error> {
        self.step(forecasts, None, Some(target))
    }

    /// Predicts with an optional confidence in [0, 1] for each expert, then learns if there is a
    /// target. Returns the prediction.
    ///
    /// # Errors
    /// Those of [`learn`](Self::learn), or a confidence outside [0, 1].
    pub fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<f64, Error> {
        let experts = self.aggregator.experts();
        let row = self.buffer.hold(experts, forecasts, confidences, target)?;
        self.played.resize(experts, 0.0);
        self.aggregator
            .awake_weights(row.confidences, &mut self.played)?;
        let prediction = row.blend(|k| self.played[k]);
        let Some(target) = target else {
            return Ok(prediction);
        };

        score(&self.loss, prediction, target)?;
        self.losses.clear();
        self.losses.extend(row.forecasts);
        if self.gradient_trick {
            gradient_trick(
                self.loss.slope(prediction, target),
                prediction,
                &mut self.losses,
            );
        } else {
            row.awake()
                .for_each(|(k, forecast)| self.losses[k] = self.loss.value(forecast, target));
        }
        let learnt = if row.confidences.iter().all(|&confidence| confidence == 1.0) {
            self.aggregator.update(&self.losses)
        } else {
            self.aggregator.update_awake(&self.losses, row.confidences)
        };
        match learnt {
            Err(Error::Loss { expert, .. }) if expert < experts => Err(Error::Unscorable {
                prediction: row.forecasts[expert],
                target,
            }),
            other => other.map(|()| prediction),
        }
    }
}

impl<A: Aggregator, L: Loss> Blender for Forecaster<A, L> {
    type Loss = L;

    fn loss(&self) -> &L {
        &self.loss
    }

    fn experts(&self) -> usize {
        self.aggregator.experts()
    }

    fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<f64, Error> {
        Forecaster::step(self, forecasts, confidences, target)
    }

    fn played(&self) -> &[f64] {
        &self.played
    }
}
