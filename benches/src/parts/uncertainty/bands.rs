//! The share of the true function that 95% bands hold, and their width beside mgcv's on smooth functions.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use besov_reg::Settings;
use rand::RngExt;
use rand_distr::Poisson;
use wavelets::Signal;

use super::{holds, percent};
use crate::report::{Table, met};
use crate::run::Run;
use crate::statistics::mean;
use crate::synthetic::{Function, Noise, Rows, rng};
use crate::tools::{self, root};

const LEVEL: f64 = 0.95;
const TARGET: std::ops::RangeInclusive<f64> = 0.92..=0.98;
const WIDTH_TARGET: f64 = 1.25;
const SIGMA: f64 = 0.35;
const PROBES: usize = 500;
/// mgcv's mean width and coverage on each draw of a full run, by the name of its file.
const RECORD: &str = "benches/suite/bands.csv";

/// How a target follows from the function.
#[derive(Clone, Copy, Debug, Hash, PartialEq)]
enum Target {
    Even(Noise),
    Uneven,
    Binary,
    Count,
}

impl Target {
    fn name(self) -> String {
        match self {
            Self::Even(noise) => noise.to_string(),
            Self::Uneven => "rising tenfold".into(),
            Self::Binary => "0 or 1".into(),
            Self::Count => "Poisson".into(),
        }
    }

    /// mgcv's family, if it has one for this.
    fn family(self) -> Option<&'static str> {
        match self {
            Self::Even(Noise::Gaussian) => Some("gaussian"),
            Self::Binary => Some("binomial"),
            Self::Count => Some("poisson"),
            _ => None,
        }
    }

    /// Rows, and the true mean at other points.
    fn draw(self, function: &Function, rows: usize, seed: usize) -> Result<(Rows, Rows)> {
        let mut rng = rng(("bands", &function.name, self, rows, seed));
        let [mut rows, mut truth] = [
            function.sample(rows, &mut rng)?,
            function.sample(PROBES, &mut rng)?,
        ];
        let centre = mean(truth.y.iter().copied());
        for value in rows.y.iter_mut().chain(&mut truth.y) {
            *value = match self {
                Self::Binary => 1.0 / (1.0 + (centre - *value).exp()),
                Self::Count => (0.5 + 0.7 * (*value - centre)).exp(),
                _ => *value - centre,
            };
        }
        for (x, y) in rows.x.chunks(function.dimension).zip(&mut rows.y) {
            *y = match self {
                Self::Even(noise) => *y + SIGMA * noise.draw(&mut rng),
                Self::Uneven => *y + 0.08 * 10f64.powf(x[0]) * Noise::Gaussian.draw(&mut rng),
                Self::Binary => f64::from(rng.random_bool(*y)),
                Self::Count => rng.sample(Poisson::new(*y)?),
            };
        }
        Ok((rows, truth))
    }
}

pub fn run(run: &Run) -> Result<()> {
    let (smooth, hills, edge, table) = (
        Function::smooth()?,
        Function::hills()?,
        Function::edge()?,
        Function::friedman(8)?,
    );
    let [sine, blocks, bumps, doppler] = [
        Signal::HeaviSine,
        Signal::Blocks,
        Signal::Bumps,
        Signal::Doppler,
    ]
    .map(Function::signal);
    let (sine, blocks, bumps, doppler, gaussian) = (
        sine?,
        blocks?,
        bumps?,
        doppler?,
        Target::Even(Noise::Gaussian),
    );
    // The function, the target, the rows, the draws, and whether mgcv is compared.
    let mut cases = vec![
        (&smooth, gaussian, 50, 60, true),
        (&smooth, gaussian, 500, 30, true),
        (&smooth, Target::Binary, 500, 30, true),
        (&sine, Target::Uneven, 300, 20, false),
    ];
    if !run.options.quick {
        cases.extend([
            (&smooth, gaussian, 5000, 20, true),
            (&smooth, Target::Count, 500, 30, true),
            (&smooth, Target::Even(Noise::Student), 500, 20, false),
            (&smooth, Target::Even(Noise::Exponential), 500, 20, false),
            (&sine, gaussian, 50, 40, false),
            (&blocks, gaussian, 500, 10, false),
            (&blocks, Target::Even(Noise::Student), 5000, 4, false),
            (&bumps, gaussian, 2000, 6, false),
            (&doppler, Target::Uneven, 2000, 6, false),
            (&doppler, gaussian, 100_000, 2, false),
            (&hills, gaussian, 500, 6, true),
            (&edge, gaussian, 2000, 3, false),
            (&table, gaussian, 500, 3, false),
        ]);
    }
    let name = |case: usize, seed: usize| format!("{case}.{seed}");
    let draws = |full: usize| run.size(2, full);
    let mut record = fs::read_to_string(root().join(RECORD))?;
    if run.options.peers && tools::has_r() {
        let (folder, mut script) = (run.folder().join("bands"), tools::r("suite/bands.R"));
        fs::create_dir_all(&folder)?;
        script.arg(&folder);
        for (case, &(function, target, rows, full, _)) in
            cases.iter().enumerate().filter(|case| case.1.4)
        {
            for seed in 0..draws(full) {
                let (rows, truth) = target.draw(function, rows, seed)?;
                rows.save(&folder.join(format!("{}.train.csv", name(case, seed))))?;
                truth.save(&folder.join(format!("{}.truth.csv", name(case, seed))))?;
                script.arg(name(case, seed)).args(target.family());
            }
        }
        record = tools::output(&mut script)?;
        if run.options.refresh {
            fs::write(root().join(RECORD), &record)?;
        }
    }
    let mgcv = parse(&record)?;

    let header = [
        "function",
        "rows",
        "noise",
        "draws",
        "covered",
        "target: 92% to 98%",
        "mgcv covers",
        "width / mgcv's",
        "target: 1.25",
    ];
    let mut table = Table::new("bands", &header);
    for (case, (function, target, rows, full, is_compared)) in cases.into_iter().enumerate() {
        let results = run.repeat(draws(full), |seed| {
            let (rows, truth) = target.draw(function, rows, seed)?;
            let model = rows.fit(Settings::new())?;
            let bands = truth.iter().map(|(x, _)| model.predict_band(x, LEVEL));
            let bands = bands.collect::<Result<Vec<_>, _>>()?;
            let covered = bands.iter().zip(&truth.y).map(|(&band, &y)| holds(band, y));
            Ok([
                mean(bands.iter().map(|band| band.1 - band.0)),
                mean(covered),
            ])
        })?;
        let means =
            |results: &[[f64; 2]]| [0, 1].map(|k| mean(results.iter().map(|result| result[k])));
        let [width, covered] = means(&results);
        let theirs = (0..draws(full)).map(|seed| mgcv.get(&*name(case, seed)).copied());
        let beside = match theirs
            .collect::<Option<Vec<_>>>()
            .filter(|_| is_compared)
            .as_deref()
            .map(means)
        {
            Some([theirs, covered]) => [
                percent(covered),
                format!("{:.2}", width / theirs),
                met(width <= WIDTH_TARGET * theirs),
            ],
            None => Default::default(),
        };
        let own = [
            function.name.clone(),
            rows.to_string(),
            target.name(),
            draws(full).to_string(),
            percent(covered),
            met(TARGET.contains(&covered)),
        ];
        table.row(own.into_iter().chain(beside));
    }
    table.note(format!(
        "Each draw is judged at {PROBES} uniform points. Functions have unit variance, and even noise has σ = {SIGMA}. \
         mgcv fits `s(x, k = 20)` or `te(x1, x2, k = 7)` by REML, in the true family."
    ));
    run.publish(&table)
}

fn parse(record: &str) -> Result<BTreeMap<&str, [f64; 2]>> {
    let mut results = BTreeMap::new();
    for line in record.lines().skip(1) {
        let (name, numbers) = line.split_once(',').context("a short line of mgcv's")?;
        let (width, covered) = numbers.split_once(',').context("a short line of mgcv's")?;
        results.insert(name, [width.parse()?, covered.parse()?]);
    }
    Ok(results)
}
