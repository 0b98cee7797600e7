//! Algorithm 1.

use ocl::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{assert_close, rng};

/// The second block is long enough to be hashed.
fn learner(margin: Margin) -> ClippedLearner {
    let blocks = [
        Block::new(2, 1.0).start(0.25),
        Block::new(300, 0.2).wealth(0.1).scale(2.0).bound(0.5),
    ];
    ClippedLearner::new(blocks, 1.0, margin).unwrap()
}

/// Heavy-tailed entries, unsorted and with repeats.
fn sparse(rng: &mut ChaCha8Rng) -> Vec<Entry> {
    let mut entry = |_| {
        let (block, index) =
            [(0, 0), (0, 1), (1, 0), (1, 255), (1, 256), (1, 299)][rng.random_range(0..6)];
        Entry::new(
            block,
            index,
            rng.random_range(-1.0..0.7) / rng.random_range(0.05..1.0),
        )
    };
    (0..3).map(&mut entry).collect()
}

fn dense(entries: &[Entry]) -> Vec<f64> {
    let mut vector = vec![0.0; 302];
    entries
        .iter()
        .for_each(|entry| vector[2 * entry.block + entry.index as usize] += entry.value);
    vector
}

#[test]
fn it_is_one_clipped_and_restricted_learner_for_each_coordinate() -> Result<(), Error> {
    let coordinate = |diameter: f64, start, wealth, threshold| {
        let inner = StartAt::new(FreeGrad::new(wealth, threshold)?, start)?;
        Clip::new(Interval::new(inner, -diameter, diameter)?, threshold)
    };
    let (first, second) = (
        coordinate(1.0, 0.25, 0.5, 1.5)?,
        coordinate(0.2, 0.0, 0.1, 2.0)?,
    );
    let mut plain: CoordinateWise<_> = [vec![first; 2], vec![second; 300]]
        .concat()
        .into_iter()
        .collect();
    let mut learner = learner(Margin::fixed(0.5)?);
    let mut rng = rng(7);
    for _ in 0..500 {
        let gradient = sparse(&mut rng);
        plain.update(&dense(&gradient))?;
        learner.update_sparse(&gradient)?;
        assert_eq!(learner.predict()?, plain.predict()?);
    }
    assert_eq!((learner.stored(), learner.rounds()), (6, 500));
    Ok(())
}

#[test]
fn sparse_equals_dense_and_the_lazy_average_is_the_plain_one() -> Result<(), Error> {
    let mut lazy = learner(Margin::schedule(0.5, 0.3, 0.05)?);
    let mut eager = lazy.clone();
    let (mut sums, mut total) = (vec![0.0; 302], 0.0);
    let mut rng = rng(8);
    for round in 1..=500 {
        let weight = f64::from(round) * rng.random_range(0.1..1.0);
        total += weight;
        sums.iter_mut()
            .zip(lazy.predict()?)
            .for_each(|(sum, value)| *sum += weight * value);
        lazy.accumulate(weight)?;
        eager.accumulate(weight)?;
        let gradient = sparse(&mut rng);
        lazy.update_sparse(&gradient)?;
        eager.update(&dense(&gradient))?;
        assert_eq!(lazy, eager);
        for (index, sum) in (0..).zip(&sums) {
            let average = if index < 2 {
                lazy.average(0, index)
            } else {
                lazy.average(1, index - 2)
            };
            assert_close(average?, sum / total, 1e-11);
        }
    }
    assert_eq!(lazy.total_weight(), total);
    assert_eq!(lazy.averages().count(), 6);
    assert!(
        lazy.averages()
            .all(|entry| lazy.average(entry.block, entry.index) == Ok(entry.value))
    );
    assert!(
        lazy.values()
            .all(|entry| lazy.value(entry.block, entry.index) == Ok(entry.value))
    );
    Ok(())
}

#[test]
fn a_linear_update_clips_the_slope() -> Result<(), Error> {
    let mut linear = learner(Margin::fixed(0.5)?);
    let mut plain = linear.clone();
    linear.update_linear(-1e6, &[Entry::new(0, 0, 1.0), Entry::new(0, 1, 0.25)])?;
    plain.update_sparse(&[Entry::new(0, 0, -1.5), Entry::new(0, 1, -0.375)])?;
    assert_eq!(linear.predict()?, plain.predict()?);
    assert!(linear.sparse_regret_bound(|_, _| 1.0).unwrap() > 1e6 * 1.25 * 0.75);
    Ok(())
}

#[test]
fn a_zero_bound_holds_a_block_and_a_zero_threshold_waits() -> Result<(), Error> {
    let blocks = [Block::new(1, 1.0).start(0.5).bound(0.0), Block::new(1, 1.0)];
    let mut learner: ClippedLearner = ClippedLearner::new(blocks, 0.0, Margin::fixed(0.0)?)?;
    learner.update(&[-1.0, -1.0])?;
    assert_eq!((learner.predict()?, learner.stored()), (vec![0.5, 0.0], 0));
    learner.set_clipping(0.0, Margin::fixed(1.0)?)?;
    learner.update(&[-1.0, -1.0])?;
    assert_eq!(learner.value(0, 0)?, 0.5);
    assert_close(learner.value(1, 0)?, 0.2320410997, 1e-9);
    Ok(())
}

#[test]
fn bad_rounds_change_nothing() -> Result<(), Error> {
    let mut learner = learner(Margin::fixed(1.0)?);
    let before = learner.clone();
    let good = Entry::new(0, 0, 1.0);
    for bad in [
        Entry::new(2, 0, 1.0),
        Entry::new(1, 300, 1.0),
        Entry::new(1, 0, f64::NAN),
    ] {
        assert!(learner.update_sparse(&[good, bad]).is_err() && learner.dot(&[good, bad]).is_err());
    }
    assert!(learner.update_linear(f64::INFINITY, &[good]).is_err());
    assert!(learner.set_clipping(-1.0, Margin::fixed(5.0)?).is_err());
    assert!(
        [-1.0, f64::NAN, 1e200]
            .into_iter()
            .all(|weight| learner.accumulate(weight).is_err())
    );
    assert_eq!(learner, before);
    Ok(())
}

#[test]
fn bad_blocks_and_vast_dense_vectors_are_refused() -> Result<(), Error> {
    let build = |blocks: &[Block]| {
        ClippedLearner::<FreeGrad>::new(blocks.to_vec(), 1.0, Margin::fixed(0.0)?)
    };
    let block = Block::new(3, 1.0);
    for bad in [
        Block::new(3, 0.0),
        block.start(1.5),
        block.wealth(0.0),
        block.scale(f64::NAN),
        block.bound(-1.0),
    ] {
        assert!(
            matches!(build(&[bad]), Err(Error::OutOfRange { .. })),
            "{bad:?}"
        );
    }
    assert!(build(&[Block::new(u64::MAX, 1.0), block]).is_err());
    assert_eq!(
        build(&[Block::new(1 << 62, 1.0)])?.predict(),
        Err(Error::TooLarge(1 << 62))
    );
    Ok(())
}

#[test]
fn the_schedule_is_the_papers_where_that_is_defined() -> Result<(), Error> {
    let margin = Margin::schedule(0.1, 0.1, 0.01)?;
    assert_eq!(margin.at(14), 0.0);
    assert!(margin.at(15) > 0.0);
    // The logarithm is ln(0.32533141 * 1000 / ln(100)) = 4.25766478.
    assert_close(margin.at(1000), 0.851532956, 1e-6);
    // Gaussian noise has no mu: the logarithm is ln(1.25331414 * 1000 / ln(100)) = 5.60636701.
    let gaussian = Margin::schedule(1.0, 0.0, 0.01)?;
    assert_close(gaussian.at(1000), 3.34854207, 1e-6);
    assert!(Margin::schedule(0.0, 0.0, 0.01).is_err());
    assert!(Margin::schedule(1.0, 1.0, 1.0).is_err() && Margin::fixed(-1.0).is_err());
    assert!(unit_margins(10).eq([0.0, 1.0, 2.0, 3.0, 4.0]));
    assert!(doubling_margins(0.5, 4).eq([0.0, 0.5, 1.0, 2.0]));
    Ok(())
}
