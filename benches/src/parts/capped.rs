//! Wide tables far past the memory cap, beside one fit on all their rows.

use anyhow::Result;
use besov_reg::{Regressor, Settings};

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::synthetic::{Function, Noise, Rows, rng};

const INPUTS: usize = 6;
const SIGMA: f64 = 1.0 / 3.0;
const SHARDS: usize = 8;
const TARGET: f64 = 2.0;

pub fn run(run: &Run) -> Result<()> {
    let (rows, mebibytes, cases) = run.size((30_000, 4, 1), (2_000_000, 16, 3));
    let functions = [
        Function::friedman(INPUTS)?,
        Function::waves(INPUTS)?,
        Function::step(INPUTS)?,
    ];
    let capped = Settings::new().memory_cap(mebibytes << 20);
    let header = [
        "function",
        "rows come as",
        "risk with no cap",
        "sample alone / no cap",
        "capped / no cap",
        "target: at most 2",
    ];
    let mut table = Table::new("capped", &header);
    for function in run.progress(cases).wrap_iter(functions.iter().take(cases)) {
        let all = function.noisy(rows, Noise::Gaussian, SIGMA, &mut rng("capped"))?;
        let test = function.sample(run.size(1000, 200_000), &mut rng("test"))?;
        let whole = test.error(&all.fit(Settings::new().memory_cap(u64::MAX))?)?;
        let stream = all.fit(capped.clone())?;
        let kept = stream.summary()?.points() as usize;
        let sample = Regressor::fit(
            INPUTS,
            capped.clone(),
            &all.x[..kept * INPUTS],
            &all.y[..kept],
        )?;
        let mut models = vec![("a stream", stream)];
        if run.size(false, true) {
            models.push(("a stream, sorted by x₁", sorted(&all).fit(capped.clone())?));
            models.push(("8 merged shards", merged(&all, &capped)?));
            models.push(("8 merged slices of x₁", merged(&sorted(&all), &capped)?));
        }
        for (way, model) in models {
            let ratio = test.error(&model)? / whole;
            table.row([
                function.name.clone(),
                way.into(),
                number(whole),
                format!("{:.1}", test.error(&sample)? / whole),
                format!("{ratio:.2}"),
                met(ratio <= TARGET),
            ]);
        }
    }
    table.note(format!("{rows} rows of {INPUTS} inputs under a cap of {mebibytes} MiB, with σ = {SIGMA:.2}. One run of each."));
    run.publish(&table)
}

fn sorted(all: &Rows) -> Rows {
    let mut rows: Vec<_> = all.iter().collect();
    rows.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    Rows {
        dimension: all.dimension,
        x: rows.iter().flat_map(|row| row.0).copied().collect(),
        y: rows.iter().map(|row| row.1).collect(),
    }
}

/// Each shard is a run of the rows, and goes through its file.
fn merged(all: &Rows, settings: &Settings) -> Result<Regressor> {
    let (mut merged, size) = (
        Regressor::new(INPUTS, settings.clone())?,
        all.y.len().div_ceil(SHARDS),
    );
    for (x, y) in all.x.chunks(size * INPUTS).zip(all.y.chunks(size)) {
        let mut shard = Regressor::new(INPUTS, settings.clone())?;
        shard.learn_many(x, y)?;
        merged.merge(&Regressor::from_bytes(&shard.to_bytes()?)?)?;
    }
    Ok(merged)
}
