//! Theorem 3: how the risk of each preset falls with the rows and with the noise.

use anyhow::Result;
use besov_reg::{Preset, Settings};
use concentration::check::Verdict;

use crate::report::{Chart, Panel, Series, Table};
use crate::run::Run;
use crate::statistics::{slope, slope_at_least, slope_at_most};
use crate::synthetic::{Ball, Function, Noise, rng};

const PRESETS: [Preset; 5] = [
    Preset::Wavelet,
    Preset::Default,
    Preset::Online,
    Preset::Averaged,
    Preset::Paper,
];
/// For each `d`, an `s` below, at and above `d / 2`.
const SMOOTHNESS: [(usize, f64); 6] = [(1, 0.3), (1, 0.5), (1, 1.5), (2, 0.6), (2, 1.0), (2, 2.0)];
const SIGMA: f64 = 0.5;
const SIGMAS: [f64; 4] = [0.25, 0.5, 1.0, 2.0];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sweep {
    Rows,
    Noise,
    Noiseless,
}

/// The sizes of the experiments in one dimension.
struct Plan {
    sizes: &'static [f64],
    /// The rows of the sweep over the noise.
    rows: usize,
    runs: usize,
}

impl Plan {
    fn new(run: &Run, d: usize) -> Self {
        // A fit in two dimensions costs several times as much, and its risk varies less.
        let full: (&[f64], _, _) = match d {
            1 => (&[512.0, 2048.0, 8192.0, 32768.0], 8192, 4),
            _ => (&[256.0, 1024.0, 4096.0, 16384.0], 4096, 2),
        };
        let (sizes, rows, runs) = run.size((&[128.0, 256.0, 512.0][..], 256, 2), full);
        Self { sizes, rows, runs }
    }
}

pub fn run(run: &Run) -> Result<()> {
    let smoothness = run
        .size(&[SMOOTHNESS[2], SMOOTHNESS[3]][..], &SMOOTHNESS)
        .to_vec();
    let balls = |ps: &[f64]| -> Vec<Ball> {
        let each = |&(d, s)| ps.iter().map(move |&p| Ball { d, s, p });
        smoothness.iter().flat_map(each).collect()
    };
    let hoelder = balls(&[f64::INFINITY]);
    let mut panels =
        Sweep::Rows.report(run, &balls(run.size(&[1.0], &[1.0, 2.0, f64::INFINITY])))?;
    panels.extend(Sweep::Noise.report(run, &hoelder)?);
    Sweep::Noiseless.report(run, &hoelder)?;

    // The docs show two presets on a rough and a smooth curve.
    panels.retain(|panel| {
        ["0.5", "1.5"]
            .iter()
            .any(|s| panel.title == format!("d = 1, s = {s}, p = inf"))
    });
    for panel in &mut panels {
        panel
            .series
            .retain(|series| ["wavelet", "paper"].contains(&series.label.as_str()));
    }
    let chart = Chart {
        name: "Risk against T and σ, beside the minimax slopes",
        y: "risk",
        panels,
    };
    run.illustrate("wavelet-rates", &chart.figure())
}

impl Sweep {
    fn report(self, run: &Run, balls: &[Ball]) -> Result<Vec<Panel>> {
        let (name, x) = match self {
            Self::Rows => ("rates", "T"),
            Self::Noise => ("rates-noise", "σ"),
            Self::Noiseless => ("rates-noiseless", "T"),
        };
        let mut table = Table::with_series(name, &["d", "s", "p", "s > d/p", "theory"], PRESETS);
        let mut panels = Vec::new();
        let bar = run.progress(balls.len());
        for &ball in bar.wrap_iter(balls.iter()) {
            let function = ball.function(run.size(12, 20))?;
            let theory = if self == Self::Noise {
                2.0 * ball.rate()
            } else {
                -ball.rate()
            };
            let series = self.risks(run, &function)?;
            let mut row = vec![
                ball.d.to_string(),
                ball.s.to_string(),
                ball.p.to_string().replace("inf", "∞"),
                if ball.is_covered() { "yes" } else { "no" }.into(),
                format!("{theory:.2}"),
            ];
            for Series { points, .. } in &series {
                row.push(slope(&self.judge(points, theory)?));
            }
            table.row(row);
            panels.push(Panel {
                title: function.name,
                x,
                theory,
                series,
            });
        }
        drop(bar);
        table.note([1, 2].map(|d| self.describe(run, d)).join(" "));
        let chart = Chart {
            name,
            y: "risk",
            panels,
        };
        run.plot(&chart)?;
        run.publish(&table)?;
        Ok(chart.panels)
    }

    fn describe(self, run: &Run, d: usize) -> String {
        let Plan { sizes, rows, runs } = Plan::new(run, d);
        let settings = match self {
            Self::Rows => format!("T in {sizes:.0?}, with σ = {SIGMA}"),
            Self::Noise => format!("σ in {SIGMAS:?}, with T = {rows}"),
            Self::Noiseless => format!("T in {sizes:.0?}"),
        };
        format!("For d = {d}, {runs} runs at each {settings}.")
    }

    /// The risk is worse than theory if it falls more slowly as the rows grow or the noise shrinks.
    fn judge(self, points: &[(f64, f64)], theory: f64) -> Result<Verdict> {
        match self {
            Self::Rows | Self::Noiseless => slope_at_most(points, theory),
            Self::Noise => slope_at_least(points, theory),
        }
    }

    /// Every preset learns the same samples.
    fn risks(self, run: &Run, function: &Function) -> Result<Vec<Series>> {
        let plan = Plan::new(run, function.dimension);
        let test = function.sample(run.size(512, 8192), &mut rng("test"))?;
        let values = if self == Self::Noise {
            &SIGMAS
        } else {
            plan.sizes
        };
        let risks = run.sweep(values, plan.runs, |value, seed| {
            let (rows, sigma) = match self {
                Self::Rows => (value as usize, SIGMA),
                Self::Noise => (plan.rows, value),
                Self::Noiseless => (value as usize, 0.0),
            };
            let train = function.noisy(
                rows,
                Noise::Gaussian,
                sigma,
                &mut rng((self, &function.name, seed)),
            )?;
            let risk = |&preset| test.error(&train.fit(Settings::new().preset(preset))?);
            PRESETS.iter().map(risk).collect::<Result<Vec<_>>>()
        })?;
        let series = |(column, preset): (usize, &Preset)| Series {
            label: preset.to_string(),
            points: risks
                .iter()
                .map(|(value, risks)| (*value, risks[column]))
                .collect(),
        };
        Ok(PRESETS.iter().enumerate().map(series).collect())
    }
}
