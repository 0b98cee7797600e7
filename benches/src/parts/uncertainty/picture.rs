//! The picture of the recipes: a band around a curve with a jump, and an interval through a gap.

use anyhow::Result;
use besov_plot::{Axis, Figure, Layer, Panel, Scale};
use besov_reg::{Regressor, Settings};
use wavelets::Signal;

use super::gaps;
use crate::run::Run;
use crate::synthetic::{Function, Noise, rng};

const STEPS: u32 = 200;

pub fn run(run: &Run) -> Result<()> {
    let (function, mut rng) = (Function::signal(Signal::HeaviSine)?, rng("picture"));
    let rows =
        function
            .sample(250, &mut rng)?
            .with_noise(Noise::Gaussian, |x| 0.1 + 0.4 * x[0], &mut rng);
    let mut truth: Vec<[f64; 2]> = function
        .sample(400, &mut rng)?
        .iter()
        .map(|(x, y)| [x[0], y])
        .collect();
    truth.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let points = rows.iter().map(|(x, y)| [x[0], y]).collect();
    let curve = panel(&rows.fit(Settings::new())?, 1.0, points, truth)?;

    let walk = gaps::walk(&mut rng);
    let noisy: Vec<f64> = walk
        .iter()
        .map(|y| y + 2.0 * Noise::Gaussian.draw(&mut rng))
        .collect();
    let (steps, model) = gaps::fit(&noisy)?;
    let points = steps
        .iter()
        .step_by(2)
        .map(|&step| [step, noisy[step as usize]])
        .collect();
    let truth = (0..)
        .zip(walk)
        .step_by(2)
        .map(|(step, y)| [f64::from(step), y])
        .collect();
    let series = panel(&model, gaps::STEPS as f64, points, truth)?;

    let figure = Figure {
        title: "Where a fresh row may fall, and where the function may lie".into(),
        panels: vec![
            curve.with_title("jumps, and noise that grows"),
            series.with_title("a random walk with a gap"),
        ],
        shared_y: false,
    };
    run.illustrate("uncertainty", &figure)
}

/// A model from 0 to `end`, with its rows and the true function.
fn panel(model: &Regressor, end: f64, rows: Vec<[f64; 2]>, truth: Vec<[f64; 2]>) -> Result<Panel> {
    let (mut interval, mut band, mut fit) = (Vec::new(), Vec::new(), Vec::new());
    for x in (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS)) {
        let (wide, narrow) = (
            model.predict_interval(&[x], 0.9)?,
            model.predict_band(&[x], 0.95)?,
        );
        interval.push([x, wide.0, wide.1]);
        band.push([x, narrow.0, narrow.1]);
        fit.push([x, model.predict_one(&[x])?]);
    }
    let layers = vec![
        Layer::Band {
            label: "90% interval".into(),
            points: interval,
        },
        Layer::Points {
            label: "rows".into(),
            points: rows,
        },
        Layer::Band {
            label: "95% band".into(),
            points: band,
        },
        Layer::Reference {
            label: "truth".into(),
            points: truth,
        },
        Layer::Line {
            label: "fit".into(),
            points: fit,
        },
    ];
    Ok(Panel::new(
        Axis::new("x", Scale::Linear),
        Axis::new("y", Scale::Linear),
        layers,
    ))
}
