//! Forecasts in, predictions out.

use experts::*;

use crate::{assert_close, random_rows};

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
