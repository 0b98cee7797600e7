//! Inequalities, lemmas, boundaries and the tail, against closed forms and simulation.

use concentration::boundary::{Boundary, GammaExponentialMixture, NormalMixture, Stitched};
use concentration::{SubExponential, inequality, lemma};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use statrs::distribution::{Binomial, Discrete};

use crate::{Outcome, assert_close, assert_covers};

const DELTA: f64 = 0.1;
const STEPS: u32 = 300;
/// The chance of a step up in a skewed walk, and a step's variance.
const UP: f64 = 0.2;
const VARIANCE: f64 = UP * (1.0 - UP);

/// `bound` maps the time and the sum of squared steps to a height that the walk must not cross.
#[track_caller]
fn assert_walk_stays_below(bound: impl Fn(f64, f64) -> f64) {
    assert_covers(1000, DELTA, |rng| {
        let (mut sum, mut squares) = (0.0, 0.0);
        (1..=STEPS).all(|time| {
            let step = f64::from(rng.random_bool(UP)) - UP;
            sum += step;
            squares += step * step;
            sum <= bound(f64::from(time), squares)
        })
    });
}

#[test]
fn martingale_inequalities_hold_at_all_times() -> Outcome {
    let level = inequality::freedman(f64::from(STEPS) * VARIANCE, 1.0 - UP, DELTA)?;
    assert_walk_stays_below(|_, _| level);
    assert_walk_stays_below(|time, _| {
        inequality::freedman_line(time * VARIANCE, 1.0 - UP, 0.4, DELTA).unwrap()
    });
    assert_walk_stays_below(|time, squares| {
        inequality::bercu_touati(squares, time * VARIANCE, 0.3, DELTA).unwrap()
    });
    assert_walk_stays_below(|time, _| {
        lemma::non_negative_sum_bound(time * UP, 1.0, DELTA).unwrap() - time * UP
    });
    Ok(())
}

#[test]
fn villes_inequality_holds_for_a_likelihood_ratio() -> Outcome {
    let level = inequality::ville(1.0, DELTA)?;
    assert_close(lemma::exponent_sum_bound(DELTA)?, level.ln(), 1e-15);
    assert_covers(2000, DELTA, |rng| {
        let mut ratio = 1.0;
        (0..STEPS).all(|_| {
            ratio *= if rng.random_bool(0.5) { 1.3 } else { 0.7 };
            ratio < level
        })
    });
    Ok(())
}

#[test]
fn second_order_lemma_holds_for_uncentred_terms() {
    for rate in [0.05, 0.5, 20.0] {
        assert_covers(500, DELTA, |rng| {
            let (mut shortfall, mut squares) = (0.0, 0.0);
            (1..=STEPS).all(|time| {
                let term: f64 = rng.sample(Exp1);
                shortfall += 1.0 - term;
                squares += term * term;
                shortfall
                    <= lemma::second_order(squares, 2.0 * f64::from(time), rate, DELTA).unwrap()
            })
        });
    }
}

#[test]
fn exponential_lemma_bounds_the_extreme_law() -> Outcome {
    for (chance, rate) in [(0.01, 0.01), (0.3, 0.2), (0.9, 0.49)] {
        let exact = (chance * f64::exp_m1(2.0 * rate)).ln_1p();
        assert!(exact <= lemma::log_moment_bound(2.0 * chance, 2.0, rate)?);
    }
    assert!(lemma::log_moment_bound(1.0, 2.0, 0.5).is_err());
    Ok(())
}

#[test]
fn sup_norms_count_the_scaling_level() -> Outcome {
    assert_close(lemma::predictor_sup_norm(2.0, 1.5, 3)?, 15.0, 1e-12);
    assert_close(lemma::function_sup_norm(2.0, 1.5, 1.0)?, 9.0, 1e-12);
    Ok(())
}

#[test]
fn boundaries_hold_at_all_times() -> Outcome {
    let boundaries: [(&dyn Boundary, f64); 4] = [
        (&NormalMixture::two_sided(10.0, DELTA)?, 0.25),
        (&NormalMixture::one_sided(10.0, DELTA)?, 0.25),
        (
            &GammaExponentialMixture::new(10.0, (1.0 - UP) / 3.0, DELTA)?,
            VARIANCE,
        ),
        (&Stitched::new(1.0, (1.0 - UP) / 3.0, DELTA)?, VARIANCE),
    ];
    for (boundary, variance) in boundaries {
        let heights = (0..=STEPS)
            .map(|time| boundary.at(f64::from(time) * variance))
            .collect::<Result<Vec<_>, _>>()?;
        assert_walk_stays_below(|time, _| heights[time as usize]);
        assert!(boundary.at(f64::NAN).is_err() && boundary.at(-1.0).is_err());
        assert!(boundary.at(f64::MAX)? > 1e150);
    }
    Ok(())
}

#[test]
fn gamma_mixture_tends_to_the_normal_one_as_its_scale_vanishes() -> Outcome {
    let normal = NormalMixture::one_sided(10.0, 0.05)?.at(50.0)?;
    for scale in [1e-1, 1e-2, 5e-3, 1e-3, 1e-6, 1e-9] {
        let excess = GammaExponentialMixture::new(10.0, scale, 0.05)?.at(50.0)? - normal;
        assert!(
            (2.0..5.0).contains(&(excess / scale)),
            "{excess} at {scale}"
        );
    }
    Ok(())
}

#[test]
fn fixed_sample_bounds_hold() -> Outcome {
    let radius = inequality::bernstein(100, VARIANCE, 1.0 - UP, DELTA)?;
    let law = Binomial::new(UP, 100).unwrap();
    let beyond: f64 = (0..=100)
        .filter(|&ups| ups as f64 / 100.0 > UP + radius)
        .map(|ups| law.pmf(ups))
        .sum();
    assert!((DELTA / 100.0..DELTA).contains(&beyond));
    assert_covers(300, DELTA, |rng| {
        let samples: Vec<f64> = (0..500).map(|_| rng.random_range(2.0..4.0)).collect();
        let interval = inequality::empirical_bernstein(&samples, 2.0..=4.0, DELTA).unwrap();
        interval.contains(3.0) && interval.width() < 0.25
    });
    Ok(())
}

#[test]
fn clopper_pearson_is_exact() -> Outcome {
    for (events, trials, upper) in [
        (0, 100, 0.0295130496),
        (3, 100, 0.0757107937),
        (10, 1000, 0.0169031751),
    ] {
        assert_close(
            inequality::clopper_pearson(events, trials, 0.1)?.upper(),
            upper,
            1e-9,
        );
    }
    for trials in [1, 5, 30] {
        let intervals = (0..=trials)
            .map(|events| inequality::clopper_pearson(events, trials, 0.1))
            .collect::<Result<Vec<_>, _>>()?;
        for chance in (1..100).map(|percent| f64::from(percent) / 100.0) {
            let law = Binomial::new(chance, trials).unwrap();
            let covering =
                (0..=trials).filter(|&events| intervals[events as usize].contains(chance));
            assert!(covering.map(|events| law.pmf(events)).sum::<f64>() >= 0.9);
        }
    }
    let vast = inequality::clopper_pearson(500_000_000, 1_000_000_000, 0.05)?;
    assert_close(vast.width() * 1e9f64.sqrt(), 1.959964, 1e-3);
    assert!(inequality::clopper_pearson(2, 1, 0.1).is_err());
    Ok(())
}

#[test]
fn sub_exponential_bounds_match_quadrature() -> Outcome {
    for (nu, mu) in [(1.0, 0.0), (0.0, 0.5), (1.0, 0.7), (0.01, 0.01)] {
        let noise = SubExponential::new(nu, mu)?;
        let step = f64::max(nu, mu) * 1e-3;
        let levels = || (0..100_000).map(|index| (f64::from(index) + 0.5) * step);
        let moment: f64 = levels()
            .map(|level| 2.0 * level * noise.tail(level).unwrap() * step)
            .sum();
        assert_close(noise.variance_bound() / moment, 1.0, 1e-5);
        assert_eq!(noise.tail(0.0)?, 1.0);
        for round in [1, 100, 100_000] {
            let margin = noise.clipping_margin(round, 0.01)?;
            let bias: f64 = levels()
                .map(|level| noise.tail(margin + level).unwrap() * step)
                .sum();
            assert!(bias <= noise.clipping_bias(margin)? * (1.0 + 1e-6));
            assert!(bias <= 100f64.ln() / round as f64 * (1.0 + 1e-6));
        }
    }
    let level = SubExponential::new(1.0, 0.0)?.quantile(DELTA)?;
    assert_covers(2000, DELTA, |rng| {
        rng.sample::<f64, _>(StandardNormal).abs() < level
    });
    assert!(SubExponential::new(0.0, 0.0).is_err());
    Ok(())
}

#[test]
fn errors_name_the_argument_and_its_value() {
    let error = inequality::freedman(1.0, 1.0, 1.5).unwrap_err();
    assert_eq!(
        error.to_string(),
        "delta must be strictly between 0 and 1, but is 1.5"
    );
}
