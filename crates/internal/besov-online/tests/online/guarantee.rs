//! The reported bound, against the regret on every prefix.

use std::collections::BTreeMap;

use besov_online::{Learner, Settings};

use crate::Draws;

/// Makes a row, its target and its weight from the round and the learner, which an adversary may ask.
type Source = fn(u32, &mut Draws, &Learner) -> (Vec<f64>, f64, f64);

/// The least loss of a function that is constant on each of `2^depth` equal cells, kept up to date.
#[derive(Default)]
struct BestSteps {
    /// Each cell's weight and mean.
    cells: BTreeMap<Vec<u32>, (f64, f64)>,
    loss: f64,
}

impl BestSteps {
    fn add(&mut self, depth: usize, x: &[f64], y: f64, weight: f64) {
        let halvings = |axis: usize| (depth + x.len() - 1 - axis) / x.len();
        let index = |(axis, x): (usize, &f64)| (x * f64::from(1 << halvings(axis))) as u32;
        let (total, mean) = self
            .cells
            .entry(x.iter().enumerate().map(index).collect())
            .or_default();
        self.loss += weight * *total / (*total + weight) * (y - *mean).powi(2);
        *total += weight;
        *mean += weight / *total * (y - *mean);
    }
}

fn furthest_from_prediction(x: Vec<f64>, learner: &Learner, weight: f64) -> (Vec<f64>, f64, f64) {
    let y = f64::from(learner.predict(&x).unwrap_or(0.0) < 0.5);
    (x, y, weight)
}

#[test]
fn it_holds_against_the_best_partitions_in_hindsight() {
    let sources: [(usize, Source); 7] = [
        (1, |_, draws, _| (draws.point(1), draws.uniform(), 1.0)),
        (1, |_, draws, learner| {
            furthest_from_prediction(draws.point(1), learner, 1.0)
        }),
        (2, |_, draws, learner| {
            furthest_from_prediction(draws.point(2), learner, 0.1 + draws.uniform())
        }),
        (5, |_, draws, learner| {
            furthest_from_prediction(draws.point(5), learner, 1.0)
        }),
        // Rare events on one side, which clipping hides from the trees.
        (1, |_, draws, _| {
            (draws.point(1), f64::from(draws.uniform() < 0.002), 1.0)
        }),
        // Streaks that end once they are believed.
        (1, |round, _, _| (vec![0.3], f64::from(round / 7 % 2), 1.0)),
        (3, |round, draws, _| {
            (
                draws.point(3),
                draws.normal() * f64::from(round),
                f64::from(1 + round),
            )
        }),
    ];
    for (case, (inputs, source)) in sources.into_iter().enumerate() {
        // The smallest cap shows that the bound survives pruning.
        let settings = Settings::new(inputs)
            .input_box(vec![(0.0, 1.0); inputs])
            .memory_cap(1 << 20);
        let (mut learner, mut draws) = (Learner::new(settings).unwrap(), Draws::new(case as u64));
        let (mut best, mut loss) = ([0, 2, 5].map(|depth| (depth, BestSteps::default())), 0.0);
        for round in 0..4000 {
            let (x, y, weight) = source(round, &mut draws, &learner);
            let Some(prediction) = learner.learn_weighted(&x, y, weight).unwrap() else {
                continue;
            };
            loss += weight * (prediction - y).powi(2);
            let guarantee = learner.guarantee().unwrap();
            for (depth, best) in &mut best {
                best.add(*depth, &x, y, weight);
                let bound = guarantee
                    .regret_bound(1 << *depth, guarantee.target_range())
                    .unwrap();
                assert!(
                    loss - best.loss <= bound,
                    "case {case}, round {round}, depth {depth}"
                );
            }
        }
    }
}

#[test]
fn it_holds_as_the_box_grows_and_a_learner_that_stands_still_breaks_it() {
    let cubic = |x: f64| x * (4.0 * x * x - 3.0);
    for sorted in [false, true] {
        let (mut learner, mut draws) = (Learner::new(Settings::new(1)).unwrap(), Draws::new(9));
        let (mut regret, mut standing, mut bound) = (0.0, 0.0, 0.0);
        for round in 0..30_000 {
            let x =
                2.0 * if sorted {
                    f64::from(round) / 30_000.0
                } else {
                    draws.uniform()
                } - 1.0;
            let y = cubic(x) + 0.2 * (draws.uniform() - 0.5);
            let Some(prediction) = learner.learn(&[x], y).unwrap() else {
                continue;
            };
            regret += (prediction - y).powi(2) - (cubic(x) - y).powi(2);
            standing += y * y - (cubic(x) - y).powi(2);
            let guarantee = learner.guarantee().unwrap();
            // The cubic is largest at the ends of the box, or at 1 inside it.
            let (low, high) = guarantee.input_box()[0].unwrap();
            bound = guarantee
                .regret_bound(1, (cubic(low).min(-1.0), cubic(high).max(1.0)))
                .unwrap();
            assert!(regret <= bound, "round {round}");
        }
        assert!(standing > bound, "{standing} against {bound}");
    }
}

#[test]
fn it_grows_like_the_logarithm_of_the_rows() {
    let (mut learner, mut draws) = (
        Learner::new(Settings::new(1).input_box([(0.0, 1.0)])).unwrap(),
        Draws::new(3),
    );
    let bounds = [1000, 9000].map(|rows| {
        for _ in 0..rows {
            learner
                .learn(&draws.point(1), f64::from(draws.uniform() < 0.5))
                .unwrap();
        }
        learner
            .guarantee()
            .unwrap()
            .regret_bound(4, (0.0, 1.0))
            .unwrap()
    });
    // Four cells of four terms each pay ln 10 more.
    assert!(
        (bounds[1] - bounds[0] - 16.0 * 10_f64.ln()).abs() < 8.0,
        "{bounds:?}"
    );
}

/// The box is `(-1, 0)` for 3,000 rows and then doubles, so the step at 0 is a boundary of the last box.
#[test]
fn a_fixed_step_is_covered_unless_rows_lie_on_its_jump() {
    // The loss, the bound against two cells, and the loss of the best constant.
    let run = |place: fn(&mut Draws) -> f64| {
        let mut learner = Learner::new(Settings::new(1).input_box([(-1.0, 0.0)])).unwrap();
        let (mut draws, mut loss, mut constant) = (Draws::new(2), 0.0, BestSteps::default());
        for round in 0..3001 {
            let x = if round < 3000 { place(&mut draws) } else { 0.5 };
            let y = f64::from(x >= 0.0);
            if let Some(prediction) = learner.learn(&[x], y).unwrap() {
                loss += (prediction - y).powi(2);
                constant.add(0, &[0.0], y, 1.0);
            }
        }
        let guarantee = learner.guarantee().unwrap();
        assert_eq!(guarantee.input_box(), [Some((-1.0, 1.0))]);
        (
            loss,
            guarantee.regret_bound(2, (0.0, 1.0)).unwrap(),
            constant.loss,
        )
    };
    // The step has no loss of its own.
    let (loss, bound, _) = run(|draws| 1e-9 * (draws.uniform() - 0.5));
    assert!(loss <= bound, "{loss} against {bound}");
    // Rows at the jump and within rounding of it are one point, where a comparator has one value.
    let (loss, bound, constant) = run(|draws| -1e-30 * (draws.uniform() - 0.5).max(0.0));
    assert!(
        loss - constant <= bound && bound < loss,
        "{loss} against {bound}"
    );
}
