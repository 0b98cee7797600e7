//! How far the axes of a panel reach.

use crate::figure::{Axis, Layer, Panel, Scale};

/// The room left at each end of the horizontal and the vertical axis, as shares of the data's range.
const MARGINS: [f64; 2] = [0.015, 0.04];
/// The width of a bar, where positions are one apart.
const BAR_WIDTH: f64 = 0.7;

/// The values at the two ends of an axis.
#[derive(Clone, Copy)]
pub struct Range {
    pub ends: [f64; 2],
    is_log: bool,
}

impl Range {
    pub fn linear(ends: [f64; 2]) -> Self {
        Self {
            ends,
            is_log: false,
        }
    }

    /// How far along a value lies: 0 at the first end and 1 at the second.
    pub fn share(self, value: f64) -> f64 {
        let place = |value: f64| {
            if self.is_log {
                value.max(0.0).ln()
            } else {
                value
            }
        };
        let [start, end] = self.ends.map(place);
        (place(value) - start) / (end - start)
    }
}

/// The range of the finite values, widened if it has no length.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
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
        return [heat.x, heat.y].map(|edges| Range::linear(extent(edges)));
    }
    let (mut xs, mut ys) = (Vec::new(), Vec::new());
    for layer in &panel.layers {
        let (x, y): (Vec<f64>, Vec<f64>) = corners(panel, layer)
            .into_iter()
            .map(|[x, y]| (x, y))
            .unzip();
        let is_noisy = matches!(layer, Layer::Points { .. } | Layer::Band { .. })
            && panel.y.scale != Scale::Log;
        xs.extend(x);
        ys.extend(if is_noisy { without_outliers(y) } else { y });
    }
    let mut y = range(&panel.y, ys, MARGINS[1]);
    if panel.y.categories().is_some() {
        y.ends.reverse();
    }
    [range(&panel.x, xs, MARGINS[0]), y]
}

/// The points that a layer's shapes reach.
fn corners(panel: &Panel, layer: &Layer) -> Vec<[f64; 2]> {
    match layer {
        Layer::Points { points, .. }
        | Layer::Line { points, .. }
        | Layer::Reference { points, .. } => points.clone(),
        Layer::Band { points, .. } => points
            .iter()
            .flat_map(|&[x, lower, upper]| [[x, lower], [x, upper]])
            .collect(),
        Layer::ErrorBars { points, .. } => {
            let reach = |&[position, value, lower, upper]: &[f64; 4]| {
                [value, lower, upper].map(|value| panel.orient(position, value))
            };
            points.iter().flat_map(reach).collect()
        }
        Layer::Bars { points, .. } => points
            .iter()
            .flat_map(|&bar| bar_corners(panel, bar))
            .collect(),
        Layer::Heat(_) => Vec::new(),
    }
}

/// Two opposite corners of a bar.
pub fn bar_corners(panel: &Panel, [position, value]: [f64; 2]) -> [[f64; 2]; 2] {
    [
        panel.orient(position - BAR_WIDTH / 2.0, 0.0),
        panel.orient(position + BAR_WIDTH / 2.0, value),
    ]
}

fn range(axis: &Axis, values: Vec<f64>, margin: f64) -> Range {
    let widen = |[low, high]: [f64; 2]| [low - margin * (high - low), high + margin * (high - low)];
    match &axis.scale {
        Scale::Categories(names) => Range::linear([-0.5, names.len().max(1) as f64 - 0.5]),
        Scale::Log => Range {
            ends: widen(extent(values.into_iter().map(f64::ln))).map(f64::exp),
            is_log: true,
        },
        Scale::Linear | Scale::Time => Range::linear(widen(extent(values))),
    }
}

/// Drops values that lie beyond the central 96% by more than twice its length.
fn without_outliers(mut values: Vec<f64>) -> Vec<f64> {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let tail = values.len() / 50;
    if let [low, .., high] = values[tail..values.len() - tail] {
        values.retain(|&value| (low - value).max(value - high) <= 2.0 * (high - low));
    }
    values
}
