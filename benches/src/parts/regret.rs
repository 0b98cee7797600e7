//! Theorem 1: how the regret of Algorithm 1 grows, and how often its bound fails.

use anyhow::Result;
use concentration::{SubExponential, check};
use ocl::FreeGrad;
use ocl::theory::theorem_1_bound;

use crate::report::{Chart, Panel, Series, Table, number};
use crate::run::Run;
use crate::statistics::{CONFIDENCE, outcome, quantile, share, slope, slope_at_most};
use crate::synthetic::{Noise, Quadratic, rng};

/// One constant of the problem, and the bound's exponent in it.
struct Sweep {
    name: &'static str,
    theory: f64,
    values: [f64; 4],
    set: fn(&mut Quadratic, f64),
}

pub fn run(run: &Run) -> Result<()> {
    slopes(run)?;
    failures(run)
}

fn slopes(run: &Run) -> Result<()> {
    let (rounds, runs) = run.size((1 << 12, 4), (1 << 16, 16));
    let sweeps = [
        Sweep {
            name: "T",
            theory: 0.5,
            values: [1.0 / 16.0, 0.25, 1.0, 4.0].map(|factor| factor * rounds as f64),
            set: |problem, rounds| problem.rounds = rounds as u64,
        },
        Sweep {
            name: "‖c‖₁",
            theory: 1.0,
            values: [0.75, 1.5, 3.0, 6.0],
            set: |problem, norm| problem.norm = norm,
        },
        Sweep {
            name: "σ",
            theory: 1.0,
            values: [1.0, 2.0, 4.0, 8.0],
            set: |problem, sigma| problem.sigma = sigma,
        },
    ];
    let mut table = Table::with_series(
        "regret",
        &["slope against", "theory"],
        Noise::SUB_EXPONENTIAL,
    );
    let mut panels = Vec::new();
    for Sweep {
        name,
        theory,
        values,
        set,
    } in sweeps
    {
        let mut row = vec![name.into(), theory.to_string()];
        let mut series = Vec::new();
        for noise in Noise::SUB_EXPONENTIAL {
            let points = run.sweep(&values, runs, |value, seed| {
                let mut problem = Quadratic::new(rounds, noise);
                set(&mut problem, value);
                problem.regret(problem.schedule()?, rng((name, noise, seed)))
            })?;
            row.push(slope(&slope_at_most(&points, theory)?));
            series.push(Series {
                label: noise.to_string(),
                points,
            });
        }
        table.row(row);
        panels.push(Panel {
            title: format!("regret against {name}"),
            x: name,
            theory,
            series,
        });
    }
    let base = Quadratic::new(rounds, Noise::Gaussian).describe();
    table.note(format!("{runs} runs at each of four values around {base}."));
    run.plot(&Chart {
        name: "regret",
        y: "regret",
        panels,
    })?;
    run.publish(&table)
}

fn failures(run: &Run) -> Result<()> {
    let (rounds, runs) = run.size((1 << 10, 200), (1 << 13, 1000));
    let header = [
        "noise",
        "Assumption 1",
        "Assumption 2",
        "runs above the bound",
        "largest regret / bound",
        "runs above ‖c‖₁(G + σ)√T",
        "largest regret / that",
    ];
    let mut table = Table::new("regret-bound", &header);
    let mut raw = Table::new("regret-bound-runs", &["noise", "regret", "bound"]);
    let allowed = 3.0 * Quadratic::DELTA;
    for noise in Noise::SUB_EXPONENTIAL {
        let problem = Quadratic::new(rounds, noise);
        let regrets = run.repeat(runs, |seed| {
            problem.regret(problem.schedule()?, rng(("bound", noise, seed)))
        })?;
        let bound = theorem_1_bound::<FreeGrad>(&problem.constants()?, &problem.comparator())?;
        let leading = problem.norm * (Quadratic::BOUND + problem.sigma) * (rounds as f64).sqrt();
        let mut row = vec![noise.to_string()];
        row.extend(assumptions(problem)?);
        for bound in [bound, leading] {
            let held = regrets.iter().map(|&regret| regret <= bound);
            row.push(share(&check::coverage(held, allowed, CONFIDENCE)?));
            row.push(number(quantile(&regrets, 1.0) / bound));
        }
        table.row(row);
        for regret in regrets {
            raw.row([noise.to_string(), regret.to_string(), bound.to_string()]);
        }
    }
    let base = Quadratic::new(rounds, Noise::Gaussian).describe();
    table.note(format!(
        "{runs} runs with {base}. The theorem lets a share of 3δ fail."
    ));
    run.record(&raw)?;
    run.publish(&table)
}

/// Whether the problem has the tail and the curvature that the bound is computed from.
fn assumptions(problem: Quadratic) -> Result<[String; 2]> {
    let constants = problem.constants()?;
    let mut rng = rng(("assumptions", problem.noise));
    let noise: Vec<f64> = (0..20_000).flat_map(|_| problem.draw(&mut rng)).collect();
    let tail = check::tail(
        &noise,
        SubExponential::new(constants.nu, constants.mu)?,
        CONFIDENCE,
    )?;

    // The gradient is largest at the corner furthest from the comparator.
    let comparator = problem.comparator();
    let corner = comparator.map(|value| -Quadratic::DIAMETER.copysign(value));
    let pairs = [
        (corner, comparator),
        (corner, corner.map(|value| -value)),
        (comparator, corner),
    ];
    let draw = |first: &_, second: &_| problem.loss_draw(first, second, &mut rng);
    let curvature = check::curvature(&pairs, 5000, draw, constants.alpha, CONFIDENCE)?;
    Ok([outcome(&tail), outcome(&curvature)])
}
