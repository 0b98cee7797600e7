//! Excerpts of confseq's output.

use concentration::boundary::{Boundary, GammaExponentialMixture, NormalMixture, Stitched};
use concentration::sequence::{
    Betting, ConfidenceSequence, DriftingMean, EmpiricalBernstein, Hoeffding,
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
