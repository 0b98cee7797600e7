//! Feature screening: the coordinates that an expert keeps when there are too many for it.

use crate::levels::{self, Totals};
use crate::sample::Sample;

/// A number is judged by the means of this many bins of equal count.
const BINS: usize = 6;
const MOST_ROWS: usize = 1 << 13;
/// The coordinates are scored again each time this many have had their effects subtracted from the target.
const BATCH: usize = 4;

/// All the coordinates, or if there are more than `most`, those on which the target clearly depends.
///
/// It is matching pursuit on binned means, so an effect that shows only in an interaction is missed.
pub(crate) fn relevant(sample: &Sample, most: usize) -> Vec<usize> {
    if sample.dimension <= most {
        return (0..sample.dimension).collect();
    }
    let sample = sample.thinned(MOST_ROWS);
    let columns = besov_parallel::map(sample.dimension, |coordinate| bins(&sample, coordinate));
    let mean = sample.mean();
    let (mut residuals, mut chosen): (Vec<f64>, Vec<usize>) =
        (sample.y.iter().map(|y| y - mean).collect(), Vec::new());
    let totals = |coordinate: usize, residuals: &[f64]| {
        let (count, bins) = &columns[coordinate];
        let rows = bins.iter().zip(residuals).zip(&sample.weights);
        Totals::new(
            *count,
            rows.map(|((&bin, &value), &weight)| (bin as usize, value, weight)),
        )
    };
    // About the largest gain in log likelihood that chance gives among this many irrelevant coordinates.
    let threshold = (sample.dimension as f64).ln() - 2.0;
    while chosen.len() < most {
        let score = |coordinate: usize| (totals(coordinate, &residuals).variance().1, coordinate);
        let mut scores = besov_parallel::map(sample.dimension, score);
        scores.retain(|score| !chosen.contains(&score.1));
        scores.sort_by(|a, b| b.0.total_cmp(&a.0));
        if scores[0].0 < threshold && !chosen.is_empty() {
            break;
        }
        for &(_, coordinate) in scores.iter().take(BATCH.min(most - chosen.len())) {
            let totals = totals(coordinate, &residuals);
            let effects = totals.effects(totals.variance().0);
            residuals
                .iter_mut()
                .zip(&columns[coordinate].1)
                .for_each(|(value, &bin)| *value -= effects[bin as usize]);
            chosen.push(coordinate);
        }
    }
    chosen.sort_unstable();
    chosen
}

/// The number of bins of a coordinate, and each point's.
fn bins(sample: &Sample, coordinate: usize) -> (usize, Vec<u32>) {
    if let Some(count) = sample.levels(coordinate) {
        return (
            count,
            levels::of(sample, coordinate, count)
                .map(|level| level as u32)
                .collect(),
        );
    }
    let edges = crate::binning::edges(sample.column(coordinate).collect(), BINS);
    let bins = sample
        .column(coordinate)
        .map(|x| crate::binning::bin(&edges, x) as u32);
    (edges.len() - 1, bins.collect())
}
