//! Targets that are mostly one value, against the rates that they were drawn with.

use besov_online::{Learner, Settings};

use crate::{Draws, mean};

/// The prediction for each of 12,000 rows of one irrelevant input, and the learner after them.
fn predictions(target: impl Fn(usize, &mut Draws) -> f64) -> (Vec<f64>, Learner) {
    let (mut learner, mut draws) = (Learner::new(Settings::new(1)).unwrap(), Draws::new(4));
    let row = |row| {
        learner
            .learn(&draws.point(1), target(row, &mut draws))
            .unwrap()
    };
    ((0..12_000).filter_map(row).collect(), learner)
}

#[test]
fn a_rare_event_is_no_outlier() {
    /// The usual value, and the size of an event.
    type Case = (f64, fn(&mut Draws) -> f64);
    let cases: [Case; 4] = [
        (0.0, |_| 1.0),
        (1.0, |_| -1.0),
        (0.0, |draws| 1.0 + (-draws.uniform().ln()).floor()),
        (20.0, |draws| (7.0 + draws.normal()).exp()),
    ];
    for (case, (usual, size)) in cases.into_iter().enumerate() {
        // One row in 600 is an event, at uneven gaps.
        let mut draws = Draws::new(5);
        let events = Vec::from_iter(
            (0..12_000).map(|_| f64::from(draws.uniform() < 1.0 / 600.0) * size(&mut draws)),
        );
        let (found, learner) = predictions(|row, _| usual + events[row]);
        let ratio =
            (mean(found[6000..].iter().copied()) - usual) / mean(events[..9000].iter().copied());
        assert!((0.6..1.5).contains(&ratio), "case {case}: {ratio}");
        // Nothing tells the size of the very first.
        assert!(learner.summary().unwrap().wild_rows <= 1, "case {case}");
    }
}

#[test]
fn glitches_among_rare_events_are_still_outliers() {
    let (found, learner) = predictions(|row, draws| match row % 2500 {
        2000 => 1e9,
        _ => f64::from(draws.uniform() < 0.02),
    });
    assert_eq!(learner.summary().unwrap().wild_rows, 4);
    assert!((mean(found[2000..].iter().copied()) - 0.02).abs() < 0.005);
}

#[test]
fn a_probability_stays_within_0_and_1_and_a_count_above_0() {
    for (most, highest) in [(1.0, 1.0), (5.0, f64::INFINITY)] {
        let (mut learner, mut draws) = (Learner::new(Settings::new(2)).unwrap(), Draws::new(8));
        for _ in 0..2000 {
            let x = draws.point(2);
            let y = (most * 4.0 * (x[0] - 0.4) + draws.uniform())
                .floor()
                .clamp(0.0, most);
            learner.learn(&x, y).unwrap();
            let probe = [3.0 * draws.uniform() - 1.0, x[1]];
            let (low, high) = learner.interval(&probe, 0.99).unwrap();
            let ends = [0.0, low, learner.predict(&probe).unwrap(), high, highest];
            assert!(ends.is_sorted(), "{ends:?}");
        }
    }
}
