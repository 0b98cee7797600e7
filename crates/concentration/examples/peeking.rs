//! Watching a conversion rate live: a textbook interval breaks its promise, and a confidence
//! sequence keeps it.

use concentration::sequence::{Betting, ConfidenceSequence, EmpiricalBernstein};
use concentration::{Error, check};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RATE: f64 = 0.12;
const DELTA: f64 = 0.05;
const VISITORS: usize = 2000;

fn visitors(seed: u64) -> impl Iterator<Item = f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    std::iter::repeat_with(move || f64::from(rng.random_bool(RATE)))
}

/// Whether the 95% normal interval held the rate at every look from the hundredth visitor on.
fn textbook_holds(seed: u64) -> bool {
    let mut sales = 0.0;
    visitors(seed).take(VISITORS).zip(1..).all(|(sale, count)| {
        sales += sale;
        let mean = sales / f64::from(count);
        count < 100 || (mean - RATE).abs() <= 1.96 * (mean * (1.0 - mean) / f64::from(count)).sqrt()
    })
}

fn sequence_holds(mut sequence: impl ConfidenceSequence, seed: u64) -> bool {
    visitors(seed)
        .take(VISITORS)
        .all(|sale| sequence.observe(sale).is_ok() && sequence.interval().contains(RATE))
}

fn main() -> Result<(), Error> {
    println!(
        "Does the interval miss in at most 5% of experiments, if we look after every visitor?"
    );
    let verdict = check::coverage_sequential((0..5000).map(textbook_holds), DELTA, 0.999)?;
    println!("  textbook interval    {verdict}");
    let fresh = EmpiricalBernstein::new(0.0..=1.0, DELTA)?;
    let runs = (0..5000).map(|seed| sequence_holds(fresh.clone(), seed));
    println!(
        "  confidence sequence  {}",
        check::coverage_sequential(runs, DELTA, 0.999)?
    );

    let mut rate = Betting::new(0.0..=1.0, DELTA)?;
    for sale in visitors(0).take(100_000) {
        rate.observe(sale)?;
        if !rate.interval().contains(0.08) {
            break;
        }
    }
    println!(
        "Against an old rate of 0.08, betting stops after {} visitors with {:.3}.",
        rate.count(),
        rate.interval()
    );
    Ok(())
}
