//! A quick pilot fit, for steps that need only a rough function: a centre to clip around, or a local scale.

use besov_curve::Curve;

use crate::additive;
use crate::sample::Sample;
use crate::tree::TreeExperts;

/// A quick fit that shows only clear detail. On a [surface](Sample::is_surface) it is made of polynomials of
/// at most this degree. Otherwise it is a sum of smooth terms in one coordinate each.
pub fn sketch(sample: &Sample, max_degree: usize) -> Curve {
    match sample.is_surface() {
        true => TreeExperts::sketch(sample, max_degree),
        false => additive::main_effects(sample),
    }
}
