//! `ocl::Optimizer` beside Adam at its best rate, and beside the published rules that have no rate.

mod models;
mod peers;
mod problem;

use std::collections::BTreeMap;
use std::fs;
use std::hint::black_box;

use anyhow::{Context, Result};
use ocl::Optimizer;
use rand::RngExt;

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::statistics::geometric_mean;
use crate::synthetic::rng;
use crate::timing::cpu_seconds;
use crate::tools;
use peers::{Adam, Bounded, Dog, Mechanic, Prodigy, Steadied};
use problem::{Problem, Rule};

/// The targets: the mean and the worst ratio of test losses, and the ratio of times.
const MEAN_RATIO: f64 = 0.9;
const WORST_RATIO: f64 = 2.0;
const TIME_RATIO: f64 = 1.5;

/// A run that diverges counts as this ratio.
const DIVERGED: f64 = 1000.0;

type Maker = fn() -> Box<dyn Rule>;

const RULES: [(&str, Maker); 7] = [
    ("`Optimizer`", || Box::new(Optimizer::new())),
    ("schedule-free Prodigy", || {
        Box::new(Steadied::new(Prodigy::new(true)))
    }),
    ("Prodigy", || Box::new(Steadied::new(Prodigy::new(false)))),
    ("Mechanic", || Box::new(Steadied::new(Mechanic::new()))),
    ("DoG", || Box::new(Steadied::new(Dog::default()))),
    ("`AutoClip<DenseFreeGrad>`", || {
        Box::new(Steadied::new(Bounded::default()))
    }),
    ("Adam at 0.001", || Box::new(Adam::new(0.001))),
];

/// Adam's best rate and its test loss, and each rule's loss over that.
struct Scores {
    rate: f32,
    loss: f64,
    ratios: [f64; RULES.len()],
}

pub fn run(run: &Run) -> Result<()> {
    run.publish(&speed(run)?)?;
    if !run.options.peers {
        return Ok(());
    }
    let problems = problems(run)?;
    let seeds = run.size(1, 3);
    let scores = run.repeat(problems.len(), |index| Ok(score(&problems[index], seeds)))?;
    run.show(&each_problem(&problems, &scores))?;
    run.publish(&summary(&problems, &scores, seeds))
}

fn problems(run: &Run) -> Result<Vec<Problem>> {
    let folder = run.folder().join("training-rows");
    fs::create_dir_all(&folder)?;
    tools::output(tools::python("suite/training.py")?.arg(&folder))?;
    let mut problems = Vec::new();
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let problem = Problem::parse(&name, &fs::read_to_string(&path)?);
        problems.push(problem.with_context(|| format!("cannot read {}", path.display()))?);
    }
    fs::remove_dir_all(folder)?;
    problems.sort_by(|a, b| (&b.group, &a.name).cmp(&(&a.group, &b.name)));
    Ok(problems.into_iter().step_by(run.size(8, 1)).collect())
}

fn score(problem: &Problem, seeds: u64) -> Scores {
    let loss = |make: &dyn Fn() -> Box<dyn Rule>| {
        geometric_mean((100..100 + seeds).map(|seed| problem.test_loss(&mut *make(), seed)))
    };
    // Rates half a decade apart, from 0.001 to 0.1 and onward until the best has two neighbours.
    let rate = |power: i32| 10_f32.powf(power as f32 / 2.0);
    let (mut losses, mut wanted) = (BTreeMap::new(), -6..=-2);
    let (power, best) = loop {
        for power in wanted {
            let adam = || loss(&|| Box::new(Adam::new(rate(power))));
            losses.entry(power).or_insert_with(adam);
        }
        let least = losses.iter().min_by(|a, b| a.1.total_cmp(b.1));
        let (&power, &best) = least.expect("five rates were tried");
        wanted = power - 1..=power + 1;
        if wanted.clone().all(|power| losses.contains_key(&power)) || power.abs() > 30 {
            break (power, best);
        }
    };
    Scores {
        rate: rate(power),
        loss: best,
        ratios: RULES.map(|(_, make)| (loss(&make) / best).min(DIVERGED)),
    }
}

fn each_problem(problems: &[Problem], scores: &[Scores]) -> Table {
    let first = ["group", "problem", "Adam's rate", "Adam's loss"];
    let mut table = Table::with_series("optimizer-problems", &first, RULES.map(|rule| rule.0));
    for (problem, scores) in problems.iter().zip(scores) {
        let figures = [scores.rate.into(), scores.loss]
            .into_iter()
            .chain(scores.ratios);
        let names = [problem.group.clone(), problem.name.clone()];
        table.row(names.into_iter().chain(figures.map(number)));
    }
    table
}

fn summary(problems: &[Problem], scores: &[Scores], seeds: u64) -> Table {
    let pairs: Vec<_> = problems.iter().zip(scores).collect();
    let groups: Vec<_> = pairs.chunk_by(|a, b| a.0.group == b.0.group).collect();
    let title = |group: &&[(&Problem, _)]| format!("{} {} problems", group.len(), group[0].0.group);
    let mut table = Table::with_series("optimizer", &["rule"], groups.iter().map(title));
    for (index, (name, _)) in RULES.iter().enumerate() {
        let cell = |group: &&[(_, &Scores)]| {
            let ratios = group.iter().map(|(_, scores)| scores.ratios[index]);
            let (mean, worst) = (geometric_mean(ratios.clone()), ratios.fold(0.0, f64::max));
            let figures = format!("{mean:.2} ({})", number(worst));
            match index {
                0 => format!(
                    "{figures} {}",
                    met(mean <= MEAN_RATIO && worst <= WORST_RATIO)
                ),
                _ => figures,
            }
        };
        table.row(
            [name.to_string()]
                .into_iter()
                .chain(groups.iter().map(cell)),
        );
    }
    table.note(format!(
        "Test loss over that of Adam at its best constant rate for each problem, from rates half a decade apart: \
         the geometric mean (and the worst), with {seeds} seeds a problem. The targets are {MEAN_RATIO} and {WORST_RATIO}. \
         The middle five are given clipping and averaging. A ratio counts as at most {DIVERGED}."
    ));
    table
}

fn speed(run: &Run) -> Result<Table> {
    let header = ["parameters", "`Optimizer`", "Adam", "ratio"];
    let mut table = Table::new("optimizer-speed", &header);
    let sizes: &[usize] = run.size(&[1000], &[1000, 100_000, 1_000_000, 10_000_000]);
    for &size in sizes {
        let mut rng = rng(("optimizer", size));
        let noise: Vec<f32> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
        // The gradients alternate in sign, so that the parameters do not run away.
        let gradients = [noise.clone(), noise.iter().map(|value| -value).collect()];
        let steps = (run.size(10_000, 40_000_000) / size).max(4);
        let nanoseconds = |rule: &mut dyn Rule| -> Result<f64> {
            let mut parameters = noise.clone();
            let seconds = cpu_seconds(5, || {
                for step in 0..steps {
                    rule.step(black_box(&mut parameters), &gradients[step % 2])
                        .context("a step was refused")?;
                }
                Ok(())
            })?;
            Ok(1e9 * seconds / (steps * size) as f64)
        };
        let ours = nanoseconds(&mut Optimizer::new())?;
        let adam = nanoseconds(&mut Adam::new(0.001))?;
        let ratio = format!("{:.2} {}", ours / adam, met(ours / adam <= TIME_RATIO));
        table.row([size.to_string(), number(ours), number(adam), ratio]);
    }
    table.note(format!(
        "Nanoseconds a parameter for one step in `f32`. Adam is a plain loop, built for the default target. \
         The target is a ratio of {TIME_RATIO}."
    ));
    Ok(table)
}
