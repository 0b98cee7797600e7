//! Random functions that are as hard to learn as their Besov ball allows.

use anyhow::Result;
use rand::RngExt;
use rand::seq::index;
use wavelets::basis::PeriodicAxis;
use wavelets::{Expansion, Filter, Periodized};

use super::{Function, rng};

/// A ball of `B^s_{p,inf}` on the cube of dimension `d`.
#[derive(Clone, Copy)]
pub struct Ball {
    pub d: usize,
    pub s: f64,
    pub p: f64,
}

impl Ball {
    /// `2s / (2s + d)`, the exponent of the minimax risk in `sigma^2 / T`.
    pub fn rate(self) -> f64 {
        2.0 * self.s / (2.0 * self.s + self.d as f64)
    }

    /// Whether `s > d / p`, as Theorem 3 assumes.
    pub fn is_covered(self) -> bool {
        self.s > self.d as f64 / self.p
    }

    /// A function of the ball with detail down to about `2^-bits` of the cube's volume.
    pub fn function(self, bits: u32) -> Result<Function> {
        let Self { d, s, p } = self;
        let mut series = self.series(bits / d as u32)?;
        // One level of scaling functions is the quickest form to evaluate.
        series.set_start_level(series.levels().end)?;
        let formula = Box::new(move |x: &[f64]| Ok(series.evaluate(x)?));
        Function::new(format!("d = {d}, s = {s}, p = {p}"), d, formula)
    }

    /// On each level, two parts each reach the ball's edge. Small wavelets everywhere force the
    /// minimax rate. A few large ones, for a finite `p`, defeat a single bandwidth: where
    /// `s < d / p` would let them grow without bound, they keep their height and grow in number.
    fn series(self, levels: u32) -> Result<Expansion<PeriodicAxis>> {
        let Self { s, p, .. } = self;
        let d = self.d as f64;
        let mut rng = rng((self.d, s.to_bits(), p.to_bits()));
        let mut coefficients = vec![0.0];
        for level in 0..levels {
            let power = |exponent: f64| (f64::from(level) * exponent).exp2();
            let count = ((1 << self.d) - 1) << (level as usize * self.d);
            let small = power(-s - d / 2.0);
            let mut block: Vec<f64> = (0..count)
                .map(|_| if rng.random() { small } else { -small })
                .collect();
            if p.is_finite() {
                let spikes = power((d - s * p).max(0.0)).round();
                let large = power(d / p - s - d / 2.0) / spikes.powf(1.0 / p);
                for place in index::sample(&mut rng, count, spikes as usize) {
                    block[place] += large.copysign(block[place]);
                }
            }
            coefficients.extend(block);
        }
        // Smoother than every ball in use, and not a basis of the estimator.
        let basis = Periodized::new(&Filter::symlet(7)?, self.d)?;
        Ok(Expansion::new(&basis, 0..levels, coefficients)?)
    }
}

#[cfg(test)]
mod tests {
    use wavelets::Besov;

    use super::*;

    #[test]
    fn a_series_has_its_smoothness_and_no_more() {
        for (d, s, p) in [
            (1, 0.3, 1.0),
            (1, 1.5, 2.0),
            (2, 1.0, 1.0),
            (2, 2.0, f64::INFINITY),
        ] {
            let levels = 14 / d as u32;
            let [shallow, deep] =
                [levels - 3, levels].map(|end| Ball { d, s, p }.series(end).unwrap());
            let growth = |s| {
                let space = Besov::new(s, p, f64::INFINITY).unwrap();
                space.norm(&deep) / space.norm(&shallow)
            };
            assert!(growth(s) < 1.01, "d = {d}, s = {s}, p = {p}");
            assert!(growth(s + 0.25) > 1.5, "d = {d}, s = {s}, p = {p}");
        }
    }
}
