//! What holds of any rows, and closed forms for some.

use besov_learners::{Curve, Expert, Sample};
use besov_uncertainty::{Band, Ignorance, Spread, Support, Weighted};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Predicts the mean of its rows.
#[derive(Debug)]
struct Mean;

impl Expert for Mean {
    fn names(&self) -> Vec<String> {
        vec!["mean".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        vec![Curve::constant(sample.mean())]
    }
}

fn band_of_the_mean(sample: &Sample) -> Band {
    let member = Weighted {
        expert: &Mean,
        sample,
        weights: &[1.0],
    };
    Band::learn(&[member], &member.learn(), None)
}

/// Up to 60 rows in up to five coordinates, with ties, near ties and crowds.
fn samples() -> impl Strategy<Value = Sample> {
    let coordinate = prop_oneof![
        0.0..=1.0,
        0.0..1e-9,
        (0..3).prop_map(|k| f64::from(k) / 2.0)
    ];
    let row = (prop::collection::vec(coordinate, 5), -3.0..3.0);
    (1..=5_usize, prop::collection::vec(row, 1..60)).prop_map(|(dimension, rows)| {
        let x = rows
            .iter()
            .flat_map(|row| &row.0[..dimension])
            .copied()
            .collect();
        Sample::new(dimension, x, rows.iter().map(|row| row.1).collect()).unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn doubt_is_finite_and_never_shrinks_on_the_way_out(sample in samples(), frequency in 0.0..90.0_f64) {
        let wave = Curve::from_fn(move |x| (frequency * x.iter().sum::<f64>()).sin());
        let ignorance = Ignorance::learn(&sample, |points| wave.values(points, sample.dimension()), 0.1);
        prop_assert!(ignorance.is_valid(sample.dimension()));
        let mut point = sample.point(0).to_vec();
        let reaches = [1.0, 1.001, 1.1, 1.5, 3.0, 1e3, f64::MAX].map(|x| {
            point[0] = x;
            ignorance.at(&point).reach(0.9, 1.0, (0.0, 0.0))
        });
        prop_assert!(reaches.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1), "{reaches:?}");
        prop_assert!((reaches[6].0 + reaches[6].1).is_finite());
    }

    #[test]
    fn ranges_grow_with_their_level(sample in samples(), point in prop::collection::vec(0.0..=1.0, 5)) {
        let (spread, band) = (Spread::of(&sample), band_of_the_mean(&sample));
        prop_assert!(spread.is_valid(sample.dimension()) && band.is_valid(sample.dimension()));
        let reach = |level| band.at(&point).reach(level, 1.0, spread.reach(spread.scale_at(&point), level));
        let reaches = [1e-9, 0.5, 0.9, 1.0 - 1e-15].map(reach);
        prop_assert!(reaches.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1), "{reaches:?}");
        prop_assert!((reaches[3].0 + reaches[3].1).is_finite());
    }

    #[test]
    fn a_range_of_counts_is_whole_and_holds_its_prediction(
        counts in prop::collection::vec(0..9_u8, 1..9),
        prediction in 0.0..9.0_f64,
        (below, above) in (0.0..20.0_f64, 0.0..20.0_f64),
    ) {
        let support = Support::of(counts.into_iter().map(f64::from));
        let (low, high) = support.of_target(prediction, (prediction - below, prediction + above));
        prop_assert!(support.is_valid() && [0.0, low, prediction, high].is_sorted());
        prop_assert_eq!((low.fract(), high.fract()), (0.0, 0.0));
    }
}

#[test]
fn a_random_walk_has_the_variances_of_a_brownian_bridge_and_of_a_forecast() {
    const STEPS: usize = 300;
    const WALKS: u64 = 60;
    let place = |step: usize| step as f64 / STEPS as f64;
    let x: Vec<f64> = (0..=120).chain(180..=STEPS).map(place).collect();
    let sample = Sample::new(1, x.clone(), vec![0.0; x.len()]).unwrap();
    let mut sums = [0.0; 3];
    for seed in 0..WALKS {
        let (mut rng, mut walk) = (ChaCha8Rng::seed_from_u64(seed), vec![0.0]);
        (0..STEPS).for_each(|step| walk.push(walk[step] + rng.sample::<f64, _>(StandardNormal)));
        walk[150] = f64::midpoint(walk[120], walk[180]);
        let fit = |points: &[f64]| {
            points
                .iter()
                .map(|x| walk[(x * STEPS as f64).round() as usize])
                .collect()
        };
        let ignorance = Ignorance::learn(&sample, fit, 0.0);
        for (sum, step) in sums.iter_mut().zip([150, 126, STEPS + 20]) {
            *sum += ignorance.at(&[place(step)]).variance / WALKS as f64;
        }
    }
    for (found, exact) in sums
        .into_iter()
        .zip([30.0 * 30.0 / 60.0, 6.0 * 54.0 / 60.0, 20.0])
    {
        assert!(
            (0.85..1.5).contains(&(found / exact)),
            "{found} for {exact}"
        );
    }
}

#[test]
fn the_band_of_a_mean_is_a_little_wider_than_its_standard_error() {
    const ROWS: u32 = 400;
    let ratio = |seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let x = (0..ROWS)
            .map(|row| f64::from(row) / f64::from(ROWS - 1))
            .collect();
        let y = (0..ROWS).map(|_| rng.sample(StandardNormal)).collect();
        band_of_the_mean(&Sample::new(1, x, y).unwrap())
            .at(&[0.5])
            .variance
            * f64::from(ROWS)
    };
    let mean = (0..20).map(ratio).sum::<f64>() / 20.0;
    assert!((1.05..1.5).contains(&mean), "{mean}");
}
