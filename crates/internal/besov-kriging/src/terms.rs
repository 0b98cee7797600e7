//! A sum of smooth terms in one coordinate each, as features with a prior variance for each.

use std::f64::consts::PI;

use crate::points::Observations;
use crate::ridge::Belief;

/// The cosines span this much more than the unit interval at each end, so that its ends are not mirrors.
const MARGIN: f64 = 0.3;
/// The cosines of a coordinate: of one of a few, and of one of more.
const COSINES: (usize, usize) = (20, 12);
const FEW: usize = 3;
/// Past so many coordinates, the others only have a slope.
const MOST_CURVES: usize = 16;
/// The commonest levels of a category that have an effect of their own.
const MOST_LEVELS: usize = 24;
/// The spectrum falls at least with this power, as that of a cubic spline. Rougher is left to the noise.
const LEAST_POWER: f64 = 2.0;
/// The prior on the log variance of the slopes and levels, and on the log of the power above the least.
const COMMON_BELIEFS: [Belief; 2] = [(0.0, 8.0), (1.5, 1.5)];
/// The prior on each curve's log height and log length.
const CURVE_BELIEFS: [Belief; 2] = [(0.0, 8.0), (-1.2, 1.0)];
/// The first length, times the number of cosines.
const FIRST_LENGTH: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct Terms {
    /// Each coordinate's levels, or 0 for a number.
    levels: Vec<usize>,
    /// Coordinates, each with its number of cosines.
    curves: Vec<(usize, usize)>,
    /// Coordinates, each with the value past which the function jumps.
    pub(crate) steps: Vec<(usize, f64)>,
    /// The log variance of the constant and of a step, which says next to nothing of them.
    vague: f64,
    pub(crate) parameters: Vec<f64>,
}

impl Terms {
    /// Coordinate `first` is sure to have a curve.
    pub(crate) fn new(rows: &Observations, levels: &[usize], first: Option<usize>) -> Self {
        let bends = |&c: &usize| {
            let inside = |x: &f64| 0.0 < *x && *x < 1.0;
            Some(c) != first
                && levels[c] == 0
                && rows.x[c..].iter().step_by(rows.dimension).any(inside)
        };
        let curved: Vec<usize> = first
            .into_iter()
            .chain((0..rows.dimension).filter(bends))
            .take(MOST_CURVES)
            .collect();
        let cosines = if curved.len() <= FEW {
            COSINES.0
        } else {
            COSINES.1
        };
        let mut parameters = vec![0.0, COMMON_BELIEFS[1].0];
        parameters.extend([0.0, (FIRST_LENGTH / COSINES.0 as f64).ln()].repeat(curved.len()));
        Self {
            levels: levels.to_vec(),
            curves: curved.into_iter().map(|c| (c, cosines)).collect(),
            steps: Vec::new(),
            vague: -rows.noise_variance.ln(),
            parameters,
        }
    }

    /// With this many cosines in the first curve, and a length to suit them.
    pub(crate) fn finer(&self, cosines: usize) -> Self {
        let mut finer = self.clone();
        finer.curves[0].1 = cosines;
        finer.parameters[2..4].copy_from_slice(&[0.0, (FIRST_LENGTH / cosines as f64).ln()]);
        finer
    }

    pub(crate) fn beliefs(&self) -> Vec<Belief> {
        [
            &COMMON_BELIEFS[..],
            &CURVE_BELIEFS.repeat(self.curves.len()),
        ]
        .concat()
    }

    pub(crate) fn size(&self) -> usize {
        self.log_variances(&self.parameters).len()
    }

    pub(crate) fn log_variances(&self, parameters: &[f64]) -> Vec<f64> {
        let mut logs = vec![self.vague; 1 + self.steps.len()];
        logs.extend(
            self.levels
                .iter()
                .flat_map(|&levels| vec![parameters[0]; levels.clamp(1, MOST_LEVELS)]),
        );
        let power = LEAST_POWER + parameters[1].exp();
        for (&(_, cosines), own) in self.curves.iter().zip(parameters[2..].chunks_exact(2)) {
            let turn = own[1].exp() * PI / (1.0 + 2.0 * MARGIN);
            logs.extend(
                (1..=cosines).map(|k| own[0] - power * ((turn * k as f64).powi(2) / power).ln_1p()),
            );
        }
        logs
    }

    /// Appends the features of a point.
    pub(crate) fn features(&self, point: &[f64], values: &mut Vec<f64>) {
        values.push(1.0);
        values.extend(self.steps.iter().map(|&(c, at)| f64::from(point[c] > at)));
        for (&x, &levels) in point.iter().zip(&self.levels) {
            let level = (x * levels as f64) as usize;
            match levels {
                0 => values.push(2.0 * x - 1.0),
                _ => {
                    values.extend((0..levels.min(MOST_LEVELS)).map(|each| f64::from(each == level)))
                }
            }
        }
        for &(c, cosines) in &self.curves {
            let first = (PI * (point[c] + MARGIN) / (1.0 + 2.0 * MARGIN)).cos();
            // Chebyshev's recurrence.
            let pairs = std::iter::successors(Some((1.0, first)), |&(last, next)| {
                Some((next, 2.0 * first * next - last))
            });
            values.extend(pairs.take(cosines).map(|pair| pair.1));
        }
    }
}
