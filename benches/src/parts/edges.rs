//! Algorithm 2 in the interval basis beside the periodized one, on a function that is not periodic.

use anyhow::Result;
use besov_reg::paper::{Bounds, Grids, WaveletRegression};
use wavelets::{Basis, Filter, Interval, Periodized};

use crate::report::{Table, number};
use crate::run::Run;
use crate::statistics::mean;
use crate::synthetic::{Function, Noise, Rows, rng};

const SIGMA: f64 = 0.1;
/// Points this near 0 or 1 count as the ends.
const END: f64 = 0.02;
const MEMORY_CAP: u64 = 1 << 30;

pub fn run(run: &Run) -> Result<()> {
    let (sizes, runs) = run.size((&[512][..], 2), (&[1024, 8192, 65536], 4));
    let function = Function::smooth()?;
    let test = function.sample(8192, &mut rng("test"))?;
    let header = [
        "filter",
        "rows",
        "risk, periodized",
        "risk, interval",
        "ratio",
        "ratio at the ends",
    ];
    let mut table = Table::new("edges", &header);
    for filter in [Filter::symlet(2)?, Filter::symlet(4)?] {
        let (periodized, interval) = (Periodized::new(&filter, 1)?, Interval::new(&filter, 1)?);
        // The periodized basis has coarser levels too. With the same ones, only the edges differ.
        let first = *interval.levels().start();
        let grids = Grids::thinned().start_levels([first, first + 2]);
        for &rows in sizes {
            let found = run.repeat(runs, |seed| {
                let train =
                    function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng(("edges", seed)))?;
                Ok([
                    risks(periodized.clone(), &grids, &train, &test)?,
                    risks(interval.clone(), &grids, &train, &test)?,
                ])
            })?;
            let risk = |basis: usize, place: usize| mean(found.iter().map(|run| run[basis][place]));
            table.row([
                filter.to_string(),
                rows.to_string(),
                number(risk(0, 0)),
                number(risk(1, 0)),
                number(risk(1, 0) / risk(0, 0)),
                number(risk(1, 1) / risk(0, 1)),
            ]);
        }
    }
    table.note(format!(
        "Means of {runs} runs on cos(2.5πx) + exp(x), scaled to unit variance, with σ = {SIGMA}. \
         Ratios are interval / periodized. The ends are the points within {END} of 0 or 1."
    ));
    run.publish(&table)
}

/// The risk over the whole interval, and at its ends.
fn risks(basis: impl Basis, grids: &Grids, train: &Rows, test: &Rows) -> Result<[f64; 2]> {
    let bounds = Bounds::new(4.0, 1.0, SIGMA)?;
    let mut model = WaveletRegression::new(basis, bounds, grids, train.y.len() as u64, MEMORY_CAP)?;
    for (x, y) in train.iter() {
        model.learn_one(x, y)?;
    }
    let error = |(x, y): (&[f64], f64)| Ok((x[0], (model.predict_one(x)? - y).powi(2)));
    let errors: Vec<(f64, f64)> = test.iter().map(error).collect::<Result<_>>()?;
    let within = |reach: f64| {
        mean(
            errors
                .iter()
                .filter(|(x, _)| x.min(1.0 - x) <= reach)
                .map(|pair| pair.1),
        )
    };
    Ok([within(0.5), within(END)])
}
