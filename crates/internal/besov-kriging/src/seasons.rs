//! A Markov trend plus seasons: the harmonics of a frequency, with amplitudes that may drift.

use std::f64::consts::PI;

use crate::cholesky::dot;
use crate::knots::Knot;
use crate::markov::{self, Markov};
use crate::periodogram::strongest;
use crate::points::Points;
use crate::ridge::{Belief, Normal};

/// Fewer points cannot show a season.
pub(crate) const FEWEST_POINTS: usize = 24;
/// Enough for a day, a week and a year, each with a sharp shape.
const MOST_SEASONS: usize = 3;
const MOST_HARMONICS: usize = 12;
/// The most harmonics times drifts of a season.
const MOST_WAVES: usize = 40;
/// A new season is refined only if, before the trend is refitted, it lowers the log evidence by less than this.
const SHORTFALL: f64 = 6.0;
/// For each season: the log variance of its first harmonic, how fast later ones fall, and the log share of drift.
const HYPERPRIORS: [Belief; 3] = [(0.0, 8.0), (3.0, 2.5), (-4.0, 4.0)];
/// The starting values of the last two of those.
const FIRST_FALL: f64 = 2.0;
const FIRST_DRIFT: f64 = -4.0;
const NEWTON_STEPS: usize = 10;
/// The variance of a drift falls as this power of its frequency.
const DRIFT_FALL: f64 = 3.0;
/// A season has at most this many drifts for each of its cycles, or they would reach the next harmonic.
const DRIFTS_PER_CYCLE: f64 = 0.7;
/// The periodogram's peak may be any harmonic up to this one.
const MOST_OVERTONE: usize = 3;
/// The trend and a new season are refined in turn at most this many times.
const REFINEMENTS: usize = 2;
/// The pieces in which seasons are tabulated: one for each radian, and at least these.
const FEWEST_PIECES: f64 = 64.0;

#[derive(Clone, Copy, Debug)]
struct Season {
    /// Angular.
    frequency: f64,
    harmonics: usize,
    /// The functions that make up an amplitude: a constant, a line, and then cosines.
    drifts: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Seasonal {
    trend: Markov,
    seasons: Vec<Season>,
    parameters: Vec<f64>,
}

/// The sum of the seasons that some points show, at each of `x`. It is zero if they show none.
pub(crate) fn at(points: &Points, x: &[f64]) -> Vec<f64> {
    let found = (points.len() >= FEWEST_POINTS).then(|| {
        let (evidence, trend) =
            markov::best(markov::ORDERS.map(|order| Markov::search(points, order)));
        Seasonal::search(points, trend, evidence)
    });
    let Some((_, prior)) = found.flatten() else {
        return vec![0.0; x.len()];
    };
    let coefficients = prior
        .normal(points)
        .solve(&prior.log_variances(&prior.parameters));
    x.iter().copied().map(prior.sum(&coefficients)).collect()
}

impl Seasonal {
    /// Adds seasons to a trend of known evidence for as long as they raise it.
    pub(crate) fn search(points: &Points, trend: Markov, mut evidence: f64) -> Option<(f64, Self)> {
        let mut gaps: Vec<f64> = points.x.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // On evenly spaced points, frequencies above Nyquist's are aliases. The slack keeps that one in.
        let highest =
            1.001 * PI / crate::statistics::median(&mut gaps).max(0.5 / points.len() as f64);
        // The penalty of a uniform prior over the frequencies that the points can resolve.
        let cost = highest.ln() + 1.0;
        let (mut best, mut rest) = (
            Self {
                trend,
                seasons: Vec::new(),
                parameters: Vec::new(),
            },
            points.clone(),
        );
        while best.seasons.len() < MOST_SEASONS {
            let Some(peak) = strongest(&points.x, &best.trend.innovations(&rest), highest) else {
                break;
            };
            let with = |frequency: f64, harmonics: usize, drifts: usize| {
                let mut next = best.clone();
                next.seasons.push(Season {
                    frequency,
                    harmonics: harmonics.min((highest / frequency) as usize).max(1),
                    drifts,
                });
                next.parameters.extend([
                    (points.rows as f64 / points.total_weight()).ln(),
                    FIRST_FALL,
                    FIRST_DRIFT,
                ]);
                let (found, coefficients) = next.climb(points)?;
                Some((found - cost * next.seasons.len() as f64, coefficients, next))
            };
            // A fundamental must have two cycles in the range.
            let tries = (1..=MOST_OVERTONE)
                .filter(|&k| peak > 4.0 * PI * k as f64)
                .filter_map(|k| with(peak / k as f64, 3.max(2 * k), 2));
            let Some((mut found, mut coefficients, mut next)) =
                tries.max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                break;
            };
            if found < evidence - SHORTFALL {
                break;
            }
            for _ in 0..REFINEMENTS {
                let mut refined = next.refined(points, &coefficients, highest);
                let Some((higher, new)) = refined.climb(points) else {
                    break;
                };
                let higher = higher - cost * refined.seasons.len() as f64;

                if higher < found {
                    break;
                }
                (found, coefficients, next) = (higher, new, refined);
            }
            let left = next.without(points, &coefficients);
            if found - evidence < cost * (next.noise_ratio(&rest, &left) - 1.0).max(0.0) {
                break;
            }
            (rest, evidence, best) = (left, found, next);
        }
        (!best.seasons.is_empty()).then_some((evidence, best))
    }

    /// White's sandwich variance of the last season over its plain one, from the points without and with it taken out.
    /// Under uneven noise, the season's evidence is overstated by this factor.
    fn noise_ratio(&self, before: &Points, after: &Points) -> f64 {
        let [before, after] = [before, after].map(|points| self.trend.innovations(points));
        let (mut joint, mut season) = (0.0, 0.0);
        for (before, after) in before.iter().zip(&after) {
            joint += ((before - after) * after).powi(2);
            season += (before - after).powi(2);
        }
        joint * after.len() as f64 / (season * dot(&after, &after) + f64::MIN_POSITIVE)
    }

    /// The trend is searched again with the seasons taken out, and the last season gets its exact frequency and a size to suit it.
    fn refined(&self, points: &Points, coefficients: &[f64], highest: f64) -> Self {
        let (rest, mut next) = (self.without(points, coefficients), self.clone());
        next.trend = markov::best(markov::ORDERS.map(|order| Markov::search(&rest, order))).1;
        if let Some(season) = next.seasons.last_mut() {
            // An error in the frequency shows as a linear drift of the phase.
            let own = &coefficients[coefficients.len() - season.size()..];
            let (mut turn, mut power) = (0.0, f64::MIN_POSITIVE);
            for (harmonic, c) in (1..)
                .map(f64::from)
                .zip(own.chunks_exact(2 * season.drifts))
            {
                turn += harmonic * (c[1] * c[2] - c[0] * c[3]) * SLOPE;
                power += harmonic * harmonic * (c[0] * c[0] + c[1] * c[1]);
            }
            season.frequency += (turn / power).clamp(-1.0, 1.0);
            let [height, fall, drift] =
                [0, 1, 2].map(|k| self.parameters[self.parameters.len() - 3 + k]);
            let signal = height + points.total_weight().ln();
            // How many terms of a power law stand above the noise.
            let wanted = |log_signal: f64, fall: f64| {
                (log_signal.max(0.0) / fall.max(0.5))
                    .exp()
                    .min(MOST_WAVES as f64) as usize
                    + 1
            };
            season.harmonics = wanted(signal, fall)
                .min(MOST_HARMONICS)
                .min((highest / season.frequency) as usize)
                .max(1);
            let most = ((season.frequency / (2.0 * PI) * DRIFTS_PER_CYCLE) as usize)
                .min(MOST_WAVES / season.harmonics);
            season.drifts = wanted(signal + drift, 2.0).min(most).max(2);
        }
        next
    }

    fn size(&self) -> usize {
        1 + self.seasons.iter().map(Season::size).sum::<usize>()
    }

    /// A constant, and then the functions of each season.
    fn features(&self, x: f64, values: &mut [f64]) {
        values[0] = 1.0;
        let mut rest = &mut values[1..];
        for season in &self.seasons {
            let own;
            (own, rest) = rest.split_at_mut(season.size());
            season.features(x, own);
        }
    }

    fn log_variances(&self, parameters: &[f64]) -> Vec<f64> {
        let mut logs = vec![parameters[0]];
        for (season, own) in self
            .seasons
            .iter()
            .zip(parameters.chunks_exact(HYPERPRIORS.len()))
        {
            for harmonic in 1..=season.harmonics {
                let steady = own[0] - own[1] * (harmonic as f64).ln();
                let drifting =
                    (1..season.drifts).map(|k| steady + own[2] - DRIFT_FALL * (k as f64).ln());
                logs.extend(
                    [steady]
                        .into_iter()
                        .chain(drifting)
                        .flat_map(|log| [log; 2]),
                );
            }
        }
        logs
    }

    fn normal(&self, points: &Points) -> Normal {
        self.trend
            .whitened(points, self.size(), |x, values| self.features(x, values))
    }

    /// Tunes the seasons' variances, and gives the evidence and the coefficients.
    fn climb(&mut self, points: &Points) -> Option<(f64, Vec<f64>)> {
        let (normal, mut parameters) = (self.normal(points), self.parameters.clone());
        let found = normal.climb(
            &mut parameters,
            &HYPERPRIORS.repeat(self.seasons.len()),
            NEWTON_STEPS,
            |p| self.log_variances(p),
        )?;
        self.parameters = parameters;
        Some((found.evidence, found.coefficients(self.size())))
    }

    fn sum<'a>(&'a self, coefficients: &'a [f64]) -> impl FnMut(f64) -> f64 {
        let mut values = vec![0.0; coefficients.len()];
        move |x| {
            self.features(x, &mut values);
            dot(&values, coefficients)
        }
    }

    fn without(&self, points: &Points, coefficients: &[f64]) -> Points {
        let (mut rest, mut sum) = (points.clone(), self.sum(coefficients));
        rest.y
            .iter_mut()
            .zip(&points.x)
            .for_each(|(y, &x)| *y -= sum(x));
        rest
    }

    /// The posterior means of the trend and of the seasons.
    pub(crate) fn fit(&self, points: &Points) -> [Vec<Knot>; 2] {
        const DIFFERENCE_STEP: f64 = 1e-9;
        let coefficients = self
            .normal(points)
            .solve(&self.log_variances(&self.parameters));
        let finest = self
            .seasons
            .iter()
            .map(|season| (season.frequency * season.harmonics as f64).max(3.0 * season.frequency));
        let (pieces, mut sum) = (
            finest.fold(FEWEST_PIECES, f64::max) as usize,
            self.sum(&coefficients),
        );
        let knot = |at: f64| {
            let value = sum(at);
            Knot {
                at,
                value,
                slope: Some((sum(at + DIFFERENCE_STEP) - value) / DIFFERENCE_STEP),
            }
        };
        let seasons = (0..=pieces)
            .map(|i| i as f64 / pieces as f64)
            .map(knot)
            .collect();
        [
            self.trend.fit(&self.without(points, &coefficients)),
            seasons,
        ]
    }
}

/// The slope of the linear drift, which gives it the size of a cosine.
const SLOPE: f64 = 2.5;

impl Season {
    fn size(&self) -> usize {
        2 * self.harmonics * self.drifts
    }

    /// By harmonic, then by drift, a cosine and a sine.
    fn features(&self, x: f64, values: &mut [f64]) {
        let (sine, cosine) = (self.frequency * (x - 0.5)).sin_cos();
        let (first, later) = values.split_at_mut(2 * self.drifts);
        let slow = if self.drifts > 2 { (PI * x).cos() } else { 0.0 };
        let (mut last, mut wave) = (slow, 1.0);
        for (k, pair) in first.chunks_exact_mut(2).enumerate() {
            let drift = if k == 1 { SLOPE * (x - 0.5) } else { wave };
            (pair[0], pair[1]) = (drift * cosine, drift * sine);
            (last, wave) = (wave, 2.0 * slow * wave - last);
        }
        let mut previous = &*first;
        for harmonic in later.chunks_exact_mut(2 * self.drifts) {
            for (pair, from) in harmonic.chunks_exact_mut(2).zip(previous.chunks_exact(2)) {
                (pair[0], pair[1]) = (
                    from[0] * cosine - from[1] * sine,
                    from[1] * cosine + from[0] * sine,
                );
            }
            previous = harmonic;
        }
    }
}
