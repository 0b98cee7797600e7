//! The `default` preset on the accuracy suites, beside the most accurate peer of each case.

mod cases;
mod peers;
pub mod small;

use anyhow::Result;
use besov_reg::Settings;

use self::cases::{Case, Group};
use self::peers::Rival;
use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::synthetic::Rows;
use crate::timing::{cpu_seconds, one_thread};

struct Score<'a> {
    case: &'a Case,
    error: f64,
    seconds: f64,
    rival: Rival,
}

impl Score<'_> {
    fn ratio(&self) -> f64 {
        self.error / self.rival.error
    }

    /// How many times as long the peer took, if it ran here.
    fn speed_up(&self) -> Option<f64> {
        Some(self.rival.seconds? / self.seconds)
    }
}

pub fn run(run: &Run) -> Result<()> {
    let cases = cases::gather(run)?;
    let peers = peers::Peers::new(run)?;
    let bar = run.progress(cases.len());
    let mut scores = Vec::new();
    for case in bar.wrap_iter(cases.iter()) {
        bar.set_message(case.name.clone());
        let rival = peers.best(case)?;
        let (train, test) = (case.read("train")?, case.read("test")?);
        let error = test.error(&train.fit(Settings::new())?)?;
        let seconds = fit_seconds(&train)?;
        scores.push(Score {
            case,
            error,
            seconds,
            rival,
        });
    }
    drop(bar);
    let prefix = if run.options.second {
        "second"
    } else {
        "accuracy"
    };
    run.publish(&each_case(&format!("{prefix}-cases"), &scores))?;
    run.publish(&summary(prefix, &scores, !run.options.second))
}

/// The error over the best recorded peer's, on each synthetic case of up to three inputs.
pub fn synthetic_ratios(run: &Run, settings: &Settings) -> Result<Vec<f64>> {
    let mut ratios = Vec::new();
    for case in cases::gather(run)? {
        if let Some(rival) = peers::recorded(&case)?.filter(|_| case.group() == Group::Synthetic) {
            let model = case.read("train")?.fit(settings.clone())?;
            ratios.push(case.read("test")?.error(&model)? / rival.error);
        }
    }
    Ok(ratios)
}

/// Timed as the peers are: from rows in memory, on one core, and the best of three if it is short.
fn fit_seconds(train: &Rows) -> Result<f64> {
    let best_of = |tries| one_thread(|| cpu_seconds(tries, || train.fit(Settings::new())));
    let first = best_of(1)?;
    Ok(if first > 0.5 {
        first
    } else {
        first.min(best_of(2)?)
    })
}

fn each_case(name: &str, scores: &[Score]) -> Table {
    let header = [
        "case",
        "error",
        "best peer",
        "error / peer's",
        "fit, s",
        "peer's fit, s",
    ];
    let mut table = Table::new(name, &header);
    let marked = |lost: bool, value| {
        if lost {
            format!("**{}**", number(value))
        } else {
            number(value)
        }
    };
    for score in scores {
        table.row([
            score.case.name.clone(),
            number(score.error),
            score.rival.name.clone(),
            marked(score.ratio() > 1.0, score.ratio()),
            marked(
                score.speed_up().is_some_and(|ratio| ratio < 1.0),
                score.seconds,
            ),
            score.rival.seconds.map_or("not run".into(), number),
        ]);
    }
    table.note("Mean squared error on the test file, and CPU seconds. Bold marks a loss.".into());
    table
}

fn summary(name: &str, scores: &[Score], with_targets: bool) -> Table {
    let header = [
        "group",
        "error / best peer's: geometric mean",
        "worst",
        "more accurate on",
        "faster on",
        "peer's time / ours: geometric mean",
    ];
    let mut table = Table::new(name, &header);
    // The targets of the geometric mean and of the worst case.
    let groups = [
        (Group::Synthetic, "synthetic, d ≤ 3", Some(0.7), Some(1.3)),
        (Group::Extra, "extra", None, None),
        (Group::Wide, "wide", Some(1.5), None),
    ];
    let beside = |value: f64, target: Option<f64>| match target.filter(|_| with_targets) {
        Some(target) => format!("{value:.3} (target {target}: {})", met(value <= target)),
        None => format!("{value:.3}"),
    };
    for (group, label, mean_target, worst_target) in groups {
        let members = || scores.iter().filter(|score| score.case.group() == group);
        let ratios: Vec<f64> = members().map(Score::ratio).collect();
        let speed_ups: Vec<f64> = members().filter_map(Score::speed_up).collect();
        if ratios.is_empty() {
            continue;
        }
        let wins = |values: &[f64], won: fn(f64) -> bool| {
            format!(
                "{} of {}",
                values.iter().filter(|&&value| won(value)).count(),
                values.len()
            )
        };
        let timed = |cell: String| {
            if speed_ups.is_empty() {
                "not run".into()
            } else {
                cell
            }
        };
        table.row([
            label.into(),
            beside(geometric_mean(ratios.iter().copied()), mean_target),
            beside(ratios.iter().copied().fold(0.0, f64::max), worst_target),
            wins(&ratios, |ratio| ratio < 1.0),
            timed(wins(&speed_ups, |ratio| ratio > 1.0)),
            timed(number(geometric_mean(speed_ups.iter().copied()))),
        ]);
    }
    table
}
