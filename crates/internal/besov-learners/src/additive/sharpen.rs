//! Trees in place of a smooth term, as far as they predict it better: they keep jumps and spikes sharp.

use super::backfit::{Backfit, Term};
use crate::expert::Expert;
use crate::folds::Folds;
use crate::sample::Sample;
use crate::tree::TreeExperts;
use besov_curve::Curve;
use besov_kriging::cholesky::{add_multiple, dot};

const FOLDS: u8 = 4;
/// Trees that get a smaller share of a term than this are dropped, to save time.
const LEAST_SHARE: f64 = 0.25;

/// The weight of each variant of the trees in a term. The smoother has the rest.
pub(super) type Shares = Vec<f64>;

/// Corrects the terms of a finished backfit in turn, and gives the sum of the corrections.
///
/// The trees are fitted to every part of the sum in a term's inputs, the linear part included: a jump less a line takes
/// more cells than the jump alone. `shares` gets the term's index and those targets, and returns `None` to leave the
/// term smooth.
pub(super) fn sharpen(
    backfit: &Backfit,
    mut shares: impl FnMut(usize, &Sample, &[f64]) -> Option<Shares>,
) -> Curve {
    let (mut pieces, mut residuals) = (backfit.pieces(), backfit.residuals.clone());
    let smooth_pieces = pieces.len();
    for (index, term) in backfit.terms.iter().enumerate() {
        let within = |(inputs, curve): &(&[usize], Curve)| {
            let places: Option<Vec<usize>> = inputs
                .iter()
                .map(|input| term.choice.inputs.iter().position(|own| own == input))
                .collect();
            places.map(|places| (1.0, curve.clone().reading(&places)))
        };
        let whole = Curve::blend(pieces.iter().filter_map(within));
        let on_cells = |curve: &Curve| curve.values(term.binned.points(), term.choice.inputs.len());
        let values = on_cells(&whole);
        let sample = term.binned.gather(&residuals, &values);
        let Some(shares) = shares(index, &sample, &values) else {
            continue;
        };
        let share: f64 = shares.iter().sum();
        let weights: Vec<f64> = shares.iter().map(|part| part / share).collect();
        let trees = TreeExperts::new().learn_blend(&sample, &weights);
        let sharp = Curve::blend([(share, trees), (-share, whole)]).compact();
        term.binned
            .replace(&mut residuals, &vec![0.0; values.len()], &on_cells(&sharp));
        pieces.push((&term.choice.inputs, sharp));
    }
    Curve::blend(
        pieces
            .drain(smooth_pieces..)
            .map(|(inputs, curve)| (1.0, curve.reading(inputs))),
    )
}

/// The shares with the least cross-validated error, unless the trees' total is too small. `whole` is the smooth fit on
/// the sample's points.
pub(super) fn shares(term: &Term, sample: &Sample, whole: &[f64]) -> Option<Shares> {
    if sample.len() < 8 * usize::from(FOLDS) || !term.choice.smoother.is_rough() {
        return None;
    }
    let trees = TreeExperts::new();
    let mut own = sample.clone();
    add_multiple(&mut own.y, -1.0, whole);
    add_multiple(&mut own.y, 1.0, &term.values);
    // The smoother's errors, and how far each tree variant departs from it.
    let (mut errors, mut departures) = (Vec::new(), vec![Vec::new(); trees.names().len()]);
    let folds = Folds::in_turn(sample.len(), FOLDS);
    for fold in 0..folds.played() {
        let ((training, held), own) = (folds.split(sample, fold)?, folds.split(&own, fold)?);
        let residuals_of = |curve: Curve, held: &Sample| {
            let values = curve.values(&held.x, held.dimension);
            (0..held.len())
                .map(|i| (held.y[i] - values[i]) * held.weights[i].sqrt())
                .collect::<Vec<_>>()
        };
        let smooth = residuals_of(term.choice.smoother.fit(&own.0), &own.1);
        for (curve, departures) in trees.learn(&training).into_iter().zip(&mut departures) {
            departures.extend(
                smooth
                    .iter()
                    .zip(residuals_of(curve, &held))
                    .map(|(smooth, tree)| smooth - tree),
            );
        }
        errors.extend(smooth);
    }
    // Frank-Wolfe steps on the square loss, from the smoother alone.
    let (mut shares, mut blend) = (vec![0.0; departures.len()], vec![0.0; errors.len()]);
    for _ in 0..8 {
        let step = |variant: usize| {
            let direction: Vec<f64> = departures[variant]
                .iter()
                .zip(&blend)
                .map(|(to, from)| to - from)
                .collect();
            let (slope, bend) = (
                dot(&errors, &direction),
                dot(&direction, &direction) + f64::MIN_POSITIVE,
            );
            let length = (slope / bend).clamp(0.0, 1.0);
            (
                length * (2.0 * slope - length * bend),
                variant,
                length,
                direction,
            )
        };
        let (_, variant, length, direction) = (0..shares.len())
            .map(step)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        shares.iter_mut().for_each(|share| *share *= 1.0 - length);
        shares[variant] += length;
        add_multiple(&mut blend, length, &direction);
        add_multiple(&mut errors, -length, &direction);
    }
    (shares.iter().sum::<f64>() > LEAST_SHARE).then_some(shares)
}
