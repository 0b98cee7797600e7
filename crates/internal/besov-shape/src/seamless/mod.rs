//! Takes the steps out of piecewise polynomials, where the rows do not show them.

mod line;
mod surface;

use std::collections::BTreeMap;

use besov_curve::{Curve, Shape, Term};
use besov_learners::Sample;

use crate::marginal::Marginal;

/// The curve without its steps, except at jumps that the rows show. A surface that has such a jump keeps them all.
///
/// It departs from the original by less than rows like the `sample`'s, with noise of this variance, can show.
/// Terms in a category, and forests, stay as they are.
pub fn seamless(curve: &Curve, sample: &Sample, noise_variance: f64) -> Curve {
    let is_number = |&coordinate: &usize| {
        coordinate < sample.dimension() && sample.levels(coordinate).is_none()
    };
    let is_stepped = |term: &Term| match term.shape() {
        Some(Shape::Line(line)) => line::has_steps(line),
        Some(Shape::Cells(_)) => true,
        _ => false,
    };
    let (mut parts, mut stepped) = (
        vec![(curve.offset(), Curve::constant(1.0))],
        BTreeMap::<_, Vec<_>>::new(),
    );
    for term in curve.terms() {
        let list = match is_stepped(term) && term.coordinates().iter().all(is_number) {
            true => stepped.entry(term.coordinates()).or_default(),
            false => &mut parts,
        };
        list.push((1.0, term.clone().into()));
    }
    let stepped = Vec::from_iter(stepped);
    parts.extend(besov_parallel::map(stepped.len(), |index| {
        let (coordinates, terms) = &stepped[index];
        let sum = Curve::blend(terms.clone()).compact();
        let smooth = match sum.terms().first().and_then(Term::shape) {
            Some(Shape::Line(own)) => {
                line::smooth(own, &Marginal::of(sample, coordinates[0]), noise_variance)
                    .and_then(|line| Curve::from_shape(Shape::Line(line)).ok())
                    .map(|curve| curve.reading(coordinates))
            }
            _ => surface::smooth(&sum, coordinates, sample, noise_variance),
        };
        (1.0, smooth.unwrap_or(sum))
    }));
    Curve::blend(parts)
}
