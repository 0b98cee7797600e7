//! Kinds of noise, each of mean zero and variance one.

use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Noise {
    Gaussian,
    Laplace,
    /// Centred, and so skewed.
    Exponential,
    /// With three degrees of freedom.
    Student,
}

impl Noise {
    /// The kinds that meet the paper's Assumption 1.
    pub const SUB_EXPONENTIAL: [Self; 3] = [Self::Gaussian, Self::Laplace, Self::Exponential];

    pub fn draw(self, rng: &mut ChaCha8Rng) -> f64 {
        match self {
            Self::Gaussian => rng.sample(StandardNormal),
            Self::Laplace => {
                FRAC_1_SQRT_2 * (rng.sample::<f64, _>(Exp1) - rng.sample::<f64, _>(Exp1))
            }
            Self::Exponential => rng.sample::<f64, _>(Exp1) - 1.0,
            Self::Student => {
                let [top, a, b, c] = [(); 4].map(|()| Self::Gaussian.draw(rng));
                top / (a * a + b * b + c * c).sqrt()
            }
        }
    }

    /// The `(nu, mu)` of Assumption 1, which Student's noise does not meet.
    pub fn tail(self) -> Option<(f64, f64)> {
        match self {
            Self::Gaussian => Some((1.0, 0.1)),
            Self::Laplace => Some((0.1, FRAC_1_SQRT_2 / 2.0)),
            Self::Exponential => Some((0.1, 0.7)),
            Self::Student => None,
        }
    }
}

impl fmt::Display for Noise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gaussian => "Gaussian",
            Self::Laplace => "Laplace",
            Self::Exponential => "centred exponential",
            Self::Student => "Student (3)",
        })
    }
}
