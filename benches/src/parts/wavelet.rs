//! The `wavelet` preset: its fits of the classic signals, and what each step from the printed algorithm buys.

use anyhow::Result;
use besov_plot::{Axis, Figure, Layer, Panel, Scale};
use besov_reg::paper::{Bounds, Grids, WaveletRegression};
use besov_reg::wavelet::WaveletEstimator;
use besov_reg::{Preset, Settings};
use experts::Boa;
use ocl::{CoefficientLearner, Evidence, SpikeAndSlab};
use wavelets::{Filter, Interval, Signal};

use crate::report::{Table, number};
use crate::run::Run;
use crate::statistics::{geometric_mean, mean};
use crate::synthetic::{Function, Noise, Rows, rng};

const SIGNALS: [Signal; 4] = [
    Signal::Blocks,
    Signal::Bumps,
    Signal::HeaviSine,
    Signal::Doppler,
];
const SIGMA: f64 = 0.25;
const MEMORY_CAP: u64 = 1 << 28;

const STEPS: [&str; 8] = [
    "the `paper` preset",
    "Algorithm 2 on wavelets of the interval, given B and σ",
    "its last predictor in place of the mean of all",
    "refits to cell sums, on bent axes, with the universal threshold",
    "the spike-and-slab learner, with only its widest slab",
    "its prior scaled by the energy around each coefficient",
    "all the bases: the preset on a stream",
    "the row count announced: the preset on a table",
];

pub fn run(run: &Run) -> Result<()> {
    signals(run)?;
    steps(run)
}

fn signals(run: &Run) -> Result<()> {
    let rows = run.size(128, 2048);
    let panel = |signal: Signal| {
        let train =
            Function::signal(signal)?.noisy(rows, Noise::Gaussian, SIGMA, &mut rng("signals"))?;
        let model = train.fit(Settings::new().preset(Preset::Wavelet))?;
        let x: Vec<f64> = (0..=rows / 2)
            .map(|i| (2 * i) as f64 / rows as f64)
            .collect();
        let pairs = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(&x, &y)| [x, y]).collect();
        let layers = vec![
            Layer::Points {
                label: "rows".into(),
                points: pairs(&train.x, &train.y),
            },
            Layer::Line {
                label: "wavelet preset".into(),
                points: pairs(&x, &model.predict_many(&x)?),
            },
        ];
        let [x, y] = ["x", "y"].map(|label| Axis::new(label, Scale::Linear));
        anyhow::Ok(Panel::new(x, y, layers).with_title(signal.to_string()))
    };
    let figure = Figure {
        title: format!("The signals of Donoho and Johnstone, from {rows} rows with σ = {SIGMA}"),
        panels: SIGNALS.into_iter().map(panel).collect::<Result<_>>()?,
        shared_y: false,
    };
    run.illustrate("wavelet-signals", &figure)
}

fn steps(run: &Run) -> Result<()> {
    let (rows, runs, points) = run.size((48, 1, 16), (4096, 3, 8192));
    let mut curves = SIGNALS
        .into_iter()
        .map(Function::signal)
        .collect::<Result<Vec<_>>>()?;
    curves.push(Function::smooth()?);
    let mut columns = Vec::new();
    for mut functions in [curves, vec![Function::edge()?, Function::hills()?]] {
        functions.truncate(run.size(1, functions.len()));
        columns.push(run.repeat(runs * functions.len(), |seed| {
            let function = &functions[seed / runs];
            let train = function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng(("steps", seed)))?;
            risks(&train, &function.sample(points, &mut rng("test"))?)
        })?);
    }
    let mut table = Table::new("wavelet-steps", &["step", "one input", "two inputs"]);
    for (step, name) in STEPS.into_iter().enumerate() {
        let ratio = |runs: &Vec<[f64; 8]>| {
            number(geometric_mean(
                runs.iter().map(|risks| risks[step] / risks[7]),
            ))
        };
        table.row(
            [name.to_owned()]
                .into_iter()
                .chain(columns.iter().map(ratio)),
        );
    }
    table.note(format!(
        "Risk over that of the last row: the geometric mean of {runs} runs on {rows} rows with σ = {SIGMA}, over the four signals \
         and a smooth curve, or over an edge and smooth hills. Until all the bases join there is one, `sym4`, but `sym2` for Algorithm 2."
    ));
    run.publish(&table)
}

/// The risk after each of the [`STEPS`].
fn risks(train: &Rows, test: &Rows) -> Result<[f64; 8]> {
    let (inputs, rows) = (train.dimension, train.y.len() as u64);
    let basis = |order| anyhow::Ok(Interval::new(&Filter::symlet(order)?, inputs)?);
    let risk = |predict: &dyn Fn(&[f64]) -> Result<f64, besov_reg::Error>| {
        let errors = test.iter().map(|(x, y)| Ok((predict(x)? - y).powi(2)));
        anyhow::Ok(mean(errors.collect::<Result<Vec<_>>>()?))
    };
    let mut printed = WaveletRegression::new(
        basis(2)?,
        Bounds::new(4.0, 0.5, SIGMA)?,
        &Grids::thinned(),
        rows,
        MEMORY_CAP,
    )?;
    let mut stream = WaveletEstimator::new(inputs, MEMORY_CAP)?;
    for (x, y) in train.iter() {
        printed.learn_one(x, y)?;
        stream.learn_one(x, y)?;
    }
    let one_basis = |learner: Shrinkage| {
        let mut model =
            WaveletEstimator::with_parts(vec![basis(4)?], learner, Boa::new, MEMORY_CAP)?;
        train
            .iter()
            .try_for_each(|(x, y)| model.learn_one(x, y).map(drop))?;
        risk(&|x| model.predict_one(x))
    };
    let preset = |preset| test.error(&train.fit(Settings::new().preset(preset))?);
    Ok([
        preset(Preset::Paper)?,
        risk(&|x| printed.predict_one(x))?,
        risk(&|x| printed.predict_latest(x))?,
        one_basis(Shrinkage::Threshold)?,
        one_basis(Shrinkage::Alone)?,
        one_basis(Shrinkage::InContext)?,
        risk(&|x| stream.predict_one(x))?,
        preset(Preset::Wavelet)?,
    ])
}

enum Shrinkage {
    Threshold,
    Alone,
    InContext,
}

impl CoefficientLearner for Shrinkage {
    fn estimate(&self, evidence: Evidence, energy: f64, peers: usize) -> f64 {
        let (score, precision) = (evidence.score(), evidence.precision());
        match self {
            Self::Threshold if score * score > 2.0 * (peers as f64).ln() * precision => {
                score / precision
            }
            Self::Threshold => 0.0,
            Self::Alone => SpikeAndSlab::default().estimate(evidence, 0.0, peers),
            Self::InContext => SpikeAndSlab::default().estimate(evidence, energy, peers),
        }
    }
}
