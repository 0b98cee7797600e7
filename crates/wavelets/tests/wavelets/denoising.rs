//! Thresholds and the denoiser.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use wavelets::{Boundary, Denoiser, Error, Shrinkage, Signal, Threshold, estimate_noise};

use crate::{assert_close, filter};

fn with_noise(clean: &[f64], deviation: f64) -> Vec<f64> {
    let draws = StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(5));
    clean
        .iter()
        .zip(draws)
        .map(|(value, draw): (_, f64)| value + deviation * draw)
        .collect()
}

fn squared_error(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

#[test]
fn thresholds_follow_their_definitions() {
    let band = [3.0, -3.0, 3.0, 3.0];
    let select = |rule: Threshold, noise| rule.select(&band, noise, 100).unwrap();
    let chosen = [
        select(Threshold::Universal, 2.0),
        select(Threshold::Bayes, 2.0),
        select(Threshold::Bayes, 4.0),
    ];
    assert_close(
        &chosen,
        &[2.0 * (2.0 * 100f64.ln()).sqrt(), 4.0 / 5f64.sqrt(), 3.0],
        1e-14,
        "closed forms",
    );

    let spikes: Vec<f64> = (0..500)
        .map(|index| if index % 5 == 0 { 8.0 } else { 0.0 })
        .collect();
    let band = with_noise(&spikes, 2.0);
    let risk = |t: f64| -> f64 {
        band.iter()
            .map(|x| if x.abs() <= t { x * x - 8.0 } else { t * t })
            .sum()
    };
    let best = band
        .iter()
        .map(|x| x.abs())
        .min_by(|&a, &b| risk(a).total_cmp(&risk(b)))
        .unwrap();
    assert_close(
        &[Threshold::Sure.select(&band, 2.0, 1000).unwrap()],
        &[best],
        1e-12,
        "brute force",
    );

    let noise = with_noise(&[0.0; 4096], 2.0);
    assert_eq!(
        Threshold::Sure.select(&noise, 2.0, 9999),
        Threshold::Universal.select(&noise, 2.0, 4096)
    );
    assert_close(&[estimate_noise(&noise).unwrap()], &[2.0], 0.1, "noise");
}

#[test]
fn translation_invariance_is_the_average_over_all_shifts() {
    let noisy = with_noise(&Signal::Blocks.sample(64).unwrap(), 0.5);
    let denoiser = Denoiser::new(&filter("db2"))
        .boundary(Boundary::Periodization)
        .levels(3)
        .noise(0.5);
    let mut average = vec![0.0; 64];
    for shift in 0..8 {
        let mut shifted = noisy.clone();
        shifted.rotate_left(shift);
        let mut denoised = denoiser
            .clone()
            .translation_invariant(false)
            .denoise(&shifted, &[64])
            .unwrap();
        denoised.rotate_right(shift);
        average
            .iter_mut()
            .zip(denoised)
            .for_each(|(sum, value)| *sum += value / 8.0);
    }
    assert_close(
        &denoiser.denoise(&noisy, &[64]).unwrap(),
        &average,
        1e-13,
        "cycle spinning",
    );
}

#[test]
fn every_rule_removes_most_of_the_noise() {
    let disc = (0..61 * 80)
        .map(|i| 4.0 * f64::from((i / 80 - 30i32).pow(2) + (i % 80 - 70i32).pow(2) < 600));
    let cases = [
        (Signal::HeaviSine.sample(1001).unwrap(), vec![1, 1001]),
        (disc.collect(), vec![61, 80]),
    ];
    let rules = [
        (Shrinkage::Hard, Threshold::Universal),
        (Shrinkage::Garrote, Threshold::Universal),
        (Shrinkage::Soft, Threshold::Sure),
        (Shrinkage::Soft, Threshold::Bayes),
    ];
    for ((clean, shape), (shrinkage, threshold)) in
        cases.iter().flat_map(|case| rules.map(|rule| (case, rule)))
    {
        let noisy = with_noise(clean, 1.0);
        let [one_shift, all_shifts] = [false, true].map(|invariant| {
            let denoiser = Denoiser::new(&filter("db2"))
                .rule(shrinkage, threshold)
                .translation_invariant(invariant);
            squared_error(&denoiser.denoise(&noisy, shape).unwrap(), clean)
                / squared_error(&noisy, clean)
        });
        assert!(
            all_shifts < one_shift && one_shift < 0.3,
            "{shape:?} {threshold:?}: {all_shifts} {one_shift}"
        );
    }
}

#[test]
fn small_and_noiseless_signals_pass_and_bad_ones_are_refused() {
    let denoiser = Denoiser::new(&filter("sym4"));
    for length in 1..20 {
        assert_close(
            &denoiser.denoise(&vec![3.0f32; length], &[length]).unwrap(),
            &vec![3.0; length],
            1e-5,
            length,
        );
    }
    assert_eq!(denoiser.denoise::<f64>(&[], &[0]), Err(Error::Empty));
    assert!(matches!(
        denoiser.denoise(&[1.0; 5], &[2, 3]),
        Err(Error::Length { .. })
    ));
    assert!(matches!(
        denoiser.denoise(&[1.0, f64::NAN], &[2]),
        Err(Error::NotFinite { .. })
    ));
    assert!(matches!(
        denoiser.clone().levels(99).denoise(&[1.0; 8], &[8]),
        Err(Error::Level { .. })
    ));
    assert!(matches!(
        denoiser.noise(-1.0).denoise(&[1.0; 8], &[8]),
        Err(Error::InvalidParameter { .. })
    ));
}

#[test]
fn a_colour_image_is_denoised_channel_by_channel() {
    let clean: Vec<f64> = (0..40 * 50 * 3)
        .map(|i| f64::from((i / 150 / 8 + i % 3) % 3))
        .collect();
    let (noisy, denoiser) = (with_noise(&clean, 0.5), Denoiser::new(&filter("db2")));
    let denoised = denoiser.denoise(&noisy, &[40, 50, 3]).unwrap();
    for channel in 0..3 {
        let pick =
            |image: &[f64]| -> Vec<f64> { image[channel..].iter().step_by(3).copied().collect() };
        assert_eq!(
            pick(&denoised),
            denoiser.denoise(&pick(&noisy), &[40, 50]).unwrap()
        );
    }
    let across = denoiser
        .axes(&[0, 1, 2])
        .denoise(&noisy, &[40, 50, 3])
        .unwrap();
    assert!(squared_error(&denoised, &clean) < squared_error(&across, &clean));
}

#[test]
fn biorthogonal_thresholds_follow_the_noise_of_each_band() {
    // With 5/3, the noise in coarse bands is larger than in the signal, and a threshold that
    // ignored this would let it through. Only the approximation should be left.
    let noise = with_noise(&[0.0; 128 * 128], 1.0);
    let denoiser = Denoiser::new(&filter("cdf5/3"))
        .boundary(Boundary::Periodization)
        .translation_invariant(false)
        .levels(4);
    let approximation = denoiser
        .clone()
        .noise(1e3)
        .denoise(&noise, &[128, 128])
        .unwrap();
    let denoised = denoiser.denoise(&noise, &[128, 128]).unwrap();
    assert!(
        squared_error(&denoised, &approximation) < 30.0,
        "{}",
        squared_error(&denoised, &approximation)
    );
}
