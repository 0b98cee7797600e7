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
pub(crate) fn search(inside: f64, mut step: f64, excluded: impl Fn(f64) -> bool) -> f64 {
    step = step.abs().max(f64::MIN_POSITIVE).copysign(step);
    while (inside + step).is_finite() && !excluded(inside + step) {
        step *= 2.0;
    }
    bisect(inside, inside + step, excluded)
}
