//! One-dimensional learners.
//!
//! The parameter-free ones keep their sums in units of the current hint, so no scale of gradient
//! overflows them.

mod bankroll;
mod baselines;
mod cocob;
pub(crate) mod free_grad;
mod krichevsky_trofimov;
mod mirror_descent;
mod ons;
pub(crate) mod scale;
mod scinol;

pub(crate) use bankroll::softplus;
pub use baselines::{AdaGrad, GradientDescent};
pub use cocob::Cocob;
pub use free_grad::FreeGrad;
pub use krichevsky_trofimov::KrichevskyTrofimov;
pub use mirror_descent::CentredMirrorDescent;
pub use ons::OnsBetting;
pub use scinol::Scinol;
