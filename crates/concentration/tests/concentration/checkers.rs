//! Each checker passes a true claim and rejects a false one.

use concentration::check::{
    self, LossDraw,
    Outcome::{Confirmed, Consistent, Rejected},
};
use concentration::{SubExponential, lemma};
use rand::RngExt;
use rand_distr::{Distribution, Exp1, StandardNormal, StudentT};

use crate::{Outcome, assert_close, assert_covers, seeded};

#[test]
fn the_second_order_lemma_as_printed_is_rejected() -> Outcome {
    // One round, in which Z is -0.01 with probability 0.003 and otherwise 0.
    let (size, chance, rate, delta): (f64, f64, f64, f64) = (0.01, 0.003, 1e4, 0.001);
    let expected_square = chance * size * size;
    let runs = |bound: f64| {
        let mut rng = seeded(0);
        (0..200_000).map(move |_| size * (f64::from(rng.random_bool(chance)) - chance) <= bound)
    };
    let printed = 1.5 * rate * expected_square - (2.0 * size * size + 2.0 / rate) * delta.ln();
    let corrected = lemma::second_order_bounded(expected_square, size, rate, delta)?;
    assert_eq!(
        check::coverage(runs(printed), 2.0 * delta, 0.999)?.outcome,
        Rejected
    );
    assert_eq!(
        check::coverage(runs(corrected), 2.0 * delta, 0.999)?.outcome,
        Confirmed
    );
    for (bound, outcome) in [(printed, Rejected), (corrected, Confirmed)] {
        let verdict = check::coverage_sequential(runs(bound), 2.0 * delta, 0.999)?;
        assert_eq!(verdict.outcome, outcome);
        assert!(verdict.samples < 150_000, "{verdict}");
    }
    Ok(())
}

#[test]
fn a_borderline_claim_is_rarely_decided() {
    assert_covers(300, 0.1, |rng| {
        let runs = (0..1000).map(|_| !rng.random_bool(0.2));
        check::coverage_sequential(runs, 0.2, 0.9).unwrap().outcome == Consistent
    });
    assert!(check::coverage([], 0.1, 0.9).is_err());
    assert!(check::coverage_sequential([], 0.1, 0.9).is_err());
}

fn draws(law: impl Distribution<f64>, count: usize) -> Vec<f64> {
    law.sample_iter(seeded(3)).take(count).collect()
}

#[test]
fn tails_are_told_apart() -> Outcome {
    let rejects = |noise: &[f64], nu, mu| {
        check::tail(noise, SubExponential::new(nu, mu).unwrap(), 0.99)
            .unwrap()
            .is_rejected()
    };
    let normal = draws(StandardNormal, 20_000);
    assert!(!rejects(&normal, 1.0, 0.0));
    assert!(rejects(&normal, 0.7, 0.0));
    assert!(rejects(
        &draws(StudentT::new(3.0).unwrap(), 20_000),
        2.0,
        1.0
    ));
    // A random sign is bounded, yet is never near zero as the tail demands.
    assert!(rejects(&[1.0, -1.0].repeat(500), 3.0, 3.0));
    // The size of Laplace noise meets its bound with equality.
    assert_covers(200, 0.1, |rng| {
        let noise: Vec<f64> = Exp1.sample_iter(rng).take(200).collect();
        !check::tail(&noise, SubExponential::new(0.0, 0.5).unwrap(), 0.9)
            .unwrap()
            .is_rejected()
    });
    assert!(check::tail(&[f64::NAN], SubExponential::new(1.0, 1.0)?, 0.9).is_err());
    Ok(())
}

#[test]
fn the_fitted_tail_is_the_lightest_that_passes() -> Outcome {
    let (normal, laplace) = (draws(StandardNormal, 20_000), draws(Exp1, 20_000));
    assert_close(check::fit_tail(&normal, 0.99)?.nu(), 0.85, 0.15);
    assert_close(check::fit_tail(&laplace, 0.99)?.mu(), 0.5, 0.05);
    for noise in [normal, laplace, vec![2.0]] {
        let fitted = check::fit_tail(&noise, 0.99)?;
        assert!(!check::tail(&noise, fitted, 0.99)?.is_rejected());
        let lighter = SubExponential::new(0.99 * fitted.nu(), 0.99 * fitted.mu())?;
        assert!(check::tail(&noise, lighter, 0.99)?.is_rejected());
    }
    assert!(check::fit_tail(&[0.0; 10], 0.99)?.variance_bound() < 1e-300);
    Ok(())
}

#[test]
fn square_loss_has_the_curvature_that_theory_gives() -> Outcome {
    // Predictions within 1 of the truth, unit noise: alpha = 1 / (2 (1 + 1)), and no more.
    let pairs = [(1.0, -1.0), (0.3, 0.9), (-1.0, 0.0), (0.5, 0.5)];
    let mut rng = seeded(4);
    let mut square = |a: &f64, b: &f64| {
        let y: f64 = rng.sample(StandardNormal);
        LossDraw::new((a - y).powi(2), (b - y).powi(2), 2.0 * (a - y) * (a - b))
    };
    assert_eq!(
        check::curvature(&pairs, 20_000, &mut square, 0.25, 0.99)?.outcome,
        Consistent
    );
    assert_eq!(
        check::curvature(&pairs, 20_000, &mut square, 0.28, 0.99)?.outcome,
        Rejected
    );
    let linear = |a: &f64, b: &f64| LossDraw::new(0.1 * a, 0.1 * b, 0.1 * (a - b));
    assert!(!check::curvature(&pairs, 2, linear, 0.0, 0.99)?.is_rejected());
    assert!(check::curvature(&pairs, 2, linear, 1e-3, 0.99)?.is_rejected());
    assert!(
        check::curvature(
            &pairs,
            2,
            |_, _| LossDraw::new(f64::NAN, 0.0, 0.0),
            0.1,
            0.99
        )
        .is_err()
    );
    Ok(())
}

#[test]
fn the_error_of_a_mean_falls_as_the_root_of_its_size() -> Outcome {
    let measure = |rng: &mut rand_chacha::ChaCha8Rng, repeats: usize| -> Vec<(f64, f64)> {
        let error = |size: u32| {
            let sum: f64 = (0..size).map(|_| rng.random_range(-1.0..1.0)).sum();
            (f64::from(size), sum.abs() / f64::from(size))
        };
        [4, 16, 64, 256]
            .repeat(repeats)
            .into_iter()
            .map(error)
            .collect()
    };
    let points = measure(&mut seeded(5), 500);
    assert_eq!(check::rate(&points, -0.5, 0.1, 0.99)?.outcome, Confirmed);
    assert_eq!(
        check::rate(&points, -2.0 / 3.0, 0.05, 0.99)?.outcome,
        Rejected
    );
    assert_covers(300, 0.1, |rng| {
        !check::rate(&measure(rng, 5), -0.5, 0.0, 0.9)
            .unwrap()
            .is_rejected()
    });
    assert!(check::rate(&[(1.0, 1.0), (2.0, 1.0), (2.0, 3.0)], 0.0, 0.0, 0.9).is_err());
    Ok(())
}
