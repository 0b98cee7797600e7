//! Takes the seams out of piecewise polynomials, where the rows cannot tell that from the original.
//!
//! Quadratic B-splines sum to one, and each is a sum of four of half its width. So a line is the sum over
//! B-splines of itself times each. Where one polynomial follows the line across a B-spline's window, it takes the
//! line's place there. Elsewhere the B-spline is split, down to the width of a row, where a real jump is kept.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use besov_curve::Line;
use nalgebra::{DMatrix, DVector, SMatrix, SVector};

use crate::marginal::Marginal;

/// The coefficients of a window's polynomial.
const ORDER: usize = 6;
/// A B-spline raises a piece's degree by two, and a [`Line`] has at most 12 coefficients.
const MOST_ORDER: usize = 10;
/// A polynomial may depart from the line by squares that sum to this many variances of the noise over its rows.
/// One coefficient more in a fit takes in one.
const TOLERANCE: f64 = 0.25;
/// A step below this, in standardised units, is rounding.
const ROUNDING: f64 = 1e-9;
/// A window is probed at least this often, and once in each piece.
const PROBES: usize = 24;
/// A window with more pieces than this holds more than one polynomial can follow.
const MOST_PIECES: usize = 1024;
/// Narrower windows would be lost to rounding.
const DEEPEST: i32 = 40;

pub(super) fn has_steps(line: &Line) -> bool {
    let (_, order, coefficients) = line.parts();
    let at = |piece: &[f64], u: f64| piece.iter().rev().fold(0.0, |sum, c| sum * u + c);
    let pieces = || coefficients.chunks_exact(order);
    order <= MOST_ORDER
        && pieces()
            .zip(pieces().skip(1))
            .any(|(low, high)| (at(low, 1.0) - at(high, -1.0)).abs() > ROUNDING)
}

/// A multiple of a quadratic B-spline, whose three cells start at `start`.
#[derive(Clone, Copy)]
struct Window {
    start: f64,
    cell: f64,
    weight: f64,
}

impl Window {
    fn at(&self, x: f64) -> f64 {
        let distance = ((x - self.start) / self.cell - 1.5).abs();
        self.weight
            * if distance < 0.5 {
                0.75 - distance * distance
            } else {
                (1.5 - distance).powi(2) / 2.0
            }
    }

    /// Its ends, moved into the cube so that a polynomial at the edge has as much to go by as any.
    fn span(&self) -> (f64, f64) {
        let width = (3.0 * self.cell).min(1.0);
        let low = self.start.clamp(0.0, 1.0 - width);
        (low, low + width)
    }

    fn knots(&self) -> [f64; 4] {
        [0.0, 1.0, 2.0, 3.0].map(|k| (self.start + k * self.cell).clamp(0.0, 1.0))
    }
}

/// A polynomial in the variable that crosses a span from -1 to 1.
struct Polynomial {
    span: (f64, f64),
    coefficients: SVector<f64, ORDER>,
}

impl Polynomial {
    /// The least-squares fit to places, their weights and their values.
    fn through(probes: &[[f64; 3]], span: (f64, f64)) -> Option<Self> {
        let (mut moments, mut products) = ([0.0; 2 * ORDER - 1], [0.0; ORDER]);
        for &[x, weight, value] in probes {
            let (u, mut power) = (local(span, x), weight);
            for (k, moment) in moments.iter_mut().enumerate() {
                *moment += power;
                if k < ORDER {
                    products[k] += power * value;
                }
                power *= u;
            }
        }
        let gram = SMatrix::<f64, ORDER, ORDER>::from_fn(|i, j| moments[i + j]);
        let coefficients = gram.cholesky()?.solve(&products.into());
        Some(Self { span, coefficients })
    }

    fn at(&self, x: f64) -> f64 {
        let u = local(self.span, x);
        self.coefficients
            .as_slice()
            .iter()
            .rev()
            .fold(0.0, |sum, c| sum * u + c)
    }
}

fn local((low, high): (f64, f64), x: f64) -> f64 {
    (2.0 * x - low - high) / (high - low)
}

enum Verdict {
    Replace(Polynomial),
    Keep,
    Split,
}

fn judge(line: &Line, (low, high): (f64, f64), rows: &Marginal, tolerance: f64) -> Verdict {
    let knots = line.parts().0;
    let inner = &knots
        [knots.partition_point(|&knot| knot <= low)..knots.partition_point(|&knot| knot < high)];
    if inner.len() > MOST_PIECES {
        return Verdict::Split;
    }
    let (mut probes, mut start) = (Vec::with_capacity(inner.len() + PROBES), low);
    for &end in inner.iter().chain([&high]) {
        let share = (end - start) / (high - low);
        let count = (share * PROBES as f64).ceil();
        let places = (0..count as usize).map(|k| start + (k as f64 + 0.5) / count * (end - start));
        probes.extend(places.map(|x| [x, share / count, line.value(x)]));
        start = end;
    }
    let Some(polynomial) = Polynomial::through(&probes, (low, high)) else {
        return Verdict::Keep;
    };
    let square: f64 = probes
        .iter()
        .map(|&[x, share, value]| share * (value - polynomial.at(x)).powi(2))
        .sum();
    let gaps = rows.rank(high) - rows.rank(low);
    if square * gaps > tolerance {
        return if gaps < 1.0 {
            Verdict::Keep
        } else {
            Verdict::Split
        };
    }
    // Where rows are tied or crowded, their own places count for more than the gaps.
    let (first, end) = (rows.before(low), rows.before(high.next_up()));
    let step = (end - first).div_ceil(PROBES).max(1);
    let run = |start: usize| {
        let x = rows.places[start];
        rows.weight(start, end.min(start + step)) * (line.value(x) - polynomial.at(x)).powi(2)
    };
    match (first..end).step_by(step).map(run).sum::<f64>() > tolerance {
        true => Verdict::Split,
        false => Verdict::Replace(polynomial),
    }
}

pub(super) fn smooth(line: &Line, rows: &Marginal, noise_variance: f64) -> Option<Line> {
    let tolerance = TOLERANCE * noise_variance.max(ROUNDING * ROUNDING);
    let (mut open, mut closed) = (
        BTreeMap::from([(-2_i64, 1.0), (-1, 1.0), (0, 1.0)]),
        Vec::new(),
    );
    for level in 0..=DEEPEST {
        let cell = 0.5_f64.powi(level);
        for (index, weight) in std::mem::take(&mut open) {
            let window = Window {
                start: index as f64 * cell,
                cell,
                weight,
            };
            match judge(line, window.span(), rows, tolerance) {
                Verdict::Replace(polynomial) => closed.push((window, Some(polynomial))),
                Verdict::Split if level < DEEPEST => {
                    let halves = (2 * index..).zip([0.25, 0.75, 0.75, 0.25]);
                    for (half, share) in halves.filter(|half| (-2..2 << level).contains(&half.0)) {
                        *open.entry(half).or_default() += weight * share;
                    }
                }
                _ => closed.push((window, None)),
            }
        }
    }
    assemble(line, &closed)
}

/// The sum of each window times its polynomial, or times the line itself if it has none.
fn assemble(line: &Line, windows: &[(Window, Option<Polynomial>)]) -> Option<Line> {
    let (own, own_order, _) = line.parts();
    let within = |knots: &[f64], window: &Window| {
        let [low, .., high] = window.knots();
        knots.partition_point(|&knot| knot < low)..knots.partition_point(|&knot| knot < high)
    };
    let (mut knots, mut order) = (Vec::new(), ORDER + 2);
    for (window, polynomial) in windows {
        knots.extend(window.knots());
        if polynomial.is_none() {
            knots.extend(&own[within(own, window)]);
            order = order.max(own_order + 2);
        }
    }
    knots.sort_unstable_by(f64::total_cmp);
    knots.dedup();
    // Each piece is interpolated at Chebyshev's nodes, which is exact.
    let nodes = DVector::from_fn(order, |k, _| (PI * (k as f64 + 0.5) / order as f64).cos());
    let mut values = DMatrix::zeros(order, knots.len() - 1);
    for (window, polynomial) in windows {
        for piece in within(&knots, window) {
            let (low, high) = (knots[piece], knots[piece + 1]);
            for (value, u) in values.as_mut_slice()[piece * order..]
                .iter_mut()
                .zip(nodes.as_slice())
            {
                let x = (low + (u + 1.0) / 2.0 * (high - low)).min(high.next_down());
                *value += window.at(x)
                    * polynomial
                        .as_ref()
                        .map_or_else(|| line.value(x), |own| own.at(x));
            }
        }
    }
    let powers = DMatrix::from_fn(order, order, |k, power| nodes[k].powi(power as i32));
    let coefficients = powers.lu().solve(&values)?;
    Some(Line::new(knots, order, coefficients.as_slice().to_vec()))
}
