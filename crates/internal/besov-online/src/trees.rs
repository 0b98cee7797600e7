//! The main expert: three additive models of trees that forget at different rates, and the tracker that blends them.
//! Its targets and weights are standardised.

use experts::Aggregator;

use crate::Settings;
use crate::drift::MODELS;
use crate::drift::detector::Detector;
use crate::drift::tracker::{Blend, Tracker};
use crate::memory::Memory;
use crate::model::pairs::Screen;
use crate::model::{Model, Prediction, Role};
use crate::noise::{MEAN_SIZE, Noise, Residual};
use crate::scaling::{LIMIT, Point, Row, Scaling, limited};
use crate::tree::MAX_DIMENSION;

pub(crate) const ROLES: [Role; MODELS] = [Role::Steady, Role::Slow, Role::Fast];

#[derive(Clone, Debug)]
pub(crate) struct Trees {
    pub scaling: Scaling,
    pub memory: Memory,
    pub rounds: u64,
    pub models: [Model; MODELS],
    pub detector: Detector,
    pub tracker: Tracker,
    pub noise: Noise,
    /// For inputs too many for one term.
    pub screen: Option<Screen>,
    /// A bit for each input that has been missing.
    pub ever_missing: u32,
}

/// The forecasts for the row that is learnt next.
pub(crate) struct Round {
    pub point: Point,
    predictions: [Prediction; MODELS],
    /// `None` if only the steady model ran.
    blend: Option<Blend>,
    pub forecast: f64,
}

impl Trees {
    /// Trees that suit some first rows, and have learnt them.
    pub fn new(settings: &Settings, rows: &[Row], room: u64) -> Self {
        let scaling = Scaling::new(settings, rows);
        let clocks = scaling.clocks_among(rows);
        let mut trees = Self {
            memory: Memory::new(room),
            rounds: 0,
            models: ROLES.map(|role| Model::new(role, &scaling.axes, clocks, settings.seed)),
            detector: Detector::default(),
            tracker: Tracker::new(settings.inputs),
            noise: Noise::new(&scaling.axes, settings.seed),
            screen: (settings.inputs > MAX_DIMENSION).then(|| Screen::new(settings.inputs)),
            ever_missing: 0,
            scaling,
        };
        trees.memory.used = trees.bytes();
        for row in rows {
            let round = trees.predict_next(&row.x);
            trees.learn(&row.x, &round, round.forecast, row.y, row.weight);
        }
        trees
    }

    /// The memory that the models hold, counted afresh.
    pub fn bytes(&self) -> i64 {
        self.models
            .iter()
            .chain([&self.noise.scale_model])
            .map(Model::bytes)
            .sum()
    }

    /// Whether the steady model alone answers for a point. The others know only the present.
    fn is_steady_only(&self, point: &Point) -> bool {
        point.past || self.detector.is_stationary()
    }

    /// The steady model's share of the prediction. Its trees' disagreement widens an interval in that proportion.
    fn steady_share(&self, point: &Point) -> f64 {
        if point.past { 1.0 } else { self.weights()[0] }
    }

    pub fn predict(&self, point: &Point) -> f64 {
        let forecast = |model: &Model| model.predict(point, &self.scaling.axes).value;
        if self.is_steady_only(point) {
            forecast(&self.models[0])
        } else {
            self.tracker
                .blend(point, self.models.each_ref().map(forecast))
                .value
        }
    }

    /// The expected size of the residual of a row of this weight.
    pub fn scale(&self, point: &Point, weight: f64) -> f64 {
        let (axes, root) = (&self.scaling.axes, weight.sqrt());
        let disagreement =
            root * self.steady_share(point) * self.models[0].predict(point, axes).disagreement;
        self.noise.scale(
            self.noise.scale_model.predict(point, axes).value,
            disagreement,
        ) / root
    }

    /// The weights of the steady model and of all that follows drift.
    pub fn weights(&self) -> [f64; 2] {
        let steady = if self.detector.is_stationary() {
            1.0
        } else {
            self.tracker.pool.weights()[0]
        };
        [steady, 1.0 - steady]
    }

    /// As [`predict`](Self::predict), for the row that is learnt next.
    pub fn predict_next(&mut self, x: &[f64]) -> Round {
        let (point, axes) = (self.scaling.point(x), &self.scaling.axes);
        let mut predictions = [self.models[0].predict_next(&point, axes); MODELS];
        let blend = self.detector.runs_all_models(self.rounds).then(|| {
            for (predicted, model) in predictions.iter_mut().zip(&mut self.models).skip(1) {
                *predicted = model.predict_next(&point, axes);
            }
            self.tracker.blend(
                &point,
                predictions.map(|predicted| predicted.estimate.value),
            )
        });
        let blended = blend.filter(|_| !self.is_steady_only(&point));
        Round {
            point,
            predictions,
            blend,
            forecast: blended.map_or(predictions[0].estimate.value, |blend| blend.value),
        }
    }

    /// Learns the row of the last `predict_next`, for which the whole learner made the standardised `prediction`. `y`
    /// and `weight` are in the user's units.
    pub fn learn(&mut self, x: &[f64], round: &Round, prediction: f64, y: f64, weight: f64) {
        self.rounds = self.rounds.saturating_add(1);
        let weight = self.scaling.standard_weight(weight);
        let (root, target) = (weight.sqrt(), self.scaling.standard_target(y));
        let residual = Residual {
            value: root * (target - prediction),
            target,
            disagreement: root * round.predictions[0].estimate.disagreement,
            steady_share: self.steady_share(&round.point),
            local_scale: self
                .noise
                .scale_model
                .predict_next(&round.point, &self.scaling.axes),
            round: self.rounds,
        };
        self.scaling.observe(x);
        let point = self.scaling.point(x);
        let clipped = self.noise.learn(
            &residual,
            &point,
            &self.scaling.axes,
            &mut self.memory,
            root * prediction,
        );
        for model in &mut self.models {
            model.noise = model.noise.max(self.noise.least_variance());
        }
        self.track(
            &point,
            round,
            limited(prediction + clipped.value / root),
            weight,
        );
        // The models keep a row's sums for good, so they clip by lowering its weight. A clipped target would stay wrong
        // if the prediction was what had been wrong.
        let kept = if clipped.value == clipped.winsorised {
            1.0
        } else {
            (clipped.value / clipped.winsorised).powi(2)
        };
        let (target, weight) = (
            limited(prediction + clipped.winsorised / root),
            (kept * weight).max(LIMIT.recip()),
        );
        let running = if round.blend.is_some() { MODELS } else { 1 };
        for (model, predicted) in self.models.iter_mut().zip(&round.predictions).take(running) {
            model.learn(
                &point,
                &self.scaling.axes,
                predicted,
                target,
                weight,
                &mut self.memory,
            );
        }
        self.detector.observe(
            clipped.value / clipped.scale,
            self.tracker.pool.weights()[0],
        );
        self.add_terms(&point, MEAN_SIZE * clipped.value / clipped.scale);
        self.memory.regulate();
        if self.memory.is_short() {
            for model in self.models.iter_mut().chain([&mut self.noise.scale_model]) {
                model.thin(self.rounds, &mut self.memory);
            }
        }
    }

    /// Weighs the models on a clipped target, and lets each forget.
    fn track(&mut self, point: &Point, round: &Round, target: f64, weight: f64) {
        let (axes, forecasts) = (
            &self.scaling.axes,
            round.predictions.map(|predicted| predicted.estimate.value),
        );
        if let Some(blend) = &round.blend {
            self.tracker.weigh(
                &round.point,
                axes,
                blend,
                target,
                weight * (MEAN_SIZE / self.noise.size).powi(2),
            );
            let losses = forecasts.map(|forecast| 0.5 * weight * (target - forecast).powi(2));
            let gains = [0, 1]
                .map(|model| (losses[model] - losses[model + 1]) / self.models[model + 1].noise);
            let rates = self.detector.rates(gains, axes.len(), point.clocks != 0);
            self.models
                .iter_mut()
                .zip(rates)
                .for_each(|(model, rate)| model.forget(rate));
        }
        self.tracker.remember(&round.point, forecasts, target);
    }

    /// Adds terms for inputs that are missing for the first time, or are found to interact.
    fn add_terms(&mut self, point: &Point, residual: f64) {
        let axes = &self.scaling.axes;
        while point.missing & !self.ever_missing != 0 {
            let input = (point.missing & !self.ever_missing).trailing_zeros();
            for model in self.models.iter_mut().chain([&mut self.noise.scale_model]) {
                model.add_missing_term(input as usize, axes, &mut self.memory);
            }
            self.ever_missing |= 1 << input;
        }
        let screen = self.screen.as_mut();
        if let Some(inputs) = screen.and_then(|screen| screen.learn(point, residual, self.rounds)) {
            // The fast model has too few rows for more terms.
            for model in &mut self.models[..MODELS - 1] {
                model.add_interaction(inputs.clone(), axes, &mut self.memory);
            }
        }
    }
}
