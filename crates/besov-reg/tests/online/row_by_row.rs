//! The `online` preset. Its learner has tests of its own.

use besov_reg::{Error, Pool, Preset, Regressor, Rows, Settings};

fn settings() -> Settings {
    Settings::new()
        .preset(Preset::Online)
        .categories([1])
        .missing_inputs(true)
        .seed(3)
}

fn row(index: u32) -> ([f64; 2], f64, f64) {
    let (x, level) = (
        (f64::from(index) * 0.618_034).fract(),
        [-7.5, 2.0, f64::NAN][index as usize % 3],
    );
    let y = (6.0 * x).sin() + f64::from(index % 3);
    (
        [if index % 11 == 5 { f64::NAN } else { x }, level],
        y,
        f64::from(index % 4),
    )
}

#[test]
fn every_way_to_learn_and_to_resume_gives_the_same_model() {
    let [mut stepwise, mut at_once] = [0, 1].map(|_| Regressor::new(2, settings()).unwrap());
    let (mut x, mut y, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (inputs, target, weight)) in (0..1500).map(row).enumerate() {
        if index % 500 == 9 {
            stepwise = Regressor::from_bytes(&stepwise.to_bytes().unwrap()).unwrap();
        }
        let expected = stepwise.predict_one(&inputs).ok();
        assert_eq!(
            stepwise
                .predict_then_learn(&inputs, target, weight)
                .unwrap(),
            expected
        );
        x.extend(inputs);
        y.push(target);
        weights.push(weight);
    }
    at_once
        .learn(Rows::new(&x, &y).weights(&weights).unordered())
        .unwrap();
    assert!(at_once.to_bytes().unwrap() == stepwise.to_bytes().unwrap());

    let shared =
        Regressor::from_bytes(&at_once.predict_only().unwrap().to_bytes().unwrap()).unwrap();
    let (prediction, (low, high)) = (
        shared.predict_one(&[0.5, 2.0]).unwrap(),
        shared.predict_interval(&[0.5, 2.0], 0.9).unwrap(),
    );
    assert!(
        (prediction - 3_f64.sin() - 1.0).abs() < 0.1 && low <= prediction && prediction <= high
    );
    let summary = shared.summary().unwrap();
    assert_eq!((summary.rows(), summary.points()), (stepwise.rows(), 0));
    assert_eq!(shared.guarantee().unwrap().degree(), 2);
}

#[test]
fn what_it_cannot_do_is_refused_with_the_reason() {
    let mut model = Regressor::new(2, settings()).unwrap();
    assert!(matches!(model.predict_one(&[0.0, 0.0]), Err(Error::NoRows)));
    model.learn_one(&[0.0, 0.0], 1.0).unwrap();
    assert!(model.learn_many(&[0.0; 4], &[1.0, f64::NAN]).is_err() && model.rows() == 1);
    assert!(
        model
            .merge(&model.clone())
            .unwrap_err()
            .to_string()
            .contains("keep no rows")
    );
    assert!(matches!(
        Regressor::new(33, settings()),
        Err(Error::Unsupported { .. })
    ));
    assert!(Regressor::with_pool(2, settings(), Pool::default()).is_err());
    assert!(
        Regressor::new(1, Settings::new())
            .unwrap()
            .guarantee()
            .is_err()
    );
}
