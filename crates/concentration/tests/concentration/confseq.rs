//! Excerpts of confseq's output.

use concentration::Interval;
use concentration::boundary::{Boundary, GammaExponentialMixture, NormalMixture, Stitched};
use concentration::sequence::{
    Betting, ConfidenceSequence, DriftingMean, EmpiricalBernstein, Hoeffding, PValue, Quantile,
};
use serde_json::{Value, from_value};

use crate::{Outcome, assert_close};

fn reference() -> Value {
    serde_json::from_str(include_str!("confseq.json")).unwrap()
}

#[test]
fn boundaries_match() -> Outcome {
    let reference = reference();
    let rows = |name: &str| from_value::<Vec<[f64; 5]>>(reference[name].clone()).unwrap();
    for [variance, delta, tuning, _, bound] in rows("normal_two_sided") {
        assert_close(
            NormalMixture::two_sided(tuning, delta)?.at(variance)? / bound,
            1.0,
            1e-8,
        );
    }
    for [variance, delta, tuning, _, bound] in rows("normal_one_sided") {
        assert_close(
            NormalMixture::one_sided(tuning, delta)?.at(variance)? / bound,
            1.0,
            1e-8,
        );
    }
    for [variance, delta, tuning, scale, bound] in rows("gamma_exponential") {
        assert_close(
            GammaExponentialMixture::new(tuning, scale, delta)?.at(variance)? / bound,
            1.0,
            1e-8,
        );
    }
    for [variance, delta, tuning, scale, bound] in rows("poly_stitching") {
        assert_close(
            Stitched::new(tuning, scale, delta)?.at(variance)? / bound,
            1.0,
            1e-8,
        );
    }
    Ok(())
}

fn assert_matches(fresh: impl ConfidenceSequence + Clone, name: &str, tolerance: f64) -> Outcome {
    for case in reference()["sequences"].as_array().unwrap() {
        let values: Vec<f64> = from_value(case["x"].clone()).unwrap();
        let mut sequence = fresh.clone();
        for (count, lower, upper) in
            from_value::<Vec<(usize, f64, f64)>>(case[name].clone()).unwrap()
        {
            for &value in &values[sequence.count() as usize..count] {
                sequence.observe(value)?;
            }
            assert_close(sequence.interval().lower(), lower, tolerance);
            assert_close(sequence.interval().upper(), upper, tolerance);
        }
    }
    Ok(())
}

#[test]
fn sequences_match() -> Outcome {
    assert_matches(
        EmpiricalBernstein::new(0.0..=1.0, 0.05)?,
        "predmix_empbern",
        1e-12,
    )?;
    assert_matches(Hoeffding::new(0.0..=1.0, 0.05)?, "predmix_hoeffding", 1e-12)?;
    assert_matches(Betting::new(0.0..=1.0, 0.05)?, "hedged", 1e-12)?;
    assert_matches(
        DriftingMean::new(0.0..=1.0, 10.0, 0.025)?,
        "conjmix_empbern",
        1e-8,
    )
}

#[test]
fn p_values_match() -> Outcome {
    let reference = reference();
    let rows = |name: &str| from_value::<Vec<[f64; 5]>>(reference[name].clone()).unwrap();
    for [sum, variance, tuning, _, p] in rows("normal_two_sided_p") {
        assert_close(
            NormalMixture::two_sided(tuning, 0.05)?.p_value(sum, variance)? / p,
            1.0,
            1e-8,
        );
    }
    for [sum, variance, tuning, _, p] in rows("normal_one_sided_p") {
        assert_close(
            NormalMixture::one_sided(tuning, 0.05)?.p_value(sum, variance)? / p,
            1.0,
            1e-8,
        );
    }
    for [sum, variance, tuning, scale, p] in rows("gamma_exponential_p") {
        let boundary = GammaExponentialMixture::new(tuning, scale, 0.05)?;
        assert_close(boundary.p_value(sum, variance)? / p, 1.0, 1e-5);
    }
    let mut betting = Betting::new(0.0..=1.0, 0.05)?;
    for value in from_value::<Vec<f64>>(reference["sequences"][0]["x"].clone()).unwrap() {
        betting.observe(value)?;
    }
    for (null, p) in from_value::<Vec<(f64, f64)>>(reference["betting_p"].clone()).unwrap() {
        assert_close(betting.p_value(null)? / p, 1.0, 1e-10);
    }
    Ok(())
}

#[test]
fn quantiles_match() -> Outcome {
    let rows = from_value::<Vec<[f64; 6]>>(reference()["quantile"].clone()).unwrap();
    for [level, tuning, count, lower, upper, p] in rows {
        let mut sequence = Quantile::with_tuning(level, tuning, 0.05)?;
        // The ranks from 1 to `count`, shuffled by a prime.
        for index in 0..count as u64 {
            sequence.observe((index * 7919 % count as u64 + 1) as f64)?;
        }
        assert_eq!(sequence.interval(), Interval::new(lower, upper)?);
        assert_close(sequence.p_value(lower - 2.5)? / p, 1.0, 1e-8);
    }
    Ok(())
}
