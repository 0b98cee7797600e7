//! What holds on any sequence.

use ocl::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Rounding allowed in a regret, as a share of the magnitudes summed.
const ROUNDING: f64 = 1e-10;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Zero, a small number, or one of either sign with up to `digits` digits before or after the point.
fn number(digits: f64) -> impl Strategy<Value = f64> {
    let any_size =
        (-1.0..1.0, -digits..digits).prop_map(|(sign, power): (f64, f64)| sign * 10f64.powf(power));
    prop_oneof![1 => Just(0.0), 4 => -1.0..1.0, 2 => any_size]
}

/// Gradients in runs of one value, since a learner stakes most after a run.
fn gradients() -> impl Strategy<Value = Vec<f64>> {
    let repeat = |(value, count)| std::iter::repeat_n(value, count);
    vec((number(6.0), 1..20_usize), 1..20)
        .prop_map(move |runs| runs.into_iter().flat_map(repeat).collect())
}

fn losses() -> impl Strategy<Value = LinearLoss> {
    prop_oneof![
        Just(LinearLoss::Square),
        Just(LinearLoss::Logistic),
        Just(LinearLoss::Poisson),
        (0.001..0.999).prop_map(LinearLoss::Pinball)
    ]
}

fn legal_target(loss: LinearLoss, target: f64) -> f64 {
    match loss {
        LinearLoss::Logistic => target.abs().min(1.0),
        LinearLoss::Poisson => target.abs(),
        _ => target,
    }
}

fn every_learner(wealth: f64) -> Result<Vec<Box<dyn Learner>>, Error> {
    let bare = || -> Result<Vec<Box<dyn Learner>>, Error> {
        Ok(vec![
            Box::new(FreeGrad::new(wealth, 1.0)?),
            Box::new(OnsBetting::new(wealth, 1.0)?),
            Box::new(CentredMirrorDescent::new(wealth, 1.0)?),
            Box::new(Cocob::new(wealth, 1.0)?),
            Box::new(KrichevskyTrofimov::new(wealth, 1.0)?),
            Box::new(Scinol::new(wealth, 1.0)?),
        ])
    };
    let mut all = bare()?;
    for ((first, second), third) in bare()?.into_iter().zip(bare()?).zip(bare()?) {
        all.push(Box::new(HintFree::new(first)));
        all.push(Box::new(AutoClip::new(second)));
        all.push(Box::new(Clip::new(StartAt::new(third, 2.0)?, 0.5)?));
    }
    Ok(all)
}

/// A copy that has been through JSON and then postcard.
fn reloaded<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let value: T = serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap();
    postcard::from_bytes(&postcard::to_stdvec(&value).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn regret_stays_within_its_bound(gradients in gradients(), comparator in number(6.0), wealth in 1e-3..10.0) {
        for (which, mut learner) in every_learner(wealth)?.into_iter().enumerate() {
            let (mut regret, mut size) = (0.0, 0.0);
            for &gradient in &gradients {
                if gradient.abs() > learner.hint() {
                    learner.raise_hint(gradient.abs())?;
                }
                let term = gradient * (learner.predict() - comparator);
                (regret, size) = (regret + term, size + term.abs());
                learner.update(gradient)?;
                let bound = learner.regret_bound(comparator).unwrap();
                prop_assert!(regret <= bound + ROUNDING * size, "learner {which}: {regret} > {bound}");
            }
        }
    }

    #[test]
    fn saving_changes_no_learner(gradients in gradients()) {
        let mut scalar = Averaged::new(AutoClip::new(Scinol::new(1.0, 1.0)?), Weighting::Uniform);
        let mut clipped: ClippedLearner = ClippedLearner::new([Block::new(2, 3.0)], 1.0, Margin::schedule(1.0, 1.0, 0.1)?)?;
        let mut invariant = ScaleInvariant::new(FreeGrad::new(1.0, 1.0)?, 2)?;
        for (round, &gradient) in gradients.iter().enumerate() {
            scalar.update(gradient)?;
            clipped.update(&[gradient, 1.0])?;
            invariant.update(gradient.tanh(), &[(round % 2, gradient)])?;
        }
        let all = (scalar, clipped, invariant);
        prop_assert_eq!(reloaded(&all), all);
    }

    #[test]
    fn lone_outliers_at_most_double_the_threshold(usual in vec(0.01..1.0_f64, 3..200), outlier in 1.0..1e300, gap in 2..50_usize) {
        let mut learner = AutoClip::new(FreeGrad::new(1.0, 1.0)?);
        let mut outliers = 0;
        for (round, &gradient) in usual.iter().enumerate() {
            outliers += i32::from(round % gap == 0);
            learner.update(if round % gap == 0 { outlier } else { -gradient })?;
            prop_assert!(learner.threshold() <= 2f64.powi(outliers).min((round as f64 + 1.0).sqrt()));
        }
    }

    #[test]
    fn scale_invariant_ignores_units_and_keeps_its_bound(
        rows in vec((-1.0..1.0_f64, number(4.0), number(4.0)), 1..100),
        comparator in [number(3.0), number(3.0)],
        power in -200..200,
    ) {
        // A power of two rescales without rounding.
        let factor = 2f64.powi(power);
        let mut model = ScaleInvariant::new(FreeGrad::new(1.0, 1.0)?, 2)?;
        let mut rescaled = model.clone();
        let (mut regret, mut size) = (0.0, 0.0);
        for (slope, a, b) in rows {
            let (row, other) = ([(0, a), (1, b)], [(1, b / factor), (0, a * factor)]);
            let prediction = model.predict(&row)?;
            prop_assert_eq!(rescaled.predict(&other)?, prediction);
            let term: f64 = slope * (prediction - comparator[0] * a - comparator[1] * b);
            (regret, size) = (regret + term, size + term.abs());
            model.update(slope, &row)?;
            rescaled.update(slope, &other)?;
            prop_assert!(regret <= model.regret_bound(&comparator).unwrap() + ROUNDING * size);
        }
    }

    #[test]
    fn a_linear_model_stays_finite_and_resumes(
        loss in losses(),
        select: bool,
        rows in vec((vec((0..6_usize, number(49.0)), 0..5), number(50.0), number(50.0)), 1..60),
    ) {
        let mut model = if select { LinearModel::with_selection(loss) } else { LinearModel::new(loss) }?;
        let mut resumed = model.clone();
        for (row, target, weight) in rows {
            let (target, weight) = (legal_target(loss, target), weight.abs());
            let prediction = model.predict(&row)?;
            prop_assert!(prediction.is_finite());
            prop_assert_eq!(model.learn_weighted(&row, target, weight)?, prediction);
            resumed = reloaded(&resumed);
            prop_assert_eq!(resumed.learn_weighted(&row, target, weight)?, prediction);
        }
        prop_assert_eq!(resumed, model);
    }

    #[test]
    fn dense_and_sparse_rows_are_alike(loss in losses(), rows in vec((vec(number(3.0), 4), number(3.0)), 1..60)) {
        let (mut dense, mut sparse) = (LinearModel::new(loss)?, LinearModel::new(loss)?);
        for (row, target) in rows {
            let halves = row.iter().enumerate().rev().map(|(index, value)| (index << 20, value / 2.0));
            let entries: Vec<_> = halves.clone().chain(halves).collect();
            let target = legal_target(loss, target);
            prop_assert_eq!(dense.learn(&row, target)?, sparse.learn(&entries, target)?);
        }
    }
}
