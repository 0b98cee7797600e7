//! `ScaleInvariant`, against the published rule.

use ocl::*;
use rand::RngExt;

use crate::{assert_close, rng};

/// One feature of ScInOL2, in raw units and with no guard against overflow.
#[derive(Default)]
struct Plain {
    sum: f64,
    squares: f64,
    largest: f64,
    reward: f64,
}

impl Plain {
    fn weight(&mut self, value: f64) -> f64 {
        self.largest = self.largest.max(value.abs());
        let root = (self.squares + self.largest.powi(2)).sqrt();
        (1.0 + self.reward) * (self.sum / root).clamp(-1.0, 1.0) / (2.0 * root)
    }
}

#[test]
fn around_scinol_it_is_scinol_2() -> Result<(), Error> {
    let mut rng = rng(2);
    let mut model = ScaleInvariant::new(Scinol::new(1.0, 1.0)?, 2)?;
    let mut plain = [Plain::default(), Plain::default()];
    for _ in 0..2000 {
        let x = [
            1e-4 * rng.random_range(-1.0..1.0),
            1e5 / rng.random_range(0.01..1.0),
        ];
        let weights = [0, 1].map(|i| plain[i].weight(x[i]));
        let (row, prediction) = (
            [(0, x[0]), (1, x[1])],
            weights[0] * x[0] + weights[1] * x[1],
        );
        assert_close(model.predict(&row)?, prediction, 1e-8);
        let slope = LinearLoss::Logistic.response(prediction) - f64::from(x[0] > -2e-5);
        model.update(slope, &row)?;
        for ((feature, value), weight) in plain.iter_mut().zip(x).zip(weights) {
            feature.sum -= slope * value;
            feature.squares += (slope * value).powi(2);
            feature.reward -= slope * value * weight;
        }
    }
    for (weight, feature) in model.weights().zip(&mut plain) {
        assert_close(weight, feature.weight(0.0), 1e-8);
    }
    Ok(())
}

#[test]
fn with_auto_clip_it_takes_any_slope() -> Result<(), Error> {
    let mut model = ScaleInvariant::new(AutoClip::new(FreeGrad::new(1.0, 1.0)?), 1)?;
    let row = [(0, 1e-8)];
    for _ in 0..500 {
        model.update(1e6 * (model.predict(&row)? - 40.0), &row)?;
    }
    assert_close(model.predict(&row)?, 40.0, 1e-3);
    Ok(())
}

#[test]
fn a_refused_row_changes_nothing() -> Result<(), Error> {
    let mut model = ScaleInvariant::new(FreeGrad::new(1.0, 1.0)?, 2)?;
    model.update(1.0, &[(1, 1e-300)])?;
    let before = model.clone();
    for (slope, last) in [
        (2.0, (1, 1.0)),
        (1.0, (2, 1.0)),
        (1.0, (1, f64::NAN)),
        (1.0, (1, 1e300)),
    ] {
        assert!(model.update(slope, &[(0, 1.0), last]).is_err());
    }
    assert_eq!(model, before);
    Ok(())
}
