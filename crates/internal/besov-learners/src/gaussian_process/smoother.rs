//! Bayesian model averaging over Gaussian priors, each weighted by its evidence.

use besov_kriging::{Points, Prior};

use super::warps;
use crate::expert::curve_of;
use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::Warp;

/// A prior with less than this share of the best one's weight is dropped.
const LEAST_WEIGHT: f64 = 0.03;

/// A prior within this much log evidence of the best is not ruled out.
const PLAUSIBLE_GAP: f64 = 4.0;

/// For tuning, rows are pooled on a grid with these sides in two and in three inputs. It is finer than any basis.
const GRID_SIDES: [usize; 2] = [160, 32];

/// What a smoother is tuned for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// The whole function.
    Whole,
    /// One term of an additive model. It stays constant unless a prior's log evidence beats a constant's by `penalty`.
    /// Its one input may be pooled into at most `pieces` cells.
    Term { penalty: f64, pieces: Option<usize> },
}

#[derive(Clone, Debug)]
struct Part {
    weight: f64,
    warps: Vec<Warp>,
    prior: Prior,
}

/// A linear smoother of one to three inputs, with all its choices made.
#[derive(Clone, Debug)]
pub(crate) struct Smoother {
    /// Rows are pooled into this many cells along each axis.
    cells: usize,
    parts: Vec<Part>,
    rough: bool,
}

impl Smoother {
    /// The smoother that gives the mean.
    pub(crate) fn flat() -> Self {
        Self {
            cells: 1,
            parts: Vec::new(),
            rough: false,
        }
    }

    pub(crate) fn tuned(sample: &Sample, role: Role) -> Self {
        let (penalty, pieces) = match role {
            Role::Whole => (0.0, None),
            Role::Term { penalty, pieces } => (penalty, pieces),
        };
        let (cells, line) = match (sample.dimension, pieces) {
            (1, Some(pieces)) => (pieces, Points::along(&sample.observations(), pieces)),
            (1, None) => Points::resolved(&sample.observations()),
            (dimension, _) => (GRID_SIDES[dimension - 2], Points::default()),
        };
        let candidates = warps::candidates(sample);
        let searches = besov_parallel::map(candidates.len(), |index| {
            let (warps, noise) = (&candidates[index], sample.noise_variance);
            let points = if sample.dimension == 1 {
                line.clone().warped(warps)
            } else {
                Points::on_grid(&sample.observations(), warps, cells)
            };
            let priors = if sample.dimension == 1 {
                Prior::along(&points, noise, index == 0)
            } else {
                Prior::across(&points, noise, role == Role::Whole)
            };
            let flat = points.flat_evidence() + penalty;
            priors
                .into_iter()
                .map(|(evidence, prior)| (evidence - flat, warps, prior))
                .collect::<Vec<_>>()
        });
        let best = searches
            .iter()
            .flatten()
            .map(|found| found.0)
            .fold(0.0, f64::max);

        let rough = searches
            .iter()
            .flatten()
            .any(|found| found.2.is_rough() && found.0 > best - PLAUSIBLE_GAP);
        let weight = |gain: f64| Some((gain - best).exp()).filter(|&weight| weight > LEAST_WEIGHT);
        let part = |(gain, warps, prior): (f64, &Vec<Warp>, Prior)| {
            Some(Part {
                weight: weight(gain)?,
                warps: warps.clone(),
                prior,
            })
        };
        let mut parts: Vec<Part> = searches.into_iter().flatten().filter_map(part).collect();
        let (total, flat) = (
            parts.iter().map(|part| part.weight).sum::<f64>(),
            weight(0.0).unwrap_or(0.0),
        );
        if total < flat {
            return Self::flat();
        }
        parts
            .iter_mut()
            .for_each(|part| part.weight /= total + flat);
        let needed = parts
            .iter()
            .map(|part| part.prior.cells())
            .max()
            .filter(|_| sample.dimension > 1);
        Self {
            cells: needed.map_or(cells, |needed| needed.min(cells)),
            parts,
            rough,
        }
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether the rows may well hold a jump or a kink.
    pub(crate) fn is_rough(&self) -> bool {
        self.rough
    }

    /// The posterior mean.
    pub(crate) fn fit(&self, sample: &Sample) -> Curve {
        let mut curves = vec![(sample.mean(), Curve::constant(1.0))];
        for parts in self.parts.chunk_by(|a, b| a.warps == b.warps) {
            let warps = &parts[0].warps;
            let points = match sample.dimension {
                1 => Points::along(&sample.observations(), self.cells).warped(warps),
                _ => Points::on_grid(&sample.observations(), warps, self.cells),
            };
            for part in parts {
                let shapes = part.prior.fit(&points, warps).into_iter();
                curves.extend(shapes.map(|shape| (part.weight, curve_of(shape))));
            }
        }
        Curve::blend(curves).compact()
    }
}
