//! The variance in the stretches of one coordinate, and at the levels of a category, that no row has.

use besov_curve::{Curve, Line, Shape};
use besov_learners::Sample;
use besov_learners::statistics::median;

use super::profile::Profile;
use super::seasons;
use super::variogram::{Variogram, interpolate};

/// A gap is this many times wider than the mean spacing of the rows. Validation has met the narrower ones.
const SPACINGS: f64 = 4.0;
/// Only the widest are kept, so that a model stays small.
const MOST_GAPS: usize = 1024;
/// The function is taken to be nowhere more than this many times as rough, in variance, as it is overall.
const ROUGHEST: f64 = 16.0;
/// So many of the widest gaps of a curve are searched for seasons, and so many rows for their spacing.
const SEASONAL_GAPS: usize = 8;
const SPACED_ROWS: usize = 256;
/// The coefficients of a gap's polynomial.
const ORDER: usize = 5;

/// A stretch of the coordinate, and the variance across it as a polynomial from -1 to 1.
type Piece = ((f64, f64), [f64; ORDER]);

/// The variance along a number.
pub(super) fn of_number(
    profile: &Profile,
    variogram: &Variogram,
    sample: &Sample,
    negligible: f64,
) -> Curve {
    let overall = variogram.between((0.0, 1.0));
    let width = |gap: &(f64, f64)| gap.1 - gap.0;
    let (first, last) = (profile.places[0], profile.places[profile.places.len() - 1]);
    let mut gaps: Vec<(f64, f64)> = profile
        .occupied
        .windows(2)
        .map(|pair| (pair[0].1, pair[1].0))
        .collect();
    gaps.retain(|gap| width(gap) * sample.len() as f64 > SPACINGS * (last - first));
    gaps.sort_by(|a, b| width(b).total_cmp(&width(a)));
    gaps.truncate(MOST_GAPS);
    // The widest is always measured: it is where a fit is most apt to stray.
    let matters =
        |gap: &(f64, f64)| ROUGHEST * interpolate(&overall, width(gap) / 2.0).0 > negligible;
    gaps.truncate(gaps.partition_point(matters).max(1));
    let seasonal_width = gaps.get(SEASONAL_GAPS).map_or(0.0, width);
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));

    let of_seasons = |gap: &(f64, f64)| {
        if sample.dimension() > 1 || width(gap) <= seasonal_width {
            return None;
        }
        let pairs = sample
            .points()
            .windows(2)
            .step_by(sample.len().div_ceil(SPACED_ROWS));
        let mut spacings: Vec<f64> = pairs
            .map(|pair| pair[1] - pair[0])
            .filter(|&step| step > 0.0)
            .collect();
        let wide = Vec::from_iter(gaps.iter().filter(|other| 2.0 * width(other) > width(gap)));
        let has_rows = |low: f64, high: f64| {
            let is_apart = |other: &&(f64, f64)| other.1 <= low || other.0 >= high;
            first <= low && high <= last && wide.iter().all(is_apart)
        };
        let spacing = (!spacings.is_empty()).then(|| median(&mut spacings))?;
        seasons::variance(profile, *gap, spacing, has_rows)
    };

    let probes = gaps
        .iter()
        .flat_map(|&(low, high)| [low, low.midpoint(high), high]);
    let heights = profile.at(&probes.collect::<Vec<_>>());
    let piece = |(index, gap): (usize, &(f64, f64))| {
        let (variance, power) = interpolate(&variogram.between(*gap), width(gap) / 2.0);
        // The variogram is about the chord. A fit that strays further from it may be wrong by as much.
        let strays = heights
            .iter()
            .map(|row| (row[3 * index + 1] - row[3 * index].midpoint(row[3 * index + 2])).powi(2));
        let variance = variance.max(strays.sum::<f64>() / heights.len() as f64);
        let seasonal = (variance > negligible).then(|| of_seasons(gap)).flatten();
        let (variance, power) = match seasonal.filter(|&seasonal| seasonal < variance) {
            Some(seasonal) => (seasonal, 1.0),
            None => (variance, power),
        };
        // A mix of `1 - u^2`, which is a Brownian bridge's, and its square, which is a smooth function's.
        let smooth = power.min(2.0) - 1.0;
        let shape = [1.0, 0.0, -1.0 - smooth, 0.0, smooth];
        (variance > negligible).then(|| (*gap, shape.map(|c| c * variance)))
    };
    curve(gaps.iter().enumerate().filter_map(piece), profile.axis)
}

/// The variance along a category: a level with no rows is like any other.
pub(super) fn of_category(
    profile: &Profile,
    levels: usize,
    values: impl Iterator<Item = f64>,
) -> Curve {
    let mut is_seen = vec![false; levels];
    values.for_each(|value| is_seen[((value * levels as f64) as usize).min(levels - 1)] = true);
    let (edge, scatter) = (
        |level: usize| level as f64 / levels as f64,
        profile.scatter(),
    );
    let unseen = (0..levels).filter(|&level| !is_seen[level]);
    let piece = |level| {
        (
            (edge(level), edge(level + 1)),
            [scatter, 0.0, 0.0, 0.0, 0.0],
        )
    };
    curve(unseen.map(piece), profile.axis)
}

/// The function that is zero outside these pieces, which are in order.
fn curve(pieces: impl Iterator<Item = Piece>, axis: usize) -> Curve {
    let (mut knots, mut coefficients) = (vec![0.0], Vec::new());
    for ((low, high), polynomial) in pieces.chain([((1.0, 1.0), [0.0; ORDER])]) {
        for (knot, polynomial) in [(low, [0.0; ORDER]), (high, polynomial)] {
            if knot > knots[knots.len() - 1] {
                knots.push(knot);
                coefficients.extend(polynomial);
            }
        }
    }
    if coefficients.iter().all(|&c| c == 0.0) {
        return Curve::default();
    }
    let line = Curve::from_shape(Shape::Line(Line::new(knots, ORDER, coefficients)));
    line.unwrap_or_default().reading(&[axis])
}
