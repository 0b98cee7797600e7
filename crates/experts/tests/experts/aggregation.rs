//! Forecasts in, predictions out.

use experts::*;

use crate::{
    assert_close, every_method, history, loss_from, one_good_expert, random_rows, without_oracles,
};

/// Two experts err in opposite directions, so that a blend beats both. The third is noise.
fn biased(rows: usize, unit: f64) -> History {
    let mut history = History::new(3).unwrap();
    for noise in random_rows(0, rows, 3) {
        let truth = 10.0 + noise[0];
        let forecasts = [truth - 1.0, truth + 2.0, truth + 8.0 * (noise[1] - 0.5)];
        history
            .push(
                &forecasts.map(|x| x * unit),
                Some((truth + noise[2] - 0.5) * unit),
            )
            .unwrap();
    }
    history
}

#[test]
fn the_gradient_trick_reaches_the_best_blend_and_without_it_the_best_expert() {
    let history = biased(2000, 1.0);
    for &method in Method::ALL {
        assert_eq!(method.to_string().parse(), Ok(method));
        let with = Aggregation::new(method).run(&history).unwrap();
        let oracles = with.oracles.unwrap();
        assert!(with.loss.unwrap() < 1.5 * oracles.convex.loss, "{method}");
        assert!(oracles.expert.loss > 10.0 * oracles.convex.loss);
        let without = Aggregation::new(method)
            .with_gradient_trick(false)
            .with_oracles(false);
        assert!(
            without.run(&history).unwrap().loss.unwrap() < 1.1 * oracles.expert.loss,
            "{method}"
        );
    }
}

#[test]
fn tuned_rates_do_not_depend_on_the_units_or_on_later_rows() {
    let weights = |history| {
        Aggregation::new(Method::FixedShare)
            .with_oracles(false)
            .run(&history)
            .unwrap()
            .weights
    };
    assert_close(
        &weights(biased(40, 1.0)),
        &weights(biased(40, 1024.0)),
        1e-9,
    );
    assert_eq!(weights(biased(20, 1.0)), weights(biased(40, 1.0))[..60]);
}

#[test]
fn slopes_are_the_derivatives_of_the_losses() {
    for name in StandardLoss::NAMES {
        let loss = StandardLoss::from_name(name, (*name == "pinball").then_some(0.8)).unwrap();
        for (prediction, target) in [(1.0, 3.0), (3.0, 1.0), (-1.0, -2.0), (-3.0, -2.0)] {
            let rise =
                loss.value(prediction + 0.01, target) - loss.value(prediction - 0.01, target);
            assert_close(&[loss.slope(prediction, target)], &[rise / 0.02], 1e-12);
        }
    }
}

#[test]
fn the_pinball_loss_learns_a_quantile() {
    let mut forecaster = Forecaster::new(Boa::new(2).unwrap(), StandardLoss::pinball(0.9).unwrap());
    let rows = random_rows(1, 5000, 1);
    let covered = rows
        .iter()
        .filter(|row| row[0] <= forecaster.learn(&[0.0, 1.0], row[0]).unwrap());
    assert_close(&[covered.count() as f64 / 5000.0], &[0.9], 0.02);
}

#[test]
fn a_row_without_a_target_teaches_nothing_and_a_sleeper_is_scored_on_its_own_rows() {
    let mut history = History::new(3).unwrap();
    history
        .push(&[Some(1.0), Some(5.0), None], Some(2.0))
        .unwrap();
    history
        .push(&[Some(7.0), Some(9.0), Some(0.0)], None)
        .unwrap();
    history.push(&[None, Some(4.0), None], Some(7.0)).unwrap();
    let report = Aggregation::new(Method::MlPoly).run(&history).unwrap();
    assert_eq!(report.predictions, [3.0, 7.0, 4.0]);
    assert_eq!(
        report.weights,
        [0.5, 0.5, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]
    );
    assert_eq!(
        (report.scored_rows, report.loss, report.uniform_loss),
        (2, Some(5.0), Some(5.0))
    );
    let experts: Vec<_> = report
        .experts
        .iter()
        .map(|e| e.map(|e| (e.rows, e.loss, e.blend_loss)))
        .collect();
    assert_eq!(experts, [Some((1, 1.0, 1.0)), Some((2, 9.0, 5.0)), None]);
}

#[test]
fn a_refused_row_leaves_the_forecaster_as_it_was() {
    let mut forecaster = Forecaster::new(Boa::new(2).unwrap(), StandardLoss::PERCENTAGE);
    forecaster.learn(&[1.0, 2.0], 1.2).unwrap();
    let before = postcard::to_stdvec(&forecaster).unwrap();
    assert!(matches!(
        forecaster.learn(&[1.0], 1.0),
        Err(Error::Length { found: 1, .. })
    ));
    assert!(matches!(
        forecaster.learn(&[1.0, f64::NAN], 1.0),
        Err(Error::Forecast { expert: 1, .. })
    ));
    assert!(matches!(
        forecaster.learn(&[1.0, 2.0], f64::NAN),
        Err(Error::Target { .. })
    ));
    assert!(matches!(
        forecaster.learn(&[1.0, 2.0], 0.0),
        Err(Error::Unscorable { .. })
    ));
    assert_eq!(forecaster.learn(&[None, None], 1.0), Err(Error::AllAsleep));
    assert_eq!(postcard::to_stdvec(&forecaster).unwrap(), before);

    let mut loaded: Forecaster<Boa> = postcard::from_bytes(&before).unwrap();
    assert_eq!(
        loaded.learn(&[1.0, 2.0], 1.9),
        forecaster.learn(&[1.0, 2.0], 1.9)
    );
    assert_eq!(loaded.aggregator(), forecaster.aggregator());
    assert!(serde_json::from_str::<StandardLoss>(r#"{"Pinball":2.0}"#).is_err());
}

#[test]
fn errors_name_their_cause() {
    let mut history = biased(2, 1.0);
    let message = |aggregation: Aggregation, history: &History| {
        aggregation.run(history).unwrap_err().to_string()
    };
    assert_eq!(
        message(Aggregation::new(Method::Boa).with_rate(1.0), &history),
        "boa takes no rate"
    );
    assert_eq!(
        message(Aggregation::new(Method::Boa).with_prior([1.0]), &history),
        "expected 3 prior weights, found 1"
    );
    history.push(&[1.0, 2.0, 3.0], Some(0.0)).unwrap();
    let percentage = Aggregation::new(Method::Boa).with_loss(StandardLoss::PERCENTAGE);
    assert!(message(percentage, &history).starts_with("row 2: the loss"));
    assert!(
        "boaa"
            .parse::<Method>()
            .unwrap_err()
            .to_string()
            .contains("ml-poly, boa")
    );
    assert!(StandardLoss::from_name("square", Some(0.5)).is_err());
}

#[test]
fn a_method_streams_as_it_runs_through_a_table() {
    let rows = one_good_expert(200);
    for &method in Method::ALL {
        let mut settings = without_oracles(method)
            .with_prior([1.0, 2.0, 3.0])
            .with_forgetting(0.01);
        settings = match method {
            Method::ExponentialWeights => settings.with_rate(0.5),
            Method::FixedShare => settings.with_rate(0.5).with_share(0.1),
            _ => settings,
        };
        let stream = |aggregator| {
            let mut forecaster = Forecaster::new(aggregator, StandardLoss::SQUARE);
            rows.iter()
                .map(|row| forecaster.learn(&row[..3], row[3]).unwrap())
                .collect::<Vec<_>>()
        };
        assert_eq!(
            stream(settings.aggregator(3).unwrap()),
            settings.run(&history(&rows)).unwrap().predictions
        );
        // The plain mean has a loss of 1.
        assert!(
            loss_from(100, &stream(method.aggregator(3).unwrap()), &rows) < 0.05,
            "{method}"
        );
    }
    assert_eq!(Method::Ridge.aggregator(3), Err(Error::NoAggregator));
}

#[test]
fn every_method_runs_under_every_loss() {
    let history = biased(300, 1.0);
    for method in every_method() {
        for name in StandardLoss::NAMES {
            let loss = StandardLoss::from_name(name, None).unwrap();
            let report = without_oracles(method)
                .with_loss(loss)
                .run(&history)
                .unwrap();
            assert!(report.loss < report.uniform_loss, "{method}, {name}");
        }
    }
}

#[test]
fn quantiles_cover_their_levels() {
    let rows: Vec<_> = random_rows(5, 4000, 1)
        .iter()
        .map(|row| vec![0.0, 1.0, row[0]])
        .collect();
    let levels = [0.1, 0.5, 0.9];
    for method in [Method::MlPoly, Method::Ridge] {
        let reports = without_oracles(method)
            .run_quantiles(&history(&rows), &levels)
            .unwrap();
        let covered = |report: &Report| {
            let pairs = rows.iter().zip(&report.predictions);
            pairs.filter(|(row, limit)| row[2] <= **limit).count() as f64 / 4000.0
        };
        assert_close(
            &reports.iter().map(covered).collect::<Vec<_>>(),
            &levels,
            0.03,
        );
    }
    for bad in [&[][..], &[0.5, 0.5], &[0.9, 0.1], &[0.5, 1.0], &[f64::NAN]] {
        let error = without_oracles(Method::Boa)
            .run_quantiles(&history(&rows), bad)
            .unwrap_err();
        assert!(error.to_string().contains("quantile"), "{error}");
    }
}

#[test]
fn a_row_that_one_quantile_refuses_teaches_none() {
    let mut band = Quantiles::new(&[0.01, 0.99], |loss| {
        Ok(Forecaster::new(Boa::new(2)?, loss))
    })
    .unwrap();
    let before = postcard::to_stdvec(&band).unwrap();
    assert!(band.learn(&[0.0, 1.0], 1e308).is_err());
    assert_eq!(postcard::to_stdvec(&band).unwrap(), before);
}

#[test]
fn settings_and_reports_can_be_saved() {
    let settings = Aggregation::new(Method::FixedShare)
        .with_prior([1.0, 2.0, 3.0])
        .with_guard(true)
        .with_block(3);
    let text = serde_json::to_string(&settings).unwrap();
    assert!(text.contains("\"fixed-share\""));
    let loaded: Aggregation = serde_json::from_str(&text).unwrap();
    let report = settings.run(&biased(30, 1.0)).unwrap();
    assert_eq!(loaded.run(&biased(30, 1.0)).unwrap(), report);
    assert_eq!(
        postcard::from_bytes(&postcard::to_stdvec(&report).unwrap()),
        Ok(report)
    );
    let damaged: Aggregation =
        serde_json::from_str(&text.replace("\"block\":3", "\"block\":0")).unwrap();
    assert!(damaged.run(&biased(30, 1.0)).is_err());
}

/// The file was written by version 0.1.0, and may never change.
#[test]
fn a_stored_forecaster_still_opens() {
    #[derive(serde::Deserialize)]
    struct Stored {
        json: Forecaster,
        postcard: Vec<u8>,
    }
    let stored: Stored = serde_json::from_str(include_str!("data/forecaster.json")).unwrap();
    let (pool, loss) = (
        MlPoly::new([3.0, 1.0]).unwrap(),
        StandardLoss::pinball(0.25).unwrap(),
    );
    let mut fresh = Forecaster::new(pool, loss).with_gradient_trick(false);
    for target in [1.5, 2.75, 1.875, 2.5] {
        fresh.learn(&[1.0, 3.0], target).unwrap();
    }
    for forecaster in [
        fresh,
        stored.json,
        postcard::from_bytes(&stored.postcard).unwrap(),
    ] {
        assert_eq!(postcard::to_stdvec(&forecaster).unwrap(), stored.postcard);
    }
}
