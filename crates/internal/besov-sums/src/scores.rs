//! Robust scores, and a test of whether the pilot fit that gave them still holds.

use crate::kept::Kept;

/// No score is larger, so that their sums stay finite.
pub const MOST: f64 = 1e170;
/// A residual is an outlier if it exceeds both `DEVIATIONS` standard deviations and `QUANTILE_MULTIPLE` times the `1 -
/// 1 / RARE` quantile of the residuals' sizes.
const DEVIATIONS: f64 = 20.0;
const QUANTILE_MULTIPLE: f64 = 8.0;
const RARE: usize = 50;
/// Clipping may shift the mean by this many of its standard errors.
const MOST_BIAS: f64 = 2.5;
/// The bins of each input in which a pilot's errors are looked for.
const BINS: usize = 16;
/// The chi-squared statistic of the bins' means must exceed its expectation by this many standard deviations.
const SIGNIFICANT: f64 = 4.0;

/// Sets outlying residuals to 0. `deviation` is the standard deviation of the others, and matters where nearly all are
/// tiny.
pub fn tame(residuals: &mut [f64], deviation: f64) {
    let mut sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).collect();
    if let Some(last) = sizes.len().checked_sub(1) {
        let usual = *sizes
            .select_nth_unstable_by(last - last / RARE, f64::total_cmp)
            .1;
        let margin = (QUANTILE_MULTIPLE * usual).max(DEVIATIONS * deviation);
        residuals
            .iter_mut()
            .filter(|each| each.abs() > margin)
            .for_each(|each| *each = 0.0);
    }
}

/// Huber's score: the residuals clipped at `margin`, divided by the share that is not clipped. The margin is doubled
/// for as long as clipping would shift their mean, as it does if they are skewed.
pub fn clip(residuals: &mut [f64], mut margin: f64) {
    let is_biased = |margin: f64| {
        let cuts = residuals
            .iter()
            .map(|each| each / margin - (each / margin).clamp(-1.0, 1.0));
        let (sum, squares) = cuts.fold((0.0, 0.0), |sums, cut| (sums.0 + cut, sums.1 + cut * cut));
        sum * sum > MOST_BIAS * MOST_BIAS * squares
    };
    if margin.is_nan() || margin <= 0.0 {
        return;
    }
    while is_biased(margin) {
        margin *= 2.0;
    }
    let inside = residuals.iter().filter(|each| each.abs() <= margin).count();
    let gain = residuals.len() as f64 / inside.max(1) as f64;
    residuals
        .iter_mut()
        .for_each(|each| *each = gain * each.clamp(-margin, margin));
}

/// Whether the first `inputs` of some rows, one at a time, clearly explain more than this share of their scores' squares.
/// The pilot that gave the scores is then wrong for these rows, as it is when a sorted stream has moved on.
pub fn have_drifted(rows: Kept, inputs: usize, share: f64) -> bool {
    let unit = rows
        .scores
        .iter()
        .fold(0.0, |most, score| score.abs().max(most));
    let scores = || rows.scores.iter().map(|score| score / unit);
    let variance = scores().map(|score| score * score).sum::<f64>() / rows.scores.len() as f64;
    let (mut explained, mut cells) = (0.0, 0.0_f64);
    for input in 0..inputs {
        let ends = (f64::INFINITY, f64::NEG_INFINITY);
        let (low, high) = rows
            .column(input)
            .fold(ends, |ends, x| (ends.0.min(x), ends.1.max(x)));
        let mut bins = [[0.0; 2]; BINS + 1];
        for (x, score) in rows.column(input).zip(scores()) {
            let bin = &mut bins[(((x - low) / (high - low) * BINS as f64) as usize).min(BINS)];
            *bin = [bin[0] + 1.0, bin[1] + score];
        }
        for [count, sum] in bins.into_iter().filter(|bin| bin[0] > 0.0) {
            (explained, cells) = (explained + sum * sum / count / variance, cells + 1.0);
        }
    }
    explained - cells > (share * rows.scores.len() as f64).max(SIGNIFICANT * (2.0 * cells).sqrt())
}
