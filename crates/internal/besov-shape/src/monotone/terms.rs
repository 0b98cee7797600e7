//! Sorting a curve's terms by what they read, and making new ones.

use besov_curve::{Curve, InvalidShape, Line, Shape, Term};

/// Whether a term is anything but a line.
pub(super) fn is_joint(term: &Term) -> bool {
    !matches!(term.shape(), Some(Shape::Line(_)))
}

/// Whether a curve has a term that takes tens of microseconds at a point.
pub(super) fn is_costly(curve: &Curve) -> bool {
    let is_wide = |term: &Term| matches!(term.shape(), Some(Shape::Forest(_) | Shape::Kernel(_)));
    curve.terms().iter().any(is_wide)
}

/// The sum of those of a curve's terms that pass a test.
pub(super) fn only(curve: &Curve, keeps: impl Fn(&Term) -> bool) -> Curve {
    let terms = curve.terms().iter().filter(|term| keeps(term));
    Curve::blend(terms.map(|term| (1.0, term.clone().into())))
}

/// A new curve in these coordinates. If the arithmetic broke down, it is not finite.
pub(super) fn shaped(curve: Result<Curve, InvalidShape>, coordinates: &[usize]) -> Curve {
    curve.map_or_else(
        |_| Curve::constant(f64::NAN),
        |curve| curve.reading(coordinates),
    )
}

/// The broken line in a coordinate with these heights at knots from 0 to 1.
pub(super) fn broken_line(coordinate: usize, knots: &[f64], heights: &[f64]) -> Curve {
    let piece = |ends: &[f64]| [ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0];
    let line = Line::new(
        knots.to_vec(),
        2,
        heights.windows(2).flat_map(piece).collect(),
    );
    shaped(Curve::from_shape(Shape::Line(line)), &[coordinate])
}
