//! The two passes of a step, free of branches so that they vectorise. The order of each sum is
//! fixed and each fused multiply-add is explicit, so every instruction set gives the same bits.

use multiversion::multiversion;

use super::Float;

/// The number of running sums.
const LANES: usize = 128;

/// The numbers that a step shares among the coordinates, named as in [`Optimizer`](super::Optimizer).
#[derive(Debug, Clone, Copy)]
pub(super) struct Step<T> {
    /// Clips the gradient, and puts it in the unit of the sums of squares.
    pub factor: T,
    /// What is kept of those sums.
    pub keep: T,
    /// Added to their roots.
    pub epsilon: T,
    /// A coordinate's radius is `shared_radius + own_radius * |x - x_0|`.
    pub shared_radius: T,
    pub own_radius: T,
    /// The weight decay for each unit of radius.
    pub decay: T,
    /// The share of `z` in the average, and in the parameters.
    pub share: T,
    pub lead: T,
}

#[inline(always)]
fn lesser<T: Float>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
fn limited<T: Float>(value: T) -> T {
    let floored = if value > -T::LIMIT { value } else { -T::LIMIT };
    lesser(floored, T::LIMIT)
}

#[inline(always)]
fn total<T: Float>(sums: &[T; LANES]) -> f64 {
    let mut folded = [T::default(); 16];
    for row in sums.as_chunks::<16>().0 {
        for (sum, &value) in folded.iter_mut().zip(row) {
            *sum = *sum + value;
        }
    }
    folded.into_iter().map(Into::into).sum()
}

/// The sums of squares of two vectors, which may overflow or underflow. Reading both at once is
/// faster when they are not in the cache.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2+fma"))]
pub(super) fn sums_of_squares<T: Float>(left: &[T], right: &[T]) -> [f64; 2] {
    let [mut left_sums, mut right_sums] = [[T::default(); LANES]; 2];
    for (left, right) in left.chunks(LANES).zip(right.chunks(LANES)) {
        let sums = left_sums.iter_mut().zip(&mut right_sums);
        for ((left_sum, right_sum), (&a, &b)) in sums.zip(left.iter().zip(right)) {
            (*left_sum, *right_sum) = (a.times_plus(a, *left_sum), b.times_plus(b, *right_sum));
        }
    }
    [total(&left_sums), total(&right_sums)]
}

/// Moves every coordinate. Gives the mean of `|x - x_0|`, weighted by the roots of `squares`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2+fma"))]
pub(super) fn advance<T: Float, const DECAY: bool>(
    step: Step<T>,
    gradient: &[T],
    start: &[T],
    parameters: &mut [T],
    average: &mut [T],
    squares: &mut [T],
) -> f64 {
    let (shared_radius, own_radius) = (step.lead * step.shared_radius, step.lead * step.own_radius);
    let (to_average, to_parameters) = (step.share / step.lead, T::round_from(1.0) - step.share);
    let [mut distances, mut weights] = [[T::default(); LANES]; 2];
    for first in (0..gradient.len()).step_by(LANES) {
        let count = LANES.min(gradient.len() - first);
        let (gradient, start) = (&gradient[first..][..count], &start[first..][..count]);
        let parameters = &mut parameters[first..][..count];
        let (average, squares) = (
            &mut average[first..][..count],
            &mut squares[first..][..count],
        );
        for i in 0..count {
            let (slope, x, y) = (gradient[i] * step.factor, average[i], parameters[i]);
            squares[i] = slope.times_plus(slope, step.keep * squares[i]);
            let root = squares[i].root();
            let radius = own_radius.times_plus((x - start[i]).magnitude(), shared_radius);
            // `lead * (z - x)` after the step. `z` itself is not stored: `x` and `y` determine it.
            let mut gap = (-radius).times_plus(slope / (root + step.epsilon), y - x);
            if DECAY {
                gap = (-lesser(radius * step.decay, step.lead)).times_plus(y, gap);
            }
            let x = limited(to_average.times_plus(gap, x));
            (average[i], parameters[i]) = (x, limited(to_parameters.times_plus(gap, x)));
            distances[i] = root.times_plus((x - start[i]).magnitude(), distances[i]);
            weights[i] = weights[i] + root;
        }
    }
    let distance = total(&distances) / total(&weights).max(T::TINY);
    distance.min(2.0 * T::LIMIT.into())
}
