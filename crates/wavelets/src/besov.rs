//! Besov norms, and random functions that have a given one.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::basis::{Axis, Basis, Kind, Tensor};
use crate::error::{Error, check_non_negative, check_parameter, check_range};
use crate::expansion::Expansion;

/// The Besov space `B^s_{p,q}`, normed through wavelet coefficients:
///
/// ```text
/// ‖f‖ = ‖α‖_p + ( Σ_j ( 2^(j (s + d/2 − d/p)) ‖β_j‖_p )^q )^(1/q)
/// ```
///
/// An infinite `p` or `q` takes the maximum. The paper prints the weight as
/// `2^(−jpq(s − d/p + d/2))`, which would give white noise a small norm. This is the usual weight,
/// and the one that its proofs use. The norm measures smoothness when `s` is below the basis' own.
///
/// ```
/// use wavelets::{Besov, Filter, Periodized, Sparsity};
///
/// let basis = Periodized::new(&Filter::daubechies(4)?, 1)?;
/// let space = Besov::new(1.5, 1.0, f64::INFINITY)?;
/// let spiky = space.random(&basis, 0..10, Sparsity::PerLevel(2), 3.0, 42)?;
/// assert!((space.norm(&spiky) - 3.0).abs() < 1e-12);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Besov {
    pub(crate) s: f64,
    pub(crate) p: f64,
    pub(crate) q: f64,
}

/// How a random function spreads each level's share of its norm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Sparsity {
    /// Over all the wavelets: equally rough everywhere.
    Dense,
    /// Over this many wavelets at random places, or all if the level has fewer: smooth but for
    /// a few spikes. For `p < 2` these are the functions that linear smoothers fit badly.
    PerLevel(usize),
}

impl Besov {
    /// The space of smoothness `s`, integrability `p` and summability `q`.
    ///
    /// # Errors
    /// `s` must be finite and not negative. `p` and `q` must be positive, and may be infinite.
    /// Below 1 they give a quasi-norm.
    pub fn new(s: f64, p: f64, q: f64) -> Result<Self, Error> {
        check_non_negative("the smoothness s", s)?;
        check_parameter("the integrability p", p, p > 0.0, "positive")?;
        check_parameter("the summability q", q, q > 0.0, "positive")?;
        Ok(Self { s, p, q })
    }

    /// The norm of `series`, from its own start level. It is infinite if it exceeds every `f64`.
    pub fn norm<A: Axis>(&self, series: &Expansion<A>) -> f64 {
        let weighted =
            |(level, coefficients): (u32, &[f64])| match sequence_norm(coefficients, self.p) {
                size if size == 0.0 || size.is_infinite() => size,
                size => size * self.weight(level, series.basis().dimension()),
            };
        let levels: Vec<f64> = series.wavelets().map(weighted).collect();
        sequence_norm(series.scaling(), self.p) + sequence_norm(&levels, self.q)
    }

    /// A random function whose norm is `radius`. The same `seed` gives the same function.
    ///
    /// Coefficients are drawn uniformly around 0, then scaled level by level. The `i`th level
    /// has a weighted norm in proportion to `i^(−2/q)`, and the scaling coefficients that of the
    /// first. So the norm converges as levels are added, and would diverge for any larger `s`.
    ///
    /// # Errors
    /// Those of [`Expansion::project`] for the levels. The radius must be finite and not
    /// negative, a sparse level needs at least one wavelet, and the weights must fit in an `f64`.
    pub fn random<A: Axis>(
        &self,
        basis: &Tensor<A>,
        levels: Range<u32>,
        sparsity: Sparsity,
        radius: f64,
        seed: u64,
    ) -> Result<Expansion<A>, Error> {
        check_non_negative("the radius", radius)?;
        let per_level = match sparsity {
            Sparsity::Dense => usize::MAX,
            Sparsity::PerLevel(count) => count,
        };
        check_range("the number of wavelets a level", per_level, 1, usize::MAX)?;
        let mut series = Expansion::zero(basis, levels.clone())?;
        let shares: Vec<f64> = (1..=levels.len())
            .map(|rank| (rank as f64).powf(-2.0 / self.q))
            .collect();
        let unit = radius / (1.0 + sequence_norm(&shares, self.q));

        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        self.draw(
            series.block_mut(Kind::Scaling, levels.start),
            usize::MAX,
            unit,
            &mut rng,
        );
        for (level, share) in levels.zip(shares) {
            let weight = self.weight(level, basis.dimension());
            let size = unit * share / weight;
            check_parameter(
                "a level's weight",
                weight,
                weight.is_normal() && size.is_finite(),
                "within the range of f64",
            )?;
            self.draw(
                series.block_mut(Kind::Wavelet, level),
                per_level,
                size,
                &mut rng,
            );
        }
        Ok(series)
    }

    fn weight(&self, level: u32, dimension: usize) -> f64 {
        let d = dimension as f64;
        (self.s + d / 2.0 - d / self.p).exp2().powi(level as i32)
    }

    /// Fills `count` random places of the zeroed `block`, to a `p`-norm of `size`.
    fn draw(&self, block: &mut [f64], mut count: usize, size: f64, rng: &mut ChaCha8Rng) {
        // Made from raw words, so that no change in a library's distributions moves a function.
        let mut uniform = || ((rng.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON;
        for (left, value) in (1..=block.len()).rev().zip(&mut *block) {
            if count >= left || uniform() * (left as f64) < count as f64 {
                *value = 2.0 * uniform() - 1.0;
                count -= 1;
            }
        }
        let norm = sequence_norm(block, self.p);
        block
            .iter_mut()
            .for_each(|value| *value = *value / norm * size);
    }
}

/// The `ℓ^p` norm, scaled by the largest value so that the powers stay in range.
fn sequence_norm(values: &[f64], p: f64) -> f64 {
    let largest = values
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest));
    if p.is_infinite() || largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest
        * values
            .iter()
            .map(|value| (value.abs() / largest).powf(p))
            .sum::<f64>()
            .powf(p.recip())
}
