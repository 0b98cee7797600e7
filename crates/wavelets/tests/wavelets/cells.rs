//! Step functions and cell means, against quadrature and the default bodies.

use std::ops::RangeInclusive;

use wavelets::basis::{Axis, Tensor};
use wavelets::{Basis, Constants, Error, Expansion, Interval, Kind, Periodized, Piecewise};

use crate::{filter, uniform};

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < tolerance)
    );
}

fn check<A: Axis>(basis: &Tensor<A>, end: u32) {
    let (levels, side) = (*basis.levels().start()..end, 1usize << end);
    let steps = uniform(side.pow(basis.dimension() as u32), 1);
    let step = |x: &[f64]| {
        steps[x
            .iter()
            .fold(0, |cell, x| cell * side + (x * side as f64) as usize)]
    };
    let coefficients = basis.analyse_steps(levels.clone(), &steps).unwrap();
    let projected = Expansion::project(basis, levels.clone(), step).unwrap();
    assert_close(&coefficients, projected.coefficients(), 1e-10);

    // Both sides are the inner product of the step function with a series.
    let series = uniform(coefficients.len(), 2);
    let means = basis.cell_means(levels.clone(), &series).unwrap();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    assert_close(
        &[dot(&means, &steps) / steps.len() as f64],
        &[dot(&coefficients, &series)],
        1e-10,
    );
    assert!(basis.analyse_steps(levels.clone(), &steps[1..]).is_err());
    assert!(basis.cell_means(levels, &series[1..]).is_err());
}

#[test]
fn they_are_exact_for_every_built_in_basis() {
    for (name, dimension, end) in [
        ("db1", 1, 12),
        ("sym8", 1, 6),
        ("sym4", 1, 3),
        ("sym4", 2, 5),
        ("sym2", 3, 4),
    ] {
        check(&Interval::new(&filter(name), dimension).unwrap(), end);
        check(&Periodized::new(&filter(name), dimension).unwrap(), end);
    }
    check(&Piecewise::new(2, 2).unwrap(), 3);
}

/// A basis with only the required methods.
struct Plain(Interval);

impl Basis for Plain {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn regularity(&self) -> usize {
        self.0.regularity()
    }
    fn levels(&self) -> RangeInclusive<u32> {
        self.0.levels()
    }
    fn count(&self, kind: Kind, level: u32) -> Result<u64, Error> {
        self.0.count(kind, level)
    }
    fn max_active(&self, kind: Kind) -> usize {
        self.0.max_active(kind)
    }
    fn constants(&self, kind: Kind) -> Constants {
        self.0.constants(kind)
    }
    fn visit(
        &self,
        kind: Kind,
        level: u32,
        point: &[f64],
        visitor: impl FnMut(u64, f64),
    ) -> Result<(), Error> {
        self.0.visit(kind, level, point, visitor)
    }
}

#[test]
fn the_default_bodies_are_exact_for_haar() {
    let plain = Plain(Interval::new(&filter("db1"), 2).unwrap());
    let values = uniform(64, 3);
    assert_close(
        &plain.analyse_steps(1..3, &values).unwrap(),
        &plain.0.analyse_steps(1..3, &values).unwrap(),
        1e-12,
    );
    assert_close(
        &plain.cell_means(1..3, &values).unwrap(),
        &plain.0.cell_means(1..3, &values).unwrap(),
        1e-12,
    );
}
