//! Fits a cell's polynomial from its sums, and weighs it against the halves.
//!
//! This is context-tree weighting, with a penalised least-squares cost in place of each model's
//! negative log-likelihood.

use besov_curve::polynomial::Monomials;
use multiversion::multiversion;

use super::Update;
use super::cell::{Cell, Cost};
use crate::least_squares::{factor, substitute};

/// The penalties for a cell, for each degree of freedom in it, and for each degree. A term costs only what Akaike's
/// criterion asks, since averaging shifted trees removes much of their variance.
pub(super) const CELL: f64 = 1.5;
const TERM: f64 = 1.0;
const DEGREE: f64 = 0.4;
/// The most degrees that a cell weighs, counting 0.
const MAX_DEGREES: usize = 8;
/// A cell tries at most this many terms for each row, and this many degrees past its last choice.
const TERMS_PER_ROW: f64 = 0.7;
const DEGREES_AHEAD: usize = 3;
/// The ridge of a slope is worth this share of a row, and each further degree's this share of the last.
const RIDGE: f64 = 0.1;
const RIDGE_DECAY: f64 = 0.3;
/// The ridge is halved where the targets vary this many times as much as the noise.
const CLEAR_SIGNAL: f64 = 200.0;
/// A cell's estimate of the noise is shrunk toward the whole model's, which counts as this many rows.
const SHARED_NOISE: f64 = 100.0;
/// The costs cannot resolve less than this share of the squared targets.
const ROUNDING: f64 = 1e-14;
/// A degree that costs this much more than the best gets no weight.
const MAX_EXCESS_COST: f64 = 9.0;
/// An axis with no curvature still gets this share, so that it is halved in the end.
const MIN_CURVATURE: f64 = 0.1;

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn refit<const D: usize, const P: usize, const M: usize>(
    cell: &mut Cell<D, P, M>,
    update: &Update,
) {
    let rows = cell.rows / update.inflation;
    let noise = (SHARED_NOISE * update.noise + cell.cost.fit) / (SHARED_NOISE + rows);
    let per_fit = 0.5 / (noise + ROUNDING * cell.squares).max(1e-150);
    let own = regress(cell, rows, per_fit);
    (cell.cost, cell.unfitted) = (own, 0.0);
    let Some(split) = cell.split.as_mut().filter(|_| !cell.retired) else {
        return;
    };
    let mut below = split.early;
    for half in split.halves.iter_mut().flatten() {
        half.catch_up(update.era);
        below = Cost {
            fit: below.fit + half.cost.fit,
            penalty: below.penalty + half.cost.penalty,
        };
    }
    let excess = (own.fit - below.fit) * per_fit + own.penalty - below.penalty;
    cell.stop = if excess > 3.0 * MAX_EXCESS_COST {
        0.0
    } else {
        1.0 / (1.0 + excess.exp())
    };
    if excess > 0.0 {
        cell.cost = below;
    }
}

/// Fits every degree, averages them by their costs, and returns the least cost.
#[inline(always)]
fn regress<const D: usize, const P: usize, const M: usize>(
    cell: &mut Cell<D, P, M>,
    rows: f64,
    per_fit: f64,
) -> Cost {
    let (up_to, degrees) = (Monomials::<D, P, M>::up_to, &Monomials::<D, P, M>::DEGREES);
    let mut top = degrees[P - 1].min(cell.degree + DEGREES_AHEAD);
    while top > 0 && up_to(top) as f64 > TERMS_PER_ROW * rows {
        top -= 1;
    }
    if top == 0 {
        let mean = cell.cross[0] / cell.weight();
        (cell.polynomial, cell.degree) = ([0.0; P], 0);
        cell.polynomial[0] = cell.origin + mean;
        return Cost {
            fit: (cell.squares - mean * cell.cross[0]).max(0.0),
            penalty: CELL + TERM,
        };
    }
    let terms = up_to(top);
    let mut ridges = [0.0; MAX_DEGREES];
    ridges[1] = RIDGE * cell.weight() / (rows + 2.0 / CLEAR_SIGNAL * cell.squares * per_fit);
    for degree in 2..MAX_DEGREES {
        ridges[degree] = RIDGE_DECAY * ridges[degree - 1];
    }
    let mut matrix = [[0.0; P]; P];
    for (k, (row, products)) in matrix
        .iter_mut()
        .zip(&Monomials::<D, P, M>::PRODUCTS)
        .take(terms)
        .enumerate()
    {
        *row = std::array::from_fn(|j| cell.moments[usize::from(products[j])]);
        row[k] += ridges[degrees[k]];
    }
    let (mut cross, mut inverse) = (cell.cross, [0.0; P]);
    factor(&mut matrix, &mut cross, &mut inverse, terms);

    let mut costs = [Cost::default(); MAX_DEGREES];
    let (mut cost, mut curvature) = (
        Cost {
            fit: cell.squares,
            penalty: CELL,
        },
        [0.0; D],
    );
    for k in 0..terms {
        let (gain, degree) = (cross[k] * cross[k] * inverse[k], degrees[k]);
        // A term that the rows say nothing of, as along an axis with one value, is free.
        let freedom = if inverse[k] > 0.0 {
            1.0 - ridges[degree] * inverse[k]
        } else {
            0.0
        };
        cost = Cost {
            fit: cost.fit - gain,
            penalty: cost.penalty + TERM * freedom,
        };
        costs[degree] = Cost {
            penalty: cost.penalty + DEGREE * degree as f64,
            ..cost
        };
        if D > 1 && degree > 1 {
            let evidence = (gain * per_fit - CELL).max(0.0) / degree as f64;
            for (curvature, power) in curvature.iter_mut().zip(Monomials::<D, P, M>::POWERS[k]) {
                *curvature += evidence * power as f64;
            }
        }
    }
    let evidence: f64 = curvature.iter().sum();
    if evidence > 0.5 * TERM {
        cell.curvature = curvature.map(|curvature| curvature / evidence + MIN_CURVATURE);
    }

    let mut shares = costs.map(|cost| cost.fit * per_fit + cost.penalty);
    let best = (1..=top).fold(0, |best, k| if shares[k] < shares[best] { k } else { best });
    let (least, mut total) = (shares[best], 0.0);
    // An orthogonal term is kept by every degree from its own up.
    for degree in (0..=top).rev() {
        let excess = shares[degree] - least;
        if degree == best {
            total += 1.0;
        } else if excess < MAX_EXCESS_COST {
            total += (-excess).exp();
        }
        shares[degree] = total;
    }
    let per_total = total.recip();
    for k in 0..P {
        cross[k] = if k < terms {
            cross[k] * shares[degrees[k]] * per_total
        } else {
            0.0
        };
    }
    substitute(&matrix, &mut cross, &inverse, terms);
    cross[0] += cell.origin;
    (cell.polynomial, cell.degree) = (cross, best);
    Cost {
        fit: costs[best].fit.max(0.0),
        ..costs[best]
    }
}
