//! The marginal likelihood of a set of terms, and the parameters that maximise it.

use nalgebra::DMatrix;

use super::terms::Terms;
use super::{Problem, Tuned};
use crate::chain::Chain;
use crate::ridge::{Belief, Normal, add_products};

/// Parameters are tuned on about this many rows, taken in runs that show what neighbours share.
const TUNING_ROWS: usize = 1 << 12;
const RUN: usize = 32;
/// The prior on the two parameters of the noise.
pub(super) const BELIEFS: [Belief; 2] = [(1.0, 1.5), (1.5, 3.0)];
/// The most moves of the search at one stride, and the Newton steps on the terms' parameters at each.
const MOST_MOVES: usize = 6;
const NEWTON_STEPS: usize = 6;

pub(super) fn chain<'a>(noise: [f64; 2], places: &'a [f64], weights: &'a [f64]) -> Chain<'a> {
    Chain {
        places,
        weights,
        length: noise[0].exp(),
        own: 1.0 / (1.0 + noise[1].exp()),
    }
}

impl Problem<'_> {
    pub(super) fn tuning_rows(&self) -> Vec<usize> {
        let count = self.y.len();
        let starts = (0..count).step_by(RUN * count.div_ceil(TUNING_ROWS));
        starts
            .flat_map(|start| start..count.min(start + RUN))
            .collect()
    }

    /// The features and then the target of each of some rows.
    pub(super) fn table(&self, terms: &Terms, rows: &[usize]) -> Vec<f64> {
        let mut table = Vec::with_capacity(rows.len() * (terms.size() + 1));
        for &i in rows {
            terms.extend(self.point(i), &mut table);
            table.push(self.y[i]);
        }
        table
    }

    /// Turns a table of some rows into its innovations, and gives the log determinant of their covariance.
    pub(super) fn whiten(&self, noise: [f64; 2], rows: &[usize], table: &mut [f64]) -> f64 {
        let [places, weights] = [self.sharing.places, self.weights]
            .map(|all| Vec::from_iter(rows.iter().map(|&i| all[i])));
        chain(noise, &places, &weights).whiten(table)
    }

    /// The normal equations of a table of some rows.
    pub(super) fn normal(&self, noise: [f64; 2], rows: &[usize], mut table: Vec<f64>) -> Normal {
        let width = table.len() / rows.len();
        let (mut products, log_determinant) = (
            DMatrix::zeros(width, width),
            self.whiten(noise, rows, &mut table),
        );
        add_products(&mut products, &table, &table);
        Normal::of_products(&products, rows.len(), log_determinant)
    }

    /// A compass search over the noise's parameters, with the terms' own tuned at each. Strides are in prior deviations.
    pub(super) fn search(&self, terms: Terms, noise: [f64; 2], strides: &[f64]) -> Option<Tuned> {
        let rows = self.tuning_rows();
        let table = self.table(&terms, &rows);
        let at = |mut terms: Terms, noise: [f64; 2]| {
            let mut parameters = terms.parameters.clone();
            let found = self.normal(noise, &rows, table.clone()).climb(
                &mut parameters,
                &terms.beliefs(),
                NEWTON_STEPS,
                |parameters| terms.log_variances(parameters),
            )?;
            let scores = noise
                .iter()
                .zip(BELIEFS)
                .map(|(p, (mean, deviation))| (p - mean) / deviation);
            terms.parameters = parameters;
            Some(Tuned {
                terms,
                noise,
                evidence: found.evidence - scores.map(|score| score * score / 2.0).sum::<f64>(),
            })
        };
        let mut best = at(terms, noise)?;
        for stride in strides {
            // Without a series, the length has no effect.
            for which in usize::from(self.sharing.series.is_none())..2 {
                let start = best.noise;
                for direction in [-1.0, 1.0] {
                    for _ in 0..MOST_MOVES {
                        let mut noise = best.noise;
                        noise[which] += direction * stride * BELIEFS[which].1;
                        match at(best.terms.clone(), noise) {
                            Some(found) if found.evidence > best.evidence => best = found,
                            _ => break,
                        }
                    }
                    if best.noise != start {
                        break;
                    }
                }
            }
        }
        Some(best)
    }
}
