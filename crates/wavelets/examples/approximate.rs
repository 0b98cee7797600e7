//! Approximates a smooth function that is not periodic by its best terms in three bases, and
//! prints the largest error. The periodized basis pays for the jump that it sees at the ends.

use wavelets::basis::{Axis, Tensor};
use wavelets::{Error, Expansion, Filter, Interval, Periodized, Piecewise};

fn curve(x: &[f64]) -> f64 {
    (2.0 * x[0]).exp() + (9.0 * x[0]).sin()
}

fn report<A: Axis>(name: &str, basis: &Tensor<A>) -> Result<(), Error> {
    let series = Expansion::project(basis, 3..10, curve)?;
    print!("{name:<11}");
    for terms in [32, 64, 128] {
        let (short, mut error) = (series.best_terms(terms), 0.0f64);
        for point in (0..=1000).map(|index| [f64::from(index) / 1000.0]) {
            error = error.max((short.evaluate(&point)? - curve(&point)).abs());
        }
        print!("  {terms} terms: {error:<7.1e}");
    }
    println!();
    Ok(())
}

fn main() -> Result<(), Error> {
    let filter = Filter::symlet(4)?;
    report("periodized", &Periodized::new(&filter, 1)?)?;
    report("interval", &Interval::new(&filter, 1)?)?;
    report("cubics", &Piecewise::new(3, 1)?)
}
