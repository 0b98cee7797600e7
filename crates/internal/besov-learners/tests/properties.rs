//! What holds of any sample.

use besov_learners::{
    AdditiveExperts, BoostedExpert, Expert, Folds, ForestExpert, KernelExpert, RidgeExpert, Sample,
    SeriesExpert, SmoothExperts, TreeExperts,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Columns that are spread out, tied, crowded or constant, and targets that are noise, rare events or constant.
fn samples() -> impl Strategy<Value = Sample> {
    let shaped = |kind: u8, value: f64| match kind {
        0 => 0.5,
        1 => (3.0 * value).round() / 3.0,
        2 => value.powi(30),
        _ => value,
    };
    let rows = prop_oneof![1..6_usize, 6..70_usize];
    (1..=6_usize, rows)
        .prop_flat_map(|(dimension, rows)| {
            let row = (vec(0.0..=1.0, dimension + 1), 0.01..10.0);
            (vec(0..6_u8, dimension + 1), vec(row, rows), any::<u64>())
        })
        .prop_map(move |(kinds, rows, seed)| {
            let (mut x, mut y, mut weights) = (Vec::new(), Vec::new(), Vec::new());
            for (values, weight) in rows {
                x.extend((1..kinds.len()).map(|column| shaped(kinds[column], values[column])));
                y.push(4.0 * shaped(kinds[0], values[0]) - 2.0);
                weights.push(weight);
            }
            Sample::weighted(kinds.len() - 1, x, y, weights)
                .unwrap()
                .with_seed(seed)
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        max_shrink_iters: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_willing_expert_gives_a_finite_curve_for_each_name(sample in samples(), probe in vec(0.0..=1.0, 6)) {
        let experts: [&dyn Expert; 8] = [
            &TreeExperts::new(),
            &SmoothExperts::new(),
            &SeriesExpert::new(),
            &AdditiveExperts::new(),
            &BoostedExpert::new(),
            &KernelExpert::new(),
            &ForestExpert::new(),
            &RidgeExpert::new(),
        ];
        let dimension = sample.dimension();
        let points = [sample.points(), &probe[..dimension], &vec![0.0; dimension], &vec![1.0; dimension]].concat();
        for expert in experts.into_iter().filter(|expert| expert.accepts(&sample)) {
            let curves = expert.learn(&sample);
            prop_assert_eq!(curves.len(), expert.names().len(), "{:?}", expert);
            for curve in curves {
                prop_assert!(curve.is_finite_in(dimension), "{:?}", expert);
                prop_assert!(curve.values(&points, dimension).iter().all(|value| value.is_finite()), "{:?}", expert);
            }
        }
    }

    /// Each target is its point's position, so the parts show which points they hold.
    #[test]
    fn folds_partition_the_points(points in prop_oneof![2..20_usize, 20..700_usize], seed: u64) {
        let positions: Vec<f64> = (0..points).map(|point| point as f64).collect();
        let sample = Sample::in_order(1, vec![0.5; points], positions.clone())?.with_seed(seed);
        let folds = Folds::new(&sample);
        let mut held_out = Vec::new();
        for fold in 0..folds.played() {
            let (training, validation) = folds.split(&sample, fold).unwrap();
            let mut both = [training.targets(), validation.targets()].concat();
            both.sort_by(f64::total_cmp);
            prop_assert_eq!(&both, &positions);
            prop_assert!(validation.len().abs_diff(points / folds.played()) <= 1);
            held_out.push(validation.targets().to_vec());
        }
        prop_assert_eq!(held_out.concat().len(), points);
        prop_assert_eq!(folds.gather(held_out.iter().map(Vec::as_slice)), positions);
    }
}
