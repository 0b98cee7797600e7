//! The learner of one coefficient, and restarts from a sparse average.

use ocl::{
    Block, ClippedLearner, CoefficientLearner, Entry, Evidence, Margin, Restarted, SpikeAndSlab,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[test]
fn spike_and_slab_is_the_posterior_mean_by_quadrature() {
    let (precision, peers) = (4.0, 20);
    for (value, energy) in [
        (0.3, 0.5),
        (1.5, 0.02),
        (-3.0, 0.01),
        (9.0, 0.01),
        (0.4, 2e-3),
    ] {
        let prior = [
            (energy / 40.0, 0.52),
            (energy, 0.4),
            (8.0 * energy, 0.08),
            (60.0 / precision, 0.1 / peers as f64),
        ];
        let density = |c: f64| {
            let part = |&(variance, mass): &(f64, f64)| {
                mass * (-c * c / (2.0 * variance)).exp() / variance.sqrt()
            };
            prior.iter().map(part).sum::<f64>() * (-precision * (c - value).powi(2) / 2.0).exp()
        };
        let nodes = || (-6000..6000).map(|node| f64::from(node) / 400.0);
        let exact =
            nodes().map(|c| c * density(c)).sum::<f64>() / nodes().map(density).sum::<f64>();
        let found =
            SpikeAndSlab::default().estimate(Evidence::new(value, precision), energy, peers);
        // Only the last case takes the shortcut for weak evidence.
        let tolerance = if energy < 0.01 { 1e-3 } else { 1e-9 };
        assert!(
            (found - exact).abs() < tolerance,
            "{value}: {found} and {exact}"
        );
    }
}

#[test]
fn evidence_is_the_least_squares_fit_wherever_it_was_played() {
    let mut evidence = Evidence::default();
    assert_eq!(SpikeAndSlab::default().estimate(evidence, 1.0, 1), 0.0);
    for (played, x, y) in [(0.0, 1.0, 2.0), (5.0, 2.0, 3.0), (-1.0, -1.0, 0.0)] {
        evidence.add(played, (played * x - y) * x, x * x).unwrap();
    }
    assert!(evidence.add(0.0, f64::NAN, 1.0).is_err() && evidence.add(0.0, 0.0, -1.0).is_err());
    assert_eq!((evidence.score(), evidence.precision()), (8.0, 6.0));
    assert!(SpikeAndSlab::new(0.0).is_err());
    let huge = SpikeAndSlab::default().estimate(Evidence::new(1e150, 1e100), 0.0, 1);
    assert!((0.9e150..=1e150).contains(&huge));
}

#[test]
fn restarts_find_a_sparse_truth_and_beat_the_plain_average() {
    let truth = |index: u64| {
        [(3, 1.0), (17, -0.5), (31, 0.8)]
            .iter()
            .find(|term| term.0 == index)
            .map_or(0.0, |term| term.1)
    };
    let (blocks, margin) = ([Block::new(40, 2.0)], Margin::fixed(2.0).unwrap());
    let mut plain: ClippedLearner = ClippedLearner::new(blocks, 2.0, margin).unwrap();
    let mut restarted: Restarted = Restarted::new(blocks, 2.0, margin, 3, 500).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for round in 0..7500 {
        let row: Vec<Entry> = (0..40)
            .map(|index| Entry::new(0, index, rng.random_range(-1.0..1.0)))
            .collect();
        let target = row
            .iter()
            .map(|entry| entry.value * truth(entry.index))
            .sum::<f64>()
            + rng.random_range(-0.5..0.5);
        plain.accumulate(1.0).unwrap();
        plain
            .update_linear(plain.dot(&row).unwrap() - target, &row)
            .unwrap();
        restarted
            .update_linear(restarted.dot(&row).unwrap() - target, &row)
            .unwrap();
        if round == 2000 {
            let loaded = postcard::from_bytes(&postcard::to_allocvec(&restarted).unwrap()).unwrap();
            assert_eq!(restarted, loaded);
        }
    }
    let error = |entry: Entry| (entry.value - truth(entry.index)).powi(2);
    let support = restarted.support().iter().copied();
    assert!(support.clone().map(|entry| entry.index).eq([3, 17, 31]));
    let (ours, theirs) = (
        support.map(error).sum::<f64>(),
        plain.averages().map(error).sum::<f64>(),
    );
    assert!(ours < theirs / 2.0, "{ours} and {theirs}");
}

#[test]
fn a_stored_restart_goes_on() {
    let stored = include_str!("restarted.json");
    let mut model: Restarted = serde_json::from_str(stored).unwrap();
    let mut fresh: Restarted =
        Restarted::new([Block::new(3, 2.0)], 1.0, Margin::fixed(0.0).unwrap(), 1, 2).unwrap();
    let row = [Entry::new(0, 1, 1.0)];
    (0..3).for_each(|_| fresh.update_linear(-1.0, &row).unwrap());
    for model in [&mut model, &mut fresh] {
        (0..5).for_each(|_| model.update_linear(-0.5, &row).unwrap());
    }
    assert!((model.dot(&row).unwrap() - fresh.dot(&row).unwrap()).abs() < 1e-12);
    assert!(
        serde_json::from_str::<Restarted>(&stored.replacen("\"index\":1", "\"index\":3", 1))
            .is_err()
    );
}
