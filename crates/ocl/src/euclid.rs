//! Inner products, norms and steps in Euclidean space.

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The largest magnitude.
pub(crate) fn largest<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values
        .iter()
        .fold(0.0, |largest, &value| value.into().abs().max(largest))
}

/// The Euclidean norm of finite values, whose squares may overflow or underflow.
pub(crate) fn norm<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    let largest = largest(values);
    if largest == 0.0 {
        return 0.0;
    }
    let squares = values.iter().map(|&value| (value.into() / largest).powi(2));
    largest * squares.sum::<f64>().sqrt()
}

/// Projects `point` on the ball of this radius around zero.
pub(crate) fn shrink_to(radius: f64, point: &mut [f64]) {
    let length = norm(point);
    if length > radius {
        point
            .iter_mut()
            .for_each(|value| *value = *value / length * radius);
    }
}

/// A step of projected AdaGrad in the unit ball. `spread` is the root of the gradients' summed
/// squared norms, this one's included.
pub(crate) fn descend_in_unit_ball(point: &mut [f64], gradient: &[f64], rate: f64, spread: f64) {
    for (value, slope) in point.iter_mut().zip(gradient) {
        *value -= rate * (slope / spread);
    }
    shrink_to(1.0, point);
}
