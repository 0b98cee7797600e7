//! Smooth experts: posterior means under Gaussian priors whose smoothness is chosen by marginal likelihood.

mod smoother;
#[cfg(test)]
pub(crate) mod tests;
mod warps;

pub(crate) use self::smoother::{Role, Smoother};
pub(crate) use self::warps::{WARP_ROWS, equalising_warp};
use crate::expert::Expert;
use crate::sample::Sample;
use besov_curve::Curve;

/// Experts for functions that are about equally smooth everywhere, for up to three inputs.
///
/// They average Gaussian processes, from Brownian to analytic, by how well each explains the rows.
///
/// ```
/// use besov_learners::{Expert, Sample, SmoothExperts};
///
/// let x: Vec<f64> = (0..40).map(|i| f64::from(i) / 39.0).collect();
/// let y = x.iter().map(|x| (10.0 * x).sin()).collect();
/// let curves = SmoothExperts::new().learn(&Sample::new(1, x, y)?);
/// assert!((curves[0].at(&[0.31]) - 3.1_f64.sin()).abs() < 1e-4);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SmoothExperts {
    tuned: Option<Smoother>,
}

impl SmoothExperts {
    /// The smooth experts of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Expert for SmoothExperts {
    fn names(&self) -> Vec<String> {
        vec!["smooth".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        vec![match &self.tuned {
            Some(smoother) => smoother.fit(sample),
            None => Smoother::tuned(sample, Role::Whole).fit(sample),
        }]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_surface()
    }

    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        Some(Box::new(Self {
            tuned: Some(Smoother::tuned(sample, Role::Whole)),
        }))
    }
}
