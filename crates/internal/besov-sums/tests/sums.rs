//! The sums against plain ones, and calibration against the means of all rows.

use besov_sums::{Kept, Sums, scores};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Uniform numbers from 0 to 1, by SplitMix64.
fn uniform(count: usize, seed: u64) -> Vec<f64> {
    let draw = |i: u64| {
        let z = (i + (seed << 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z >> 11) as f64 / (1_u64 << 53) as f64
    };
    (0..count as u64).map(draw).collect()
}

fn noise(count: usize, seed: u64) -> Vec<f64> {
    uniform(count, seed).iter().map(|u| u - 0.5).collect()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |sums, value| (sums.0 + 1.0, sums.1 + value));
    sum / count
}

const ROWS: usize = 100_000;
const KEPT: usize = 4000;

/// The variance of a sample's calibrated noise over that of its own, if each row is there so many times.
fn share_left(repeats: usize) -> f64 {
    let (x, e) = (uniform(3 * ROWS / repeats, 1), noise(ROWS / repeats, 2));
    let kept = Kept::new(&x[..3 * KEPT], 3, &e);
    let mut sums = Sums::new(3, kept, &[]);
    (0..repeats).for_each(|_| sums.add(Kept::new(&x, 3, &e)));
    let calibrated = sums
        .calibrate(kept, &e[..KEPT], &[1.0; KEPT], &[], |_| true)
        .unwrap();
    mean(calibrated.iter().map(|e| e * e)) * 12.0
}

#[test]
fn the_noise_shrinks_by_the_share_of_distinct_rows_that_was_kept() {
    for repeats in [1, 5] {
        let ratio = share_left(repeats) / (KEPT * repeats) as f64 * ROWS as f64;
        assert!((0.8..1.4).contains(&ratio), "{repeats}: {ratio}");
    }
}

#[test]
fn shards_with_boxes_of_their_own_give_the_smooth_moments_of_all_rows() {
    let (mut x, e) = (uniform(2 * ROWS, 3), noise(ROWS, 4));
    x.iter_mut().skip(ROWS).step_by(2).for_each(|x| *x += 1.0);
    let halves = [0, ROWS / 2];
    let kept_x = halves.map(|start| &x[2 * start..][..KEPT]).concat();
    let kept_e = halves.map(|start| &e[start..][..KEPT / 2]).concat();
    let kept = Kept::new(&kept_x, 2, &kept_e);
    let mut sums = Sums::new(2, kept, &[]);
    for start in halves {
        let rows = |count: usize| Kept::new(&x[2 * start..][..2 * count], 2, &e[start..]);
        let mut shard = Sums::new(2, rows(KEPT / 2), &[]);
        shard.add(rows(ROWS / 2));
        sums.absorb(&shard, rows(KEPT / 2));
    }
    let calibrated = sums
        .calibrate(kept, &kept_e, &[1.0; KEPT], &[vec![0, 1]], |_| true)
        .unwrap();
    let gap = |own: &[f64], k: u32| {
        let wave = |(x, e): (&[f64], &f64)| {
            e * (f64::from(k / 3) * x[0] + f64::from(k % 3 * 2) * x[1]).cos()
        };
        mean(kept_x.chunks(2).zip(own).map(wave)) - mean(x.chunks(2).zip(&e).map(wave))
    };
    let [before, after] =
        [&kept_e, &calibrated].map(|own| mean((0..15).map(|k| gap(own, k).powi(2))));
    assert!(after < 0.01 * before, "{after} against {before}");
}

#[test]
fn scores_that_say_nothing_of_the_noise_change_nothing() {
    let (x, e, other) = (uniform(ROWS, 5), noise(KEPT, 6), noise(ROWS, 7));
    for scores in [other, vec![0.0; ROWS]] {
        let kept = Kept::new(&x[..KEPT], 1, &scores);
        let mut sums = Sums::new(1, kept, &[]);
        sums.add(Kept::new(&x, 1, &scores));
        assert_eq!(sums.calibrate(kept, &e, &[1.0; KEPT], &[], |_| true), None);
    }
}

#[test]
fn drift_and_wild_residuals_are_seen_and_skew_is_not_clipped() {
    let (x, mut e) = (uniform(KEPT, 8), noise(KEPT, 9));
    let tilted: Vec<f64> = x.iter().zip(&e).map(|(x, e)| e + 0.2 * (x - 0.5)).collect();
    let drifts = |scores| scores::have_drifted(Kept::new(&x, 1, scores), 1, 0.01);
    assert!(drifts(&tilted) && !drifts(&e));

    let mut skewed: Vec<f64> = x.iter().map(|u| -u.ln() - 1.0).collect();
    scores::clip(&mut skewed, 1.0);
    assert!(skewed.iter().any(|&each| each > 3.0));

    let expected = [&[0.0], &e[1..]].concat();
    e[0] = 1e9;
    scores::tame(&mut e, 0.3);
    assert_eq!(e, expected);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_table_keeps_the_count_and_the_total_through_new_bins_and_labels(
        values in prop::collection::vec(prop_oneof![Just(f64::NAN), Just(0.0), -1e9..1e9], 3..900),
        others in prop::collection::vec(-5.0..5.0, 0..900),
    ) {
        let scores = noise(values.len() / 3, 10);
        let rows = Kept::new(&values, 3, &scores);
        let mut first = Sums::new(3, rows, &[]);
        first.add(rows);
        let mut second = first.blank_for(Kept::new(&others, 3, &[]), &[vec![0, 1, 2]]);
        second.absorb(&first, rows);
        let flipped: Vec<f64> = (0..).zip(&values).map(|(i, &x)| if i % 3 == 1 { -x } else { x }).collect();
        let third = second.relabelled(1, rows, Kept::new(&flipped, 3, &scores));

        let parts = Sums::from_parts(third.parts()).unwrap().parts();
        prop_assert_eq!((parts.rows, parts.cells.len()), (scores.len() as u64, 7));
        for cells in parts.cells {
            for (at, expected) in [scores.len() as f64, scores.iter().sum()].into_iter().enumerate() {
                let total: f64 = cells.iter().map(|cell| cell[at]).sum();
                prop_assert!((total - expected).abs() < 1e-9);
            }
        }
    }
}
