//! The certificate against the true risk.

use besov_reg::{Error, Preset, Regressor, Settings};
use concentration::check;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{NOISE_VARIANCE, Outcome, excess_risk, table};

const RANGE: (f64, f64) = (-1.5, 1.5);

#[test]
fn it_covers_the_risk_at_every_look() -> Outcome {
    for preset in [Preset::Paper, Preset::Averaged] {
        let holds = |seed: u64| {
            let (x, y) = table(1, 600, seed);
            let mut model = Regressor::new(1, Settings::new().preset(preset)).unwrap();
            x.chunks(100).zip(y.chunks(100)).all(|(x, y)| {
                model.learn_many(x, y).unwrap();
                let risk = NOISE_VARIANCE + excess_risk(1, |x| model.predict_one(x).unwrap());
                risk <= model.certificate(RANGE, 0.8).unwrap().risk_bound()
            })
        };
        let verdict = check::coverage_sequential((0..60).map(holds), 0.2, 0.95)?;
        assert_eq!(
            verdict.outcome,
            check::Outcome::Confirmed,
            "{preset}: {verdict}"
        );
    }
    Ok(())
}

/// A run that has met no rare event has a mean loss of zero, far below its risk.
#[test]
fn it_covers_rare_events_where_the_mean_loss_does_not() -> Outcome {
    let chance = 0.01;
    let run = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut model = Regressor::new(1, Settings::new().preset(Preset::Averaged)).unwrap();
        let (mut bound_held, mut mean_held) = (true, true);
        for row in 0..300 {
            model
                .learn_one(&[0.0], f64::from(rng.random_bool(chance)))
                .unwrap();
            if row % 30 == 29 {
                let risk =
                    chance * (1.0 - chance) + (model.predict_one(&[0.0]).unwrap() - chance).powi(2);
                let certificate = model.certificate((0.0, 1.0), 0.9).unwrap();
                bound_held &= risk <= certificate.risk_bound();
                mean_held &= risk <= certificate.mean_loss();
            }
        }
        (bound_held, mean_held)
    };
    let (bounds, means): (Vec<_>, Vec<_>) = (0..60).map(run).unzip();
    assert_eq!(
        check::coverage(bounds, 0.1, 0.95)?.outcome,
        check::Outcome::Confirmed
    );
    assert!(check::coverage(means, 0.1, 0.95)?.is_rejected());
    Ok(())
}

/// The warm-up starts the count again several times, and must not get a chance to fail each time.
#[test]
fn it_claims_nothing_uncertain_during_the_warm_up() -> Outcome {
    let mut model = Regressor::new(1, Settings::new().preset(Preset::Paper))?;
    model.learn_many(&[0.0; 16], &[0.0; 16])?;
    assert_eq!(model.certificate((0.0, 1.0), 0.6)?.risk_bound(), 1.0);
    model.learn_many(&[0.0; 24], &[0.0; 24])?;
    assert!(model.certificate((0.0, 1.0), 0.6)?.risk_bound() < 0.5);
    Ok(())
}

#[test]
fn it_nears_the_risk_and_refuses_what_it_cannot_certify() -> Outcome {
    let (x, y) = table(1, 20_000, 1);
    for (preset, most) in [(Preset::Averaged, 1.2), (Preset::Paper, 2.5)] {
        let model = Regressor::fit(1, Settings::new().preset(preset), &x, &y)?;
        let ratio = model.certificate(RANGE, 0.95)?.risk_bound() / NOISE_VARIANCE;
        assert!((1.0..most).contains(&ratio), "{preset}: {ratio}");
        assert!(matches!(
            model.certificate((-1.0, 1.0), 0.95),
            Err(Error::OutsideRange { .. })
        ));
        assert!(
            model.certificate((f64::NAN, 2.0), 0.95).is_err()
                && model.certificate(RANGE, 1.0).is_err()
        );
        assert!(
            Regressor::fit(1, Settings::new().preset(preset), &x[..1], &y[..1])?
                .certificate(RANGE, 0.95)
                .is_err()
        );
    }
    assert!(
        Regressor::fit(1, Settings::new(), &x[..50], &y[..50])?
            .certificate(RANGE, 0.95)
            .is_err()
    );
    Ok(())
}
