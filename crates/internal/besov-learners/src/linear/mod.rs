//! Experts that are linear in a fixed set of functions, under one quadratic penalty.

mod features;
mod kernel;
mod lengths;
mod penalised;
mod ridge;

pub use self::kernel::KernelExpert;
pub use self::ridge::RidgeExpert;
