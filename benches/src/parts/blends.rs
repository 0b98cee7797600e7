//! Blends of forecasts on real and made series, beside River, and what a glitch does to them.

use std::fs;

use anyhow::{Context, Result};
use experts::{Aggregation, History, Method, StandardLoss, oracle};

use crate::report::{Table, number};
use crate::run::Run;
use crate::statistics::{geometric_mean, mean_squared_error};
use crate::tools;

const METHODS: [Method; 5] = [
    Method::MlPoly,
    Method::OperaBoa,
    Method::Boa,
    Method::FixedShare,
    Method::Ridge,
];
/// The size of a glitch, in root mean square errors of the best expert.
const GLITCH: f64 = 1e4;

#[derive(Clone)]
struct Series {
    name: String,
    /// The rows that are predicted at once.
    block: usize,
    /// The forecasts, then the target, then River's prediction.
    rows: Vec<Vec<f64>>,
}

pub fn run(run: &Run) -> Result<()> {
    let all = series(run)?;
    run.publish(&accuracy(&all)?)?;
    run.publish(&glitches(&all)?)
}

fn series(run: &Run) -> Result<Vec<Series>> {
    let folder = run.folder().join("blends");
    let mut script = tools::python("suite/blends.py")?;
    let listing = tools::output(script.arg(&folder).arg(run.size("500", "100000")))?;
    let read = |line: &str| {
        let (block, name) = line.split_once(' ').context("a table has no name")?;
        let text = fs::read_to_string(folder.join(format!("{name}.csv")))?;
        let rows = text
            .lines()
            .map(|row| row.split(',').map(str::parse).collect());
        Ok(Series {
            name: name.into(),
            block: block.parse()?,
            rows: rows.collect::<Result<_, _>>()?,
        })
    };
    listing.lines().map(read).collect()
}

fn accuracy(all: &[Series]) -> Result<Table> {
    let ours = METHODS.map(|method| format!("`{method}`"));
    let first = ["series", "rows", "best expert", "River"];
    let mut table = Table::with_series("blends", &first, ours);
    let mut real = Vec::new();
    for series in all {
        let history = series.history()?;
        let river: Vec<f64> = series.rows.iter().map(|row| row[row.len() - 1]).collect();
        let mut losses = vec![
            oracle::best_expert(&history, &StandardLoss::SQUARE)?.loss,
            series.loss(&river, 0),
        ];
        for method in METHODS {
            losses.push(series.loss(&series.predict(method, false)?, 0));
        }
        let convex = oracle::best_convex(&history, &StandardLoss::SQUARE)?.loss;
        let ratios: Vec<f64> = losses.iter().map(|loss| loss / convex).collect();
        let labels = [series.name.clone(), series.rows.len().to_string()];
        table.row(labels.into_iter().chain(ratios.iter().copied().map(number)));
        if series.is_real() {
            real.push(ratios);
        }
    }
    let means =
        (0..real[0].len()).map(|column| number(geometric_mean(real.iter().map(|row| row[column]))));
    table.row(
        ["**real, geometric mean**".into(), String::new()]
            .into_iter()
            .chain(means),
    );
    table.note("Mean square error over that of the best fixed convex blend in hindsight.".into());
    Ok(table)
}

fn glitches(all: &[Series]) -> Result<Table> {
    let mut table = Table::with_series(
        "glitches",
        &["glitch", "guard"],
        METHODS.map(|method| format!("`{method}`")),
    );
    let real: Vec<&Series> = all.iter().filter(|series| series.is_real()).collect();
    let later_loss = |series: &Series, method, guard| {
        anyhow::Ok(series.loss(&series.predict(method, guard)?, series.rows.len() / 2))
    };
    let mut usual = Vec::new();
    for method in METHODS {
        usual.push(
            real.iter()
                .map(|series| later_loss(series, method, false))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    for (place, guard) in [
        (Place::Nowhere, true),
        (Place::Forecast, false),
        (Place::Forecast, true),
        (Place::Target, false),
        (Place::Target, true),
    ] {
        let spoilt = real
            .iter()
            .map(|series| series.with_glitch(place))
            .collect::<Result<Vec<_>>>()?;
        let mut cells = vec![
            place.name().to_owned(),
            if guard { "on" } else { "off" }.to_owned(),
        ];
        for (method, usual) in METHODS.into_iter().zip(&usual) {
            let ratios = spoilt
                .iter()
                .zip(usual)
                .map(|(series, usual)| Ok(later_loss(series, method, guard)? / usual));
            let ratios = ratios.collect::<Result<Vec<f64>>>()?;
            let worst = ratios.iter().copied().fold(0.0, f64::max);
            cells.push(format!(
                "{} ({})",
                number(geometric_mean(ratios.into_iter())),
                number(worst)
            ));
        }
        table.row(cells);
    }
    table.note(format!(
        "Mean square error on the second half of each real series, over that with no glitch and no guard: \
         geometric mean (worst). The glitch is one value, a tenth of the way in, that is off by {GLITCH} times \
         the best expert's error."
    ));
    Ok(table)
}

#[derive(Clone, Copy)]
enum Place {
    Nowhere,
    Forecast,
    Target,
}

impl Place {
    fn name(self) -> &'static str {
        match self {
            Self::Nowhere => "none",
            Self::Forecast => "in the best forecast",
            Self::Target => "in the target",
        }
    }
}

impl Series {
    fn is_real(&self) -> bool {
        !self.name.starts_with("made")
    }

    fn experts(&self) -> usize {
        self.rows[0].len() - 2
    }

    fn history(&self) -> Result<History> {
        let mut history = History::new(self.experts())?;
        for row in &self.rows {
            history.push(&row[..self.experts()], Some(row[self.experts()]))?;
        }
        Ok(history)
    }

    fn predict(&self, method: Method, guard: bool) -> Result<Vec<f64>> {
        let aggregation = Aggregation::new(method)
            .with_block(self.block)
            .with_guard(guard);
        Ok(aggregation
            .with_oracles(false)
            .run(&self.history()?)?
            .predictions)
    }

    /// The mean square error from the row `start` on.
    fn loss(&self, predictions: &[f64], start: usize) -> f64 {
        let targets = self.rows[start..].iter().map(|row| &row[self.experts()]);
        mean_squared_error(&predictions[start..], targets)
    }

    fn with_glitch(&self, place: Place) -> Result<Self> {
        let best = oracle::best_expert(&self.history()?, &StandardLoss::SQUARE)?;
        let mut spoilt = self.clone();
        let column = match place {
            Place::Nowhere => return Ok(spoilt),
            Place::Forecast => best.expert,
            Place::Target => self.experts(),
        };
        spoilt.rows[self.rows.len() / 10][column] += GLITCH * best.loss.sqrt();
        Ok(spoilt)
    }
}
