//! Rough surfaces, which need more basis functions than a dense system can afford.
//!
//! The coefficients of a fine spline get a Matérn prior whose precision is a power of the lattice's
//! Laplacian (Lindgren, Rue and Lindström, 2011), so the system is banded.

use std::f64::consts::PI;

use crate::cholesky::{Cholesky, Symmetric, dot};
use crate::points::{Points, evidence};
use besov_curve::{Spline, Warp};

/// The reach of both a cubic B-spline and the highest power of the Laplacian.
const REACH: usize = 3;
const SPAN: usize = 2 * REACH + 1;
/// The most coefficients. The cost of a solve grows as their square.
const MOST_NODES: usize = 4400;
/// More coefficients than this for each point resolve nothing more.
const NODES_PER_POINT: usize = 3;
/// One side has at most this many times the nodes of the other.
const MOST_ASPECT: f64 = 16.0;
/// The search for the height takes at most this many steps, each of which costs a factorisation.
const MOST_STEPS: usize = 6;
type Stencil = [[f64; SPAN]; SPAN];

/// The spectral density is `exp(log_height) * (1 + sum of (length * frequency)^2)^-power`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    sides: [usize; 2],
    lengths: [f64; 2],
    power: i32,
    log_height: f64,
}

impl Lattice {
    /// The prior of most evidence among those with these lengths. The search starts from `log_density`,
    /// a guess at the spectrum along the first axis.
    pub(crate) fn search(
        points: &Points,
        lengths: [f64; 2],
        power: i32,
        log_density: impl Fn(f64) -> f64,
    ) -> Option<(f64, Self)> {
        let count = MOST_NODES.min(NODES_PER_POINT * points.len()) as f64;
        let aspect = (lengths[1] / lengths[0])
            .clamp(1.0 / MOST_ASPECT, MOST_ASPECT)
            .sqrt();
        let sides =
            [aspect, 1.0 / aspect].map(|stretch| ((count.sqrt() * stretch) as usize).max(SPAN));
        let probe = 0.5 * sides[0] as f64;
        let log_height =
            log_density(probe) + f64::from(power) * (lengths[0] * probe).powi(2).ln_1p();
        let start = Self {
            sides,
            lengths,
            power,
            log_height,
        };
        let (gram, crosses) = start.normal(points);
        let at = |log_height: f64| {
            Some((
                log_height,
                Self {
                    log_height,
                    ..start
                }
                .evidence(points, gram.clone(), crosses.clone())?,
            ))
        };
        // A line search: brackets the maximum, then interpolates it by a parabola.
        let (first, second) = besov_parallel::join(|| at(log_height), || at(log_height + 1.0));
        let (mut behind, mut middle) = (first?, second?);
        if behind.1 > middle.1 {
            (behind, middle) = (middle, behind);
        }
        let step = middle.0 - behind.0;
        for _ in 0..MOST_STEPS {
            let ahead = at(middle.0 + step)?;
            if ahead.1 < middle.1 {
                let slope = (ahead.1 - behind.1) / 2.0;
                let shift = slope / (2.0 * middle.1 - ahead.1 - behind.1);
                middle = (middle.0 + shift * step, middle.1 + slope * shift / 2.0);
                break;
            }
            (behind, middle) = (middle, ahead);
        }

        Some((
            middle.1,
            Self {
                log_height: middle.0,
                ..start
            },
        ))
    }

    fn evidence(&self, points: &Points, gram: Symmetric, crosses: Vec<f64>) -> Option<f64> {
        let (factor, log_prior) = self.factor(gram)?;
        let half = factor.forward(crosses);
        let squares = (points.squares() - dot(&half, &half)).max(0.0);
        Some(evidence(
            points.rows,
            squares,
            factor.log_determinant() - log_prior,
        ))
    }

    /// The posterior mean.
    pub(crate) fn fit(&self, points: &Points, warps: &[Warp]) -> Option<Spline> {
        let (gram, crosses) = self.normal(points);
        let factor = self.factor(gram)?.0;
        let solved = factor.backward(factor.forward(crosses));
        let coefficients = self.nodes().map(|node| solved[self.index(node)]).collect();
        Some(Spline::new(
            warps.to_vec(),
            self.sides.to_vec(),
            coefficients,
        ))
    }

    fn nodes(&self) -> impl Iterator<Item = [usize; 2]> {
        (0..self.sides[0]).flat_map(|i| (0..self.sides[1]).map(move |j| [i, j]))
    }

    /// The shorter axis varies fastest, which narrows the band.
    fn index(&self, [i, j]: [usize; 2]) -> usize {
        if self.sides[1] <= self.sides[0] {
            i * self.sides[1] + j
        } else {
            j * self.sides[0] + i
        }
    }

    fn normal(&self, points: &Points) -> (Symmetric, Vec<f64>) {
        let (size, shorter) = (
            self.sides[0] * self.sides[1],
            self.sides[0].min(self.sides[1]),
        );
        let (mut gram, mut crosses) = (
            Symmetric::zeros(size, REACH * (shorter + 1)),
            vec![0.0; size],
        );
        for (point, (y, weight)) in points
            .x
            .chunks_exact(2)
            .zip(points.y.iter().zip(&points.weights))
        {
            let [(i, mut slow), (j, mut fast)] =
                [0, 1].map(|axis| Spline::basis(point[axis], self.sides[axis]));
            if self.sides[1] > self.sides[0] {
                (slow, fast) = (fast, slow);
            }
            let terms: [(usize, f64); 16] = std::array::from_fn(|k| {
                (
                    self.index([i, j]) + k / 4 * shorter + k % 4,
                    slow[k / 4] * fast[k % 4],
                )
            });
            for (k, &(first, value)) in terms.iter().enumerate() {
                crosses[first] += weight * value * y;
                let row = gram.row_mut(first);
                terms[k..]
                    .iter()
                    .for_each(|&(second, other)| row[second - first] += weight * value * other);
            }
        }
        (gram, crosses)
    }

    /// Adds the prior's precision and factors the sum. Also gives the log determinant of that precision.
    fn factor(&self, mut matrix: Symmetric) -> Option<(Cholesky, f64)> {
        let cells = self.sides.map(|side| (side - 3) as f64);
        let couplings = [0, 1].map(|axis| (self.lengths[axis] * cells[axis]).powi(2));
        let scale = (-self.log_height).exp() / (cells[0] * cells[1]);
        let stencil = stencil(couplings, self.power);
        // The lattice is mirrored at its edges, so its eigenvectors are cosines.
        let mirrored = |axis: usize, place: usize| {
            let side = self.sides[axis];
            if place < REACH {
                REACH - 1 - place
            } else {
                (place - REACH).min(2 * side - 1 - (place - REACH))
            }
        };
        let eigenvalues = [0, 1].map(|axis| {
            let side = self.sides[axis];
            (0..side)
                .map(|k| couplings[axis] * (2.0 - 2.0 * (PI * k as f64 / side as f64).cos()))
                .collect::<Vec<_>>()
        });
        let mut log_determinant = 0.0;
        for [i, j] in self.nodes() {
            let own = self.index([i, j]);
            let row = matrix.row_mut(own);
            for (a, entries) in stencil.iter().enumerate() {
                for (b, entry) in entries.iter().enumerate() {
                    if let Some(offset) = self
                        .index([mirrored(0, i + a), mirrored(1, j + b)])
                        .checked_sub(own)
                    {
                        row[offset] += scale * entry;
                    }
                }
            }
            log_determinant +=
                (scale * (1.0 + eigenvalues[0][i] + eigenvalues[1][j]).powi(self.power)).ln();
        }
        Some((matrix.factor()?, log_determinant))
    }
}

/// The stencil of `(I - L)^power`, where `L` is the five-point Laplacian with these weights along the axes.
fn stencil(couplings: [f64; 2], power: i32) -> Stencil {
    let mut stencil = [[0.0; SPAN]; SPAN];
    stencil[REACH][REACH] = 1.0;
    for _ in 0..power {
        let at = |i: usize, j: usize| {
            stencil
                .get(i)
                .and_then(|row| row.get(j))
                .map_or(0.0, |&entry| entry)
        };
        stencil = std::array::from_fn(|i| {
            std::array::from_fn(|j| {
                at(i, j)
                    + couplings[0] * (2.0 * at(i, j) - at(i.wrapping_sub(1), j) - at(i + 1, j))
                    + couplings[1] * (2.0 * at(i, j) - at(i, j.wrapping_sub(1)) - at(i, j + 1))
            })
        });
    }
    stencil
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{kriging, weighted_points};

    #[test]
    fn the_band_gives_the_gaussian_process_of_the_lattice_spectrum() {
        let points = weighted_points(2);
        for (sides, power) in [([7, 9], 2), ([10, 7], 3)] {
            let lattice = Lattice {
                sides,
                lengths: [0.2, 0.4],
                power,
                log_height: 1.0,
            };
            // An eigenvector along one axis, of mean square 1 per cell, as a spline.
            let wave = |axis: usize, k: usize, x: f64| {
                let ((first, values), side) = (Spline::basis(x, sides[axis]), sides[axis] as f64);
                let sum: f64 = (first..)
                    .zip(values)
                    .map(|(i, value)| value * (PI * k as f64 * (i as f64 + 0.5) / side).cos())
                    .sum();
                sum * (if k == 0 { 1.0 } else { 2.0 } * (side - 3.0) / side).sqrt()
            };
            let stiffness = |axis: usize, k: usize| {
                (2.0 * lattice.lengths[axis]
                    * (sides[axis] - 3) as f64
                    * (PI * k as f64 / (2 * sides[axis]) as f64).sin())
                .powi(2)
            };
            let term = |[i, j]: [usize; 2], a: &[f64], b: &[f64]| {
                wave(0, i, a[0]) * wave(0, i, b[0]) * wave(1, j, a[1]) * wave(1, j, b[1])
                    / (1.0 + stiffness(0, i) + stiffness(1, j)).powi(power)
            };
            let (expected, mean) = kriging(&points, |a, b| {
                1.0_f64.exp() * lattice.nodes().map(|node| term(node, a, b)).sum::<f64>()
            });
            let (gram, crosses) = lattice.normal(&points);
            assert!((lattice.evidence(&points, gram, crosses).unwrap() - expected).abs() < 1e-8);
            let spline = lattice.fit(&points, &[Warp::Identity; 2]).unwrap();
            let spline =
                besov_curve::Curve::from_shape(besov_curve::Shape::Spline(spline)).unwrap();
            assert!(
                points
                    .x
                    .chunks(2)
                    .all(|x| (spline.at(x) - mean(x)).abs() < 1e-9)
            );
        }
    }
}
