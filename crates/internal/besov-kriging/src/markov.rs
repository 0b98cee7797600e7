//! Matérn priors along one input, which a Kalman filter handles in linear time at any spacing.
//!
//! The function is white noise passed through `order` equal low-pass filters, whose outputs are
//! the state. Order 1 is locally Brownian, and order 2 gives nearly a cubic smoothing spline.

use multiversion::multiversion;
use nalgebra::DMatrix;

use crate::MOST_SIGNAL;
use crate::cholesky::add_multiple;
use crate::kalman::{Filter, carry, transition};
use crate::knots::Knot;
use crate::points::{Points, evidence};
use crate::ridge::{Normal, add_products, upper};

/// One pass of the filter tries this many amplitudes.
const LANES: usize = 8;
pub(crate) const ORDERS: [usize; 3] = [1, 2, 3];
/// The search starts at a length of twice the range, and shortens it by a factor at each step.
const FIRST_RATE: f64 = 0.5;
const RATE_STEP: f64 = 3.0;
/// The search continues until the log evidence is this far below its best, since fine detail may give a second maximum.
const DIP: f64 = 30.0;
/// The rate is then refined by this factor, which about halves that step.
const REFINEMENT: f64 = 1.6;
/// The spacing of the log amplitudes tried in the search, and in the refinement.
const COARSE: f64 = 0.9;
const FINE: f64 = 0.6;
/// Knots are at most half a length apart, and at most this far, so that cubics follow the mean and a warp.
const WIDEST_GAP: f64 = 1.0 / 32.0;
/// That adds at most this many knots for each point.
const KNOTS_PER_POINT: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Markov {
    order: usize,
    /// The inverse of the length scale.
    rate: f64,
    /// The log of the signal's variance over the noise's, up to a constant.
    log_amplitude: f64,
}

impl Markov {
    /// The prior of this order that best explains the points, and its evidence.
    pub(crate) fn search(points: &Points, order: usize) -> (f64, Self) {
        let (least, most) = (
            -points.total_weight().ln() - 1.0,
            (MOST_SIGNAL / points.total_weight()).ln(),
        );
        let gaps = (LANES - 1) as f64;
        let scan = |rate: f64, centre: f64, step: f64| {
            let first = (centre - gaps / 2.0 * step).min(most - gaps * step);
            let amplitudes = std::array::from_fn(|lane| (first + lane as f64 * step).exp());
            let (lane, found) = peak(&match order {
                1 => evidences::<1>(points, rate, amplitudes),
                2 => evidences::<2>(points, rate, amplitudes),
                _ => evidences::<3>(points, rate, amplitudes),
            });
            (
                found,
                Self {
                    order,
                    rate,
                    log_amplitude: first + lane * step,
                },
            )
        };
        let better = |a: (f64, Self), b: (f64, Self)| if b.0 > a.0 { b } else { a };
        let at = |rate: f64| {
            scan(
                rate,
                scan(rate, (least + most) / 2.0, (most - least) / gaps)
                    .1
                    .log_amplitude,
                COARSE,
            )
        };
        let mut best = at(FIRST_RATE);
        let mut rate = best.1.rate;
        // Past the points' spacing, signal could not be told from noise.
        while rate < 0.5 * points.len() as f64 {
            rate *= RATE_STEP;
            let found = at(rate);
            if found.0 < best.0 - DIP {
                break;
            }
            best = better(best, found);
        }
        [1.0, REFINEMENT, 1.0 / REFINEMENT]
            .map(|factor| scan(best.1.rate * factor, best.1.log_amplitude, FINE))
            .into_iter()
            .fold(best, better)
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    /// The error of each point's forecast from those before it, over its deviation.
    pub(crate) fn innovations(&self, points: &Points) -> Vec<f64> {
        let mut table: Vec<[f64; LANES]> = points.y.iter().map(|&y| [y; LANES]).collect();
        self.whiten(points, table.as_flattened_mut());
        table.into_iter().map(|row| row[0]).collect()
    }

    /// The normal equations of `size` functions, with this prior's function counted as noise.
    pub(crate) fn whitened(
        &self,
        points: &Points,
        size: usize,
        features: impl Fn(f64, &mut [f64]),
    ) -> Normal {
        let width = (size + 1).next_multiple_of(LANES);
        let mut table = vec![0.0; width * points.len()];
        for (row, (&x, &y)) in table
            .chunks_exact_mut(width)
            .zip(points.x.iter().zip(&points.y))
        {
            features(x, &mut row[..size]);
            row[size] = y;
        }
        let log_determinant = self.whiten(points, &mut table);
        let mut products = DMatrix::zeros(width, width);
        add_products(&mut products, &table, &table);
        let gram = upper(&products, size);
        let crosses = (0..size).map(|i| products[(i, size)]).collect();
        let squares = products[(size, size)];
        Normal::new(gram, crosses, points).correlated(points.scatter + squares, log_determinant)
    }

    fn whiten(&self, points: &Points, table: &mut [f64]) -> f64 {
        match self.order {
            1 => whiten::<1>(self, points, table),
            2 => whiten::<2>(self, points, table),
            _ => whiten::<3>(self, points, table),
        }
    }

    /// The posterior mean, at every point and at enough places between them.
    pub(crate) fn fit(&self, points: &Points) -> Vec<Knot> {
        match self.order {
            1 => self.smooth::<1>(points),
            2 => self.smooth::<2>(points),
            _ => self.smooth::<3>(points),
        }
    }

    /// The modified Bryson-Frazier smoother, which inverts no matrix.
    fn smooth<const M: usize>(&self, points: &Points) -> Vec<Knot> {
        let widest = (0.5 / self.rate)
            .max(1.0 / (KNOTS_PER_POINT * points.len() as f64))
            .min(WIDEST_GAP);
        let mut nodes = vec![(0.0, 0.0, 0.0)];
        for node in (0..points.len())
            .map(|i| (points.x[i], points.y[i], points.weights[i]))
            .chain([(1.0, 0.0, 0.0)])
        {
            let last = nodes[nodes.len() - 1].0;
            let parts = ((node.0 - last) / widest).ceil();
            nodes.extend(
                (1..parts as usize)
                    .map(|part| (last + (node.0 - last) * part as f64 / parts, 0.0, 0.0)),
            );
            nodes.push(node);
        }

        let (mut filter, mut last) = (Filter::<M, 1>::new([self.log_amplitude.exp()]), 0.0);
        let mut steps = Vec::with_capacity(nodes.len());
        for (x, y, weight) in nodes {
            let transition = transition::<M>(self.rate * (x - last));
            filter.advance(&transition);
            let outputs = [0, 1.min(M - 1)].map(|i| {
                (
                    filter.mean[i][0],
                    filter.covariances(i).map(|lanes| lanes[0]),
                )
            });
            let ([innovation], [variance]) = filter.observe(y, weight.recip());
            steps.push((x, transition, outputs, innovation, variance));
            last = x;
        }

        let mut adjoint = [0.0; M];
        let mut knots = Vec::with_capacity(steps.len());
        for (x, transition, outputs, innovation, variance) in steps.into_iter().rev() {
            let along = |covariances: &[f64; M], adjoint: &[f64; M]| {
                (0..M).map(|i| covariances[i] * adjoint[i]).sum::<f64>()
            };
            adjoint[0] += (innovation - along(&outputs[0].1, &adjoint)) / variance;
            let [value, next] =
                outputs.map(|(mean, covariances)| mean + along(&covariances, &adjoint));
            adjoint =
                std::array::from_fn(|j| (0..=j).map(|i| transition[j - i] * adjoint[i]).sum());
            knots.push(Knot {
                at: x,
                value,
                slope: (M > 1).then_some(self.rate * (next - value)),
            });
        }
        knots.reverse();
        knots
    }
}

/// The one with the most evidence.
pub(crate) fn best(found: [(f64, Markov); ORDERS.len()]) -> (f64, Markov) {
    found
        .into_iter()
        .fold(found[0], |a, b| if b.0 > a.0 { b } else { a })
}

/// The place and height of the highest value, refined by a parabola.
fn peak(values: &[f64; LANES]) -> (f64, f64) {
    let best = (0..LANES).fold(0, |best, i| if values[i] > values[best] { i } else { best });
    if best == 0 || best == LANES - 1 {
        return (best as f64, values[best]);
    }
    let (slope, curvature) = (
        (values[best + 1] - values[best - 1]) / 2.0,
        2.0 * values[best] - values[best + 1] - values[best - 1],
    );
    let shift = if curvature.is_normal() {
        slope / curvature
    } else {
        0.0
    };
    (best as f64 + shift, values[best] + slope * shift / 2.0)
}

#[multiversion(targets("x86_64+avx2"))]
fn evidences<const M: usize>(points: &Points, rate: f64, amplitudes: [f64; LANES]) -> [f64; LANES] {
    let (mut filter, mut last) = (Filter::<M, LANES>::new(amplitudes), 0.0);
    let (mut squares, mut logs) = ([points.scatter; LANES], [0.0; LANES]);
    // One logarithm serves as many factors as cannot overflow.
    const RUN: usize = 20;
    for start in (0..points.len()).step_by(RUN) {
        let run = start..points.len().min(start + RUN);
        let mut transitions = [[0.0; M]; RUN];
        for (entries, &x) in transitions.iter_mut().zip(&points.x[run.clone()]) {
            *entries = transition(rate * (x - std::mem::replace(&mut last, x)));
        }
        let mut products = [1.0; LANES];
        for (i, transition) in run.zip(&transitions) {
            filter.advance(transition);
            let (innovation, variance) = filter.observe(points.y[i], points.weights[i].recip());
            for l in 0..LANES {
                squares[l] += innovation[l] * innovation[l] * (1.0 / variance[l]);
                products[l] *= variance[l] * points.weights[i];
            }
        }
        (0..LANES).for_each(|l| logs[l] += products[l].ln());
    }
    std::array::from_fn(|l| evidence(points.rows, squares[l], logs[l]).max(f64::MIN))
}

/// Turns each column of a table with a row for each point into its innovations, and gives the log determinant.
#[multiversion(targets("x86_64+avx2"))]
fn whiten<const M: usize>(prior: &Markov, points: &Points, table: &mut [f64]) -> f64 {
    let width = table.len() / points.len();
    let (mut filter, mut last) = (Filter::<M, 1>::new([prior.log_amplitude.exp()]), 0.0);
    let (mut means, mut log_determinant) = (vec![[[0.0; LANES]; M]; width / LANES], 0.0);
    for (row, (&x, weight)) in table
        .chunks_exact_mut(width)
        .zip(points.x.iter().zip(&points.weights))
    {
        let transition = transition(prior.rate * (x - std::mem::replace(&mut last, x)));
        filter.advance(&transition);
        let covariances = filter.covariances(0);
        let [variance] = filter.observe(0.0, weight.recip()).1;
        log_determinant += (variance * weight).ln();
        let (gains, scale) = (
            covariances.map(|[covariance]| covariance / variance),
            variance.sqrt().recip(),
        );
        for (values, mean) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(&mut means) {
            *mean = carry(&transition, mean);
            let innovations: [f64; LANES] = std::array::from_fn(|l| values[l] - mean[0][l]);
            mean.iter_mut()
                .zip(gains)
                .for_each(|(state, gain)| add_multiple(state, gain, &innovations));
            *values = innovations.map(|innovation| innovation * scale);
        }
    }
    log_determinant
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{kriging, weighted_points};

    #[test]
    fn the_filter_gives_the_matern_gaussian_process() {
        let points = weighted_points(1);
        for order in ORDERS {
            let (rate, amplitude) = (7.0, 30.0_f64);
            let (evidence, mean) = kriging(&points, |a, b| {
                let r = rate * (a[0] - b[0]).abs();
                amplitude
                    * (-r).exp()
                    * [1.0, (1.0 + r) / 2.0, 0.375 * (1.0 + r + r * r / 3.0)][order - 1]
            });
            let prior = Markov {
                order,
                rate,
                log_amplitude: amplitude.ln(),
            };
            let lanes = [evidences::<1>, evidences::<2>, evidences::<3>][order - 1](
                &points,
                rate,
                [amplitude; LANES],
            );
            let whitened = prior
                .whitened(&points, 0, |_, _| {})
                .posterior(&[])
                .unwrap();
            assert!(
                (lanes[0] - evidence).abs() < 1e-8 && (whitened.evidence - evidence).abs() < 1e-8
            );
            for Knot { at, value, slope } in prior.fit(&points) {
                assert!((value - mean(&[at])).abs() < 1e-9);
                assert!(slope.is_none_or(|slope| {
                    (slope - (mean(&[at + 1e-6]) - mean(&[at - 1e-6])) / 2e-6).abs() < 1e-5
                }));
            }
        }
    }
}
