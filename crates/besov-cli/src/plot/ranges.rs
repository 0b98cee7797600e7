//! How far the axes of a panel reach.

use super::{Layer, Panel};

pub type Range = [f64; 2];

/// The range of the finite values, widened if it has no length.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Range {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let [low, high] = finite.fold([f64::MAX, f64::MIN], |[low, high], value| {
        [low.min(value), high.max(value)]
    });
    if low > high {
        [0.0, 1.0]
    } else if high - low <= 1e-14 * high.abs() {
        let margin = if high == 0.0 { 1.0 } else { 0.05 * high.abs() };
        [low - margin, high + margin]
    } else {
        [low, high]
    }
}

pub fn ranges(panel: &Panel) -> [Range; 2] {
    if let Some(heat) = panel.heat() {
        return [extent(heat.x), extent(heat.y)];
    }
    let (mut xs, mut ys) = (Vec::new(), Vec::new());
    for layer in &panel.layers {
        match layer {
            Layer::Points { points, .. } => {
                xs.extend(points.iter().map(|point| point[0]));
                ys.extend(without_outliers(
                    points.iter().map(|point| point[1]).collect(),
                ));
            }
            Layer::Line { points, .. } => {
                xs.extend(points.iter().map(|point| point[0]));
                ys.extend(points.iter().map(|point| point[1]));
            }
            Layer::Band { points, .. } => ys.extend(without_outliers(
                points
                    .iter()
                    .flat_map(|point| [point[1], point[2]])
                    .collect(),
            )),
            Layer::Heat(_) => {}
        }
    }
    [(xs, 0.015), (ys, 0.04)].map(|(values, margin)| {
        let [low, high] = extent(values);
        [low - margin * (high - low), high + margin * (high - low)]
    })
}

/// Drops values that lie beyond the central 96% by more than twice its length.
fn without_outliers(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let tail = values.len() / 50;
    if let [low, .., high] = values[tail..values.len() - tail] {
        values.retain(|&value| (low - value).max(value - high) <= 2.0 * (high - low));
    }
    values
}
