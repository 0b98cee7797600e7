//! The `wavelet` preset, and its estimator over parts of one's own.

use besov_reg::paper::{Bounds, Grids, WaveletRegression};
use besov_reg::wavelet::WaveletEstimator;
use besov_reg::{Error, Preset, Regressor, Settings};
use experts::{Aggregator, Boa};
use ocl::{CoefficientLearner, Evidence, FreeGrad, SpikeAndSlab};
use wavelets::{Besov, Filter, Interval, Periodized, Sparsity};

use crate::{NOISE_VARIANCE, Outcome, excess_risk, table, truth};

fn settings() -> Settings {
    Settings::new().preset(Preset::Wavelet)
}

fn fit(x: &[f64], y: &[f64]) -> Regressor {
    Regressor::fit(x.len() / y.len(), settings(), x, y).unwrap()
}

fn risk(model: &Regressor) -> f64 {
    excess_risk(model.inputs(), |x| model.predict_one(x).unwrap())
}

#[test]
fn it_is_several_times_as_accurate_as_the_printed_algorithm() -> Outcome {
    for inputs in 1..=3 {
        let (x, y) = table(inputs, 1500, 1);
        let printed = Regressor::fit(inputs, Settings::new().preset(Preset::Paper), &x, &y)?;
        let (ours, theirs) = (risk(&fit(&x, &y)), risk(&printed));
        assert!(ours < theirs / 3.0, "{inputs}: {ours} and {theirs}");
    }
    Ok(())
}

#[test]
fn units_and_the_order_of_a_table_do_not_matter() -> Outcome {
    let (x, y) = table(1, 1200, 2);
    let expected = fit(&x, &y).predict_one(&[0.3])?;
    for (scale, shift) in [(1e-140, 0.0), (1e140, 0.0), (1.0, 1e6)] {
        let change =
            |values: &[f64]| Vec::from_iter(values.iter().rev().map(|value| scale * value + shift));
        let found = fit(&change(&x), &change(&y)).predict_one(&change(&[0.3]))?;
        assert!(((found - shift) / scale - expected).abs() < 1e-4, "{scale}");
    }
    Ok(())
}

#[test]
fn a_stream_resumes_bit_for_bit_in_bounded_memory() -> Outcome {
    let (x, y) = table(1, 24_000, 3);
    let mut whole = Regressor::new(1, settings().memory_cap(1 << 20))?;
    let mut cut = whole.clone();
    whole.learn_many(&x, &y)?;
    for ends in [0, 1, 16, 17, 700, 1025, 9000, 24_000].windows(2) {
        cut = Regressor::from_bytes(&cut.to_bytes()?)?;
        cut.learn_many(&x[ends[0]..ends[1]], &y[ends[0]..ends[1]])?;
    }
    assert!(cut.to_bytes()? == whole.to_bytes()?);
    assert!(whole.to_bytes()?.len() < 1 << 19 && risk(&whole) < 3e-4);

    let refusal = whole.merge(&cut).unwrap_err().to_string();
    assert!(refusal.contains("past the memory cap") && cut.to_bytes()? == whole.to_bytes()?);
    let mut empty = Regressor::new(1, whole.settings().clone())?;
    empty.merge(&whole)?;
    empty.learn_one(&[0.5], 0.0)?;
    Ok(())
}

#[test]
fn a_merge_is_one_fit_and_a_predict_only_model_answers_alike() -> Outcome {
    let (x, y) = table(2, 600, 4);
    let (mut merged, whole) = (fit(&x[..400], &y[..200]), fit(&x, &y));
    merged.merge(&fit(&x[400..], &y[200..]))?;
    let stripped = Regressor::from_bytes(&whole.predict_only()?.to_bytes()?)?;
    for model in [&merged, &stripped] {
        assert_eq!(model.predict_many(&x)?, whole.predict_many(&x)?);
        assert_eq!(
            model.predict_interval(&x[..2], 0.9)?,
            whole.predict_interval(&x[..2], 0.9)?
        );
        assert_eq!(
            model.certificate((-2.0, 2.0), 0.9)?,
            whole.certificate((-2.0, 2.0), 0.9)?
        );
        assert_eq!(model.spectrum()?, whole.spectrum()?);
    }
    Ok(())
}

#[test]
fn the_answer_is_the_mean_of_the_last_predictors_and_the_certificate_covers_it() -> Outcome {
    // Every round is played at the probe too, by a copy, so the predictors can be averaged here.
    let (x, y) = table(1, 1500, 5);
    let (mut model, mut played, mut losses) =
        (WaveletEstimator::new(1, 1 << 18)?, Vec::new(), Vec::new());
    for (&x, &y) in x.iter().zip(&y) {
        if model.rows() > 1200 {
            played.extend(model.clone().learn_one(&[0.61], 0.0)?);
        }
        losses.extend(
            model
                .learn_one(&[x], y)?
                .map(|prediction| (prediction - y).powi(2)),
        );
    }
    let certificate = model.certificate((-1.5, 1.5), 0.95)?;
    let rounds = certificate.rounds() as usize;
    let mean = |values: &[f64]| values[values.len() - rounds..].iter().sum::<f64>() / rounds as f64;
    assert!((100..200).contains(&rounds));
    assert!((model.predict_one(&[0.61])? - mean(&played)).abs() < 1e-12);
    assert!((certificate.mean_loss() - mean(&losses)).abs() < 1e-12);
    let risk = NOISE_VARIANCE + excess_risk(1, |x| model.predict_one(x).unwrap());
    assert!((risk..2.0).contains(&certificate.risk_bound()));
    Ok(())
}

#[test]
fn intervals_cover_fresh_rows() -> Outcome {
    let ((x, y), fresh) = (table(1, 3000, 6), table(1, 2000, 7));
    let model = fit(&x, &y);
    let covers = |(x, y): &(&f64, &f64)| {
        let (low, high) = model.predict_interval(&[**x], 0.8).unwrap();
        (low..=high).contains(*y)
    };
    let covered = fresh.0.iter().zip(&fresh.1).filter(covers).count();
    assert!((1520..1700).contains(&covered), "{covered}");
    Ok(())
}

#[test]
fn awkward_tables_get_a_sound_answer() -> Outcome {
    let (x, y) = table(1, 2000, 8);
    let usual = risk(&fit(&x, &y));
    for row in [0, 1500] {
        for wild_input in [false, true] {
            let (mut x, mut y) = (x.clone(), y.clone());
            (if wild_input { &mut x } else { &mut y })[row] = 1e12;
            let mut stream = Regressor::new(1, settings())?;
            stream.learn_many(&x, &y)?;
            assert!(
                risk(&stream) < 2.0 * usual,
                "{row} {wild_input}: {} and {usual}",
                risk(&stream)
            );
        }
    }
    // Two clumps, each a millionth of the box.
    let clump = |x: &f64| x + if *x < 0.5 { 0.0 } else { 1e6 };
    let clumped = fit(&Vec::from_iter(x.iter().map(clump)), &y);
    assert!(excess_risk(1, |x| clumped.predict_one(&[clump(&x[0])]).unwrap()) < 3.0 * usual);

    // Each of five tied inputs gets about its mean, whose standard error is 0.015.
    let tied = Vec::from_iter(x.iter().map(|x| (5.0 * x).floor()));
    let noisy = Vec::from_iter(
        tied.iter()
            .zip(x.iter().zip(&y))
            .map(|(level, (x, y))| level % 2.0 + y - truth(&[*x])),
    );
    let found = fit(&tied, &noisy).predict_many(&[0.0, 1.0, 2.0, 3.0, 4.0])?;
    assert!(
        found
            .iter()
            .zip([0.0, 1.0, 0.0, 1.0, 0.0])
            .all(|(a, b)| (a - b).abs() < 0.06),
        "{found:?}"
    );

    assert_eq!(
        fit(&x, &[0.1; 2000]).predict_interval(&[0.4], 0.9)?,
        (0.1, 0.1)
    );
    let mean = y.iter().sum::<f64>() / 2000.0;
    assert!((fit(&[7.0; 2000], &y).predict_one(&[0.0])? - mean).abs() < 0.05);
    assert_eq!(fit(&[1.0], &[5.0]).predict_one(&[9.0])?, 5.0);
    let three = fit(&[1.0, 2.0, 3.0], &[2.0, 4.0, 6.0]).predict_many(&[1.0, 2.0, 3.0])?;
    assert!(
        three.is_sorted() && (three[1] - 4.0).abs() < 1.0 && three[2] - three[0] > 1.0,
        "{three:?}"
    );
    Ok(())
}

#[test]
fn what_it_cannot_take_names_the_default_preset() {
    for (inputs, settings) in [
        (4, settings()),
        (40, settings()),
        (2, settings().categories([1])),
    ] {
        let message = Regressor::new(inputs, settings).unwrap_err().to_string();
        assert!(message.ends_with("use the default preset"), "{message}");
    }
    assert!(matches!(
        Regressor::new(1, settings()).unwrap().expansion(),
        Err(Error::NoRows)
    ));
    assert!(matches!(
        Regressor::new(1, Settings::new()).unwrap().spectrum(),
        Err(Error::Unsupported { .. })
    ));
}

#[test]
fn the_spectrum_shows_the_smoothness_of_a_besov_function() -> Outcome {
    let (x, y) = table(1, 4000, 9);
    for s in [0.5, 1.5] {
        let basis = Periodized::new(&Filter::symlet(7)?, 1)?;
        let series =
            Besov::new(s, 2.0, f64::INFINITY)?.random(&basis, 0..12, Sparsity::Dense, 1.0, 1)?;
        let target =
            |(x, y): (&f64, &f64)| series.evaluate(&[*x]).unwrap() + 0.01 * (y - truth(&[*x]));
        let found = fit(&x, &Vec::from_iter(x.iter().zip(&y).map(target)))
            .spectrum()?
            .smoothness();
        assert!((found.unwrap() - s).abs() < 0.25, "{s}: {found:?}");
    }
    Ok(())
}

/// Sets every wavelet coefficient to zero.
struct Idle;

impl CoefficientLearner for Idle {
    fn estimate(&self, _: Evidence, _: f64, _: usize) -> f64 {
        0.0
    }
}

#[test]
fn the_guards_take_over_from_teams_that_do_not_learn() -> Outcome {
    // These teams have two cells, so their risk never falls below 0.1.
    let mut model = WaveletEstimator::with_parts(
        vec![Interval::new(&Filter::haar(), 1)?],
        Idle,
        Boa::new,
        1 << 18,
    )?;
    let (x, y) = table(1, 30_000, 10);
    for (&x, &y) in x.iter().zip(&y) {
        model.learn_one(&[x], y)?;
    }
    assert!(excess_risk(1, |x| model.predict_one(x).unwrap()) < 0.02);
    Ok(())
}

/// Equal weights, which are tripled by the first round.
struct Greedy(Vec<f64>);

impl Aggregator for Greedy {
    fn weights(&self) -> &[f64] {
        &self.0
    }

    fn update(&mut self, _: &[f64]) -> Result<(), experts::Error> {
        self.0 = vec![3.0 / self.0.len() as f64; self.0.len()];
        Ok(())
    }

    fn regret_bound(&self, _: usize) -> Option<f64> {
        None
    }
}

#[test]
fn weights_that_do_not_sum_to_one_are_refused() -> Outcome {
    let basis = Periodized::new(&Filter::haar(), 1)?;
    let greedy = |total: f64| move |count| Ok(Greedy(vec![total / count as f64; count]));
    let bounds = Bounds::new(1.0, 0.5, 0.1)?;
    let printed = |total| {
        WaveletRegression::<_, FreeGrad, _>::with_parts(
            basis.clone(),
            bounds,
            &Grids::thinned(),
            100,
            1 << 24,
            greedy(total),
        )
    };
    let ours = |total| {
        WaveletEstimator::with_parts(
            vec![basis.clone()],
            SpikeAndSlab::default(),
            greedy(total),
            1 << 20,
        )
    };
    assert!(printed(3.0).is_err() && ours(3.0).is_err());

    let (mut printed, mut ours) = (printed(1.0)?, ours(1.0)?);
    printed.learn_one(&[0.5], 1.0)?;
    ours.learn_one(&[0.5], 1.0)?;
    for error in [
        printed.learn_one(&[0.2], 0.0).unwrap_err(),
        ours.learn_one(&[0.2], 0.0).unwrap_err(),
    ] {
        assert!(error.to_string().contains("must sum to 1"), "{error}");
    }
    assert_eq!((printed.rows(), ours.rows()), (1, 1));
    Ok(())
}
