//! What must hold for any shape, axes, filter and boundary.

use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use wavelets::{Boundary, Denoiser, Dwt, Expansion, Filter, Interval, Undecimated};

use crate::{assert_close, dot, filter, uniform};

static FILTERS: LazyLock<[Filter; 7]> =
    LazyLock::new(|| ["haar", "db2", "sym4", "db7", "coif1", "cdf5/3", "cdf9/7"].map(filter));

/// A shape, some of its axes, and a legal number of levels.
fn layouts() -> impl Strategy<Value = (Vec<usize>, Vec<usize>, u32)> {
    let shapes = prop_oneof![
        vec(1usize..10, 1..=4),
        vec(1usize..70, 1..=2),
        (1usize..1500, 1usize..5).prop_map(|(long, short)| vec![long, short])
    ];
    shapes.prop_flat_map(|shape| {
        let axes = subsequence(Vec::from_iter(0..shape.len()), 1..=shape.len());
        (Just(shape), axes, 0u32..5).prop_map(|(shape, axes, levels)| {
            let longest = axes.iter().map(|&axis| shape[axis]).fold(2, usize::max);
            (shape, axes, levels.min(longest.next_power_of_two().ilog2()))
        })
    })
}

/// The values of an array whose indices on the axes that are not among `axes` are all the last.
fn last_slice(values: &[f64], shape: &[usize], axes: &[usize]) -> Vec<f64> {
    let kept = |&(flat, _): &(usize, &f64)| {
        (0..shape.len())
            .filter(|axis| !axes.contains(axis))
            .all(|axis| {
                flat / shape[axis + 1..].iter().product::<usize>() % shape[axis] == shape[axis] - 1
            })
    };
    values
        .iter()
        .enumerate()
        .filter(kept)
        .map(|(_, &value)| value)
        .collect()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(1.0, |most, value| value.abs().max(most))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn transforms_round_trip(
        (shape, axes, levels) in layouts(),
        filter in select(&FILTERS[..]),
        boundary in select(Boundary::ALL),
    ) {
        let signal = uniform(shape.iter().product(), 1);
        let mut plan = Dwt::along(&filter, boundary, &shape, &axes, levels)?;
        let coefficients = plan.decompose(&signal)?;
        let tolerance = 1e-14 * largest(&coefficients);
        assert_close(&plan.reconstruct(&coefficients)?, &signal, tolerance, "decimated");
        let mut plan = Undecimated::along(&filter, &shape, &axes, levels)?;
        let coefficients = plan.decompose(&signal)?;
        assert_close(&plan.reconstruct(&coefficients)?, &signal, 1e-13, "undecimated");
    }

    #[test]
    fn a_transform_along_axes_is_that_of_each_slice(
        (shape, axes, levels) in layouts(),
        filter in select(&FILTERS[..]),
        boundary in select(Boundary::ALL),
    ) {
        let signal = uniform(shape.iter().product(), 2);
        let lengths: Vec<usize> = axes.iter().map(|&axis| shape[axis]).collect();
        let slice = last_slice(&signal, &shape, &axes);

        let mut plan = Dwt::along(&filter, boundary, &shape, &axes, levels)?;
        let all = plan.decompose(&signal)?;
        let found: Vec<f64> =
            plan.bands().flat_map(|band| last_slice(&all[band.range], &band.shape, &axes)).collect();
        let expected = Dwt::new(&filter, boundary, &lengths, levels)?.decompose(&slice)?;
        assert_close(&found, &expected, 1e-12 * largest(&expected), "decimated");

        let denoiser = Denoiser::new(&filter).boundary(boundary).levels(levels);
        let all = denoiser.clone().axes(&axes).denoise(&signal, &shape)?;
        prop_assert_eq!(last_slice(&all, &shape, &axes), denoiser.denoise(&slice, &lengths)?);
    }

    #[test]
    fn denoising_without_noise_changes_nothing(
        (shape, axes, levels) in layouts(),
        filter in select(&FILTERS[..]),
        boundary in select(Boundary::ALL),
    ) {
        let signal = uniform(shape.iter().product(), 3);
        let denoiser = Denoiser::new(&filter).boundary(boundary).axes(&axes).levels(levels).noise(0.0);
        assert_close(&denoiser.denoise(&signal, &shape)?, &signal, 1e-9, "restored");
    }

    #[test]
    fn orthogonal_periodized_transforms_keep_the_energy(
        blocks in vec(1usize..6, 1..=2),
        levels in 0u32..4,
        filter in select(&FILTERS[..5]),
    ) {
        let shape: Vec<usize> = blocks.iter().map(|blocks| blocks << levels).collect();
        let signal = uniform(shape.iter().product(), 4);
        let coefficients = Dwt::new(&filter, Boundary::Periodization, &shape, levels)?.decompose(&signal)?;
        let ratio = dot(&coefficients, &coefficients) / dot(&signal, &signal);
        assert_close(&[ratio], &[1.0], 1e-13, "energy");
    }

    #[test]
    fn a_new_start_level_keeps_the_function(
        coefficients in vec(-1.0..1.0, 64),
        start in 3u32..=6,
        x in 0.0..=1.0,
    ) {
        static BASIS: LazyLock<Interval> = LazyLock::new(|| Interval::new(&filter("sym4"), 1).unwrap());
        let mut series = Expansion::new(&*BASIS, 4..6, coefficients)?;
        let before = series.evaluate(&[x])?;
        series.set_start_level(start)?;
        assert_close(&[series.evaluate(&[x])?], &[before], 1e-8, "value");
    }
}
