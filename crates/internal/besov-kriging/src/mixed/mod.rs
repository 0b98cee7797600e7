//! A mixed model: smooth terms, their products and jumps, by generalised least squares under noise that rows share.
//!
//! The terms, their smoothness and the noise's correlation are chosen together, by marginal likelihood.

mod likelihood;
mod selection;
mod terms;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

use self::terms::Terms;
use crate::cholesky::dot;
use crate::points::{Observations, Points};
use crate::ridge::{Normal, add_products};
use crate::seasons;

/// The most features in memory at once. The filter starts afresh for each such table.
const TABLE: usize = 1 << 20;
/// A series of fewer rows is not searched for seasons of its own.
const SEASONAL_ROWS: usize = 96;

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
    mean: Vec<f64>,
    optimism: Vec<f64>,
}

impl Parts {
    /// The sum of the terms.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// How much higher that is than it would be without the rows of the row's own fold.
    pub fn optimism(&self) -> &[f64] {
        &self.optimism
    }
}

/// Fits the model. `levels` has those of each coordinate that is a category, and 0 for a number.
/// It gives nothing if rounding defeats it.
pub fn parts(rows: &Observations, levels: &[usize], sharing: Sharing) -> Option<Parts> {
    let problem = Problem::new(rows, levels, sharing, None);
    problem.parts(&problem.tuned()?, |_| None)
}

/// Rows that share noise, to be parted into that and their mean.
#[derive(Debug)]
pub struct Problem<'a> {
    dimension: usize,
    x: &'a [f64],
    /// The targets without their seasons, and those.
    y: Vec<f64>,
    seasons: Vec<f64>,
    weights: &'a [f64],
    noise_variance: f64,
    levels: &'a [usize],
    sharing: Sharing<'a>,
    shortest_wave: Option<f64>,
}

/// A model with its terms and its parameters chosen.
#[derive(Clone, Debug)]
pub struct Tuned {
    terms: Terms,
    /// The logs of the chain's length, in places, and of its variance over a row's own.
    noise: [f64; 2],
    evidence: f64,
}

impl Tuned {
    /// Its log marginal likelihood, to compare with that of other targets at the same points.
    pub fn evidence(&self) -> f64 {
        self.evidence
    }
}

impl<'a> Problem<'a> {
    /// `levels` is as for [`parts`]. The mean has no wave along the series that is shorter than `shortest_wave`.
    pub fn new(
        rows: &Observations<'a>,
        levels: &'a [usize],
        sharing: Sharing<'a>,
        shortest_wave: Option<f64>,
    ) -> Self {
        let mut problem = Self {
            dimension: rows.dimension,
            x: rows.x,
            y: rows.y.to_vec(),
            seasons: vec![0.0; rows.y.len()],
            weights: rows.weights,
            noise_variance: rows.noise_variance,
            levels,
            sharing,
            shortest_wave,
        };
        if let (Some(axis), None) = (sharing.series, shortest_wave) {
            let (all, places) = (Vec::from_iter(0..rows.y.len()), sharing.places);
            let series = all.chunk_by(|&a, &b| places[b] - places[a] < APART);
            let long = Vec::from_iter(
                series.filter(|rows| (SEASONAL_ROWS..all.len()).contains(&rows.len())),
            );
            let mut times = Vec::from_iter(all.iter().map(|&i| problem.point(i)[axis].to_bits()));
            times.sort_unstable();
            times.dedup();
            // Series that take turns, and have no times in common, would together look like a season.
            if long.is_empty() || 2 * times.len() <= all.len() {
                problem.take_out_seasons(axis, &all);
            }
            long.into_iter()
                .for_each(|rows| problem.take_out_seasons(axis, rows));
        }
        problem
    }

    fn take_out_seasons(&mut self, axis: usize, rows: &[usize]) {
        let mut rows = rows.to_vec();
        rows.sort_by(|&a, &b| self.point(a)[axis].total_cmp(&self.point(b)[axis]));
        let pick = |of: &dyn Fn(usize) -> f64| Vec::from_iter(rows.iter().map(|&i| of(i)));
        let x = pick(&|i| self.point(i)[axis]);
        let line = Observations {
            dimension: 1,
            x: &x,
            y: &pick(&|i| self.y[i]),
            weights: &pick(&|i| self.weights[i]),
            noise_variance: self.noise_variance,
        };
        for (&i, season) in rows.iter().zip(seasons::at(&Points::resolved(&line).1, &x)) {
            (self.y[i], self.seasons[i]) = (self.y[i] - season, self.seasons[i] + season);
        }
    }

    /// The parts under a model that was tuned on rows at these points. `fold` gives that of a row, if it has one.
    pub fn parts(&self, tuned: &Tuned, fold: impl Fn(usize) -> Option<usize>) -> Option<Parts> {
        let (terms, all) = (&tuned.terms, Vec::from_iter(0..self.y.len()));
        let (size, width) = (terms.size(), terms.size() + 1);
        let slot = |i: usize| fold(i).map_or(0, |fold| fold + 1);
        let mut products =
            vec![DMatrix::zeros(width, width); 1 + all.iter().map(|&i| slot(i)).max()?];
        for rows in all.chunks((TABLE / width).max(1)) {
            let mut table = self.table(terms, rows);
            self.whiten(tuned.noise, rows, &mut table);
            for (own, products) in products.iter_mut().enumerate() {
                let lines = table
                    .chunks_exact(width)
                    .zip(rows)
                    .filter(|line| slot(*line.1) == own);
                let part = Vec::from_iter(lines.map(|line| line.0)).concat();
                if !part.is_empty() {
                    add_products(products, &part, &part);
                }
            }
        }
        let total: DMatrix<f64> = products.iter().sum();
        let solve = |products: &DMatrix<f64>| {
            let normal = Normal::of_products(products, all.len(), 0.0);
            Some(
                normal
                    .posterior(&terms.log_variances(&terms.parameters))?
                    .coefficients(size),
            )
        };
        let mut coefficients = vec![solve(&total)?];
        for own in &products[1..] {
            coefficients.push(solve(&(&total - own))?);
        }

        let (mut point, mut features) = (vec![0.0; self.dimension], Vec::new());
        let [mut mean, mut others, mut optimism, mut residuals] = [const { Vec::new() }; 4];
        for i in all {
            point.copy_from_slice(self.point(i));
            features.clear();
            terms.extend(&point, &mut features);
            let fitted = dot(&features, &coefficients[0]);
            mean.push(fitted + self.seasons[i]);
            residuals.push(self.y[i] - fitted);
            optimism.push(fitted - dot(&features, &coefficients[slot(i)]));
            if let Some(axis) = self.sharing.series {
                point[axis] = 0.5;
                features.clear();
                terms.extend(&point, &mut features);
            }
            others.push(dot(&features, &coefficients[0]));
        }
        let chain = likelihood::chain(tuned.noise, self.sharing.places, self.weights);
        let solved = chain.solve(residuals.clone());
        let shared = |i: usize| residuals[i] - chain.own / self.weights[i] * solved[i];
        Some(Parts {
            others,
            shared: (0..self.y.len()).map(shared).collect(),
            mean,
            optimism,
        })
    }

    fn point(&self, i: usize) -> &[f64] {
        &self.x[i * self.dimension..][..self.dimension]
    }
}
