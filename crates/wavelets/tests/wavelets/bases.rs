//! The bases at scattered points, checked by plain quadrature.

use std::collections::BTreeMap;
use std::ops::Range;

use wavelets::{Basis, Error, Interval, Kind, Periodized, Piecewise, Wavelet};

use crate::{assert_close, filter, uniform};

fn periodized(name: &str, dimension: usize) -> Periodized {
    Periodized::new(&filter(name), dimension).unwrap()
}

fn interval(name: &str, dimension: usize) -> Interval {
    Interval::new(&filter(name), dimension).unwrap()
}

fn values(basis: &impl Basis, kind: Kind, level: u32, point: &[f64]) -> BTreeMap<u64, f64> {
    let mut values = BTreeMap::new();
    let record = |index, value| assert!(values.insert(index, value).is_none(), "visited twice");
    basis.visit(kind, level, point, record).unwrap();
    values
}

/// Visits the midpoints of a grid with `side` points an axis, each with its weight and with the
/// functions alive there, numbered across levels.
fn integrate(
    basis: &impl Basis,
    levels: Range<u32>,
    side: usize,
    mut add: impl FnMut(&[f64], f64, &[(usize, f64)]),
) {
    let dimension = basis.dimension() as u32;
    let (points, mut alive) = (side.pow(dimension), Vec::new());
    let offsets: Vec<u64> = levels
        .clone()
        .map(|level| basis.count(Kind::Scaling, level).unwrap())
        .collect();
    for index in 0..points {
        let coordinate = |axis| ((index / side.pow(axis) % side) as f64 + 0.5) / side as f64;
        let point: Vec<f64> = (0..dimension).map(coordinate).collect();
        let record = |kind, level: u32, index, value| {
            let offset = if kind == Kind::Scaling {
                0
            } else {
                offsets[(level - levels.start) as usize]
            };
            alive.push(((offset + index) as usize, value));
        };
        basis.visit_series(levels.clone(), &point, record).unwrap();
        add(&point, 1.0 / points as f64, &alive);
        alive.clear();
    }
}

#[track_caller]
fn assert_orthonormal(basis: &impl Basis, levels: Range<u32>, side: usize, tolerance: f64) {
    let count = basis.count(Kind::Scaling, levels.end).unwrap() as usize;
    let mut gram = vec![0.0; count * count];
    integrate(basis, levels.clone(), side, |_, weight, alive| {
        for (row, left) in alive {
            alive
                .iter()
                .for_each(|(column, right)| gram[row * count + column] += weight * left * right);
        }
    });
    let identity: Vec<f64> = (0..count * count)
        .map(|entry| f64::from(entry % (count + 1) == 0))
        .collect();
    assert_close(&gram, &identity, tolerance, levels);
}

#[test]
fn periodized_bases_are_orthonormal_even_on_levels_coarser_than_the_filter() {
    assert_orthonormal(&periodized("haar", 1), 0..5, 32, 1e-14);
    assert_orthonormal(&periodized("db2", 1), 0..4, 1 << 14, 1e-5);
    for name in ["db4", "sym5", "coif2", "db10"] {
        assert_orthonormal(&periodized(name, 1), 0..5, 1 << 12, 1e-6);
        assert_orthonormal(&periodized(name, 1), 2..4, 1 << 11, 1e-6);
    }
    assert_orthonormal(&periodized("db4", 2), 0..2, 128, 1e-4);
    assert_orthonormal(&periodized("db3", 2), 1..3, 128, 5e-3);
    assert_orthonormal(&periodized("haar", 3), 1..3, 8, 1e-14);
    assert_orthonormal(&periodized("db6", 3), 0..2, 32, 1e-3);
}

#[test]
fn interval_and_piecewise_bases_are_orthonormal() {
    for name in ["haar", "db2", "db3", "sym4", "db5", "sym8"] {
        let basis = interval(name, 1);
        let start = *basis.levels().start();
        assert_orthonormal(&basis, start..start + 2, 1 << 14, 1e-4);
    }
    assert_orthonormal(&interval("db2", 2), 2..3, 256, 1e-2);
    assert_orthonormal(&Piecewise::new(4, 1).unwrap(), 0..3, 1 << 14, 1e-4);
    assert_orthonormal(&Piecewise::new(1, 2).unwrap(), 0..2, 256, 1e-3);
    assert_orthonormal(&Piecewise::new(1, 3).unwrap(), 0..1, 32, 2e-2);
}

/// Integrates the monomial `powers` against the wavelets of `level` that `keep` selects.
fn largest_moment(
    basis: &impl Basis,
    level: u32,
    side: usize,
    powers: &[i32],
    keep: impl Fn(usize) -> bool,
) -> f64 {
    let mut moments = vec![0.0f64; basis.count(Kind::Scaling, level + 1).unwrap() as usize];
    integrate(basis, level..level + 1, side, |point, weight, alive| {
        let monomial: f64 = point
            .iter()
            .zip(powers)
            .map(|(x, &power)| x.powi(power))
            .product();
        alive
            .iter()
            .for_each(|&(index, value)| moments[index] += weight * monomial * value);
    });
    let wavelets = &moments[basis.count(Kind::Scaling, level).unwrap() as usize..];
    (0..wavelets.len())
        .filter(|&index| keep(index))
        .map(|index| wavelets[index].abs())
        .fold(0.0, f64::max)
}

#[test]
fn moments_vanish() {
    for dimension in 1..=3 {
        // Wrapped around, a wavelet is still orthogonal to constants.
        for level in 0..3 {
            let moment = largest_moment(&periodized("db4", dimension), level, 16, &[], |_| true);
            assert!(moment < 1e-13, "{dimension} {level}: {moment}");
        }
        // Positions 1 and 2 of four are those that do not wrap.
        let inside =
            |index: usize| (0..dimension).all(|axis| matches!(index >> (2 * axis) & 3, 1 | 2));
        let basis = periodized("db2", dimension);
        assert!(largest_moment(&basis, 2, 16, &[1, 1, 1], inside) < 1e-13);
        assert!(largest_moment(&basis, 2, 16, &[2], inside) > 1e-4);
    }
    for power in 0..4 {
        assert!(largest_moment(&interval("sym4", 1), 3, 1 << 14, &[power], |_| true) < 1e-6);
        assert!(
            largest_moment(&Piecewise::new(3, 1).unwrap(), 1, 1 << 14, &[power], |_| {
                true
            }) < 1e-6
        );
    }
    assert!(largest_moment(&interval("sym4", 1), 3, 1 << 14, &[4], |_| true) > 1e-5);
}

#[test]
fn phi_sums_to_one() {
    for (name, dimension) in ["haar", "db2", "db10"]
        .into_iter()
        .flat_map(|name| [1, 2, 3].map(|d| (name, d)))
    {
        let basis = periodized(name, dimension);
        for level in [0, 1, 2, 5, *basis.levels().end()] {
            for point in [
                uniform(dimension, level.into()),
                vec![0.0; dimension],
                vec![1.0; dimension],
            ] {
                let sum: f64 = values(&basis, Kind::Scaling, level, &point).values().sum();
                let scale = (f64::from(level) * dimension as f64 / 2.0).exp2();
                assert_close(&[sum / scale], &[1.0], 1e-12, (name, level, point));
            }
        }
    }
}

#[test]
fn indices_name_the_documented_functions() {
    let (basis, wavelet) = (periodized("db3", 2), Wavelet::new(&filter("db3")).unwrap());
    let (point, visited) = ([0.9, 0.2], values(&basis, Kind::Wavelet, 2, &[0.9, 0.2]));
    let factor = |digit: u64, position: u64, x: f64| -> f64 {
        let shifts = (-2..=2).map(|turn| 4.0 * (x + f64::from(turn)) - position as f64 + 2.0);
        shifts
            .map(|x| {
                2.0 * if digit == 1 {
                    wavelet.psi(x)
                } else {
                    wavelet.phi(x)
                }
                .unwrap()
            })
            .sum()
    };
    assert_eq!(visited.len(), 48);
    for (index, value) in visited {
        let digits = index / 16 + 1;
        let expected =
            factor(digits / 2, index / 4 % 4, point[0]) * factor(digits % 2, index % 4, point[1]);
        assert_close(&[value], &[expected], 1e-9, index);
    }
}

fn assert_within_constants(basis: &impl Basis) {
    let dimension = basis.dimension();
    for kind in [Kind::Scaling, Kind::Wavelet] {
        let (constants, mut largest) = (basis.constants(kind), 0.0f64);
        for level in basis.levels().take(6) {
            let scale = (f64::from(level) * dimension as f64 / 2.0).exp2();
            let mut points = uniform(300 * dimension, level.into());
            points.extend([0.0, 1.0].iter().flat_map(|&end| vec![end; dimension]));
            for point in points.chunks(dimension) {
                let values = values(basis, kind, level, point);
                assert!(values.len() <= basis.max_active(kind));
                assert!(
                    values
                        .keys()
                        .all(|&index| index < basis.count(kind, level).unwrap())
                );
                let sizes = values.values().map(|value| value.abs() / scale);
                assert!(sizes.clone().sum::<f64>() <= constants.overlap * (1.0 + 1e-14));
                largest = sizes.fold(largest, f64::max);
            }
        }
        assert!(
            (0.7..=1.0 + 1e-14).contains(&(largest / constants.sup_norm)),
            "{largest} {constants:?}"
        );
    }
}

#[test]
fn constants_bound_every_level_closely() {
    for dimension in [1, 2] {
        for name in ["haar", "db2", "db4", "coif1"] {
            assert_within_constants(&periodized(name, dimension));
        }
        assert_within_constants(&interval("db3", dimension));
        assert_within_constants(&Piecewise::new(2, dimension).unwrap());
    }
    let constants = periodized("haar", 3).constants(Kind::Wavelet);
    assert_eq!(
        [constants.overlap, constants.sup_norm, constants.l1_norm],
        [7.0, 1.0, 1.0]
    );
}

#[test]
fn l1_constants_are_the_largest_norms() {
    fn check(basis: &impl Basis, level: u32, side: usize) {
        let mut norms = vec![0.0; basis.count(Kind::Scaling, level + 1).unwrap() as usize];
        let scale = (f64::from(level) * basis.dimension() as f64 / 2.0).exp2();
        integrate(basis, level..level + 1, side, |_, weight, alive| {
            alive
                .iter()
                .for_each(|&(index, value)| norms[index] += scale * weight * value.abs());
        });
        let (scaling, wavelets) =
            norms.split_at(basis.count(Kind::Scaling, level).unwrap() as usize);
        for (kind, norms) in [(Kind::Scaling, scaling), (Kind::Wavelet, wavelets)] {
            let share = norms.iter().copied().fold(0.0, f64::max) / basis.constants(kind).l1_norm;
            assert!((0.99..=1.0).contains(&share), "{kind:?}: {share}");
        }
    }
    check(&periodized("db4", 1), 4, 5000);
    check(&interval("sym3", 1), 5, 5000);
    check(&Piecewise::new(1, 2).unwrap(), 0, 200);
}

#[test]
fn bad_points_levels_and_dimensions_are_refused() {
    let basis = interval("db2", 2);
    let visit = |levels, point: &[f64]| {
        basis
            .visit_series(levels, point, |_, _, _, _| panic!("visited"))
            .unwrap_err()
    };
    assert!(matches!(
        visit(2..3, &[0.5]),
        Error::Length {
            expected: 2,
            found: 1,
            ..
        }
    ));
    assert!(matches!(
        visit(2..3, &[0.5, f64::NAN]),
        Error::NotFinite { index: 1, .. }
    ));
    assert_eq!(
        visit(2..3, &[1.5, 0.5]),
        Error::OutsideCube {
            axis: 0,
            value: 1.5
        }
    );
    assert_eq!(
        visit(1..3, &[0.5, 0.5]),
        Error::Level {
            level: 1,
            min: 2,
            max: 30
        }
    );
    assert_eq!(
        visit(2..32, &[0.5, 0.5]),
        Error::Level {
            level: 31,
            min: 2,
            max: 30
        }
    );
    for dimension in [0, 64, usize::MAX] {
        assert!(matches!(
            Periodized::new(&filter("db2"), dimension),
            Err(Error::OutOfRange { .. })
        ));
    }
    assert!(matches!(
        Piecewise::new(10, 1),
        Err(Error::OutOfRange { .. })
    ));
    for name in ["coif1", "db9"] {
        assert!(matches!(
            Interval::new(&filter(name), 1),
            Err(Error::UnsuitableFilter { .. })
        ));
    }
}

/// Stored coefficients mean the same function only while the bases keep their values and signs.
#[test]
fn the_bases_keep_the_values_of_the_first_release() {
    fn checksum(basis: Result<impl Basis, Error>) -> f64 {
        let (basis, mut sum, mut count) = (basis.unwrap(), 0.0, 0.0f64);
        let start = *basis.levels().start();
        for point in 0..=203 {
            let add = |_, _, _, value: f64| (sum, count) = (sum + count.cos() * value, count + 1.0);
            basis
                .visit_series(start..start + 2, &[f64::from(point) / 203.0], add)
                .unwrap();
        }
        sum
    }
    let found = [
        checksum(Periodized::new(&filter("db4"), 1)),
        checksum(Periodized::new(&filter("coif3"), 1)),
        checksum(Interval::new(&filter("sym4"), 1)),
        checksum(Interval::new(&filter("db5"), 1)),
        checksum(Piecewise::new(9, 1)),
    ];
    let released = [
        2.2000702002680437,
        -0.497775608384813,
        -44.329662206194094,
        35.3311231377158,
        -45.55952542603286,
    ];
    assert_close(&found, &released, 1e-10, "checksums");
}
