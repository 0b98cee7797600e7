//! An additive model: a sum of terms, backfitted row by row, that forgets at one rate.
//!
//! Up to three numeric inputs make one term. Otherwise each input has its own, beside a linear part.

pub(crate) mod levels;
pub(crate) mod pairs;
mod role;
pub(crate) mod term;

use self::levels::Levels;
pub(crate) use self::role::Role;
use self::term::{Body, Term};
use crate::MAX_INPUTS;
use crate::forgetting::{Forgetting, shrinkage};
use crate::least_squares::Ridge;
use crate::memory::Memory;
use crate::random;
use crate::scaling::{Axis, CLOCK_ROWS, Point, limited};
use crate::tree::forest::Estimate;
use crate::tree::{Forest, MAX_DIMENSION, Update};

/// The noise variance averages over about the last quarter of the rows, and at most this many.
const NOISE_WINDOW: f64 = 500.0;
/// The linear part is refitted when this share of its rows are new.
const LINEAR_REFIT_SHARE: f64 = 0.03;
/// The ridge of a slope, in rows, while the noise is as large as the first targets' spread.
const LINEAR_RIDGE: f64 = 0.2;

/// A model's prediction for the row that it learns next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prediction {
    pub estimate: Estimate,
    linear: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub role: Role,
    pub seed: u64,
    pub forgetting: Forgetting,
    /// The number of rows, which forgetting lowers.
    pub rows: f64,
    /// The variance of the model's residuals, at weight 1.
    pub noise: f64,
    /// Slopes fitted jointly, which backfitting alone finds slowly among correlated inputs.
    pub linear: Option<Ridge>,
    /// The rows since the linear part was fitted.
    pub unfitted: f64,
    pub terms: Vec<Term>,
}

impl Model {
    /// A model for these inputs. Those in `clocks` get a term of their own, as categories do.
    pub fn new(role: Role, axes: &[Axis], clocks: u32, seed: u64) -> Self {
        let clocks = if role == Role::Steady { clocks } else { 0 };
        let apart = |&input: &usize| axes[input].category || clocks >> input & 1 == 1;
        let (mut alone, mut together): (Vec<_>, Vec<_>) = (0..axes.len()).partition(apart);
        if together.len() > MAX_DIMENSION {
            alone.append(&mut together);
        }
        let mut groups: Vec<_> = alone.iter().map(|&input| vec![input]).collect();
        groups.extend((!together.is_empty()).then_some(together));
        if groups.len() > 1 && axes.len() <= MAX_DIMENSION {
            groups.push((0..axes.len()).collect());
        }
        let linear = groups.len() > 1 || axes[0].category;
        let mut model = Self {
            role,
            seed: random::bits(seed) ^ role as u64,
            forgetting: Forgetting::START,
            rows: 0.0,
            noise: 1.0,
            linear: linear.then(|| Ridge::new(axes.len() + 1)),
            unfitted: 0.0,
            terms: Vec::new(),
        };
        let count = groups.len();
        for inputs in groups {
            let term = model.term(inputs, axes, count);
            model.terms.push(term);
        }
        model
    }

    fn term(&self, inputs: Vec<usize>, axes: &[Axis], among: usize) -> Term {
        let body = if inputs.len() <= 1 && inputs.iter().all(|&input| axes[input].category) {
            Body::Levels(Levels::default())
        } else {
            let phase = random::uniform(self.seed.wrapping_add(8 * self.terms.len() as u64));
            let trees = self.role.trees(inputs.len(), among);
            Body::Forest(Forest::new(
                inputs.len(),
                self.role != Role::Steady,
                trees,
                phase,
            ))
        };
        Term::new(inputs, body)
    }

    /// Adds a term in inputs that interact.
    pub fn add_interaction(&mut self, inputs: Vec<usize>, axes: &[Axis], memory: &mut Memory) {
        self.add(self.term(inputs, axes, MAX_INPUTS), memory);
    }

    /// Adds a term for the rows that lack `input`: a function of the others if they are few, or else a constant.
    pub fn add_missing_term(&mut self, input: usize, axes: &[Axis], memory: &mut Memory) {
        let others = (0..axes.len()).filter(|&other| other != input && axes.len() <= MAX_DIMENSION);
        let term = self.term(others.collect(), axes, MAX_INPUTS);
        self.add(
            Term {
                missing_input: Some(input),
                ..term
            },
            memory,
        );
    }

    fn add(&mut self, term: Term, memory: &mut Memory) {
        if memory.take(term.bytes()) {
            self.terms.push(term);
        }
    }

    /// The row as this model sees it. One that forgets has no use for a clock, which would make
    /// each stretch of time begin from nothing.
    fn view<'a>(&self, point: &'a Point, copy: &'a mut Option<Point>) -> &'a Point {
        if point.clocks == 0 || !self.role.follows_drift() {
            return point;
        }
        let z = std::array::from_fn(|input| {
            if point.clocks >> input & 1 == 1 {
                0.5
            } else {
                point.z[input]
            }
        });
        copy.insert(Point { z, ..*point })
    }

    fn features(point: &Point, axes: &[Axis]) -> [f64; MAX_INPUTS + 1] {
        let mut features = [1.0; MAX_INPUTS + 1];
        for ((feature, z), axis) in features[1..].iter_mut().zip(&point.z).zip(axes) {
            *feature = if axis.category { 0.0 } else { z - 0.5 };
        }
        features
    }

    fn linear_part(&self, point: &Point, axes: &[Axis]) -> f64 {
        self.linear
            .as_ref()
            .map_or(0.0, |linear| linear.predict(&Self::features(point, axes)))
    }

    pub fn predict(&self, point: &Point, axes: &[Axis]) -> Estimate {
        let copy = &mut None;
        let point = self.view(point, copy);
        Self::sum(
            self.linear_part(point, axes),
            self.terms.iter().map(|term| term.predict(point)),
        )
    }

    /// The disagreement of a sum is the largest among its terms.
    fn sum(linear: f64, terms: impl Iterator<Item = Estimate>) -> Estimate {
        let add = |(sum, disagreement): (f64, f64), term: Estimate| {
            (sum + term.value, disagreement.max(term.disagreement))
        };
        let (sum, disagreement) = terms.fold((linear, 0.0), add);
        Estimate {
            value: limited(sum),
            disagreement: limited(disagreement),
        }
    }

    /// As [`predict`](Self::predict), for the row that is learnt next.
    pub fn predict_next(&mut self, point: &Point, axes: &[Axis]) -> Prediction {
        let copy = &mut None;
        let point = self.view(point, copy);
        let linear = self.linear_part(point, axes);
        let terms = self.terms.iter_mut().map(|term| {
            let estimate = term.predict(point);
            term.value = estimate.value;
            estimate
        });
        Prediction {
            estimate: Self::sum(linear, terms),
            linear,
        }
    }

    /// Divides the weight of the past by `1 + rate`.
    pub fn forget(&mut self, rate: f64) {
        let era = self.forgetting.era;
        self.forgetting.forget(rate);
        self.rows /= 1.0 + rate;
        if let Some(linear) = self.linear.as_mut().filter(|_| era != self.forgetting.era) {
            linear.discount(shrinkage(era, self.forgetting.era));
        }
    }

    /// Learns the row of the last `predict_next`. Each part in turn is fitted to its partial residual.
    pub fn learn(
        &mut self,
        point: &Point,
        axes: &[Axis],
        predicted: &Prediction,
        target: f64,
        weight: f64,
        memory: &mut Memory,
    ) {
        let copy = &mut None;
        let point = self.view(point, copy);
        let mut residual = target - predicted.estimate.value;
        self.rows += 1.0;
        self.noise += (weight * residual * residual - self.noise)
            / (0.25 * self.rows + 2.0).min(NOISE_WINDOW);
        let inflation = self.forgetting.inflation;
        if let Some(linear) = &mut self.linear {
            let features = Self::features(point, axes);
            linear.add(
                &features,
                limited(predicted.linear + residual),
                weight * inflation,
            );
            self.unfitted += 1.0;
            if self.unfitted > LINEAR_REFIT_SHARE * self.rows {
                let ridge = LINEAR_RIDGE * inflation * self.noise.clamp(1e-12, 1.0);
                linear.solve(|k, _| if k == 0 { 0.0 } else { ridge });
                self.unfitted = 0.0;
                residual = limited(residual + predicted.linear - linear.predict(&features));
            }
        }
        // Terms that all correct one residual would overshoot, so the first steps are damped by their number.
        let terms = self.terms.len();
        let damping = if terms > 1 {
            (self.rows / (2 * terms) as f64).min(1.0)
        } else {
            1.0
        };
        let mut update = Update {
            target,
            residual: damping * residual,
            weight: weight * inflation,
            noise: self.role.noise_factor() * self.noise * inflation,
            inflation,
            era: self.forgetting.era,
            clocks: 0,
            categories: 0,
            split_weight: memory.pressure * self.role.split_weight(self.rows, terms),
            capacity: memory.pressure * self.role.capacity(self.rows, terms),
            refit_share: self.role.refit_share().min(1.0 / terms as f64),
            forgets: self.role != Role::Steady,
        };
        let clocks = if self.role == Role::Steady && self.rows > CLOCK_ROWS as f64 {
            point.clocks
        } else {
            0
        };
        let splits_levels = self.role == Role::Steady && memory.pressure == 1.0;
        for term in &mut self.terms {
            update.target = limited(term.value + update.residual);
            update.clocks = term.axes_where(|input| clocks >> input & 1 == 1);
            update.categories = term.axes_where(|input| splits_levels && axes[input].category);
            if term.learn(point, axes, &update, memory) && terms > 1 {
                update.residual = limited(update.target - term.predict(point).value);
            }
        }
    }

    /// Looks for a split to prune in each tree.
    pub fn thin(&mut self, seed: u64, memory: &mut Memory) {
        let split_weight =
            memory.pressure * self.role.split_weight(f64::INFINITY, self.terms.len());
        for term in &mut self.terms {
            if let Body::Forest(forest) = &mut term.body {
                forest.thin(seed, split_weight, memory);
            }
        }
    }

    /// The memory that it holds, counted afresh.
    pub fn bytes(&self) -> i64 {
        self.linear.as_ref().map_or(0, Ridge::bytes)
            + self.terms.iter().map(Term::bytes).sum::<i64>()
    }
}
