//! Memory, refusals, and rows at the edge of what is allowed.

use besov_online::{Error, Learner, MAX_VALUE, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Draws, play, stream, wave};

#[test]
fn memory_stays_under_the_cap_and_the_learner_goes_on_learning() {
    const CAP: u64 = 1 << 20;
    let rough = |x: &[f64], t: f64| {
        if t < 0.4 {
            (60.0 * x[0] * x[1]).sin()
        } else {
            wave(x)
        }
    };
    let mut levels = stream(2, 20_000, 0.1, |x, _| wave(x));
    levels
        .iter_mut()
        .for_each(|row| row.x[1] = (row.x[1] * 1e9).floor());
    let mut clocked = stream(1, 20_000, 0.1, |_, t| (600.0 * t).sin());
    (0..)
        .zip(&mut clocked)
        .for_each(|(round, row)| row.x[0] = f64::from(round));
    let cases = [
        (Settings::new(2), stream(2, 20_000, 0.1, rough)),
        (Settings::new(2).categories([1]), levels),
        (Settings::new(1), clocked),
    ];
    for (case, (settings, rows)) in cases.into_iter().enumerate() {
        let mut learner = Learner::new(settings.memory_cap(CAP)).unwrap();
        let (mut error, mut most) = (0.0, 0);
        let taken = allocation_counter::measure(|| {
            for row in &rows {
                let prediction = learner.learn(&row.x, row.y).unwrap().unwrap_or(0.0);
                error += 0.001 * ((prediction - row.truth).powi(2) - error);
                most = most.max(learner.memory());
            }
        });
        assert!(
            taken.bytes_max <= CAP && most <= CAP && most > CAP * 3 / 4,
            "case {case}: {taken:?}, {most}"
        );
        assert!(error < 0.01, "case {case}: {error}");
    }
}

#[test]
fn ten_times_the_rows_give_at_most_five_times_the_file() {
    let size = |rows: usize| {
        play(
            Settings::new(1),
            &stream(1, rows, 0.3, |x, _| wave(x) + f64::from(x[0] > 0.4)),
        )
        .0
        .save()
        .len()
    };
    assert!(size(60_000) < 5 * size(6000));
}

#[test]
fn a_bad_row_is_refused_and_changes_nothing() {
    let mut learner = Learner::new(Settings::new(2).categories([1])).unwrap();
    assert_eq!(learner.predict(&[0.0, 0.0]), Err(Error::NoRows));
    assert_eq!(learner.learn_weighted(&[0.0, 0.0], 1.0, 0.0), Ok(None));
    assert_eq!(learner.learn(&[0.0, 0.0], 1.0), Ok(None));
    let before = learner.save();
    assert_eq!(
        learner.learn(&[0.0], 1.0),
        Err(Error::Length {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(
        learner.learn(&[1e151, 0.0], 1.0),
        Err(Error::Input {
            input: 0,
            value: 1e151
        })
    );
    assert!(matches!(
        learner.learn(&[0.0, 0.0], f64::NAN),
        Err(Error::Target(_))
    ));
    assert_eq!(
        learner.learn_weighted(&[0.0, 0.0], 1.0, -1.0),
        Err(Error::Weight(-1.0))
    );
    assert!(
        learner.interval(&[0.0, 0.0], 1.0).is_err()
            && learner
                .guarantee()
                .unwrap()
                .regret_bound(0, (0.0, 1.0))
                .is_err()
    );
    assert_eq!(learner.learn_weighted(&[0.0, 0.0], 9.0, 0.0), Ok(Some(1.0)));
    assert_eq!((learner.rows(), learner.save()), (1, before));
    assert!(
        Learner::new(Settings::new(33)).is_err()
            && Learner::new(Settings::new(1).memory_cap(1)).is_err()
    );
}

/// A number of any size, a tie or a step of a clock, by the column's habit.
fn number(draws: &mut Draws, habit: u8, round: u32) -> f64 {
    let any = (draws.normal() * 10_f64.powf(460.0 * draws.uniform() - 310.0))
        .clamp(-MAX_VALUE, MAX_VALUE);
    match habit {
        0 => any,
        1 if draws.uniform() < 0.05 => any,
        2 => f64::from(draws.uniform() < 0.1) * MAX_VALUE,
        3 => 1.0 + f64::EPSILON * (3.0 * draws.uniform()).floor(),
        4 => 2_f64.powi(round as i32 - 150),
        5 => 0.5_f64.powi(round as i32),
        6 => 5e-324 * f64::from(round),
        _ => draws.uniform(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_allowed_rows_give_finite_answers_and_a_file_that_opens(
        habits in prop::collection::vec(0..8_u8, 3..8),
        category: bool,
        seed: u64,
    ) {
        let settings = Settings::new(habits.len() - 2).categories(category.then_some(0)).memory_cap(4 << 20);
        let (mut learner, mut draws) = (Learner::new(settings).unwrap(), Draws::new(seed));
        for round in 0..300 {
            let row: Vec<f64> = habits.iter().map(|&habit| number(&mut draws, habit, round)).collect();
            let mut x = row[2..].to_vec();
            x[0] = if draws.uniform() < 0.1 { f64::NAN } else { x[0] };
            let before = learner.predict(&x).ok();
            prop_assert_eq!(learner.learn_weighted(&x, row[0], row[1].abs()).unwrap(), before);
            if learner.rows() > 0 {
                let (low, high) = learner.interval(&x, 0.9).unwrap();
                prop_assert!(low.is_finite() && low <= high && high.is_finite());
                prop_assert!(learner.guarantee().unwrap().regret_bound(2, (0.0, 0.0)).unwrap() >= 0.0);
                prop_assert!(learner.summary().unwrap().noise.is_finite());
            }
        }
        let saved = learner.save();
        prop_assert_eq!(Learner::load(&saved).map(|loaded| loaded.save() == saved), Ok(true));
    }
}
