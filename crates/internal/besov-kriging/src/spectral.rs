//! Stationary priors given by their spectrum: from rough Matérn to squared exponential, with a length for each axis.

use crate::cosines::Cosines;
use crate::points::{Points, evidence};
use crate::ridge::{Belief, Posterior};

/// A cosine is left out if its prior variance is below this share of its noise.
const LEAST_SIGNAL: f64 = 0.03;
/// A margin's width, in radians of the highest frequency: under a tight limit on the cosines, and under none.
const MARGINS: (f64, f64) = (3.5, 11.0);
/// A spectrum that falls with a lower power than this is rough.
const ROUGH: f64 = 3.0;
/// The most cosines along one axis.
const LONGEST: usize = 96;
/// The basis grows by this factor in each of a few rounds.
const GROWTH: f64 = 2.5;
const MOST_ROUNDS: usize = 5;
/// A round that gains less log evidence than this is the last.
const LEAST_GAIN: f64 = 2.0;
/// The lengths from which the search starts: first, and again if it has missed fine detail.
const BROAD: f64 = 0.15;
const FINE: f64 = 0.03;
/// A fit that leaves this many times the local estimate of the noise has missed fine detail.
const MISSED: f64 = 1.5;
/// The prior on the height, the power, the product's share and the interactions' share, and then on each log length.
const SHAPE_HYPERPRIORS: [Belief; 4] = [(0.0, 8.0), (2.0, 1.5), (0.0, 2.0), (0.0, 3.0)];
const LENGTH_HYPERPRIOR: Belief = (-1.5, 1.5);
/// The lowest power, at which a function of one input is already rougher than Brownian motion.
const LEAST_POWER: f64 = 0.75;
/// How fast the margins narrow as the cut rises above [`LEAST_SIGNAL`], and their least and greatest width.
const NARROWING: f64 = 0.3;
const WIDTHS: (f64, f64) = (0.02, 1.0);
/// Far above the frequency of any cosine. It keeps counts from overflowing.
const FARTHEST: f64 = 1e4;
/// The most Newton steps in a round. A large basis starts near its optimum, and gets half.
const NEWTON_STEPS: usize = 12;
const LARGE: usize = 256;

/// The cosines to start with, and the most in all. A rough function is better left to another family.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) first: usize,
    pub(crate) smooth: usize,
    pub(crate) rough: usize,
}

/// A variance for each cosine.
#[derive(Clone, Debug)]
pub(crate) struct Spectral {
    pub(crate) basis: Cosines,
    parameters: Vec<f64>,
    /// The signal over the noise in the strongest cosine left out.
    pub(crate) omitted: f64,
}

/// The parameters of a spectrum, on scales without bounds: its height, the power of its tail, how far
/// it is a product over the axes and not radial, the share of interactions, and then each axis's length.
#[derive(Clone, Copy)]
struct Spectrum<'a>(&'a [f64]);

impl Spectrum<'_> {
    fn hyperpriors(dimension: usize) -> Vec<Belief> {
        let mut hyperpriors = SHAPE_HYPERPRIORS.to_vec();
        hyperpriors.resize(4 + dimension, LENGTH_HYPERPRIOR);
        hyperpriors
    }

    /// The density falls as the square of the frequency to this power.
    fn power(self) -> f64 {
        LEAST_POWER + self.0[1].exp()
    }

    /// The log of the density, as a function of the angular frequencies.
    fn log_density(self) -> impl Fn([f64; 3]) -> f64 {
        let (height, interaction, lengths) = (self.0[0], self.0[3], &self.0[4..]);
        let (power, product) = (self.power(), 1.0 / (1.0 + (-self.0[2]).exp()));
        let scales: [f64; 3] = std::array::from_fn(|axis| {
            lengths
                .get(axis)
                .map_or(0.0, |log| (2.0 * log).exp() / power)
        });
        move |frequencies| {
            let [a, b, c] = std::array::from_fn(|axis| scales[axis] * frequencies[axis].powi(2));
            let interactions = frequencies
                .iter()
                .filter(|&&frequency| frequency > 0.0)
                .count()
                .saturating_sub(1);
            height + interaction * interactions as f64
                - power
                    * ((1.0 - product) * (1.0 + a + b + c).ln()
                        + product * ((1.0 + a) * (1.0 + b) * (1.0 + c)).ln())
        }
    }

    fn log_variances(self, basis: &Cosines) -> Vec<f64> {
        let (density, dimension) = (self.log_density(), basis.margins.len());
        let fundamentals: [f64; 3] = std::array::from_fn(|axis| {
            if axis < dimension {
                basis.fundamental(axis)
            } else {
                0.0
            }
        });
        let log_volume: f64 = basis
            .margins
            .iter()
            .map(|margin| (1.0 + 2.0 * margin).ln())
            .sum();
        let log_variance = |wave: &[usize; 3]| {
            let doublings = wave.iter().filter(|&&k| k > 0).count() as f64;
            density(std::array::from_fn(|axis| {
                fundamentals[axis] * wave[axis] as f64
            })) + doublings * std::f64::consts::LN_2
                - log_volume
        };
        basis.waves.iter().map(log_variance).collect()
    }

    /// The frequency along an axis at which the density falls to this level.
    fn reach(self, axis: usize, log_level: f64) -> f64 {
        let power = self.power();
        (power * ((self.0[0] - log_level).max(0.0) / power).exp_m1()).sqrt()
            / self.0[4 + axis].exp()
    }

    /// The cosines whose prior variance is not negligible beside the noise of rows of this total weight, or the `most`
    /// of them with the most variance. Also gives the signal-to-noise ratio at the cut.
    fn basis(self, weight: f64, most: usize) -> (Cosines, f64) {
        let dimension = self.0.len() - 4;
        let mut log_level = (LEAST_SIGNAL / weight).ln();
        let least_level = log_level;
        loop {
            let reaches: Vec<f64> = (0..dimension)
                .map(|axis| self.reach(axis, log_level).min(FARTHEST))
                .collect();
            // Wide margins make the cosines redundant, which a tight budget cannot afford.
            let turn =
                MARGINS.0 + (MARGINS.1 - MARGINS.0) * (NARROWING * (least_level - log_level)).exp();
            let margin = |axis: usize| {
                (turn / (reaches[axis] * self.reach(axis, least_level)).sqrt())
                    .clamp(WIDTHS.0, WIDTHS.1)
            };
            let margins = (0..dimension).map(margin).collect();
            let mut basis = Cosines {
                margins,
                waves: Vec::new(),
            };
            let counts: [usize; 3] = std::array::from_fn(|axis| {
                reaches
                    .get(axis)
                    .map_or(1, |reach| (reach / basis.fundamental(axis)) as usize + 2)
            });
            if counts.iter().product::<usize>() <= most << (dimension - 1) << (dimension - 1)
                && counts.iter().all(|&count| count <= LONGEST)
            {
                basis.waves = (0..counts.iter().product())
                    .map(|i: usize| {
                        [
                            i / counts[2] / counts[1],
                            i / counts[2] % counts[1],
                            i % counts[2],
                        ]
                    })
                    .collect();
                let mut logs = self.log_variances(&basis).into_iter();
                basis.waves.retain(|wave| {
                    logs.next().is_some_and(|log| log > log_level) || wave.iter().all(|&k| k <= 1)
                });
                if basis.waves.len() <= most {
                    return (basis, log_level.exp() * weight);
                }
            }
            // Too many: raise the cut, in steps that shrink as it nears the top of the spectrum.
            log_level += 0.1 + 0.02 * (self.0[0] - log_level).abs();
        }
    }
}

impl Spectral {
    /// The prior that best explains the points, and its evidence.
    /// `noise` is a local estimate of the noise's variance.
    pub(crate) fn search(points: &Points, limits: Limits, noise: f64) -> Option<(f64, Self)> {
        let mut best = Self::grow(points, BROAD, limits.first, limits)?;
        if best.0.noise > MISSED * noise && best.1.omitted < 1.0 {
            best = Self::grow(points, FINE, limits.smooth / 2, limits)
                .filter(|fine| fine.0.evidence > best.0.evidence)
                .unwrap_or(best);
        }
        Some((best.0.evidence, best.1))
    }

    /// Maximises the evidence from this length scale and basis size. Each round selects the basis by the fitted
    /// spectrum and enlarges it, until the evidence stops rising.
    fn grow(
        points: &Points,
        length: f64,
        mut size: usize,
        limits: Limits,
    ) -> Option<(Posterior, Self)> {
        let (weight, hyperpriors) = (
            points.total_weight(),
            Spectrum::hyperpriors(points.dimension),
        );
        // The first guess is a signal of a few times the variance of the noise.
        let height = (4.0 * points.rows as f64 / weight).ln()
            + points.dimension as f64 * (3.0 * length).ln();
        let mut parameters = vec![height, 1.0, 0.0, 0.0];
        parameters.resize(hyperpriors.len(), length.ln());
        let mut best: Option<(Posterior, Self)> = None;
        let flat = evidence(points.rows, points.squares(), 0.0);
        let mut last_rounds = 0;
        for _ in 0..MOST_ROUNDS {
            let basis = Spectrum(&parameters).basis(weight, size).0;
            let steps = if basis.waves.len() > LARGE {
                NEWTON_STEPS / 2
            } else {
                NEWTON_STEPS
            };
            let Some(found) =
                basis
                    .normal(points)
                    .climb(&mut parameters, &hyperpriors, steps, |p| {
                        Spectrum(p).log_variances(&basis)
                    })
            else {
                break;
            };
            let gain = best
                .as_ref()
                .map_or(f64::INFINITY, |best| found.evidence - best.0.evidence);
            let omitted = Spectrum(&parameters).basis(weight, size).1;

            // A larger basis will not help a spectrum that explains the points worse than a constant.
            let is_worse_than_constant = found.evidence < flat;
            if gain > 0.0 {
                best = Some((
                    found,
                    Self {
                        basis,
                        parameters: parameters.clone(),
                        omitted,
                    },
                ));
            }
            let most = if Spectrum(&parameters).power() < ROUGH {
                limits.rough
            } else {
                limits.smooth
            };
            // In three inputs even the largest basis leaves signal out, so it gets a second round
            // in which its cosines are selected by the spectrum that it has just fitted.
            last_rounds += usize::from(size >= most);
            if is_worse_than_constant
                || gain < LEAST_GAIN
                || last_rounds > usize::from(points.dimension == 3)
            {
                break;
            }
            size = ((GROWTH * size as f64) as usize).min(most.max(size));
        }
        best
    }

    /// The coefficients of the posterior mean.
    pub(crate) fn fit(&self, points: &Points) -> Vec<f64> {
        self.basis
            .normal(points)
            .solve(&Spectrum(&self.parameters).log_variances(&self.basis))
    }

    pub(crate) fn power(&self) -> f64 {
        Spectrum(&self.parameters).power()
    }

    pub(crate) fn length(&self, axis: usize) -> f64 {
        self.parameters[4 + axis].exp()
    }

    pub(crate) fn log_density(&self, frequencies: [f64; 3]) -> f64 {
        Spectrum(&self.parameters).log_density()(frequencies)
    }
}
