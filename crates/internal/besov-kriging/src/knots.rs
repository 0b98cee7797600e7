//! From values along one warped input to a [`Line`].

use besov_curve::{Line, Warp};

/// A warped line is approximated by this many cubic pieces.
const WARPED_PIECES: u32 = 64;

/// A function's value at one place, and its slope if it has one.
pub(crate) struct Knot {
    pub(crate) at: f64,
    pub(crate) value: f64,
    pub(crate) slope: Option<f64>,
}

/// The function that is straight in warped units and zero at `root`.
pub fn ramp(warp: Warp, root: f64, slope: f64) -> Line {
    let pieces = if warp == Warp::Identity {
        1
    } else {
        WARPED_PIECES
    };
    let places = (0..=pieces).map(|i| f64::from(i) / f64::from(pieces));
    join(
        places
            .map(|at| Knot {
                at,
                value: slope * (at - root),
                slope: Some(slope),
            })
            .collect(),
        warp,
    )
}

/// Hermite cubics through knots that run from 0 to 1 in warped units. Knots without slopes are joined straight.
pub(crate) fn join(mut knots: Vec<Knot>, warp: Warp) -> Line {
    for knot in &mut knots {
        knot.at = warp.invert(knot.at);
        knot.slope = knot.slope.map(|slope| slope * warp.slope(knot.at));
    }
    knots.dedup_by(|next, last| next.at <= last.at);
    let mut coefficients = Vec::with_capacity(4 * knots.len());
    for pair in knots.windows(2) {
        let (low, high) = (&pair[0], &pair[1]);
        let (mean, rise, radius) = (
            (low.value + high.value) / 2.0,
            (high.value - low.value) / 2.0,
            (high.at - low.at) / 2.0,
        );
        let [first, last] = [low, high].map(|knot| knot.slope.map_or(rise, |slope| slope * radius));
        let (square, cube) = ((last - first) / 4.0, (first + last) / 4.0 - rise / 2.0);
        coefficients.extend([mean - square, rise - cube, square, cube]);
    }
    Line::new(knots.iter().map(|knot| knot.at).collect(), 4, coefficients)
}
