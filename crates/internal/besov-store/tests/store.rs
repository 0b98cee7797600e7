//! What a store keeps, against the rows that it was given.

use besov_store::{Options, Point, Row, Store};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn pooling_keeps_the_count_and_the_sums() {
    let options = Options {
        memory_cap: 1 << 20,
        ..Options::default()
    };
    let (mut store, mut other) = (Store::new(2, options), Store::new(2, options));
    let row = |i: u32| {
        [
            f64::from(i) * 0.618 % 1.0,
            f64::from(i) * 0.414 % 1.0,
            f64::from(i % 7),
        ]
    };
    let weight = |i: u32| f64::from(1 + i % 3);
    for i in 0..60_000 {
        let ([a, b, y], weight) = (row(i), weight(i));
        if i < 10_000 { &mut store } else { &mut other }.push(Row {
            x: &[a, b],
            y,
            weight,
            group: 0,
        });
    }
    store.merge(&other);
    store.check(2, options).unwrap();
    assert!(store.points() as u64 <= store.capacity);
    assert_eq!(store.iter().map(|point| point.count).sum::<f64>(), 60_000.0);
    for column in 0..3 {
        let value = |Point { row, .. }: Point| row.weight * row.x.get(column).unwrap_or(&row.y);
        let kept: f64 = store.iter().map(value).sum();
        let seen: f64 = (0..60_000).map(|i| weight(i) * row(i)[column]).sum();
        assert!((kept - seen).abs() < 1e-6, "{kept} against {seen}");
    }
}

#[test]
fn a_million_rows_of_twelve_inputs_fit_under_512_mib() {
    let options = Options {
        memory_cap: 512 << 20,
        ..Options::default()
    };
    assert!(Store::new(12, options).capacity >= 1_000_000);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn merged_samples_fill_their_room_and_draw_evenly_from_each_shard(
        sizes in [0..60_000_u32, 5000..60_000],
        seed: u64,
    ) {
        let options = Options { memory_cap: 1 << 20, seed, ..Options::default() };
        let [mut store, other] = [0, 1].map(|shard| {
            let mut store = Store::new(4, options);
            let row = Row { x: &[0.0; 4], y: shard as f64, weight: 1.0, group: 0 };
            (0..sizes[shard]).for_each(|_| store.push(row));
            store
        });
        store.merge(&other);
        prop_assert!(store.check(4, options).is_ok());
        prop_assert!((0.75..=1.0).contains(&(store.points() as f64 / store.capacity as f64)));
        let share = store.single_rows().map(|row| row.y).sum::<f64>() / store.points() as f64;
        prop_assert!((share - f64::from(sizes[1]) / f64::from(sizes[0] + sizes[1])).abs() < 0.04);
    }
}
