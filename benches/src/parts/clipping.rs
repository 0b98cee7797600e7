//! Theorem 2: adaptive clipping, beside margins chosen with knowledge that it lacks.

use anyhow::Result;
use experts::Boa;
use ocl::{AdaptiveClipping, Margin, doubling_margins};
use rand_chacha::ChaCha8Rng;

use crate::report::{Chart, Panel, Series, Table, number};
use crate::run::Run;
use crate::statistics::{mean, slope, slope_at_most};
use crate::synthetic::{Noise, Quadratic, rng};

const MARGINS: usize = 10;
/// Twice `G`, so that the margin matters.
const SIGMA: f64 = 8.0;

fn margins() -> impl Iterator<Item = f64> {
    doubling_margins(2.0, MARGINS)
}

pub fn run(run: &Run) -> Result<()> {
    let (rounds, runs) = run.size((1 << 11, 3), (1 << 15, 10));
    let header = [
        "noise",
        "adaptive",
        "best fixed margin",
        "worst fixed margin",
        "Theorem 1's margins",
        "no clipping",
        "adaptive: slope against T",
    ];
    let mut table = Table::new("clipping", &header);
    let mut series = Vec::new();
    let problem = |rounds, noise| Quadratic {
        sigma: SIGMA,
        ..Quadratic::new(rounds, noise)
    };
    for noise in Noise::SUB_EXPONENTIAL.into_iter().chain([Noise::Student]) {
        let longest = problem(rounds, noise);
        // Every rule meets the same noise.
        let average = |rule: &(dyn Fn(ChaCha8Rng) -> Result<f64> + Sync)| {
            run.repeat(runs, |seed| rule(rng(("clipping", noise, seed))))
                .map(mean)
        };
        let mut fixed = margins()
            .map(|margin| {
                Ok((
                    average(&|rng| longest.regret(Margin::fixed(margin)?, rng))?,
                    margin,
                ))
            })
            .collect::<Result<Vec<_>>>()?;
        fixed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let named = |(regret, margin): (f64, f64)| format!("{} (Δ = {margin})", number(regret));
        let scheduled = match noise.tail() {
            Some(_) => number(average(&|rng| longest.regret(longest.schedule()?, rng))?),
            None => "none".into(),
        };

        let sizes = [64.0, 16.0, 4.0, 1.0].map(|part| rounds as f64 / part);
        let points = run.sweep(&sizes, runs, |rounds, seed| {
            adaptive(
                problem(rounds as u64, noise),
                rng(("adaptive", noise, seed)),
            )
        })?;
        table.row([
            noise.to_string(),
            number(average(&|rng| adaptive(longest, rng))?),
            named(fixed[0]),
            named(fixed[MARGINS - 1]),
            scheduled,
            number(average(&|rng| unclipped(longest, rng))?),
            slope(&slope_at_most(&points, 0.5)?),
        ]);
        series.push(Series {
            label: noise.to_string(),
            points,
        });
    }
    let base = problem(rounds, Noise::Gaussian).describe();
    let grid: Vec<String> = margins().map(|margin| margin.to_string()).collect();
    table.note(format!(
        "Mean regret of {runs} runs with {base}. The margins are {}. The theorem's slope is 0.5.",
        grid.join(", ")
    ));
    let panel = Panel {
        title: "adaptive clipping".into(),
        x: "T",
        theory: 0.5,
        series,
    };
    run.plot(&Chart {
        name: "clipping",
        y: "regret",
        panels: vec![panel],
    })?;
    run.publish(&table)
}

fn adaptive(problem: Quadratic, rng: ChaCha8Rng) -> Result<f64> {
    let learner: AdaptiveClipping = AdaptiveClipping::new(
        Quadratic::blocks(),
        Quadratic::BOUND,
        margins(),
        Boa::new(MARGINS)?,
    )?;
    problem.regret_by(learner, rng, |learner, _, noise| {
        learner.update_with(|point, gradient| {
            gradient.copy_from_slice(&problem.gradient(point, noise))
        })
    })
}

/// FreeGrad needs a bound on its gradients, so it is told the largest noise of the run in advance.
fn unclipped(problem: Quadratic, rng: ChaCha8Rng) -> Result<f64> {
    let mut preview = rng.clone();
    let noise = (0..problem.rounds).flat_map(|_| problem.draw(&mut preview));
    problem.regret(Margin::fixed(noise.map(f64::abs).fold(0.0, f64::max))?, rng)
}
