//! Blends four forecasts of a shop's daily demand. One forecaster takes weekends off, and halfway
//! through a rival opens, which two of them never notice.
//!
//! `cargo run --release -p experts --example demand`

use std::f64::consts::TAU;

use experts::{Aggregation, Error, History, Method};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NAMES: [&str; 4] = ["calendar", "yesterday", "manager", "optimist"];

fn simulate(days: u32) -> Result<History, Error> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut history = History::new(NAMES.len())?;
    let mut yesterday = 100.0;
    for day in 0..days {
        let weekend = day % 7 >= 5;
        let usual = 100.0 + 20.0 * (TAU * f64::from(day) / 365.0).sin() + 15.0 * f64::from(weekend);
        let expected = if day < days / 2 { usual } else { usual - 15.0 };
        let demand = expected + random.random_range(-8.0..8.0);
        let manager = (!weekend).then(|| expected + random.random_range(-10.0..10.0));
        history.push(
            &[Some(usual), Some(yesterday), manager, Some(usual + 12.0)],
            Some(demand),
        )?;
        yesterday = demand;
    }
    Ok(history)
}

fn main() -> Result<(), Error> {
    let history = simulate(1460)?;
    let show = |name: &str, loss: f64| println!("  {name:<24}{loss:>8.1}");

    println!("Mean square error online");
    for &method in Method::ALL {
        let report = Aggregation::new(method).with_oracles(false).run(&history)?;
        show(method.name(), report.loss.ok_or(Error::NoTargets)?);
    }
    let report = Aggregation::new(Method::MlPoly)
        .with_forgetting(0.01)
        .run(&history)?;
    show(
        "ml-poly, forgetting 1%",
        report.loss.ok_or(Error::NoTargets)?,
    );

    println!("Each forecaster, on the days it works");
    for (name, expert) in NAMES.iter().zip(report.experts.iter().flatten()) {
        show(name, expert.loss);
    }

    println!("In hindsight");
    let oracles = report.oracles.ok_or(Error::NoTargets)?;
    show("best convex blend", oracles.convex.loss);
    show("best linear blend", oracles.linear.loss);
    show("best with 5 switches", oracles.sequence.loss);
    Ok(())
}
