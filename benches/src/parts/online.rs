//! What the `online` preset promises beside its error: steady time, a small file, coverage and regret.

use std::time::Instant;

use anyhow::Result;
use besov_online::{Learner, Settings};
use besov_plot::{Axis, Figure, Layer, Panel, Scale};
use rand::RngExt;
use wavelets::Signal;

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::quantile;
use crate::synthetic::{Function, Noise, Rows, rng};

const SIGMA: f64 = 1.0 / 3.0;
const LEVEL: f64 = 0.9;
/// The targets of the slowest row in a thousand over the median, and of the file's growth over a decade.
const LATENCY_TARGET: f64 = 20.0;
const GROWTH_TARGET: f64 = 5.0;

pub fn run(run: &Run) -> Result<()> {
    let count = run.size(10_000, 300_000);
    let header = [
        "stream",
        "median row, µs",
        "slowest in 1000 / median",
        "file, kB",
        "over a tenth of the rows'",
        "coverage",
        "regret",
        "its bound for 16 cells",
    ];
    let mut table = Table::new("online", &header);
    for function in [
        Function::smooth()?,
        Function::signal(Signal::Blocks)?,
        Function::signal(Signal::Doppler)?,
        Function::edge()?,
    ] {
        let clean = function.sample(count, &mut rng(&function.name))?;
        table.row([function.name].into_iter().chain(measure(&clean)?));
    }
    table.row(
        ["drifting".into()]
            .into_iter()
            .chain(measure(&drifting(count))?),
    );
    table.note(format!(
        "{count} rows with σ = 1/3. A row's time is the least of three runs, which removes interruptions. Coverage is of {LEVEL} intervals. \
         The regret is against the true function, which need not be of the bound's class."
    ));
    run.publish(&table)?;

    run.illustrate("drift", &picture()?)
}

/// A wave that slides, and gains a step two thirds of the way through.
fn moving(x: f64, time: f64) -> f64 {
    (9.0 * x + 3.0 * time).sin()
        + if time > 2.0 / 3.0 && x > 0.6 {
            1.5
        } else {
            0.0
        }
}

fn drifting(count: usize) -> Rows {
    let mut rng = rng("drift");
    let x: Vec<f64> = (0..count).map(|_| rng.random()).collect();
    let y = (0..count)
        .map(|row| moving(x[row], row as f64 / count as f64))
        .collect();
    Rows { dimension: 1, x, y }
}

fn noisy(clean: &Rows) -> Rows {
    clean
        .clone()
        .with_noise(Noise::Gaussian, |_| SIGMA, &mut rng("noise"))
}

fn measure(clean: &Rows) -> Result<[String; 7]> {
    let rows = noisy(clean);
    let settings = Settings::new(rows.dimension).input_box(vec![(0.0, 1.0); rows.dimension]);
    let mut seconds = vec![f64::INFINITY; rows.y.len()];
    for _ in 0..3 {
        let mut learner = Learner::new(settings.clone())?;
        for ((x, y), least) in rows.iter().zip(&mut seconds) {
            let start = Instant::now();
            learner.learn(x, y)?;
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    let (mut learner, mut early_size, mut covered, mut regret) =
        (Learner::new(settings)?, 0, 0.0, 0.0);
    for (row, ((x, y), truth)) in rows.iter().zip(&clean.y).enumerate() {
        covered += f64::from(
            learner
                .interval(x, LEVEL)
                .is_ok_and(|(low, high)| low <= y && y <= high),
        );
        regret += learner.learn(x, y)?.map_or(0.0, |prediction| {
            (prediction - y).powi(2) - (truth - y).powi(2)
        });
        if row + 1 == rows.y.len() / 10 {
            early_size = learner.save().len();
        }
    }
    let (median, size, guarantee) = (
        quantile(&seconds, 0.5),
        learner.save().len() as f64,
        learner.guarantee()?,
    );
    let beside = |value: f64, target: f64| format!("{} ({})", number(value), met(value <= target));
    Ok([
        number(1e6 * median),
        beside(quantile(&seconds, 0.999) / median, LATENCY_TARGET),
        number(size / 1e3),
        beside(size / early_size as f64, GROWTH_TARGET),
        number(covered / rows.y.len() as f64),
        number(regret),
        number(guarantee.regret_bound(16, guarantee.target_range())?),
    ])
}

/// The learner's curve at three moments, beside the true one and the latest rows.
fn picture() -> Result<Figure> {
    const ROWS: usize = 9000;
    const MOMENTS: [usize; 3] = [1500, 5500, 6500];
    const SHOWN: usize = 120;
    let (rows, mut learner, mut panels) = (
        noisy(&drifting(ROWS)),
        Learner::new(Settings::new(1))?,
        Vec::new(),
    );
    let grid = || (0..=160).map(|step| f64::from(step) / 160.0);
    for (count, (x, y)) in (1..).zip(rows.iter()) {
        learner.learn(x, y)?;
        if !MOMENTS.contains(&count) {
            continue;
        }
        let band = grid().map(|x| {
            learner
                .interval(&[x], LEVEL)
                .map(|(low, high)| [x, low, high])
        });
        let curve = grid().map(|x| learner.predict(&[x]).map(|y| [x, y]));
        let layers = vec![
            Layer::Band {
                label: "90% interval".into(),
                points: band.collect::<Result<_, _>>()?,
            },
            Layer::Points {
                label: "latest rows".into(),
                points: (count - SHOWN..count)
                    .map(|row| [rows.x[row], rows.y[row]])
                    .collect(),
            },
            Layer::Reference {
                label: "truth".into(),
                points: grid()
                    .map(|x| [x, moving(x, count as f64 / ROWS as f64)])
                    .collect(),
            },
            Layer::Line {
                label: "prediction".into(),
                points: curve.collect::<Result<_, _>>()?,
            },
        ];
        let panel = Panel::new(
            Axis::new("x", Scale::Linear),
            Axis::new("y", Scale::Linear),
            layers,
        );
        panels.push(panel.with_title(format!("after {count} rows")));
    }
    Ok(Figure {
        title: "A wave that slides, and gains a step at row 6000".into(),
        panels,
        shared_y: true,
    })
}
