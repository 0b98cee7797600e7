//! Several readings at one point that share noise, as one subject's do, count as their mean.
//!
//! A mean of `k` readings has a variance of `shared + own / k`, both estimated as in a one-way analysis of variance.

use std::collections::HashMap;

use besov_kriging::Pooled;
use besov_learners::statistics::median;
use besov_learners::{Sample, noise};

use crate::copies::runs;

/// With fewer rows to a point, what they share hardly matters.
const LEAST_READINGS: f64 = 1.15;
/// Fewer points than this are the levels of a design, and their means are the function.
const FEWEST_POINTS: usize = 20;
/// So are points on a grid, unless they lie along one line and outnumber each one's readings this many times.
const GRID_POINTS: f64 = 6.0;
/// The means must scatter this many standard errors more than their readings explain, and this many times as much.
const STANDARD_ERRORS: f64 = 3.0;
const LEAST_RATIO: f64 = 1.5;
/// Values are on a grid if the usual gap between them is under this many times the least.
const GRID_GAP: f64 = 1.5;

/// The sample of means, and the index in it of each row, if the rows at a point share noise. If any row
/// has a group, it is the rows of a group that do, and each group must lie at one point. If `is_known`,
/// the targets need not show it.
pub(crate) fn pooled(rows: &Sample, is_known: bool) -> Option<(Sample, Vec<usize>)> {
    if (0..rows.len()).any(|i| rows.count(i) > 1.0) {
        return None;
    }
    let has_groups = (0..rows.len()).any(|i| rows.group(i).is_some());
    let (firsts, owners) = if has_groups {
        by_group(rows)?
    } else {
        by_point(rows)?
    };
    let mut cells = vec![Pooled::<0>::EMPTY; firsts.len()];
    for (i, &owner) in owners.iter().enumerate() {
        cells[owner].add([], rows.targets()[i], rows.weights()[i]);
    }
    let means = rows.filter(|i| firsts[owners[i]] == i)?.without_responses();
    let means = means
        .map_targets(|k, _| cells[k].target())
        .map_weights(|k, _| cells[k].weight());

    let (points, spare) = (means.len() as f64, (rows.len() - means.len()).max(1) as f64);
    let own = cells.iter().map(Pooled::scatter).sum::<f64>() / spare;
    let scatter = noise::variance(&means);
    let ratio = LEAST_RATIO.max(1.0 + STANDARD_ERRORS * (2.0 / points + 2.0 / spare).sqrt());
    if !(has_groups || is_known) && (scatter < ratio * own || is_a_design(&means, rows.len())) {
        return None;
    }
    let shared = (scatter - own).max(0.0) * points / means.weights().iter().sum::<f64>();
    let precisions: Vec<f64> = means
        .weights()
        .iter()
        .map(|weight| (shared + own / weight).recip())
        .collect();
    let mean = precisions.iter().sum::<f64>() / points;
    Some((
        means
            .map_weights(|k, _| precisions[k] / mean)
            .with_estimated_noise(),
        owners,
    ))
}

/// The first row at each point, and the point of each row.
fn by_point(rows: &Sample) -> Option<(Vec<usize>, Vec<usize>)> {
    let points = runs(rows).count();
    (points >= FEWEST_POINTS && rows.len() as f64 >= LEAST_READINGS * points as f64).then(|| {
        let owners = runs(rows)
            .enumerate()
            .flat_map(|(point, run)| run.map(move |_| point));
        (runs(rows).map(|run| run.start).collect(), owners.collect())
    })
}

/// As [`by_point`], for groups. A row with none is one of its own.
fn by_group(rows: &Sample) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut firsts, mut owners, mut known) = (Vec::new(), Vec::new(), HashMap::new());
    for i in 0..rows.len() {
        let owner = rows.group(i).map_or(firsts.len(), |label| {
            *known.entry(label).or_insert(firsts.len())
        });
        if owner == firsts.len() {
            firsts.push(i);
        } else if rows.point(firsts[owner]) != rows.point(i) {
            return None;
        }
        owners.push(owner);
    }
    Some((firsts, owners))
}

/// Whether fresh rows are likely to fall on these same points, so that what is shared there is signal.
fn is_a_design(points: &Sample, rows: usize) -> bool {
    let is_irregular = |coordinate: usize| {
        let mut values: Vec<f64> = points.column(coordinate).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
        2 * gaps.len() >= points.len() && median(&mut gaps) > GRID_GAP * least
    };
    let is_a_line = points.dimension() == 1 && points.levels(0).is_none();
    let is_long = points.len().pow(2) as f64 >= GRID_POINTS * rows as f64;
    !(is_a_line && is_long || (0..points.dimension()).any(is_irregular))
}
