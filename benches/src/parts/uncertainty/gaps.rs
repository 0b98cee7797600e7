//! 90% prediction intervals on a block of a series that was held out, and beyond its end.

use std::ops::Range;

use anyhow::Result;
use besov_reg::{Regressor, Settings};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{holds, percent};
use crate::report::{Table, met};
use crate::run::Run;
use crate::statistics::mean;
use crate::synthetic::{Noise, rng};

pub const STEPS: usize = 850;
pub const GAP: Range<usize> = 300..420;
pub const FUTURE: Range<usize> = 730..STEPS;
const LEVEL: f64 = 0.9;
const TARGET: f64 = 0.8;

type Series = fn(&mut ChaCha8Rng) -> Vec<f64>;

fn sums(values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    values.scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum)
    })
}

pub fn walk(rng: &mut ChaCha8Rng) -> Vec<f64> {
    sums((0..STEPS).map(|_| Noise::Gaussian.draw(rng))).collect()
}

fn of_time(function: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..STEPS).map(|step| function(step as f64)).collect()
}

fn is_known(step: &usize) -> bool {
    !GAP.contains(step) && !FUTURE.contains(step)
}

/// The steps outside the gap and before the future, and a model of the series at them.
pub fn fit(series: &[f64]) -> Result<(Vec<f64>, Regressor)> {
    let known = (0..STEPS).filter(is_known);
    let (x, y): (Vec<f64>, Vec<f64>) = known.map(|step| (step as f64, series[step])).unzip();
    let model = Regressor::fit(1, Settings::new(), &x, &y)?;
    Ok((x, model))
}

pub fn run(run: &Run) -> Result<()> {
    let runs = run.size(4, 100);
    let cases: [(&str, Series, f64); 6] = [
        ("random walk", walk, 0.3),
        ("random walk", walk, 3.0),
        (
            "walk with a drift",
            |rng| {
                (0..)
                    .zip(walk(rng))
                    .map(|(t, y)| y + 0.2 * f64::from(t))
                    .collect()
            },
            0.3,
        ),
        (
            "integrated walk",
            |rng| sums(walk(rng).into_iter().map(|slope| slope / 100.0)).collect(),
            0.3,
        ),
        (
            "slow wave",
            |rng| {
                let phase = rng.random_range(0.0..std::f64::consts::TAU);
                of_time(|t| 3.0 * (t / 90.0 + phase).sin())
            },
            1.0,
        ),
        ("straight line", |_| of_time(|t| t / 100.0 - 4.0), 1.0),
    ];
    let header = [
        "series",
        "noise",
        "covered in the gap",
        "beyond the end",
        "target: 80% in both",
        "width in the gap",
        "width beyond the end",
    ];
    let mut table = Table::new("gaps", &header);
    for (case, (name, series, sigma)) in cases.into_iter().enumerate() {
        let results = run.repeat(runs, |seed| {
            let mut rng = rng(("gaps", case, seed));
            let mut y = series(&mut rng);
            y.iter_mut()
                .for_each(|y| *y += sigma * Noise::Gaussian.draw(&mut rng));
            let model = fit(&y)?.1;
            let ranges = (0..STEPS).map(|step| model.predict_interval(&[step as f64], LEVEL));
            let ranges = ranges.collect::<Result<Vec<_>, _>>()?;
            let width = |step: usize| ranges[step].1 - ranges[step].0;
            let usual = mean((0..STEPS).filter(is_known).map(width));
            let covered =
                [GAP, FUTURE].map(|steps| mean(steps.map(|step| holds(ranges[step], y[step]))));
            Ok([
                covered,
                [GAP, FUTURE].map(|steps| mean(steps.map(width)) / usual),
            ]
            .concat())
        })?;
        let [gap, future, gap_width, future_width] =
            [0, 1, 2, 3].map(|k| mean(results.iter().map(|result| result[k])));
        table.row([
            name.into(),
            sigma.to_string(),
            percent(gap),
            percent(future),
            met(gap.min(future) >= TARGET),
            format!("{gap_width:.1}"),
            format!("{future_width:.1}"),
        ]);
    }
    table.note(format!(
        "Means of {runs} series of {STEPS} steps, of which {} in the middle and the last {} are held out. \
         A walk's steps have a deviation of 1. Widths are multiples of that among the rows.",
        GAP.len(),
        FUTURE.len()
    ));
    run.publish(&table)
}
