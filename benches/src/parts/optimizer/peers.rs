//! The optimisers that ours is compared with, written from their papers at their default settings.

use ocl::{AutoClip, DenseFreeGrad, Optimizer, StartAtVector, VectorLearner};

use super::problem::Rule;

impl Rule for Optimizer {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        Optimizer::step(self, parameters, gradient).ok()
    }

    fn finish(&self, parameters: &mut [f32]) -> Option<()> {
        self.average_into(parameters).ok()
    }
}

fn norm(values: impl Iterator<Item = f32>) -> f32 {
    values.map(|value| value * value).sum::<f32>().sqrt()
}

/// Adam (Kingma and Ba, 2015) at a constant rate, as a plain loop.
pub struct Adam {
    rate: f32,
    steps: i32,
    means: Vec<f32>,
    squares: Vec<f32>,
}

impl Adam {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            steps: 0,
            means: Vec::new(),
            squares: Vec::new(),
        }
    }
}

impl Rule for Adam {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        self.means.resize(parameters.len(), 0.0);
        self.squares.resize(parameters.len(), 0.0);
        self.steps += 1;
        let rate = self.rate / (1.0 - 0.9_f32.powi(self.steps));
        let unbias = 1.0 / (1.0 - 0.999_f32.powi(self.steps));
        let moments = self.means.iter_mut().zip(&mut self.squares);
        for ((value, slope), (mean, square)) in parameters.iter_mut().zip(gradient).zip(moments) {
            *mean = 0.9 * *mean + 0.1 * slope;
            *square = 0.999 * *square + 0.001 * slope * slope;
            *value -= rate * *mean / ((*square * unbias).sqrt() + 1e-8);
        }
        Some(())
    }
}

/// Prodigy (Mishchenko and Defazio, 2024), alone or in schedule-free form (Defazio and others, 2024).
#[derive(Default)]
pub struct Prodigy {
    schedule_free: bool,
    steps: i32,
    distance: f64,
    numerator: f64,
    total_weight: f64,
    coordinates: Vec<Coordinate>,
}

#[derive(Default)]
struct Coordinate {
    start: f64,
    sum: f64,
    mean: f64,
    square: f64,
    iterate: f64,
    average: f64,
}

impl Prodigy {
    pub fn new(schedule_free: bool) -> Self {
        Self {
            schedule_free,
            distance: 1e-6,
            ..Self::default()
        }
    }
}

impl Rule for Prodigy {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        if self.steps == 0 {
            let start = |&value: &f32| Coordinate {
                start: value.into(),
                iterate: value.into(),
                ..Coordinate::default()
            };
            self.coordinates = parameters.iter().map(start).collect();
        }
        self.steps += 1;
        let (d, keep) = (self.distance, 0.999_f64.sqrt());
        self.total_weight += d * d;
        let unbias = (1.0 - 0.999_f64.powi(self.steps)).sqrt();
        let (mut progress, mut denominator) = (0.0, 0.0);
        for ((value, &slope), own) in parameters
            .iter_mut()
            .zip(gradient)
            .zip(&mut self.coordinates)
        {
            let scaled = d * f64::from(slope);
            progress += d * scaled * (own.start - f64::from(*value));
            own.sum = keep * own.sum + d * scaled;
            denominator += own.sum.abs();
            own.square = 0.999 * own.square + 0.001 * scaled * scaled;
            let rate = d / (own.square.sqrt() + 1e-8 * d);
            if self.schedule_free {
                own.iterate -= rate * unbias * scaled;
                own.average += (own.iterate - own.average) * d * d / self.total_weight;
                *value = (0.1 * own.iterate + 0.9 * own.average) as f32;
            } else {
                own.mean = 0.9 * own.mean + 0.1 * scaled;
                *value -= (rate * own.mean) as f32;
            }
        }
        self.numerator = keep * self.numerator + progress;
        self.distance = d.max(self.numerator / denominator);
        Some(())
    }

    fn finish(&self, parameters: &mut [f32]) -> Option<()> {
        if self.schedule_free {
            let pairs = parameters.iter_mut().zip(&self.coordinates);
            pairs.for_each(|(value, own)| *value = own.average as f32);
        }
        Some(())
    }
}

/// DoG, distance over gradients (Ivgi, Hinder and Carmon, 2023).
#[derive(Default)]
pub struct Dog {
    start: Vec<f32>,
    distance: f32,
    spread: f32,
}

impl Rule for Dog {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        if self.start.is_empty() {
            self.start = parameters.to_vec();
            self.distance = 1e-4 * (1.0 + norm(parameters.iter().copied()));
        }
        let moves = parameters.iter().zip(&self.start).map(|(a, b)| a - b);
        self.distance = self.distance.max(norm(moves));
        self.spread = self.spread.hypot(norm(gradient.iter().copied()));
        let rate = self.distance / self.spread;
        let pairs = parameters.iter_mut().zip(gradient);
        pairs.for_each(|(value, slope)| *value -= rate * slope);
        Some(())
    }
}

/// Mechanic (Cutkosky, Defazio and Mehta, 2023) around Adam, without its decay term.
pub struct Mechanic {
    adam: Adam,
    start: Vec<f32>,
    /// Where Adam has gone at a rate of one.
    offset: Vec<f32>,
    /// For each of six discounts: the largest gradient, the sum of squares, the reward and the scale.
    tuners: [[f64; 4]; 6],
}

impl Mechanic {
    pub fn new() -> Self {
        Self {
            adam: Adam::new(1.0),
            start: Vec::new(),
            offset: Vec::new(),
            tuners: [[0.0; 4]; 6],
        }
    }
}

impl Rule for Mechanic {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        const FIRST_SCALE: f64 = 1e-6;
        if self.start.is_empty() {
            (self.start, self.offset) = (parameters.to_vec(), vec![0.0; parameters.len()]);
        }
        let products = self.offset.iter().zip(gradient).map(|(a, b)| a * b);
        let slope = f64::from(products.sum::<f32>());
        self.adam.step(&mut self.offset, gradient)?;
        let mut total = 0.0;
        for (power, [largest, squares, reward, scale]) in (1..).zip(&mut self.tuners) {
            let keep = 1.0 - 0.1_f64.powi(power);
            *largest = (keep * *largest).max(slope.abs());
            *squares = keep * keep * *squares + slope * slope;
            *reward = (keep * *reward - *scale * slope).max(0.0);
            *scale = (FIRST_SCALE * *largest / 6.0 + *reward) / (squares.sqrt() + 1e-8);
            total += *scale as f32;
        }
        for ((value, start), offset) in parameters.iter_mut().zip(&self.start).zip(&self.offset) {
            *value = start + total * offset;
        }
        Some(())
    }
}

/// Our dense learner with a regret bound, clipped, from the model's start.
#[derive(Default)]
pub struct Bounded(Option<StartAtVector<AutoClip<DenseFreeGrad>>>);

impl Rule for Bounded {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        let wide = |values: &[f32]| {
            values
                .iter()
                .map(|&value| value.into())
                .collect::<Vec<f64>>()
        };
        if self.0.is_none() {
            let clipped = AutoClip::new(DenseFreeGrad::new(1.0, 1.0, parameters.len()).ok()?);
            self.0 = StartAtVector::new(clipped, wide(parameters)).ok();
        }
        let learner = self.0.as_mut()?;
        learner.update(&wide(gradient)).ok()?;
        let pairs = parameters.iter_mut().zip(learner.predict().ok()?);
        pairs.for_each(|(value, played)| *value = played as f32);
        Some(())
    }
}

/// Gives a published rule what ours has built in: clipping, and an average of its iterates.
pub struct Steadied<R> {
    rule: R,
    steps: f32,
    typical_norm: f32,
    average: Vec<f32>,
}

impl<R> Steadied<R> {
    pub fn new(rule: R) -> Self {
        Self {
            rule,
            steps: 0.0,
            typical_norm: 0.0,
            average: Vec::new(),
        }
    }
}

impl<R: Rule> Rule for Steadied<R> {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()> {
        self.steps += 1.0;
        let size = norm(gradient.iter().copied()).max(f32::MIN_POSITIVE);
        if self.average.is_empty() {
            (self.typical_norm, self.average) = (size, parameters.to_vec());
        }
        let kept = size.min(3.0 * self.typical_norm);
        let weight = self.steps.recip().max(0.02);
        self.typical_norm *= (1.0 + weight * ((kept / self.typical_norm).powi(2) - 1.0)).sqrt();
        let clipped: Vec<f32> = gradient.iter().map(|slope| slope * (kept / size)).collect();
        self.rule.step(parameters, &clipped)?;
        // The polynomial average of the DoG paper.
        let share = 9.0 / (self.steps + 8.0);
        let pairs = self.average.iter_mut().zip(parameters);
        pairs.for_each(|(average, value)| *average += share * (*value - *average));
        Some(())
    }

    /// A rule that keeps an average of its own overwrites this one.
    fn finish(&self, parameters: &mut [f32]) -> Option<()> {
        parameters.copy_from_slice(&self.average);
        self.rule.finish(parameters)
    }
}
