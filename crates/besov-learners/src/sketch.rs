//! A rough fit, for when the function is only a means: a centre to clip around, or a local scale.

use besov_curve::{Curve, MAX_TENSOR_AXES};

use crate::additive;
use crate::sample::Sample;
use crate::tree::TreeExperts;

/// A quick fit that shows only clear detail. Up to three coordinates, it is made of polynomials of
/// at most this degree. Above that, it is a sum of smooth terms in one coordinate each.
pub fn sketch(sample: &Sample, max_degree: usize) -> Curve {
    match sample.dimension() {
        ..=MAX_TENSOR_AXES => TreeExperts::sketch(sample, max_degree),
        _ => additive::main_effects(sample),
    }
}
