//! The online presets as a user meets them.

use std::sync::atomic::{AtomicUsize, Ordering};

use besov_reg::paper::{Bounds, Grids};
use besov_reg::{Curve, Error, Expert, Pool, Preset, Regressor, Sample, SeriesExpert, Settings};

use crate::{NOISE_VARIANCE, Outcome, excess_risk, table};

fn presets() -> [Settings; 2] {
    [Preset::Paper, Preset::Averaged].map(|preset| Settings::new().preset(preset))
}

fn risk(model: &Regressor) -> f64 {
    excess_risk(model.inputs(), |x| model.predict_one(x).unwrap())
}

#[test]
fn the_risk_falls_with_the_rows_in_any_units() -> Outcome {
    for settings in presets() {
        for (inputs, rows) in [(1, 4000), (2, 2000), (3, 1000)] {
            let (x, y) = table(inputs, rows, 1);
            let few = Regressor::fit(inputs, settings.clone(), &x[..inputs * 60], &y[..60])?;
            let many = Regressor::fit(inputs, settings.clone(), &x, &y)?;
            assert!(
                risk(&many) < 0.7 * risk(&few),
                "{settings:?} {inputs} {} {}",
                risk(&many),
                risk(&few)
            );
        }
        let (x, y) = table(1, 300, 2);
        let plain = Regressor::fit(1, settings.clone(), &x, &y)?;
        for scale in [2f64.powi(-400), 2f64.powi(400)] {
            let scaled =
                |values: &[f64]| values.iter().map(|value| value * scale).collect::<Vec<_>>();
            let model = Regressor::fit(1, settings.clone(), &scaled(&x), &scaled(&y))?;
            assert!(
                (model.predict_one(&[0.4 * scale])? / scale - plain.predict_one(&[0.4])?).abs()
                    < 1e-9
            );
        }
    }
    Ok(())
}

#[test]
fn the_shuffle_depends_on_the_seed_and_not_on_a_tables_order() -> Outcome {
    let (x, y) = table(1, 300, 3);
    let reversed = |values: &[f64]| values.iter().rev().copied().collect::<Vec<_>>();
    for settings in presets() {
        let model = Regressor::fit(1, settings.clone(), &x, &y)?;
        assert_eq!(
            model.to_bytes()?,
            Regressor::fit(1, settings.clone(), &reversed(&x), &reversed(&y))?.to_bytes()?
        );
        assert_ne!(
            model.predict_one(&[0.5])?,
            Regressor::fit(1, settings.seed(1), &x, &y)?.predict_one(&[0.5])?
        );
    }
    Ok(())
}

#[test]
fn a_resumed_stream_equals_an_unbroken_one() -> Outcome {
    let (x, y) = table(2, 90, 4);
    for settings in presets() {
        let mut unbroken = Regressor::new(2, settings)?;
        assert!(matches!(
            unbroken.predict_one(&[0.5, 0.5]),
            Err(Error::NoRows)
        ));
        let mut resumed = unbroken.clone();
        unbroken.learn_many(&x, &y)?;
        for (x, &y) in x.chunks(2).zip(&y) {
            resumed = Regressor::from_bytes(&resumed.to_bytes()?)?;
            resumed.learn_one(x, y)?;
            assert!(resumed.predict_one(x)?.is_finite());
            assert!(resumed.learn_one(x, f64::NAN).is_err());
        }
        assert!(resumed.to_bytes()? == unbroken.to_bytes()?);
    }
    Ok(())
}

#[test]
fn the_prediction_is_the_mean_of_the_predictors_played() -> Outcome {
    // A row's loss gives away what was predicted for it, when its target is above every prediction.
    let (x, y) = table(1, 70, 5);
    for settings in presets() {
        let (mut model, mut total) = (Regressor::new(1, settings)?, 0.0);
        let losses = |model: &Regressor| {
            let found = model.certificate((-100.0, 100.0), 0.9)?;
            let rounds = found.rounds() as f64;
            Ok::<_, Error>((found.mean_loss() * rounds, rounds))
        };
        model.learn_one(&x[..1], y[0])?;
        for row in 1..y.len() {
            let mut probed = model.clone();
            probed.learn_one(&[0.3], 100.0)?;
            let (mut loss, rounds) = losses(&probed)?;
            if rounds == 1.0 {
                // A stage of the warm-up has ended.
                assert!(row <= 16);
                total = 0.0;
            } else {
                loss -= losses(&model)?.0;
            }
            total += 100.0 - loss.sqrt();
            model.learn_one(&x[row..=row], y[row])?;
            assert!((model.predict_one(&[0.3])? - total / rounds).abs() < 1e-9);
        }
    }
    Ok(())
}

#[test]
fn merged_slices_equal_one_fit() -> Outcome {
    let (x, y) = table(1, 600, 17);
    for settings in presets() {
        let mut merged = Regressor::new(1, settings.clone())?;
        for slice in [0.0, 1.0, 2.0] {
            let mut part = Regressor::new(1, settings.clone())?;
            for (&x, &y) in x
                .iter()
                .zip(&y)
                .filter(|row| (3.0 * row.0).floor() == slice)
            {
                part.learn_one(&[x], y)?;
            }
            merged.merge(&part)?;
        }
        merged.summary()?;
        assert!(merged.to_bytes()? == Regressor::fit(1, settings, &x, &y)?.to_bytes()?);
    }
    Ok(())
}

#[test]
fn past_the_memory_cap_merged_runs_average_their_rounds_and_go_on_learning() -> Outcome {
    let (x, y) = table(1, 24_000, 6);
    for settings in presets().map(|settings| settings.memory_cap(1 << 20)) {
        let mut model = Regressor::new(1, settings.clone())?;
        let parts = [0..101, 101..6000]
            .map(|rows| Regressor::fit(1, settings.clone(), &x[rows.clone()], &y[rows]).unwrap());
        parts.iter().try_for_each(|part| model.merge(part))?;
        let rounds = |model: &Regressor| model.certificate((-1.5, 1.5), 0.9).unwrap().rounds();
        let share = rounds(&parts[0]) as f64 / rounds(&model) as f64;
        let expected =
            share * parts[0].predict_one(&[0.2])? + (1.0 - share) * parts[1].predict_one(&[0.2])?;
        assert!((model.predict_one(&[0.2])? - expected).abs() < 1e-12);
        assert_eq!(
            (model.rows(), rounds(&model)),
            (6000, parts.iter().map(rounds).sum())
        );
        let mut model = Regressor::from_bytes(&model.to_bytes()?)?;
        let before = risk(&model);
        model.learn_many(&x[6000..], &y[6000..])?;
        assert!(risk(&model) < 0.7 * before);
        assert!(model.merge(&Regressor::new(1, Settings::new())?).is_err());
    }
    Ok(())
}

#[test]
fn intervals_and_the_summary_describe_the_noise() -> Outcome {
    let ((x, y), (fresh_x, fresh_y)) = (table(1, 4000, 7), table(1, 2000, 8));
    for settings in presets() {
        let model = Regressor::fit(1, settings, &x, &y)?;
        let holds = |(x, y): (&f64, &f64)| {
            model
                .predict_interval(&[*x], 0.9)
                .is_ok_and(|(low, high)| (low..=high).contains(y))
        };
        let covered = fresh_x
            .iter()
            .zip(&fresh_y)
            .filter(|&row| holds(row))
            .count();
        assert!((1720..1880).contains(&covered), "{covered}");
        let summary = model.summary()?;
        assert!((summary.noise() / NOISE_VARIANCE.sqrt() - 1.0).abs() < 0.1);
        assert!((summary.noise()..1.5 * summary.noise()).contains(&summary.error()));
        assert!((summary.weights().iter().map(|expert| expert.1).sum::<f64>() - 1.0).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn awkward_tables_give_finite_models_that_load() -> Outcome {
    let (x, y) = table(1, 200, 9);
    let extreme: Vec<f64> = (0..200)
        .map(|row| {
            if row % 67 == 66 {
                1e150
            } else {
                y[row] * 1e-300
            }
        })
        .collect();
    for settings in presets() {
        for (x, y) in [
            (&x[..1], &y[..1]),
            (&x[..2], &y[..2]),
            (&[3.0; 200], &y),
            (&x, &extreme),
            (&extreme, &y),
        ] {
            let model =
                Regressor::from_bytes(&Regressor::fit(1, settings.clone(), x, y)?.to_bytes()?)?;
            let (low, high) = model.predict_interval(&[-1e150], 0.9)?;
            assert!(low.is_finite() && high.is_finite());
        }
        assert_eq!(
            Regressor::fit(1, settings, &x, &[0.1; 200])?.predict_one(&[0.5])?,
            0.1
        );
    }
    Ok(())
}

#[test]
fn one_wild_target_anywhere_in_a_stream_does_little_harm() -> Outcome {
    let (x, y) = table(1, 1500, 15);
    for settings in presets() {
        let stream = |y: &[f64]| {
            let mut model = Regressor::new(1, settings.clone())?;
            model.learn_many(&x, y).map(|()| risk(&model))
        };
        let clean = stream(&y)?;
        for row in [0, 1, 5, 15, 50, 150, 700] {
            let mut y = y.clone();
            y[row] = 3e5;
            let wild = stream(&y)?;
            assert!(wild < 1.5 * clean, "row {row}: {wild} against {clean}");
        }
    }
    Ok(())
}

#[test]
fn a_stream_goes_on_past_the_memory_cap() -> Outcome {
    let (x, y) = table(1, 20_000, 10);
    for settings in presets() {
        let mut model = Regressor::new(1, settings.memory_cap(1 << 20))?;
        model.learn_many(&x, &y)?;
        assert!(model.summary()?.points() < 5000);
        assert!(risk(&model) < 0.02, "{}", risk(&model));
    }
    Ok(())
}

#[test]
fn given_everything_the_paper_preset_plays_from_the_first_row() -> Outcome {
    let settings = Settings::new()
        .preset(Preset::Paper)
        .grids(Grids::printed());
    assert!(Regressor::new(1, settings.clone()).is_err());
    assert!(matches!(
        Regressor::new(1, settings.clone().expected_rows(1 << 20)),
        Err(Error::PoolTooLarge { .. })
    ));
    assert!(Regressor::new(4, Settings::new().preset(Preset::Paper)).is_err());
    let settings = settings
        .expected_rows(16)
        .input_box([(0.0, 0.9)])
        .bounds(Bounds::new(2.0, 1.0, 0.2)?);
    let (x, y) = table(1, 16, 11);
    let model = Regressor::from_bytes(&Regressor::fit(1, settings, &x, &y)?.to_bytes()?)?;
    assert_eq!(model.certificate((-1.5, 1.5), 0.9)?.rounds(), 16);
    assert_eq!(
        (model.summary()?.weights().len(), model.summary()?.depth()),
        (3 * 9 * 6, 5)
    );
    Ok(())
}

#[test]
fn a_forged_model_is_refused_or_stays_finite() -> Outcome {
    let (x, y) = table(1, 12, 14);
    for settings in presets() {
        let bytes = Regressor::fit(1, settings, &x, &y)?.to_bytes()?;
        let (body, mut refused) = (bytes.len() - 4, 0);
        for (trial, index) in (20..body).step_by(body / 1500 + 1).enumerate() {
            let mut forged = bytes[..body].to_vec();
            forged[index] = [0x00, 0x7f, 0xff, 0x01, 0x5f][trial % 5];
            forged.extend(crc32fast::hash(&forged).to_le_bytes());
            let Ok(mut model) = Regressor::from_bytes(&forged) else {
                refused += 1;
                continue;
            };
            let _ = model.learn_one(&[0.5], 0.0);
            assert!(
                model.predict_one(&[0.3]).map_or(true, f64::is_finite),
                "byte {index}"
            );
            assert!(
                model
                    .certificate((-2.0, 2.0), 0.9)
                    .map_or(true, |found| found.risk_bound() >= 0.0)
            );
        }
        assert!(refused > 100);
    }
    Ok(())
}

/// Gives NaN once it has 20 rows.
#[derive(Debug)]
struct Faulty;

impl Expert for Faulty {
    fn names(&self) -> Vec<String> {
        vec!["faulty".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        vec![Curve::constant(if sample.targets().len() < 20 {
            0.0
        } else {
            f64::NAN
        })]
    }
}

#[test]
fn a_custom_pool_is_played_and_its_fault_loses_nothing() -> Outcome {
    let pool = Pool::empty()
        .with(Faulty)
        .with(SeriesExpert::new())
        .aggregator(experts::MlProd::new);
    let mut model = Regressor::with_pool(1, Settings::new().preset(Preset::Averaged), pool)?;
    let (x, y) = table(1, 50, 12);
    model.learn_many(&x[..10], &y[..10])?;
    let before = model.predict_one(&[0.5])?;
    assert!(matches!(
        model.learn_many(&x[10..], &y[10..]),
        Err(Error::BadExpert { .. })
    ));
    assert_eq!((model.rows(), model.predict_one(&[0.5])?), (10, before));
    Ok(())
}

/// Has a second curve only when tuned to an even number of rows.
#[derive(Debug)]
struct Fickle(usize);

impl Expert for Fickle {
    fn names(&self) -> Vec<String> {
        (0..self.0).map(|curve| format!("fickle {curve}")).collect()
    }

    fn learn(&self, _: &Sample) -> Vec<Curve> {
        vec![Curve::constant(0.0); self.0]
    }

    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        Some(Box::new(Self(2 - sample.targets().len() % 2)))
    }
}

#[test]
fn the_aggregator_lives_on_when_a_curve_comes_and_goes() -> Outcome {
    static STARTS: AtomicUsize = AtomicUsize::new(0);
    let pool = Pool::empty().with(Fickle(1)).aggregator(|count| {
        STARTS.fetch_add(1, Ordering::Relaxed);
        experts::Boa::new(count)
    });
    let settings = Settings::new().preset(Preset::Averaged);
    let mut model = Regressor::with_pool(1, settings, pool.clipping(false))?;
    let (x, y) = table(1, 1000, 16);
    model.learn_many(&x[..30], &y[..30])?;
    let starts = STARTS.load(Ordering::Relaxed);
    model.learn_many(&x[30..], &y[30..])?;
    assert_eq!(STARTS.load(Ordering::Relaxed), starts);
    Ok(())
}

#[test]
fn the_series_expert_learns_alone() -> Outcome {
    for (inputs, quick, thorough) in [(1, 0.03, 0.01), (2, 0.06, 0.04), (3, 0.1, 0.08)] {
        let (x, y) = table(inputs, 2000, 13);
        for (expert, most) in [
            (SeriesExpert::new(), quick),
            (SeriesExpert::thorough(), thorough),
        ] {
            let mut model =
                Regressor::with_pool(inputs, Settings::new(), Pool::empty().with(expert))?;
            model.learn_many(&x, &y)?;
            assert!(risk(&model) < most, "{inputs} inputs: {}", risk(&model));
        }
    }
    Ok(())
}
