//! Errors on test rows, with 95% confidence intervals, in constant memory.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The 97.5% quantile of the normal distribution.
const Z: f64 = 1.959_963_984_540_054;

/// Beyond this, Student's quantile is the normal one to four digits, and its inversion loses precision.
const MAX_FREEDOM: f64 = 1e5;

#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    /// Unset when the rows are too few to tell.
    pub bounds: Option<[f64; 2]>,
}

impl Estimate {
    /// The estimate of an increasing function of the value.
    pub fn map(self, function: fn(f64) -> f64) -> Self {
        Self {
            value: function(self.value),
            bounds: self.bounds.map(|bounds| bounds.map(function)),
        }
    }
}

#[derive(Default)]
pub struct Score {
    squared: Moments,
    absolute: Moments,
    target: Moments,
    covered: Moments,
    width: Moments,
}

impl Score {
    pub fn add(&mut self, target: f64, prediction: f64, (lower, upper): (f64, f64)) {
        self.squared.add((target - prediction).powi(2));
        self.absolute.add((target - prediction).abs());
        self.target.add(target);
        self.covered
            .add(f64::from((lower..=upper).contains(&target)));
        self.width.add(upper - lower);
    }

    pub fn squared_error(&self) -> Estimate {
        self.squared.positive_mean()
    }

    pub fn absolute_error(&self) -> Estimate {
        self.absolute.positive_mean()
    }

    /// R², unless the target is constant.
    pub fn explained(&self) -> Option<f64> {
        let variance = self.target.spread.powi(2) / self.target.count;
        Some(1.0 - self.squared.mean / variance).filter(|share| share.is_finite())
    }

    /// The share of targets inside their interval, with Wilson's bounds.
    pub fn coverage(&self) -> Estimate {
        let (share, pull) = (self.covered.mean, Z * Z / self.covered.count);
        let radius = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
        let bounds = [-radius, radius]
            .map(|step| ((share + pull / 2.0 + step) / (1.0 + pull)).clamp(0.0, 1.0));
        Estimate {
            value: share,
            bounds: Some(bounds),
        }
    }

    pub fn width(&self) -> f64 {
        self.width.mean
    }
}

/// Welford's running moments.
#[derive(Default)]
struct Moments {
    count: f64,
    mean: f64,
    /// The root of the sum of squared deviations, which itself could overflow.
    spread: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        let deviation = value - self.mean;
        self.count += 1.0;
        self.mean += deviation / self.count;
        self.spread = self
            .spread
            .hypot(deviation * (1.0 - self.count.recip()).sqrt());
    }

    /// Student's interval on the log scale, which suits the skew of errors and stays above zero.
    fn positive_mean(&self) -> Estimate {
        let freedom = self.count - 1.0;
        let standard_error = self.spread / (freedom * self.count).sqrt();
        let quantile = StudentsT::new(0.0, 1.0, freedom.min(MAX_FREEDOM))
            .map_or(f64::NAN, |student| student.inverse_cdf(0.975));
        let factor = (quantile * standard_error / self.mean.max(f64::MIN_POSITIVE)).exp();
        Estimate {
            value: self.mean,
            bounds: (self.count >= 5.0).then(|| [self.mean / factor, self.mean * factor]),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn confidence_intervals_hold_the_truth_95_times_in_100() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut hits = [0; 3];
        for _ in 0..2000 {
            let mut score = Score::default();
            (0..200).for_each(|_| score.add(rng.random_range(-1.0..1.0), 0.0, (-0.9, 0.9)));
            let truths = [
                (score.squared_error(), 1.0 / 3.0),
                (score.absolute_error(), 0.5),
                (score.coverage(), 0.9),
            ];
            for (hits, (estimate, truth)) in hits.iter_mut().zip(truths) {
                let [low, high] = estimate.bounds.unwrap();
                *hits += usize::from(low <= truth && truth <= high);
            }
        }
        assert!(
            hits.iter().all(|hits| (1860..=1940).contains(hits)),
            "{hits:?}"
        );
    }
}
