//! What each part of the `default` preset buys: its risk with that part changed.

use anyhow::Result;
use besov_reg::{Pool, SeriesExpert, SmoothExperts, TreeExperts};
use experts::{AdaHedge, Boa, MlPoly, MlProd, OperaBoa, OperaBoa120, OperaMlProd, Squint, SquintL};
use wavelets::Signal;

use crate::report::{Table, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::synthetic::{Function, Noise, rng};

const SIGMA: f64 = 1.0 / 3.0;

/// The standard pool comes first. The aggregators are all those that need no learning rate.
fn variants() -> Vec<(&'static str, Pool)> {
    let standard = Pool::standard;
    vec![
        ("none (the risk itself)", standard()),
        ("tree experts alone", Pool::empty().with(TreeExperts::new())),
        (
            "smooth experts alone",
            Pool::empty().with(SmoothExperts::new()),
        ),
        (
            "series experts alone",
            Pool::empty().with(SeriesExpert::thorough()),
        ),
        ("series experts added", standard().with(SeriesExpert::new())),
        ("no clipping", standard().clipping(false)),
        ("ML-Poly", standard().aggregator(MlPoly::new)),
        ("BOA", standard().aggregator(Boa::new)),
        ("ML-Prod", standard().aggregator(MlProd::new)),
        ("Squint", standard().aggregator(Squint::new)),
        ("Squint+L", standard().aggregator(SquintL::new)),
        ("AdaHedge", standard().aggregator(AdaHedge::new)),
        ("opera's BOA", standard().aggregator(OperaBoa::new)),
        ("opera 1.2.0's BOA", standard().aggregator(OperaBoa120::new)),
        ("opera's ML-Prod", standard().aggregator(OperaMlProd::new)),
    ]
}

pub fn run(run: &Run) -> Result<()> {
    let (rows, runs) = run.size((256, 1), (4096, 4));
    let cases = [
        (Function::signal(Signal::Doppler)?, Noise::Gaussian),
        (Function::signal(Signal::Blocks)?, Noise::Gaussian),
        (Function::smooth()?, Noise::Gaussian),
        (Function::signal(Signal::HeaviSine)?, Noise::Student),
        (Function::edge()?, Noise::Gaussian),
    ];
    let names = cases.each_ref().map(|(function, noise)| match noise {
        Noise::Gaussian => function.name.clone(),
        noise => format!("{}, {noise}", function.name),
    });
    let columns = names.iter().map(String::as_str).chain(["geometric mean"]);
    let mut table = Table::with_series("ablations", &["change"], columns);
    let mut raw = Table::new("ablations-runs", &["change", "case", "risk"]);
    let mut standard: Option<Vec<f64>> = None;
    let variants = variants();
    for (change, pool) in run.progress(variants.len()).wrap_iter(variants.iter()) {
        let mut risks = Vec::new();
        for ((function, noise), name) in cases.iter().zip(&names) {
            let test = function.sample(rows, &mut rng("test"))?;
            let each = run.repeat(runs, |seed| {
                let train = function.noisy(rows, *noise, SIGMA, &mut rng((name, seed)))?;
                test.error(&train.fit_pool(pool)?)
            })?;
            for risk in &each {
                raw.row([change.to_string(), name.clone(), risk.to_string()]);
            }
            risks.push(geometric_mean(each));
        }
        risks.push(geometric_mean(risks.iter().copied()));
        let cells: Vec<String> = match &standard {
            None => risks.iter().copied().map(number).collect(),
            Some(standard) => risks
                .iter()
                .zip(standard)
                .map(|(risk, base)| format!("× {:.2}", risk / base))
                .collect(),
        };
        table.row([change.to_string()].into_iter().chain(cells));
        standard.get_or_insert(risks);
    }
    table.note(format!("Geometric means of {runs} runs on {rows} rows, with σ = {SIGMA:.2}. Every variant learns the same samples."));
    run.record(&raw)?;
    run.publish(&table)
}
