//! How far the function strays over a given lag: a variogram, in octaves, of the rows near a place.

use super::profile::Profile;

/// Evidence this many lags away from a place counts a quarter as much as that beside it.
const REACH: f64 = 8.0;
/// The guess that a variance grows from the last octave as a random walk's does counts as this many observations.
const PRIOR: f64 = 6.0;
/// Lags are at least `2^-OCTAVES`, which is finer than a profile can be.
const OCTAVES: usize = 24;

/// Three places, and the mean products of the slopes before and after the middle one.
struct Triple {
    place: f64,
    /// The distances to the outer two.
    sides: [f64; 2],
    /// Before with before, after with after, and one with the other.
    products: [f64; 3],
    /// Its share of an independent observation: triples overlap, and a lopsided one says little.
    weight: f64,
}

/// One octave of a variogram.
#[derive(Clone, Copy, Default)]
pub(super) struct Rung {
    pub(super) lag: f64,
    pub(super) variance: f64,
    /// The share of the last lag's slope that is expected to go on through the next.
    pub(super) persistence: f64,
}

pub(super) struct Variogram {
    triples: Vec<Triple>,
}

impl Variogram {
    pub(super) fn of(profile: &Profile) -> Self {
        let (places, mut triples) = (&profile.places, Vec::new());
        let strides = std::iter::successors(Some(1), |stride| Some(2 * stride));
        for stride in strides.take_while(|stride| 2 * stride < places.len()) {
            let step = (stride / 4).max(1);
            for middle in (stride..places.len() - stride).step_by(step) {
                let starts = [middle - stride, middle];
                let sides = starts.map(|i| places[i + stride] - places[i]);
                let mut products = [0.0; 3];
                for heights in &profile.heights {
                    let slope =
                        |k: usize| (heights[starts[k] + stride] - heights[starts[k]]) / sides[k];
                    for (sum, (i, j)) in products.iter_mut().zip([(0, 0), (1, 1), (0, 1)]) {
                        *sum += slope(i) * slope(j) / profile.heights.len() as f64;
                    }
                }
                let balance = 4.0 * sides[0] * sides[1] / (sides[0] + sides[1]).powi(2);
                triples.push(Triple {
                    place: places[middle],
                    sides,
                    products,
                    weight: balance * step as f64 / stride as f64,
                });
            }
        }
        // Places that all but coincide have no slope to speak of.
        triples.retain(|triple| {
            triple
                .sides
                .iter()
                .all(|&side| side > 0.5_f64.powi(OCTAVES as i32))
        });
        Self { triples }
    }

    /// The variance of the function about the chord between two points that lie a lag to either side.
    /// It is that near a stretch of the coordinate.
    pub(super) fn between(&self, near: (f64, f64)) -> Vec<Rung> {
        self.ladder(near, |triple| {
            let ([a, b], [before, after, both]) = (triple.sides, triple.products);
            let square = (a * b / (a + b)).powi(2) * (before + after - 2.0 * both);
            ((a * b).sqrt(), [square, 0.0, 0.0])
        })
    }

    /// The variance of the change over a lag from the end at `place`, given the change over the lag before it.
    pub(super) fn beyond(&self, place: f64, is_upward: bool) -> Vec<Rung> {
        let (next, last) = (usize::from(is_upward), usize::from(!is_upward));
        self.ladder((place, place), |triple| {
            let lag = triple.sides[next];
            (lag, [next, last, 2].map(|k| lag * lag * triple.products[k]))
        })
    }

    /// `measure` gives a triple's lag, and the products of an error and a regressor: the error's square,
    /// the regressor's, and one with the other.
    fn ladder(&self, near: (f64, f64), measure: impl Fn(&Triple) -> (f64, [f64; 3])) -> Vec<Rung> {
        let mut octaves = [[0.0; 5]; OCTAVES + 1];
        for triple in &self.triples {
            let (lag, [errors, regressors, both]) = measure(triple);
            let distance = (triple.place - triple.place.clamp(near.0, near.1)).abs();
            let weight = triple.weight / (1.0 + distance / (REACH * lag)).powi(2);
            let octave = ((lag * f64::from(1 << OCTAVES)) as u32).max(1).ilog2() as usize;
            let sums = octaves[octave].iter_mut();
            sums.zip([1.0, lag, errors, regressors, both])
                .for_each(|(sum, value)| *sum += weight * value);
        }
        let mut rungs: Vec<Rung> = Vec::new();
        for [count, lags, errors, regressors, both] in
            octaves.into_iter().filter(|sums| sums[0] > 0.0)
        {
            let lag = lags / count;
            let persistence = (both / regressors.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let left = errors - persistence * (2.0 * both - persistence * regressors);
            let mut variance = left.max(0.0) / count;
            if let Some(last) = rungs.last() {
                // Long lags have few observations, which must not be trusted to say that the growth has stopped.
                let pooled =
                    (count * variance + PRIOR * last.variance * lag / last.lag) / (count + PRIOR);
                variance = variance.max(pooled).max(last.variance);
            }
            rungs.push(Rung {
                lag,
                variance,
                persistence,
            });
        }
        rungs
    }
}

/// The variance at any lag, and the power of the lag by which it grows there: 1 for a random walk.
/// Between rungs it is a power law, and it goes on as one past the last, at most as fast as the square.
pub(super) fn interpolate(rungs: &[Rung], lag: f64) -> (f64, f64) {
    let (low, high) = match rungs {
        [] => return (0.0, 1.0),
        [only] => return (only.variance * lag / only.lag, 1.0),
        _ => {
            let above = rungs.partition_point(|rung| rung.lag < lag);
            let above = above.clamp(1, rungs.len() - 1);
            (rungs[above - 1], rungs[above])
        }
    };
    let ratio = high.variance.max(f64::MIN_POSITIVE) / low.variance.max(f64::MIN_POSITIVE);
    let power = ratio.ln() / (high.lag / low.lag).ln().max(f64::EPSILON);
    let (from, power) = if lag < low.lag {
        (low, power.clamp(1.0, 2.0))
    } else if lag > high.lag {
        (high, power.clamp(1.0, 2.0))
    } else {
        (high, power.min(f64::MAX))
    };
    (from.variance * (lag / from.lag).powf(power), power)
}
