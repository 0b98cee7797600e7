//! Root finding that errs on the side of the wider bound.

/// The point where `excluded` starts to hold, between `inside` and `outside` (in either order).
/// The answer is itself excluded, unless it is `outside`.
pub(crate) fn bisect(mut inside: f64, mut outside: f64, excluded: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = inside.midpoint(outside);
        if !(inside.min(outside) < middle && middle < inside.max(outside)) {
            return outside;
        }
        if excluded(middle) {
            outside = middle;
        } else {
            inside = middle;
        }
    }
}

/// As [`bisect`], finding the outer end by doubling `step`. Infinite if nothing is excluded.
pub(crate) fn search(inside: f64, step: f64, excluded: impl Fn(f64) -> bool) -> f64 {
    bisect(inside, step_out(inside, step, &excluded), excluded)
}

/// The first excluded point that doubling `step` reaches from `inside`, or an infinity.
pub(crate) fn step_out(inside: f64, mut step: f64, excluded: impl Fn(f64) -> bool) -> f64 {
    step = step.abs().max(f64::MIN_POSITIVE).copysign(step);
    while (inside + step).is_finite() && !excluded(inside + step) {
        step *= 2.0;
    }
    inside + step
}

/// As [`bisect`], for a continuous `excess` that is positive where points are excluded. On a smooth
/// one it takes about ten evaluations, by the Illinois variant of false position.
pub(crate) fn false_position(inside: f64, outside: f64, excess: impl Fn(f64) -> f64) -> f64 {
    /// The search ends when the bracket is this share of its distance from where it began.
    const TOLERANCE: f64 = 1e-13;
    /// If false position has not converged after this many steps, bisection takes over.
    const STEPS: usize = 40;

    let mut ends = [inside, outside];
    let mut values = ends.map(&excess);
    if values[0] >= 0.0 {
        return inside;
    }
    if values[1] <= 0.0 || outside.is_infinite() {
        return outside;
    }
    let mut last_moved = None;
    for _ in 0..STEPS {
        let span = ends[1] - ends[0];
        let point = ends[0] + span * (values[0] / (values[0] - values[1]));
        if !point.is_finite() {
            break;
        }
        // Keeping clear of the ends lets the bracket close around a root that one of them has found.
        let margin = TOLERANCE * (point - inside).abs() + f64::EPSILON * point.abs();
        let (least, most) = (ends[0].min(ends[1]) + margin, ends[0].max(ends[1]) - margin);
        if least >= most {
            return ends[1];
        }
        let point = point.clamp(least, most);
        let value = excess(point);
        let side = usize::from(value >= 0.0);
        if last_moved.replace(side) == Some(side) {
            values[1 - side] /= 2.0;
        }
        (ends[side], values[side]) = (point, value);
    }
    bisect(ends[0], ends[1], |point| excess(point) >= 0.0)
}
