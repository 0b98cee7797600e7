//! An additive mixed model: a sum of smooth terms, by generalised least squares under noise that rows share.
//!
//! The terms' smoothness and the noise's correlation are chosen together, by marginal likelihood.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::chain::Chain;
use crate::cholesky::dot;
use crate::points::{Observations, Points};
use crate::ridge::{Belief, Normal, add_products};
use crate::seasons;
use crate::terms::Terms;

/// Parameters are tuned on about this many rows, taken in runs that show what neighbours share.
const TUNING_ROWS: usize = 1 << 12;
const RUN: usize = 32;
/// The most features in memory at once. The filter starts afresh for each such table.
const TABLE: usize = 1 << 20;
/// The prior on the log of the chain's length, in places, and on the log of its variance over a row's own.
const BELIEFS: [Belief; 2] = [(1.0, 1.5), (1.5, 3.0)];
/// The strides of the search in those two, in prior deviations, and the most moves at each.
const STRIDES: [f64; 3] = [0.7, 0.3, 0.1];
const MOST_MOVES: usize = 6;
const NEWTON_STEPS: usize = 8;
/// More cosines that are tried along a series, for as long as they gain this much log evidence.
const FINER: [usize; 2] = [50, 125];
const CLEAR_GAIN: f64 = 3.0;
const MOST_STEPS: usize = 12;

/// How rows share noise. They are in the order of their places.
#[derive(Clone, Copy, Debug)]
pub struct Sharing<'a> {
    /// Rows at one place share a part of their noise. Places [`APART`] share none.
    pub places: &'a [f64],
    /// The coordinate along which the places run, if nearby places share noise too.
    pub series: Option<usize>,
}

/// A distance between places over which no noise is shared.
pub const APART: f64 = 1e8;

/// The parts of each row's target.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parts {
    /// The sum of the terms, but for any change along the series.
    pub others: Vec<f64>,
    /// The posterior mean of the noise that it shares with other rows.
    pub shared: Vec<f64>,
}

/// Fits the model. `levels` has those of each coordinate that is a category, and 0 for a number.
/// It gives nothing if rounding defeats it.
pub fn parts(rows: &Observations, levels: &[usize], sharing: Sharing) -> Option<Parts> {
    let mut order: Vec<usize> = (0..rows.y.len()).collect();
    let (mut y, axis) = (rows.y.to_vec(), sharing.series.unwrap_or(0));
    let x = |i: usize| rows.x[i * rows.dimension + axis];
    if sharing.series.is_some() {
        order.sort_by(|&a, &b| x(a).total_cmp(&x(b)));
        let [x, targets, weights] = [&x as &dyn Fn(usize) -> f64, &|i| rows.y[i], &|i| {
            rows.weights[i]
        }]
        .map(|of| order.iter().map(|&i| of(i)).collect::<Vec<_>>());
        let line = Observations {
            dimension: 1,
            x: &x,
            y: &targets,
            weights: &weights,
            ..*rows
        };
        order
            .iter()
            .zip(seasons::at(&Points::resolved(&line).1, &x))
            .for_each(|(&i, season)| y[i] -= season);
    }
    let problem = Problem {
        rows: Observations { y: &y, ..*rows },
        sharing,
    };
    let mut best = problem.search(
        Terms::new(rows, levels, sharing.series),
        BELIEFS.map(|belief| belief.0),
    )?;
    if sharing.series.is_some() {
        for cosines in FINER.into_iter().filter(|cosines| 2 * cosines < y.len()) {
            match problem.search(best.terms.finer(cosines), best.noise) {
                Some(finer) if finer.evidence > best.evidence + CLEAR_GAIN => best = finer,
                _ => break,
            }
        }
    }
    loop {
        let coefficients = problem.coefficients(&best)?;
        let fitted = problem.values(&best.terms, &coefficients, None);
        let residuals: Vec<f64> = y.iter().zip(fitted).map(|(y, fitted)| y - fitted).collect();
        let chain = problem.chain(best.noise, sharing.places, rows.weights);
        let solved = chain.solve(residuals.clone());
        if sharing.series.is_some() && best.terms.steps.len() < MOST_STEPS {
            let mut terms = best.terms.clone();
            terms.steps.push((
                axis,
                likeliest_jump(order.iter().map(|&i| (x(i), solved[i]))),
            ));
            // A jump pays for the choice of its place.
            let needed = best.evidence + (y.len() as f64).ln() + CLEAR_GAIN;
            if let Some(stepped) = problem
                .search(terms, best.noise)
                .filter(|found| found.evidence > needed)
            {
                best = stepped;
                continue;
            }
        }
        let shared = |i: usize| residuals[i] - chain.own / rows.weights[i] * solved[i];
        return Some(Parts {
            others: problem.values(&best.terms, &coefficients, sharing.series),
            shared: (0..y.len()).map(shared).collect(),
        });
    }
}

/// The value after which a step would raise the likelihood most steeply, from its slope in each row's mean.
fn likeliest_jump(slopes: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut last, mut best) = (0.0_f64, 0.0, (0.0, 0.0));
    for (x, slope) in slopes {
        if x > last && sum.abs() > best.0 {
            best = (sum.abs(), last);
        }
        (sum, last) = (sum + slope, x);
    }
    best.1
}

struct Problem<'a> {
    rows: Observations<'a>,
    sharing: Sharing<'a>,
}

/// A model with all its parameters set.
#[derive(Clone)]
struct Tuned {
    terms: Terms,
    /// The two parameters of [`BELIEFS`].
    noise: [f64; 2],
    evidence: f64,
}

impl Problem<'_> {
    fn chain<'a>(&self, noise: [f64; 2], places: &'a [f64], weights: &'a [f64]) -> Chain<'a> {
        Chain {
            places,
            weights,
            length: noise[0].exp(),
            own: 1.0 / (1.0 + noise[1].exp()),
        }
    }

    fn point(&self, i: usize) -> &[f64] {
        &self.rows.x[i * self.rows.dimension..][..self.rows.dimension]
    }

    /// The normal equations of some rows.
    fn normal(&self, terms: &Terms, noise: [f64; 2], indices: &[usize]) -> Normal {
        let width = terms.size() + 1;
        let (mut products, mut log_determinant) = (DMatrix::zeros(width, width), 0.0);
        for indices in indices.chunks(TABLE / width) {
            let mut table = Vec::with_capacity(indices.len() * width);
            for &i in indices {
                terms.features(self.point(i), &mut table);
                table.push(self.rows.y[i]);
            }
            let [places, weights] = [self.sharing.places, self.rows.weights]
                .map(|all| indices.iter().map(|&i| all[i]).collect::<Vec<_>>());
            log_determinant += self.chain(noise, &places, &weights).whiten(&mut table);
            add_products(&mut products, &table, &table);
        }
        Normal::of_products(&products, indices.len(), log_determinant)
    }

    /// A compass search over the noise's parameters, with the terms' own tuned at each.
    fn search(&self, terms: Terms, noise: [f64; 2]) -> Option<Tuned> {
        let count = self.rows.y.len();
        let run = |start: usize| -> Range<usize> { start..count.min(start + RUN) };
        let indices: Vec<usize> = (0..count)
            .step_by(RUN * count.div_ceil(TUNING_ROWS))
            .flat_map(run)
            .collect();
        let at = |mut terms: Terms, noise: [f64; 2]| {
            let (normal, mut parameters) = (
                self.normal(&terms, noise, &indices),
                terms.parameters.clone(),
            );
            let found = normal.climb(&mut parameters, &terms.beliefs(), NEWTON_STEPS, |p| {
                terms.log_variances(p)
            })?;
            let surprise: f64 = noise
                .iter()
                .zip(BELIEFS)
                .map(|(p, (mean, deviation))| 0.5 * ((p - mean) / deviation).powi(2))
                .sum();
            terms.parameters = parameters;
            Some(Tuned {
                terms,
                noise,
                evidence: found.evidence - surprise,
            })
        };
        let mut best = at(terms, noise)?;
        for stride in STRIDES {
            // Without a series, the length has no effect.
            for which in usize::from(self.sharing.series.is_none())..2 {
                for direction in [1.0, -1.0] {
                    for _ in 0..MOST_MOVES {
                        let mut noise = best.noise;
                        noise[which] += direction * stride * BELIEFS[which].1;
                        match at(best.terms.clone(), noise) {
                            Some(found) if found.evidence > best.evidence => best = found,
                            _ => break,
                        }
                    }
                }
            }
        }
        Some(best)
    }

    /// The posterior mean, given every row.
    fn coefficients(&self, Tuned { terms, noise, .. }: &Tuned) -> Option<Vec<f64>> {
        let all: Vec<usize> = (0..self.rows.y.len()).collect();
        let posterior = self
            .normal(terms, *noise, &all)
            .posterior(&terms.log_variances(&terms.parameters))?;
        Some(posterior.coefficients(terms.size()))
    }

    /// The sum of the terms at each row, with one coordinate `held` at its middle.
    fn values(&self, terms: &Terms, coefficients: &[f64], held: Option<usize>) -> Vec<f64> {
        let (mut point, mut features) = (vec![0.0; self.rows.dimension], Vec::new());
        let value = |i: usize| {
            point.copy_from_slice(self.point(i));
            held.into_iter().for_each(|c| point[c] = 0.5);
            features.clear();
            terms.features(&point, &mut features);
            dot(&features, coefficients)
        };
        (0..self.rows.y.len()).map(value).collect()
    }
}
