//! Expansions, Besov norms and random functions.

use wavelets::basis::{Axis, Tensor};
use wavelets::{
    Basis, Besov, Boundary, Dwt, Error, Expansion, Interval, Kind, Periodized, Piecewise, Sparsity,
};

use crate::{assert_close, dot, filter, uniform};

const INFINITY: f64 = f64::INFINITY;

fn points(dimension: usize) -> Vec<Vec<f64>> {
    let inside = (0..40).map(|seed| uniform(dimension, seed));
    inside
        .chain([0.0, 1e-9, 0.003, 0.998, 1.0].map(|x| vec![x; dimension]))
        .collect()
}

fn values<A: Axis>(series: &Expansion<A>) -> Vec<f64> {
    points(series.basis().dimension())
        .iter()
        .map(|point| series.evaluate(point).unwrap())
        .collect()
}

fn assert_reproduces_polynomials<A: Axis>(basis: &Tensor<A>, tolerance: f64) {
    let (start, degree) = (*basis.levels().start(), basis.regularity() as i32 - 1);
    let polynomial = |x: &[f64]| {
        x.iter()
            .map(|x| 1.0 + (1.3 * x - 0.4).powi(degree))
            .product()
    };
    let series = Expansion::project(basis, start..start + 2, polynomial).unwrap();
    let expected: Vec<f64> = points(basis.dimension())
        .iter()
        .map(|point| polynomial(point))
        .collect();
    assert_close(&values(&series), &expected, tolerance, basis.regularity());
    for (level, details) in series.wavelets() {
        assert_close(details, &vec![0.0; details.len()], tolerance, level);
    }
}

#[test]
fn polynomials_are_reproduced_up_to_the_edges() {
    for order in 2..=8 {
        for family in ["db", "sym"] {
            let basis = Interval::new(&filter(&format!("{family}{order}")), 1).unwrap();
            assert_reproduces_polynomials(&basis, 1e-9);
        }
    }
    for dimension in [2, 3] {
        assert_reproduces_polynomials(&Interval::new(&filter("db2"), dimension).unwrap(), 1e-10);
        assert_reproduces_polynomials(&Piecewise::new(2, dimension).unwrap(), 1e-12);
    }
    assert_reproduces_polynomials(&Piecewise::new(9, 1).unwrap(), 1e-12);
}

#[test]
fn projection_converges_at_the_order_of_the_basis() {
    let basis = Periodized::new(&filter("db3"), 1).unwrap();
    let wave = |x: &[f64]| (std::f64::consts::TAU * x[0]).sin();
    let [coarse, fine] = [5, 8].map(|end| {
        let series = Expansion::project(&basis, 0..end, wave).unwrap();
        points(1)
            .iter()
            .zip(values(&series))
            .map(|(x, value)| (wave(x) - value).abs())
            .fold(0.0, f64::max)
    });
    assert!(
        coarse < 5e-3 && (256.0..1024.0).contains(&(coarse / fine)),
        "{coarse} {fine}"
    );
}

fn assert_start_level_is_immaterial<A: Axis>(basis: &Tensor<A>) {
    let levels = *basis.levels().start()..basis.levels().start() + 2;
    let coefficients = uniform(basis.count(Kind::Scaling, levels.end).unwrap() as usize, 6);
    let mut series = Expansion::new(basis, levels.clone(), coefficients.clone()).unwrap();
    let expected = values(&series);
    for start in [levels.end, levels.start + 1, levels.start] {
        series.set_start_level(start).unwrap();
        assert_close(&values(&series), &expected, 1e-7, start);
        let energy =
            dot(series.coefficients(), series.coefficients()) / dot(&coefficients, &coefficients);
        assert_close(&[energy], &[1.0], 1e-9, start);
    }
    assert_close(series.coefficients(), &coefficients, 1e-9, "back again");
}

#[test]
fn changing_the_start_level_keeps_the_function() {
    for dimension in 1..=3 {
        assert_start_level_is_immaterial(&Periodized::new(&filter("db4"), dimension).unwrap());
        assert_start_level_is_immaterial(&Interval::new(&filter("db2"), dimension).unwrap());
        assert_start_level_is_immaterial(&Piecewise::new(2, dimension).unwrap());
    }
    for name in [
        "db3", "db4", "sym4", "db5", "db6", "sym6", "db7", "sym7", "db8", "sym8",
    ] {
        assert_start_level_is_immaterial(&Interval::new(&filter(name), 1).unwrap());
    }
}

#[test]
fn periodized_levels_are_related_by_the_transform() {
    let (db3, fine) = (filter("db3"), uniform(256, 7));
    let mut series =
        Expansion::new(&Periodized::new(&db3, 2).unwrap(), 4..4, fine.clone()).unwrap();
    series.set_start_level(1).unwrap();
    let mut plan = Dwt::new(&db3, Boundary::Periodization, &[16, 16], 3).unwrap();
    assert_close(
        series.coefficients(),
        &plan.decompose(&fine).unwrap(),
        1e-14,
        "db3",
    );
}

fn haar(dimension: usize) -> Periodized {
    Periodized::new(&filter("haar"), dimension).unwrap()
}

#[test]
fn the_best_terms_are_the_largest() {
    let series = Expansion::new(&haar(1), 0..2, vec![1.0, -3.0, 2.0, -2.0]).unwrap();
    assert_eq!(series.best_terms(0).coefficients(), [0.0; 4]);
    assert_eq!(series.best_terms(2).coefficients(), [0.0, -3.0, 2.0, 0.0]);
    assert_eq!(series.best_terms(9).coefficients(), series.coefficients());
}

#[test]
fn besov_norms_match_sums_worked_out() {
    let norm = |s, p, q, scale: f64| {
        let coefficients = [-1.0, 2.0, 3.0, -4.0].map(|value| value * scale).to_vec();
        Besov::new(s, p, q)
            .unwrap()
            .norm(&Expansion::new(&haar(1), 0..2, coefficients).unwrap())
            / scale
    };
    for scale in [1.0, 1e200, 1e-200] {
        let norms = [
            (1.0, 2.0, 2.0),
            (1.5, 1.0, 1.0),
            (0.5, INFINITY, 1.0),
            (1.0, 2.0, INFINITY),
            (1.5, INFINITY, INFINITY),
        ];
        let expected = [1.0 + 104f64.sqrt(), 17.0, 11.0, 11.0, 17.0];
        assert_close(
            &norms.map(|(s, p, q)| norm(s, p, q, scale)),
            &expected,
            1e-13,
            scale,
        );
    }
    let square = Expansion::new(
        &haar(2),
        1..2,
        (0..16).map(|index| f64::from(index == 9)).collect(),
    )
    .unwrap();
    assert_eq!(Besov::new(3.0, 1.0, 2.0).unwrap().norm(&square), 4.0);
}

#[test]
fn a_jump_has_smoothness_one_over_p_and_no_more() {
    let growth = |s: f64| {
        let [shallow, deep] = [6, 12].map(|end| {
            let step =
                Expansion::project(&haar(1), 0..end, |x| f64::from(x[0] > 1.0 / 3.0)).unwrap();
            Besov::new(s, 1.0, INFINITY).unwrap().norm(&step)
        });
        deep / shallow
    };
    assert!(growth(1.0) < 1.1 && growth(1.5) > 4.0);
}

#[test]
fn random_functions_have_the_norm_and_sparsity_asked_for() {
    let basis = Periodized::new(&filter("db3"), 2).unwrap();
    for (p, q) in [(1.0, 1.0), (2.0, INFINITY), (INFINITY, 2.0), (0.5, 0.5)] {
        let space = Besov::new(1.2, p, q).unwrap();
        for (sparsity, most) in [(Sparsity::Dense, usize::MAX), (Sparsity::PerLevel(5), 5)] {
            let draw = |seed| space.random(&basis, 0..5, sparsity, 2.0, seed).unwrap();
            assert_close(&[space.norm(&draw(1))], &[2.0], 1e-12, (p, q));
            assert_eq!(draw(1).coefficients(), draw(1).coefficients());
            assert_ne!(draw(1).coefficients(), draw(2).coefficients());
            for (_, level) in draw(3).wavelets() {
                assert_eq!(
                    level.iter().filter(|&&value| value != 0.0).count(),
                    most.min(level.len())
                );
            }
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let basis = haar(1);
    assert!(matches!(
        Expansion::new(&basis, 0..2, vec![0.0; 3]),
        Err(Error::Length { .. })
    ));
    assert!(matches!(
        Expansion::new(&basis, 0..0, vec![INFINITY]),
        Err(Error::NotFinite { .. })
    ));
    assert!(matches!(
        Expansion::project(&basis, 0..2, |_| f64::NAN),
        Err(Error::InvalidParameter { .. })
    ));
    assert!(matches!(
        Expansion::project(&basis, 0..50, |_| 0.0),
        Err(Error::TooLarge { .. })
    ));
    assert!(matches!(
        Expansion::project(&basis, 0..99, |_| 0.0),
        Err(Error::Level { .. })
    ));
    let mut series = Expansion::project(&basis, 0..2, |x| x[0]).unwrap();
    assert!(matches!(
        series.set_start_level(3),
        Err(Error::Level { .. })
    ));
    assert!(matches!(
        series.evaluate(&[f64::NAN]),
        Err(Error::NotFinite { .. })
    ));
    for (s, p, q) in [
        (-1.0, 1.0, 1.0),
        (INFINITY, 1.0, 1.0),
        (1.0, 0.0, 1.0),
        (1.0, 1.0, f64::NAN),
    ] {
        assert!(matches!(
            Besov::new(s, p, q),
            Err(Error::InvalidParameter { .. })
        ));
    }
}

#[test]
fn a_series_that_overflows_says_so() -> Result<(), Error> {
    let haar = Periodized::new(&filter("haar"), 1)?;
    let mut series = Expansion::new(&haar, 0..1, vec![f64::MAX; 2])?;
    assert_eq!(series.evaluate(&[0.2]), Err(Error::Overflow));
    assert_eq!(series.set_start_level(1), Err(Error::Overflow));
    assert_eq!(series.levels(), 0..1);
    assert_eq!(series.coefficients(), [f64::MAX; 2]);
    Ok(())
}
