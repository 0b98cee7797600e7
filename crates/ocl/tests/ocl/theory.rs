//! Theorems 1 and 2, on the mean of Gaussian noise under the loss `CURVATURE (c - x)^2 / 2`.

use experts::Boa;
use ocl::theory::{Problem, theorem_1_bound, theorem_2_bound};
use ocl::*;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{assert_close, rng};

const MEAN: f64 = 0.9;
/// The gradients' noise is as large as the bound on their mean, so that they pass the threshold.
/// It is also well below one, where the schedule's margin stays at zero for dozens of rounds.
const SIGMA: f64 = 0.1;
const CURVATURE: f64 = 0.05;
const MARGINS: [f64; 3] = [0.0, 2.0 * SIGMA, 5.0 * SIGMA];

fn excess_loss(point: f64) -> f64 {
    CURVATURE * (point - MEAN).powi(2) / 2.0
}

pub fn problem(rounds: u64) -> Problem {
    let bound = CURVATURE * (1.0 + MEAN);
    let alpha = CURVATURE / (bound * bound + SIGMA * SIGMA);
    Problem {
        rounds,
        diameter: 1.0,
        wealth: 1.0,
        bound,
        sigma: SIGMA,
        nu: SIGMA,
        mu: 0.0,
        alpha,
        delta: 0.01,
    }
}

#[test]
fn both_bounds_hold_where_standing_still_breaks_them() -> Result<(), Error> {
    let problem = problem(100_000);
    let blocks = [Block::new(1, problem.diameter)];
    let schedule = Margin::schedule(problem.nu, problem.mu, problem.delta)?;
    let bounds = [
        theorem_1_bound::<FreeGrad>(&problem, &[MEAN])?,
        theorem_2_bound::<FreeGrad>(&problem, &[MEAN], &MARGINS, 6.0, 16.0)?,
    ];
    let standing_still = problem.rounds as f64 * excess_loss(0.0);
    assert!(
        bounds.iter().all(|&bound| bound < standing_still),
        "{bounds:?}"
    );

    let mut scheduled: ClippedLearner = ClippedLearner::new(blocks, problem.bound, schedule)?;
    let mut fed_clipped = scheduled.clone();
    let mut adaptive: AdaptiveClipping =
        AdaptiveClipping::new(blocks, problem.bound, MARGINS, Boa::new(3)?)?;
    let (mut rng, mut regrets, mut clips) = (rng(12), [0.0; 2], [0; 3]);
    for _ in 0..problem.rounds {
        let noise = SIGMA * rng.sample::<f64, _>(StandardNormal);
        let gradient_at = |point: f64| CURVATURE * (point - MEAN) + noise;
        regrets[0] += excess_loss(scheduled.value(0, 0)?);
        regrets[1] += excess_loss(adaptive.predict()?[0]);
        let learners = std::iter::once(&scheduled).chain(adaptive.learners());
        for (count, learner) in clips.iter_mut().zip(learners) {
            *count += u32::from(gradient_at(learner.value(0, 0)?).abs() > learner.threshold());
        }
        let (gradient, threshold) = (gradient_at(scheduled.value(0, 0)?), scheduled.threshold());
        scheduled.update(&[gradient])?;
        fed_clipped.update(&[gradient.clamp(-threshold, threshold)])?;
        assert_eq!(scheduled.value(0, 0)?, fed_clipped.value(0, 0)?);
        adaptive.update_with(|point, gradient| gradient[0] = gradient_at(point[0]))?;
    }
    // The schedule and the two smaller margins all clipped, and the learner booked what it cut off.
    assert!(clips.iter().all(|&count| count >= 10), "{clips:?}");
    assert!(scheduled.regret_bound(&[MEAN]) > fed_clipped.regret_bound(&[MEAN]));
    assert!(
        regrets[0] <= bounds[0] && regrets[1] <= bounds[1],
        "{regrets:?} against {bounds:?}"
    );
    Ok(())
}

#[test]
fn the_constants_are_those_documented() -> Result<(), Error> {
    // One round, ln(1 / delta) = 1 and negligible noise: H = 1, D = 2, and the bias bound is 1.
    let delta = (-1.0_f64).exp();
    let problem = Problem {
        bound: 1.0,
        sigma: 0.0,
        nu: 1e-12,
        mu: 1e-12,
        alpha: 3.0,
        delta,
        ..problem(1)
    };
    let (offset, deviation, bias) = (1.25, 2.0 + 1.0, 2.0 * 7.0);
    assert_close(
        theorem_1_bound::<FreeGrad>(&problem, &[0.0])?,
        offset + deviation + bias,
        1e-9,
    );
    let aggregation = (4.0 * 9.0 / 3.0 + 5.0) * 2f64.ln() + 2.25 + 4.0 / 3.0;
    let adaptive = theorem_2_bound::<FreeGrad>(&problem, &[0.0], &[0.0, 9.0], 3.0, 5.0)?;
    assert_close(adaptive, offset + deviation + aggregation, 1e-9);
    Ok(())
}

#[test]
fn the_bound_grows_as_the_root_of_time_and_with_the_l1_norm() -> Result<(), Error> {
    let bound =
        |rounds, comparator: [f64; 2]| theorem_1_bound::<OnsBetting>(&problem(rounds), &comparator);
    let growth = bound(1 << 42, [0.5, 0.0])? / bound(1 << 40, [0.5, 0.0])?;
    assert!((2.0..2.1).contains(&growth), "{growth}");
    assert_close(
        bound(1 << 40, [0.5, -0.5])? / bound(1 << 40, [0.5, 0.0])?,
        2.0,
        1e-2,
    );
    assert!(bound(1 << 40, [0.0, 0.0])? < 1e4);
    assert!(bound(0, [0.0, 0.0]).is_err() && bound(9, [1.5, 0.0]).is_err());
    Ok(())
}
