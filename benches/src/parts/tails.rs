//! High probability: how far the unlucky runs of the `wavelet` and `default` presets are from the typical one.

use anyhow::Result;
use besov_reg::{Pool, Preset, Settings};
use concentration::check;
use wavelets::Signal;

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::{CONFIDENCE, quantile, share};
use crate::synthetic::{Function, Noise, rng};

const SIGMA: f64 = 0.5;
const TARGET: f64 = 3.0;

pub fn run(run: &Run) -> Result<()> {
    let (rows, runs) = run.size((256, 20), (512, 600));
    let function = Function::signal(Signal::HeaviSine)?;
    let test = function.sample(4096, &mut rng("test"))?;
    let header = [
        "noise",
        "preset",
        "median risk",
        "99th percentile / median",
        "worst / median",
        "target: at most 3",
        "runs above 3 medians (claim: 1%)",
    ];
    let mut table = Table::new("tails", &header);
    let mut raw = Table::new("tails-runs", &["noise", "preset", "risk"]);
    for noise in [Noise::Laplace, Noise::Student] {
        for (label, clipping) in [
            ("wavelet", true),
            ("default", true),
            ("default, no clipping", false),
        ] {
            let pool = Pool::standard().clipping(clipping);
            let risks = run.repeat(runs, |seed| {
                let train = function.noisy(rows, noise, SIGMA, &mut rng(("tails", noise, seed)))?;
                test.error(&match label {
                    "wavelet" => train.fit(Settings::new().preset(Preset::Wavelet))?,
                    _ => train.fit_pool(&pool)?,
                })
            })?;
            let [median, high, worst] = [0.5, 0.99, 1.0].map(|share| quantile(&risks, share));
            let held = risks.iter().map(|&risk| risk <= TARGET * median);
            table.row([
                noise.to_string(),
                label.into(),
                number(median),
                number(high / median),
                number(worst / median),
                if clipping {
                    met(high <= TARGET * median)
                } else {
                    String::new()
                },
                share(&check::coverage(held, 0.01, CONFIDENCE)?),
            ]);
            for risk in risks {
                raw.row([noise.to_string(), label.into(), risk.to_string()]);
            }
        }
    }
    table.note(format!(
        "{runs} runs on {rows} rows of {}, with σ = {SIGMA}.",
        function.name
    ));
    run.record(&raw)?;
    run.publish(&table)
}
