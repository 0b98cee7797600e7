//! A mixture of Gaussian priors, each weighted by its evidence.

use super::knots::{join, ramp};
use super::markov::{self, Markov};
use super::points::{Points, evidence};
use super::spectral::Spectral;
use super::spread;
use crate::curve::{Shape, Warp};
use crate::{Curve, Sample, tune};

/// A prior with less weight than this is dropped.
const LEAST_WEIGHT: f64 = 0.03;

#[derive(Clone, Debug)]
enum Prior {
    /// The variance of the slope over that of the noise.
    Straight(f64),
    Markov(Markov),
    Spectral(Spectral),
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
}

impl Smoother {
    /// The smoother that gives the mean.
    pub(crate) fn flat() -> Self {
        Self {
            cells: 1,
            parts: Vec::new(),
        }
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether the rows are best explained by a function with few derivatives, as they are if it has a jump.
    pub(crate) fn is_rough(&self) -> bool {
        let rough = |part: &&Part| match &part.prior {
            Prior::Markov(prior) => prior.order() < 3,
            Prior::Spectral(prior) => prior.power < tune("roughpow", 4.0),
            Prior::Straight(_) => false,
        };
        self.parts
            .iter()
            .filter(rough)
            .map(|part| part.weight)
            .sum::<f64>()
            > tune("roughw", 0.4)
    }

    pub(crate) fn tuned(sample: &Sample) -> Self {
        Self::doubting(sample, 0.0)
    }

    /// Tunes with this much log evidence given in advance to a constant.
    pub(crate) fn doubting(sample: &Sample, doubt: f64) -> Self {
        let dimension = sample.dimension;
        let (mut cells, line) = match dimension {
            1 => Points::resolved(sample),
            2 => (160, Points::default()),
            _ => (32, Points::default()),
        };
        let (mut found, mut flat) = (Vec::new(), 0.0);
        for (handicap, warps) in spread::candidates(sample) {
            let points = if dimension == 1 {
                line.clone().warped(&warps)
            } else {
                Points::on_grid(sample, &warps, cells)
            };
            flat = evidence(points.rows, points.squares(), 0.0) + doubt;
            let mut priors = Vec::new();
            if dimension == 1 {
                priors.push(straight(&points));
            }
            if points.len() > 2 {
                if dimension == 1 {
                    let search = |order| Markov::search(&points, order);
                    priors.extend(
                        markov::ORDERS
                            .map(search)
                            .into_iter()
                            .zip([tune("c1", 2.0), tune("c2", 1.0), tune("c3", 1.0)])
                            .map(|((evidence, prior), cost)| {
                                (evidence - cost, Prior::Markov(prior))
                            }),
                    );
                }
                let most = if dimension == 1 {
                    64
                } else {
                    (tune("most", 600.0) as usize).min(60 + 2 * points.len())
                };
                let spectral = Spectral::search(&points, most, sample.noise_variance);
                priors.extend(
                    spectral.map(|(evidence, prior)| {
                        (evidence - tune("cs", 0.0), Prior::Spectral(prior))
                    }),
                );
            }
            found.extend(
                priors
                    .into_iter()
                    .map(|(evidence, prior)| (evidence - handicap, warps.clone(), prior)),
            );
        }
        let best = found.iter().map(|found| found.0).fold(flat, f64::max);
        if tune("debug", 0.0) > 0.0 {
            for f in &found {
                eprintln!(
                    "{cells} {:.1} {} {:.90}",
                    f.0 - best,
                    f.1[0] != Warp::Identity,
                    format!("{:.2?}", f.2)
                );
            }
        }
        let part = |(evidence, warps, prior): (f64, _, _)| Part {
            weight: ((evidence - best) * tune("temper", 1.0)).exp(),
            warps,
            prior,
        };
        let mut parts: Vec<Part> = found
            .into_iter()
            .map(part)
            .filter(|part| part.weight > LEAST_WEIGHT)
            .collect();
        let (total, flat) = (
            parts.iter().map(|part| part.weight).sum::<f64>(),
            (flat - best).exp(),
        );
        if total < tune("keep", 1.0) * flat {
            return Self::flat();
        }
        let total = total + if flat > LEAST_WEIGHT { flat } else { 0.0 };
        parts.iter_mut().for_each(|part| part.weight /= total);
        if dimension > 1 {
            let finest = |part: &Part| {
                if let Prior::Spectral(prior) = &part.prior {
                    prior.basis.longest()
                } else {
                    0
                }
            };
            cells = cells
                .min(tune("percell", 5.0) as usize * parts.iter().map(finest).fold(8, usize::max));
        }
        Self { cells, parts }
    }

    /// The posterior mean.
    pub(crate) fn fit(&self, sample: &Sample) -> Curve {
        let line = (sample.dimension == 1).then(|| Points::along(sample, self.cells));
        let mut curves = vec![(sample.mean(), Curve::constant(1.0))];
        for parts in self.parts.chunk_by(|a, b| a.warps == b.warps) {
            let warps = &parts[0].warps;
            let points = line.clone().map_or_else(
                || Points::on_grid(sample, warps, self.cells),
                |line| line.warped(warps),
            );
            curves.extend(parts.iter().map(|part| {
                (
                    part.weight,
                    Curve::from_shape(part.prior.fit(&points, warps)),
                )
            }));
        }
        Curve::blend(curves).compact()
    }
}

impl Prior {
    fn fit(&self, points: &Points, warps: &[Warp]) -> Shape {
        let knots = match self {
            Self::Straight(variance) => {
                let (centre, spread, cross) = moments(points);
                let slope = cross * variance / (1.0 + spread * variance);
                return Shape::Line(ramp(warps[0], centre, slope));
            }
            Self::Markov(prior) => prior.fit(points),
            Self::Spectral(Spectral {
                basis,
                log_variances,
                ..
            }) => {
                let coefficients = basis.normal(points).solve(log_variances);
                if points.dimension > 1 {
                    return Shape::Spline(basis.spline(&coefficients, warps));
                }
                basis.knots(&coefficients)
            }
        };
        Shape::Line(join(knots, warps[0]))
    }
}

/// The mean of a single input, and its sums of products with itself and with the target.
fn moments(points: &Points) -> (f64, f64, f64) {
    let sum = |term: &dyn Fn(usize) -> f64| {
        (0..points.len())
            .map(|i| points.weights[i] * term(i))
            .sum::<f64>()
    };
    let centre = sum(&|i| points.x[i]) / points.total_weight();
    (
        centre,
        sum(&|i| (points.x[i] - centre).powi(2)),
        sum(&|i| (points.x[i] - centre) * points.y[i]),
    )
}

/// The straight line of most evidence.
fn straight(points: &Points) -> (f64, Prior) {
    let (_, spread, cross) = moments(points);
    if spread < 1e-24 * points.total_weight() {
        return (f64::MIN, Prior::Straight(0.0));
    }
    let (squares, explained) = (points.squares(), cross * cross / spread);
    let noise = (squares - explained).max(0.0) / points.rows.saturating_sub(2).max(1) as f64;
    let signal = (explained / (noise + 1e-300) - 1.0).clamp(1.0, super::MOST_SIGNAL);
    let left = (squares - explained).max(0.0) + explained / (1.0 + signal);
    (
        evidence(points.rows, left, signal.ln_1p()) + tune("cl", 0.0),
        Prior::Straight(signal / spread),
    )
}
