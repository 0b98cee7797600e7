//! The picture of the recipes: a slope, a monotone fit, a cycle, quantiles, correlated noise and a minimum scale.

use anyhow::Result;
use besov_plot::{Axis, Figure, Layer, Panel, Scale};
use besov_reg::Settings;

use super::collected::series;
use super::shapes::rows;
use crate::run::Run;
use crate::synthetic::{Noise, Rows, rng};

/// The steps along each curve.
const STEPS: u32 = 200;

pub fn draw(run: &Run) -> Result<()> {
    let (mut rng, new) = (rng("recipes"), Settings::new);
    let mut noisy = |count, function: fn(f64) -> f64, sigma: fn(f64) -> f64| {
        rows(1, count, &mut rng, |x, rng| {
            function(x[0]) + sigma(x[0]) * Noise::Gaussian.draw(rng)
        })
    };
    let growth = noisy(120, |x| 3.0 / (1.0 + (4.0 - 8.0 * x).exp()), |_| 0.15);
    let dose = noisy(50, |x| (6.0 * x - 3.0).tanh(), |_| 0.35);
    let cycle = noisy(
        100,
        |x| (std::f64::consts::TAU * x + 1.0).sin().exp(),
        |_| 0.3,
    );
    let fan = noisy(300, |x| (5.0 * x).sin(), |x| 0.1 + x * x);
    let drifting = series(|x| (5.0 * x).sin(), 0.9, &mut rng);
    let mut rounded = rows(1, 400, &mut rng, |x, _| (4.0 * (5.0 * x[0]).sin()).round());
    rounded.y.iter_mut().for_each(|y| *y /= 4.0);
    let unit = grid(0.0, 1.0);
    let fitted = |label: &str, rows: &Rows, settings, x: &[f64]| {
        anyhow::Ok(line(label, x, rows.fit(settings)?.predict_many(x)?))
    };
    let slope = line("slope", &unit, growth.fit(new())?.predict_slopes(&unit, 0)?);
    let quantile = |level: f64| fitted(&level.to_string(), &fan, new().quantile(level), &unit);
    let panels = vec![
        panel(
            "--slope x",
            &growth,
            [fitted("fit", &growth, new(), &unit)?, slope],
        ),
        panel(
            "--increasing x",
            &dose,
            [
                fitted("increasing", &dose, new().increasing([0]), &unit)?,
                fitted("free", &dose, new(), &unit)?,
            ],
        ),
        panel(
            "--cyclic x=1",
            &cycle,
            [fitted("", &cycle, new().cyclic(0, 1.0), &grid(-0.5, 1.5))?],
        ),
        panel(
            "--quantile",
            &fan,
            [quantile(0.9)?, quantile(0.5)?, quantile(0.1)?],
        ),
        panel(
            "--correlated-noise",
            &drifting,
            [
                fitted("with", &drifting, new().correlated_noise(true), &unit)?,
                fitted("without", &drifting, new(), &unit)?,
            ],
        ),
        panel(
            "--min-scale 0.4",
            &rounded,
            [
                fitted("with", &rounded, new().min_scale(0, 0.4), &unit)?,
                fitted("without", &rounded, new(), &unit)?,
            ],
        ),
    ];
    let figure = Figure {
        title: "What a flag adds to the plain fit".into(),
        panels,
        shared_y: false,
    };
    run.illustrate("flags", &figure)
}

fn grid(low: f64, high: f64) -> Vec<f64> {
    (0..=STEPS)
        .map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS))
        .collect()
}

fn line(label: &str, x: &[f64], y: Vec<f64>) -> Layer {
    Layer::Line {
        label: label.into(),
        points: x.iter().zip(y).map(|(&x, y)| [x, y]).collect(),
    }
}

fn panel(title: &str, rows: &Rows, lines: impl IntoIterator<Item = Layer>) -> Panel {
    let dots = Layer::Points {
        label: String::new(),
        points: rows.iter().map(|(x, y)| [x[0], y]).collect(),
    };
    let [x, y] = ["x", "y"].map(|label| Axis::new(label, Scale::Linear));
    Panel::new(x, y, [dots].into_iter().chain(lines).collect()).with_title(title)
}
