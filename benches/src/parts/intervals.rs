//! How many fresh rows the 90% prediction intervals cover.

use anyhow::Result;
use besov_reg::Settings;
use wavelets::Signal;

use crate::report::{Table, met};
use crate::run::Run;
use crate::statistics::{mean, quantile};
use crate::synthetic::{Function, Noise, rng};

const LEVEL: f64 = 0.9;
const TARGET: std::ops::RangeInclusive<f64> = 0.88..=0.92;

/// The noise's deviation at a point, and its name.
type Level = (&'static str, fn(&[f64]) -> f64);
const EVEN: Level = ("even", |_| 0.3);
const RISING: Level = ("rising tenfold", |x| 0.1 * 10f64.powf(x[0]));

pub fn run(run: &Run) -> Result<()> {
    let (few, many, fresh, runs) = run.size((256, 1024, 2000, 2), (512, 8192, 20_000, 10));
    let (doppler, smooth, edge) = (
        Function::signal(Signal::Doppler)?,
        Function::smooth()?,
        Function::edge()?,
    );
    let cases = [
        (&smooth, few, Noise::Gaussian, EVEN),
        (&smooth, few, Noise::Gaussian, RISING),
        (&doppler, many, Noise::Gaussian, EVEN),
        (&doppler, many, Noise::Gaussian, RISING),
        (&doppler, many, Noise::Student, EVEN),
        (&smooth, many, Noise::Exponential, RISING),
        (&edge, many, Noise::Gaussian, RISING),
    ];
    let header = [
        "function",
        "rows",
        "noise",
        "covered",
        "target: 88% to 92%",
        "single fits",
        "where x₁ < 1/3",
        "where x₁ > 2/3",
    ];
    let mut table = Table::new("intervals", &header);
    for (function, rows, noise, (level, sigma)) in cases {
        let shares = run.repeat(runs, |seed| {
            let mut rng = rng((&function.name, rows, noise, level, seed));
            let mut draw = |rows| {
                anyhow::Ok(
                    function
                        .sample(rows, &mut rng)?
                        .with_noise(noise, sigma, &mut rng),
                )
            };
            let model = draw(rows)?.fit(Settings::new())?;
            let mut hits = Vec::new();
            for (x, y) in draw(fresh)?.iter() {
                let (lower, upper) = model.predict_interval(x, LEVEL)?;
                hits.push((x[0], f64::from(lower <= y && y <= upper)));
            }
            let share = |part: std::ops::Range<f64>| {
                mean(
                    hits.iter()
                        .filter(|hit| part.contains(&hit.0))
                        .map(|hit| hit.1),
                )
            };
            Ok([0.0..1.0, 0.0..1.0 / 3.0, 2.0 / 3.0..1.0].map(share))
        })?;
        let [all, left, right] =
            [0, 1, 2].map(|part| shares.iter().map(|run| run[part]).collect::<Vec<_>>());
        let percent = |share: f64| format!("{:.1}%", 100.0 * share);
        let covered = mean(all.iter().copied());
        table.row([
            function.name.clone(),
            rows.to_string(),
            format!("{noise}, {level}"),
            percent(covered),
            met(TARGET.contains(&covered)),
            format!(
                "{} to {}",
                percent(quantile(&all, 0.0)),
                percent(quantile(&all, 1.0))
            ),
            percent(mean(left)),
            percent(mean(right)),
        ]);
    }
    table.note(format!(
        "Means of {runs} fits, each tried on {fresh} fresh rows. The noise rises along x₁."
    ));
    run.publish(&table)
}
