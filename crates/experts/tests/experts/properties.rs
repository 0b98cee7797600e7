//! What must hold on any sequence.

use experts::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{every_method, history, without_oracles};

/// Mostly near 1, with ties, and now and then of any size up to 10^`digits`.
fn number(digits: i32) -> impl Strategy<Value = f64> {
    prop_oneof![
        6 => -1.0..1.0,
        2 => select(vec![0.0, 1.0]),
        1 => (-1.0..1.0, -digits..digits).prop_map(|(x, power)| x * 10_f64.powi(power)),
    ]
}

/// Up to five experts' values, and one more for the target.
fn table(digits: i32) -> impl Strategy<Value = Vec<Vec<f64>>> {
    (2..=6_usize).prop_flat_map(move |width| vec(vec(number(digits), width), 1..40))
}

/// Rounds of losses and confidences for four experts, one of them at least awake.
fn rounds(digits: i32) -> impl Strategy<Value = Vec<(Vec<f64>, Vec<f64>)>> {
    let some =
        vec(select(vec![0.0, 0.3, 1.0]), 4).prop_filter("all asleep", |all| all.contains(&1.0));
    vec(
        (
            vec(number(digits), 4),
            prop_oneof![Just(vec![1.0; 4]), some],
        ),
        1..60,
    )
}

fn method() -> impl Strategy<Value = Method> {
    select(every_method().collect::<Vec<_>>())
}

fn aggregator() -> impl Strategy<Value = AnyAggregator> {
    (
        select(Method::ALL),
        vec(0.01..1.0, 4),
        proptest::option::of(0.01..10.0),
    )
        .prop_map(|(method, prior, rate)| {
            let settings = Aggregation::new(method).with_prior(prior);
            let with_rate =
                rate.and_then(|rate| settings.clone().with_rate(rate).aggregator(4).ok());
            with_rate.unwrap_or_else(|| settings.aggregator(4).unwrap())
        })
}

/// Through JSON, and then through a positional format.
fn reloaded<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let value: T = serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap();
    postcard::from_bytes(&postcard::to_stdvec(&value).unwrap()).unwrap()
}

/// The predictions of a blender that is saved and loaded before every row.
fn resumed<B: Blender + Serialize + DeserializeOwned>(
    mut blender: B,
    rows: &[Vec<f64>],
) -> Vec<f64> {
    let predict = |row: &Vec<f64>| {
        blender = reloaded(&blender);
        let (target, forecasts) = row.split_last().unwrap();
        blender.learn(forecasts, *target).unwrap()
    };
    rows.iter().map(predict).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn weights_stay_on_the_simplex_and_saving_changes_nothing(mut pool in aggregator(), rounds in rounds(306)) {
        let mut saved = pool.clone();
        for (losses, confidences) in rounds {
            saved = reloaded(&saved);
            saved.update_awake(&losses, &confidences)?;
            pool.update_awake(&losses, &confidences)?;
            prop_assert_eq!(saved.weights(), pool.weights());
            prop_assert!(pool.weights().iter().all(|&weight| weight >= 0.0));
            prop_assert!((pool.weights().iter().sum::<f64>() - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn regret_stays_within_its_bound(mut pool in aggregator(), rounds in rounds(6)) {
        let (mut regrets, mut played, mut rounding) = ([0.0; 4], [0.0; 4], 0.0);
        for (losses, confidences) in rounds {
            pool.awake_weights(&confidences, &mut played)?;
            pool.update_awake(&losses, &confidences)?;
            rounding += 1e-12 * dot(&losses, &losses).sqrt();
            for (k, regret) in regrets.iter_mut().enumerate() {
                *regret += confidences[k] * (dot(&played, &losses) - losses[k]);
                prop_assert!(pool.regret_bound(k).is_none_or(|bound| *regret <= bound + rounding));
            }
        }
    }

    #[test]
    fn a_guarded_stream_that_is_saved_at_every_row_matches_the_table(rows in table(30)) {
        let (experts, loss) = (rows[0].len() - 1, StandardLoss::SQUARE);
        let run = |method| without_oracles(method).with_guard(true).run(&history(&rows));
        let convex = Forecaster::new(MlPoly::new(experts)?, loss).with_guard();
        prop_assert_eq!(resumed(convex, &rows), run(Method::MlPoly)?.predictions);
        let linear = Ridge::new(experts, loss)?.with_guard();
        prop_assert_eq!(resumed(linear, &rows), run(Method::Ridge)?.predictions);
    }

    #[test]
    fn no_prediction_depends_on_a_target_that_has_not_come(
        rows in table(6), method in method(), guard: bool, delay in 0..5_usize, block in 1..5_usize, place: prop::sample::Index,
    ) {
        let row = place.index(rows.len());
        let mut changed = rows.clone();
        for later in &mut changed[(row - row % block).saturating_sub(delay)..] {
            *later.last_mut().unwrap() += 100.0;
        }
        let settings = without_oracles(method).with_guard(guard).with_delay(delay).with_block(block);
        let (first, second) = (settings.run(&history(&rows))?, settings.run(&history(&changed))?);
        prop_assert_eq!(&first.predictions[..=row], &second.predictions[..=row]);
    }

    #[test]
    fn any_table_gives_finite_numbers_or_an_error(rows in table(200), method in method(), guard: bool) {
        let settings = Aggregation::new(method).with_loss(StandardLoss::ABSOLUTE).with_guard(guard);
        match settings.run(&history(&rows)) {
            Ok(report) => {
                let oracles = report.oracles.unwrap();
                let numbers = [report.predictions, report.weights, oracles.convex.weights, oracles.linear.weights];
                prop_assert!(numbers.iter().flatten().all(|value| value.is_finite()));
                prop_assert!(oracles.convex.loss <= oracles.expert.loss);
            }
            Err(error) => prop_assert!(method == Method::Ridge && error.to_string().contains("too large")),
        }
    }

    #[test]
    fn quantiles_never_cross_and_sorting_them_costs_nothing(rows in table(3)) {
        let (levels, history) = ([0.2, 0.25, 0.9], history(&rows));
        let settings = without_oracles(Method::MlPoly);
        let reports = settings.run_quantiles(&history, &levels)?;
        let experts = history.experts();
        let mut stream = Quantiles::new(&levels, |loss| Ok(Forecaster::new(MlPoly::new(experts)?, loss)))?;
        for (index, row) in rows.iter().enumerate() {
            let predictions: Vec<f64> = reports.iter().map(|report| report.predictions[index]).collect();
            prop_assert!(predictions.is_sorted());
            prop_assert_eq!(stream.learn(&row[..experts], row[experts])?, predictions);
            for report in &reports {
                let blend = dot(&report.weights[index * experts..][..experts], row);
                prop_assert!((blend - report.predictions[index]).abs() < 1e-9);
            }
        }
        let mut gain = 0.0;
        for (report, level) in reports.iter().zip(levels) {
            let alone = settings.clone().with_loss(StandardLoss::pinball(level)?).run(&history)?;
            gain += alone.loss.unwrap() - report.loss.unwrap();
        }
        prop_assert!(gain > -1e-9);
    }
}
