//! The `default` preset on known truths: each kind of target, under each pair of flags, on each design.

mod cell;
mod judge;
mod simulate;

use anyhow::{Context, Result, ensure};
use rand::seq::SliceRandom;

use self::cell::{Cell, DESIGNS, FLAGS, Flag, TARGETS};
use self::judge::Scores;
use crate::report::Table;
use crate::run::Run;
use crate::statistics::{geometric_mean, mean};
use crate::synthetic::rng;

/// The cells of a quick run and of a full one, drawn from all with a fixed seed.
const CELLS: (usize, usize) = (24, 900);
/// One cell in so many has a band.
const BANDS: usize = 6;

pub fn run(run: &Run) -> Result<()> {
    let mut cells = Cell::all();
    let all = cells.len();
    cells.shuffle(&mut rng("battery"));
    cells.truncate(run.size(CELLS.0, CELLS.1));
    let scores = run.repeat(cells.len(), |index| {
        let cell = cells[index];
        judged(cell, index % BANDS == 0).with_context(|| cell.to_string())
    })?;
    let scored = Vec::from_iter(scores.into_iter().flatten());

    let mut table = Table::new(
        "battery",
        &[
            "cells with",
            "cells",
            "error / the constant's",
            "error / that without the needless flag",
            "90% intervals cover",
            "95% bands cover",
            "cells that fail",
        ],
    );
    let mut line = |name: String, has: &dyn Fn(&Cell) -> bool, needless: Option<Flag>| {
        let own = Vec::from_iter(scored.iter().filter(|pair| has(&pair.0)));
        let needless = scored
            .iter()
            .filter(|pair| needless.map_or(has(&pair.0), |flag| pair.0.flags[1] == flag));
        let of = |score: fn(&Scores) -> Option<f64>| {
            Vec::from_iter(own.iter().filter_map(|pair| score(&pair.1)))
        };
        let show = |values: Vec<f64>, average: fn(Vec<f64>) -> f64| match values.is_empty() {
            true => String::new(),
            false => format!("{:.2}", average(values)),
        };
        table.row([
            name,
            own.len().to_string(),
            show(of(|scores| Some(scores.over_constant)), geometric_mean),
            show(
                needless.filter_map(|pair| pair.1.over_plain).collect(),
                geometric_mean,
            ),
            show(of(|scores| Some(scores.covered)), mean),
            show(of(|scores| scores.in_band), mean),
            own.iter()
                .filter(|pair| !pair.2.is_empty())
                .count()
                .to_string(),
        ]);
    };
    TARGETS.iter().for_each(|target| {
        line(
            format!("target {target:?}"),
            &|cell| cell.target == *target,
            None,
        )
    });
    DESIGNS.iter().for_each(|design| {
        line(
            format!("design {design:?}"),
            &|cell| cell.design == *design,
            None,
        )
    });
    FLAGS[1..].iter().for_each(|&flag| {
        line(
            format!("flag {flag:?}"),
            &|cell| cell.calls_for(flag),
            Some(flag),
        )
    });
    line("all".into(), &|_| true, None);
    table.note(format!(
        "A seeded draw from {all} cells. Ratios are geometric means."
    ));
    run.publish(&table)?;

    let (mut failures, mut count) = (
        Table::new("battery-failures", &["cell", "check", "scores"]),
        0,
    );
    for (cell, scores, checks) in &scored {
        for &check in checks {
            failures.row([
                cell.to_string(),
                check.into(),
                format!("{scores:.3?}").replace(',', ";"),
            ]);
            count += 1;
        }
    }
    run.show(&failures)?;
    ensure!(
        count == 0 || !run.options.quick,
        "{count} checks of the battery failed"
    );
    Ok(())
}

/// A cell's scores on one draw, and the checks that fail on that and on a second. Among so many checks, one draw fails some by chance.
fn judged(cell: Cell, has_band: bool) -> Result<Option<(Cell, Scores, Vec<&'static str>)>> {
    let rng = &mut rng(cell);
    let Some(scores) = cell.score(has_band, rng)? else {
        return Ok(None);
    };
    let mut checks = cell.failures(&scores);
    if !checks.is_empty() {
        let again = cell
            .score(has_band, rng)?
            .map(|scores| cell.failures(&scores))
            .unwrap_or_default();
        checks.retain(|check| again.contains(check));
    }
    Ok(Some((cell, scores, checks)))
}
