//! The risk of eight merged models, beside that of one fit on all their rows.

use anyhow::Result;
use besov_reg::{Preset, Regressor, Settings};
use wavelets::Signal;

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::synthetic::{Function, Noise, Rows, rng};

const SHARDS: usize = 8;
const SIGMA: f64 = 1.0 / 3.0;
const TARGET: f64 = 1.2;

pub fn run(run: &Run) -> Result<()> {
    let (rows, runs) = run.size((256, 1), (32_768, 2));
    let (doppler, edge) = (Function::signal(Signal::Doppler)?, Function::edge()?);
    // The least cap makes every model pool its rows, as the default cap does on far more of them.
    let capped = Settings::new().memory_cap(1 << 20);
    let cases = [
        (&doppler, "default", Settings::new(), false),
        (&doppler, "default", Settings::new(), true),
        (&edge, "default", Settings::new(), true),
        (&doppler, "default, 1 MiB cap", capped.clone(), false),
        (&edge, "default, 1 MiB cap", capped, true),
        (
            &doppler,
            "averaged",
            Settings::new().preset(Preset::Averaged),
            false,
        ),
    ];
    let header = [
        "function",
        "preset",
        "shards",
        "risk of one fit",
        "merged / one fit",
        "target: at most 1.2",
    ];
    let mut table = Table::new("shards", &header);
    for (function, preset, settings, sliced) in
        run.progress(cases.len()).wrap_iter(cases.into_iter())
    {
        let settings = settings.input_box(vec![(0.0, 1.0); function.dimension]);
        let test = function.sample(16_384, &mut rng("test"))?;
        let risks = run.repeat(runs, |seed| {
            let all = function.noisy(
                SHARDS * rows,
                Noise::Gaussian,
                SIGMA,
                &mut rng(("shards", seed)),
            )?;
            let mut merged = Regressor::new(all.dimension, settings.clone())?;
            for shard in split(&all, sliced) {
                let mut model = Regressor::new(all.dimension, settings.clone())?;
                model.learn_many(&shard.x, &shard.y)?;
                merged.merge(&model)?;
            }
            Ok([
                test.error(&all.fit(settings.clone())?)?,
                test.error(&merged)?,
            ])
        })?;
        let [whole, merged] =
            [0, 1].map(|which| geometric_mean(risks.iter().map(|run| run[which])));
        table.row([
            function.name.clone(),
            preset.into(),
            if sliced { "slices of x₁" } else { "random" }.into(),
            number(whole),
            format!("{:.2}", merged / whole),
            met(merged <= TARGET * whole),
        ]);
    }
    table.note(format!(
        "{SHARDS} shards of about {rows} rows, with σ = {SIGMA:.2}. Geometric means of {runs} runs."
    ));
    run.publish(&table)
}

/// Deals the rows out in turn, or by their first input, which gives each shard its own level of y.
fn split(all: &Rows, sliced: bool) -> Vec<Rows> {
    let empty = Rows {
        dimension: all.dimension,
        x: Vec::new(),
        y: Vec::new(),
    };
    let mut shards = vec![empty; SHARDS];
    for (row, (x, y)) in all.iter().enumerate() {
        let place = if sliced {
            (x[0] * SHARDS as f64) as usize
        } else {
            row % SHARDS
        };
        shards[place].x.extend(x);
        shards[place].y.push(y);
    }
    shards
}
