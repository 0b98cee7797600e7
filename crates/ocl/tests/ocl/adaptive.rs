//! Adaptive clipping.

use experts::Boa;
use ocl::*;
use rand::RngExt;
use rand_distr::Exp1;

use crate::{assert_close, rng};

fn pool(margins: &[f64]) -> AdaptiveClipping {
    AdaptiveClipping::new(
        [Block::new(2, 2.0)],
        0.5,
        margins.to_vec(),
        Boa::new(margins.len()).unwrap(),
    )
    .unwrap()
}

#[test]
fn it_avoids_both_a_biased_margin_and_a_sluggish_one() -> Result<(), Error> {
    // Skewed noise, so that tight clipping is biased. The best point is (1, 0).
    let regret = |margins: &[f64]| -> Result<f64, Error> {
        let (mut learner, mut rng, mut regret) = (pool(margins), rng(9), 0.0);
        for _ in 0..20_000 {
            let sample = rng.sample::<f64, _>(Exp1);
            regret += (learner.predict()?[0] - 1.0).powi(2);
            learner.update_with(|point, gradient| gradient[0] = point[0] - sample)?;
        }
        Ok(regret)
    };
    let adaptive = regret(&[0.0, 6.0, 1e4])?;
    assert!(adaptive < 2.0 * regret(&[6.0])?);
    assert!(adaptive < 0.25 * regret(&[0.0])?.min(regret(&[1e4])?));
    Ok(())
}

#[test]
fn linear_rounds_equal_dense_ones_and_average_the_blend() -> Result<(), Error> {
    let (mut linear, mut dense) = (pool(&[0.0, 1.0, 4.0]), pool(&[0.0, 1.0, 4.0]));
    let (mut rng, mut sum) = (rng(10), 0.0);
    for round in 1..=300 {
        // With features of magnitude one, clipping the slope is clipping each coordinate.
        let sign = if rng.random() { 1.0 } else { -1.0 };
        let features = [Entry::new(0, 0, 1.0), Entry::new(0, 1, sign)];
        let target = sign + rng.sample::<f64, _>(Exp1);
        sum += linear.dot(&features[..1])?;
        linear.accumulate(1.0)?;
        linear.update_linear(&features, |prediction| prediction - target)?;
        dense.update_with(|point, gradient| {
            let slope = point[0] + sign * point[1] - target;
            gradient.copy_from_slice(&[slope, slope * sign]);
        })?;
        assert_close(linear.predict()?[1], dense.predict()?[1], 1e-7);
        assert_close(
            linear.dot_average(&features[..1])?,
            sum / f64::from(round),
            1e-10,
        );
    }
    Ok(())
}

#[test]
fn sparse_rounds_equal_dense_ones() -> Result<(), Error> {
    let (mut sparse, mut dense) = (pool(&[0.0, 2.0]), pool(&[0.0, 2.0]));
    let mut rng = rng(11);
    for _ in 0..200 {
        let value = rng.random_range(-3.0..2.0);
        sparse.update_sparse(&[Entry::new(0, 1, value)])?;
        dense.update(&[0.0, value])?;
        assert_eq!(sparse.predict()?, dense.predict()?);
    }
    Ok(())
}

#[test]
fn a_bad_gradient_for_the_last_margin_changes_nothing() -> Result<(), Error> {
    let mut learner = pool(&[0.0, 2.0]);
    learner.update(&[-1.0, 2.0])?;
    let before = postcard::to_stdvec(&learner).unwrap();
    let mut replies = [1.0, 1.0, f64::NAN].into_iter().cycle();
    assert!(
        learner
            .update_with(|_, gradient| gradient.fill(replies.next().unwrap()))
            .is_err()
    );
    assert!(
        learner
            .update_linear(&[Entry::new(0, 0, 1.0)], |_| replies.next().unwrap())
            .is_err()
    );
    assert!(matches!(
        learner.update(&[f64::MAX, 0.0]),
        Err(Error::Aggregator(_))
    ));
    assert_eq!(postcard::to_stdvec(&learner).unwrap(), before);
    assert!(
        AdaptiveClipping::<FreeGrad>::new([Block::new(1, 1.0)], 1.0, [1.0], Boa::new(2)?).is_err()
    );
    Ok(())
}
