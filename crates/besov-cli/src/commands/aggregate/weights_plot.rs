//! The picture of the weights over time.

use besov_plot::{Axis, Figure, Layer, Panel, Scale};
use experts::{Method, Report};

use super::forecasts::Forecasts;
use super::settings::Run;

/// Longer runs are drawn as means over stretches of rows.
const MAX_POINTS: usize = 800;
/// As many as there are colours. Beyond that, the lightest experts share one line.
const MAX_LINES: usize = 10;

pub fn figure(forecasts: &Forecasts, runs: &[Run], method: Method) -> Figure {
    let titled = |run: &Run| match run.quantile {
        Some(level) => panel(forecasts, &run.result).with_title(format!("quantile {level}")),
        None => panel(forecasts, &run.result),
    };
    Figure {
        title: format!(
            "Weights of the forecasts of {} ({method})",
            forecasts.target
        ),
        panels: runs.iter().map(titled).collect(),
        shared_y: true,
    }
}

fn panel(forecasts: &Forecasts, result: &Report) -> Panel {
    let (experts, rows) = (forecasts.names.len(), result.predictions.len());
    let (x, times) = forecasts.time.clone().unwrap_or_else(|| {
        let axis = Axis::new("row", Scale::Linear);
        (axis, (1..=rows).map(|row| row as f64).collect())
    });
    let stretch = rows.div_ceil(MAX_POINTS);
    let line = |label: String, members: &[usize]| {
        let stretches = times
            .chunks(stretch)
            .zip(result.weights.chunks(stretch * experts));
        let points = stretches.map(|(times, weights)| {
            let total = weights
                .chunks(experts)
                .flat_map(|row| members.iter().map(|&k| row[k]))
                .sum::<f64>();
            [times[times.len() / 2], total / times.len() as f64]
        });
        Layer::Line {
            label,
            points: points.collect(),
        }
    };

    let mut named: Vec<usize> = (0..experts).collect();
    let mut others = Vec::new();
    if experts > MAX_LINES {
        let totals: Vec<f64> = named
            .iter()
            .map(|&k| {
                result.weights[k..]
                    .iter()
                    .step_by(experts)
                    .map(|weight| weight.abs())
                    .sum()
            })
            .collect();
        named.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        others = named.split_off(MAX_LINES - 1);
    }
    let mut layers: Vec<Layer> = named
        .iter()
        .map(|&k| line(forecasts.names[k].clone(), &[k]))
        .collect();
    if !others.is_empty() {
        layers.push(line(format!("{} others", others.len()), &others));
    }
    let label = if stretch > 1 {
        format!("weight (mean of {stretch} rows)")
    } else {
        "weight".to_owned()
    };
    Panel::new(x, Axis::new(label, Scale::Linear), layers)
}
