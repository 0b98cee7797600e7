//! Estimates of the noise that rows at different points share: within a group, or along a series.

use besov_kriging::mixed::{self, APART, Parts, Sharing};
use besov_kriging::{Observations, long_waves};
use besov_learners::{Expert, Sample, SmoothExperts};

/// Short waves are followed this many rows at a time, which a smoother resolves one by one.
const STRETCH: usize = 1 << 13;

/// The noise that each row shares with its group, or with its neighbours in that group along a series.
pub(crate) fn correlated(sample: &Sample, series: Option<usize>) -> Option<Vec<f64>> {
    let (order, parts) = mixed_model(sample, series)?;
    Some(restored(&order, parts.shared))
}

/// The waves along one coordinate that are shorter than `span`, at each row.
pub(crate) fn short_waves(sample: &Sample, coordinate: usize, span: f64) -> Option<Vec<f64>> {
    let others = match sample.dimension() {
        1 => vec![0.0; sample.len()],
        _ => mixed_model(sample, Some(coordinate))
            .map(|(order, parts)| restored(&order, parts.others))?,
    };
    let place = |i: usize| sample.point(i)[coordinate];
    let mut order: Vec<usize> = (0..sample.len()).collect();
    order.sort_by(|&a, &b| place(a).total_cmp(&place(b)));
    let (x, y, weights) = (
        pick(&order, place),
        pick(&order, |i| sample.targets()[i] - others[i]),
        pick(&order, |i| sample.weights()[i]),
    );
    let line = Observations {
        dimension: 1,
        x: &x,
        y: &y,
        weights: &weights,
        noise_variance: sample.noise_variance(),
    };
    let long = long_waves(&line, span)?;
    let stretches = y.len().div_ceil(STRETCH);
    let followed = besov_parallel::map(stretches, |k| {
        let rows: Vec<usize> = (k * y.len() / stretches..(k + 1) * y.len() / stretches).collect();
        let (low, high) = (x[rows[0]], x[rows[rows.len() - 1]]);
        let places = pick(&rows, |i| {
            (x[i] - low) / (high - low).max(f64::MIN_POSITIVE)
        });
        let rest = Sample::weighted(
            1,
            places.clone(),
            pick(&rows, |i| y[i] - long[i]),
            pick(&rows, |i| weights[i]),
        )
        .ok()?;
        Some(SmoothExperts::new().learn(&rest)[0].values(&places, 1))
    });
    Some(restored(
        &order,
        followed.into_iter().collect::<Option<Vec<_>>>()?.concat(),
    ))
}

/// The rows by group and along the series, and the parts of their targets in that order.
fn mixed_model(sample: &Sample, series: Option<usize>) -> Option<(Vec<usize>, Parts)> {
    let along = |i: usize| series.map_or(0.0, |coordinate| sample.point(i)[coordinate]);
    let mut order: Vec<usize> = (0..sample.len()).collect();
    order.sort_by(|&a, &b| {
        sample
            .group(a)
            .cmp(&sample.group(b))
            .then(along(a).total_cmp(&along(b)))
    });
    let mut places = vec![0.0];
    for pair in order.windows(2) {
        let (last, next) = (sample.group(pair[0]), sample.group(pair[1]));
        let is_linked = last == next && (next.is_some() || series.is_some());
        let step = if is_linked {
            f64::from(along(pair[1]) > along(pair[0]))
        } else {
            APART
        };
        places.push(places[places.len() - 1] + step);
    }
    let x: Vec<f64> = order
        .iter()
        .flat_map(|&i| sample.point(i))
        .copied()
        .collect();
    let (y, weights) = (
        pick(&order, |i| sample.targets()[i]),
        pick(&order, |i| sample.weights()[i]),
    );
    let rows = Observations {
        dimension: sample.dimension(),
        x: &x,
        y: &y,
        weights: &weights,
        noise_variance: sample.noise_variance(),
    };
    let levels: Vec<usize> = (0..sample.dimension())
        .map(|c| sample.levels(c).unwrap_or(0))
        .collect();
    let parts = mixed::parts(
        &rows,
        &levels,
        Sharing {
            places: &places,
            series,
        },
    )?;
    Some((order, parts))
}

fn pick(indices: &[usize], value: impl Fn(usize) -> f64) -> Vec<f64> {
    indices.iter().map(|&i| value(i)).collect()
}

/// Values that were in `order`, back in the order of the sample.
fn restored(order: &[usize], values: Vec<f64>) -> Vec<f64> {
    let mut restored = vec![0.0; order.len()];
    order
        .iter()
        .zip(values)
        .for_each(|(&i, value)| restored[i] = value);
    restored
}
