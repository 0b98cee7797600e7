//! The lazy average against a plain one.

use besov_paper::{Clipping, Ensemble, Family, SeriesExpert};
use ocl::{Block, ClippedLearner, FreeGrad, Margin};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wavelets::{Filter, Periodized};

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_average_is_the_mean_of_the_predictors_played(rows in vec((0.0..1.0, -2.0..2.0), 1..60), at in 0.0..1.0) {
        let basis = Periodized::new(&Filter::haar(), 1)?;
        let expert = |threshold: f64| {
            let blocks = [2, 1, 1].map(|count| Block::new(count, 2.0));
            let learner = ClippedLearner::<FreeGrad>::new(blocks, threshold, Margin::fixed(0.0).unwrap()).unwrap();
            SeriesExpert { clipping: Clipping::Threshold(threshold), start: 0, learner, peaks: vec![0.0; 3] }
        };
        let family = Family { start_level: 0, separate: false, experts: vec![expert(1.0), expert(8.0)], features: Vec::new() };
        let (mut ensemble, mut mean) = (Ensemble::new(1, vec![family], experts::Boa::new)?, 0.0);
        for &(x, y) in &rows {
            mean += ensemble.latest(&basis, &[at])? / rows.len() as f64;
            ensemble.play(&basis, &[x], y, true)?;
        }
        prop_assert!(ensemble.is_valid(&basis));
        prop_assert!((ensemble.average(&basis, &[at])? - mean).abs() < 1e-9);
        prop_assert!((ensemble.series(&basis)?.value(&basis, &[at])? - mean).abs() < 1e-9);
    }
}
