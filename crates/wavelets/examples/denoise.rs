//! Denoises the Donoho-Johnstone signals by each rule, and prints the error that is left as a
//! share of the noise's.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal};
use wavelets::{Denoiser, Filter, Shrinkage, Signal, Threshold};

const SAMPLES: usize = 2048;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let filter = Filter::symlet(8)?;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    println!(
        "{:<10} {:<18} {:>9} {:>10}",
        "signal", "rule", "one shift", "all shifts"
    );
    for signal in Signal::ALL {
        let clean = signal.sample(SAMPLES)?;
        let size = (clean.iter().map(|value| value * value).sum::<f64>() / SAMPLES as f64).sqrt();
        let noise = Normal::new(0.0, size / 7.0)?;
        let noisy: Vec<f64> = clean
            .iter()
            .map(|value| value + noise.sample(&mut rng))
            .collect();
        let error = |values: &[f64]| -> f64 {
            values
                .iter()
                .zip(&clean)
                .map(|(a, b)| (a - b).powi(2))
                .sum()
        };
        for (shrinkage, threshold) in [
            (Shrinkage::Hard, Threshold::Universal),
            (Shrinkage::Garrote, Threshold::Universal),
            (Shrinkage::Soft, Threshold::Sure),
            (Shrinkage::Soft, Threshold::Bayes),
        ] {
            let left = |invariant: bool| {
                let denoiser = Denoiser::new(&filter)
                    .rule(shrinkage, threshold)
                    .translation_invariant(invariant);
                denoiser
                    .denoise(&noisy, &[SAMPLES])
                    .map(|denoised| error(&denoised) / error(&noisy))
            };
            let rule = format!("{shrinkage:?}, {threshold:?}");
            println!(
                "{signal:<10} {rule:<18} {:>9.3} {:>10.3}",
                left(false)?,
                left(true)?
            );
        }
    }
    Ok(())
}
