//! Replays a history to a blender, giving it each target only when that would have been known.

use super::report::Report;
use super::settings::Settings;
use crate::guard::Filter;
use crate::row::Row;
use crate::{Blender, Error, History, Loss, Ridge};

/// A prediction, and the weights behind it.
pub(super) type Played<'a> = (f64, &'a [f64]);

/// What is run through a history. Rows are predicted in order, and learnt in order.
pub(super) trait Player {
    fn predict(&mut self, index: usize, row: Row) -> Result<Played<'_>, Error>;

    /// Returns what it would have predicted just before.
    fn learn(&mut self, index: usize, row: Row, target: f64) -> Result<Played<'_>, Error>;

    /// Writes the final weights, and any setting that was tuned.
    fn conclude(&self, report: &mut Report);
}

impl<L: Loss> Player for Ridge<L> {
    fn predict(&mut self, _: usize, row: Row) -> Result<Played<'_>, Error> {
        Ok((
            self.step(row.forecasts, Some(row.confidences), None)?,
            self.played(),
        ))
    }

    fn learn(&mut self, _: usize, row: Row, target: f64) -> Result<Played<'_>, Error> {
        let prediction = self.step(row.forecasts, Some(row.confidences), Some(target))?;
        Ok((prediction, self.played()))
    }

    fn conclude(&self, report: &mut Report) {
        report.final_weights = self.weights();
    }
}

struct Replay<'a, P, L> {
    player: P,
    history: &'a History,
    loss: &'a L,
    guard: Option<Filter>,
    report: Report,
}

/// A report with the predictions, the weights and the glitches.
pub(super) fn replay(
    player: impl Player,
    history: &History,
    loss: &impl Loss,
    settings: &Settings,
) -> Result<Report, Error> {
    let guard = settings.guard.then(Filter::default);
    let mut replay = Replay {
        player,
        history,
        loss,
        guard,
        report: Report::blank(),
    };
    replay
        .report
        .weights
        .reserve_exact(history.len() * history.experts());
    let mut unlearnt = (0..history.len()).peekable();
    for index in 0..history.len() {
        if !settings.lags() && !settings.guard {
            // Predicting and learning are then one step, at half the cost.
            unlearnt.next();
            replay.step(index).map_err(|error| error.in_row(index))?;
            continue;
        }
        let block_start = history.time(index) / settings.block * settings.block;
        let known = block_start.saturating_sub(settings.delay);
        while let Some(past) = unlearnt.next_if(|&past| history.time(past) < known) {
            replay.learn(past).map_err(|error| error.in_row(past))?;
        }
        replay.predict(index).map_err(|error| error.in_row(index))?;
    }
    for past in unlearnt {
        replay.learn(past).map_err(|error| error.in_row(past))?;
    }
    let mut report = replay.report;
    replay.player.conclude(&mut report);
    report.glitches.sort_unstable();
    report.glitches.dedup();
    Ok(report)
}

impl<P: Player, L: Loss> Replay<'_, P, L> {
    fn step(&mut self, index: usize) -> Result<(), Error> {
        let row = self.history.row(index);
        let Some(target) = row.target else {
            return self.predict(index);
        };
        let (prediction, weights) = self.player.learn(index, row, target)?;
        self.report.predictions.push(prediction);
        self.report.weights.extend(weights);
        Ok(())
    }

    fn predict(&mut self, index: usize) -> Result<(), Error> {
        let row = self.history.row(index);
        let verdict = self.guard.as_ref().map(|guard| guard.screen(row));
        let kept = verdict.as_ref().and_then(|verdict| verdict.apply(row));
        let (prediction, weights) = self.player.predict(index, kept.unwrap_or(row))?;
        self.report.predictions.push(prediction);
        self.report.weights.extend(weights);
        if verdict.is_some_and(|verdict| verdict.glitch) {
            self.report.glitches.push(index);
        }
        Ok(())
    }

    fn learn(&mut self, index: usize) -> Result<(), Error> {
        let row = self.history.row(index);
        let Some(target) = row.target else {
            return Ok(());
        };
        let Some(guard) = &mut self.guard else {
            return self.player.learn(index, row, target).map(drop);
        };
        let verdict = guard.review(row, target, self.loss);
        guard.record(row, target, self.loss, &verdict);
        if verdict.glitch {
            self.report.glitches.push(index);
        }
        verdict.apply(row).map_or(Ok(()), |kept| {
            self.player.learn(index, kept, target).map(drop)
        })
    }
}
