//! The vector learners against their plain versions.

use ocl::*;
use rand::RngExt;

use crate::{assert_close, rng};

#[test]
fn dense_free_grad_matches_the_scalar_one_at_every_width() -> Result<(), Error> {
    let mut rng = rng(5);
    for width in (0..=35).chain([1024]) {
        let mut dense = DenseFreeGrad::new(0.3, 2.0, width)?;
        let mut plain = CoordinateWise::new(FreeGrad::new(0.3, 2.0)?, width)?;
        // The first coordinate runs into the largest prediction, and back out.
        for round in 0..1500 {
            if round == 100 {
                dense.raise_hint(3.0)?;
                plain.raise_hint(3.0)?;
            }
            let mut gradient: Vec<f64> = (0..width).map(|_| rng.random_range(-2.0..1.5)).collect();
            gradient.iter_mut().take(1).for_each(|first| {
                *first = [-2.0, -3.0, 3.0][usize::from(round >= 100) + round / 1400]
            });
            dense.update(&gradient)?;
            plain.update(&gradient)?;
            for (&fast, slow) in dense.point().iter().zip(plain.learners()) {
                assert_close(fast, slow.predict(), 8.0 * f64::EPSILON);
            }
            assert!(round != 1399 || width == 0 || dense.point()[0] == MAX_PREDICTION);
        }
        assert_eq!(
            dense.regret_bound(&vec![1.5; width]),
            plain.regret_bound(&vec![1.5; width])
        );
    }
    Ok(())
}

#[test]
fn sparse_gradients_equal_dense_ones() -> Result<(), Error> {
    let mut dense = CoordinateWise::new(HintFree::new(OnsBetting::new(1.0, 1.0)?), 6)?;
    let mut sparse = dense.clone();
    let mut rng = rng(6);
    for _ in 0..300 {
        let entries: Vec<(usize, f64)> = (0..3)
            .map(|_| (rng.random_range(0..6), rng.random_range(-1.0..1.0)))
            .collect();
        let mut gradient = [0.0; 6];
        entries
            .iter()
            .for_each(|&(index, value)| gradient[index] += value);
        let product = dense
            .predict()?
            .iter()
            .zip(gradient)
            .map(|(w, g)| w * g)
            .sum();
        assert_close(sparse.dot(&entries)?, product, 1e-9);
        dense.update(&gradient)?;
        sparse.update_sparse(&entries)?;
        assert_eq!(dense, sparse);
    }
    assert!(matches!(
        sparse.update_sparse(&[(0, 1.0), (6, 1.0)]),
        Err(Error::NoSuchIndex { index: 6, .. })
    ));
    assert!(sparse.update_sparse(&[(0, 1.0), (1, f64::NAN)]).is_err());
    assert_eq!(dense, sparse);
    Ok(())
}

#[test]
fn a_gradient_beyond_the_hint_changes_no_coordinate() -> Result<(), Error> {
    let learners: [Box<dyn VectorLearner>; 3] = [
        Box::new(DenseFreeGrad::new(1.0, 1.0, 2)?),
        Box::new(CoordinateWise::new(FreeGrad::new(1.0, 1.0)?, 2)?),
        Box::new(Ball::new(FreeGrad::new(1.0, 1.0)?, 2, 1.0)?),
    ];
    for mut learner in learners {
        assert!(matches!(
            learner.update(&[0.5, 1.5]),
            Err(Error::ExceedsHint { .. })
        ));
        assert_eq!(learner.predict()?, [0.0, 0.0]);
    }
    Ok(())
}

#[test]
fn a_ball_stays_inside_and_finds_the_nearest_point() -> Result<(), Error> {
    let mut learner = Ball::new(HintFree::new(FreeGrad::new(1.0, 1.0)?), 2, 2.5)?;
    for _ in 0..2000 {
        let point = learner.predict()?;
        assert!(point[0].hypot(point[1]) <= 2.5 * (1.0 + 1e-15));
        learner.update(&[point[0] - 6.0, point[1] + 8.0])?;
    }
    assert_close(learner.predict()?[0], 1.5, 1e-6);
    assert_close(learner.predict()?[1], -2.0, 1e-6);
    assert_eq!(learner.regret_bound(&[2.0, 2.0]), None);
    Ok(())
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_vectors_and_views_equal_slices() -> Result<(), Error> {
    let mut plain = DenseFreeGrad::new(1.0, 1.0, 2)?;
    let mut learner = plain.clone();
    let matrix = nalgebra::Matrix2::new(0.1, -0.2, 0.3, 0.4);
    learner.update_vector(&nalgebra::Vector2::new(1.0, 0.5))?;
    learner.update_vector(&matrix.column(1))?;
    plain.update(&[1.0, 0.5])?;
    plain.update(&[-0.2, 0.4])?;
    assert!(learner.update_vector(&nalgebra::Vector3::zeros()).is_err());
    assert_eq!(learner.predict_vector()?.as_slice(), plain.point());
    Ok(())
}

#[test]
fn a_boxed_learner_can_be_wrapped() -> Result<(), Error> {
    let plain = DenseFreeGrad::new(1.0, 1.0, 2)?;
    let boxed: Box<dyn VectorLearner + Send> = Box::new(plain.clone());
    let mut plain = AveragedVector::new(plain, Weighting::Uniform)?;
    let mut boxed = AveragedVector::new(boxed, Weighting::Uniform)?;
    for _ in 0..5 {
        plain.update(&[1.0, -0.5])?;
        boxed.update(&[1.0, -0.5])?;
    }
    assert_eq!(boxed.predict()?, plain.predict()?);
    assert_eq!(boxed.regret_bound(&[1.0; 2]), plain.regret_bound(&[1.0; 2]));
    Ok(())
}

#[test]
fn dense_free_grad_is_clipped_as_its_plain_version_is() -> Result<(), Error> {
    let (plain, dense) = (FreeGrad::new(0.1, 1.0)?, |size| {
        DenseFreeGrad::new(0.1, 1.0, size)
    });
    let fixed = CoordinateWise::new(Clip::new(plain.clone(), 2.0)?, 3)?;
    // In one dimension, a threshold for all coordinates is one for each.
    let found = CoordinateWise::new(AutoClip::new(plain), 1)?;
    let pairs: [[Box<dyn VectorLearner>; 2]; 2] = [
        [Box::new(fixed), Box::new(Clip::new(dense(3)?, 2.0)?)],
        [Box::new(found), Box::new(AutoClip::new(dense(1)?))],
    ];
    for [mut plain, mut dense] in pairs {
        let mut rng = crate::rng(5);
        for _ in 0..300 {
            let (expected, actual) = (plain.predict()?, dense.predict()?);
            for (&actual, &expected) in actual.iter().zip(&expected) {
                crate::assert_close(actual, expected, 1e-9);
            }
            let heavy = |_| 1.0 / rand::RngExt::random_range(&mut rng, -0.9..0.1_f64);
            let gradient: Vec<f64> = expected.iter().map(heavy).collect();
            plain.update(&gradient)?;
            dense.update(&gradient)?;
        }
    }
    Ok(())
}
