//! Filters, and the functions φ and ψ that they define.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use wavelets::piecewise::{legendre, legendre_coefficient};
use wavelets::{Error, Filter, Kind, Regularity, Wavelet};

use crate::{all_filters, assert_close, dot, filter, uniform};

#[test]
fn every_filter_is_orthonormal_to_rounding_error() {
    for filter in all_filters() {
        let (low, high) = (filter.low_pass(), filter.high_pass());
        for shift in (0..low.len()).step_by(2) {
            let products = [
                dot(low, &low[shift..]),
                dot(low, &high[shift..]),
                dot(high, &low[shift..]),
            ];
            assert_close(
                &products,
                &[f64::from(shift == 0), 0.0, 0.0],
                3.0 * f64::EPSILON,
                filter.name(),
            );
        }
        let taps_a_moment = if filter.name().starts_with("coif") {
            3
        } else {
            2
        };
        assert_eq!(
            filter.vanishing_moments(),
            low.len() / taps_a_moment,
            "{filter}"
        );
    }
}

#[test]
fn every_filter_is_regular_up_to_its_vanishing_moments_and_no_further() {
    for filter in all_filters() {
        let (wavelet, order) = (Wavelet::new(&filter).unwrap(), filter.vanishing_moments());
        let report = Regularity::check(&wavelet, order).unwrap();
        assert!(report.holds(), "{filter}: {report:?}");
        let report = Regularity::check(&wavelet, order + 1).unwrap();
        assert!(!report.holds(), "{filter}: {report:?}");
    }
}

#[test]
fn point_values_solve_the_refinement_equation() {
    for name in [
        "haar", "db2", "db3", "db4", "sym6", "db7", "db11", "coif1", "coif5",
    ] {
        let filter = filter(name);
        let wavelet = Wavelet::new(&filter).unwrap();
        for x in uniform(50, 1) {
            // On a grid coarse enough that 2x − k is exact.
            let x = ((x * (filter.low_pass().len() + 1) as f64 - 1.0) * 2f64.powi(45)).round()
                / 2f64.powi(45);
            let fine: Vec<f64> = (0..30)
                .map(|k| SQRT_2 * wavelet.phi(2.0 * x - f64::from(k)).unwrap())
                .collect();
            let values = [wavelet.phi(x).unwrap(), wavelet.psi(x).unwrap()];
            assert_close(
                &values,
                &[
                    dot(filter.low_pass(), &fine),
                    dot(filter.high_pass(), &fine),
                ],
                2e-10,
                name,
            );
        }
    }
}

#[test]
fn values_and_constants_match_closed_forms() {
    let root = 3f64.sqrt();
    let db2 = Wavelet::new(&filter("db2")).unwrap();
    let values = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0].map(|x| 4.0 * db2.phi(x).unwrap());
    assert_close(
        &values,
        &[
            0.0,
            2.0 + root,
            2.0 + 2.0 * root,
            0.0,
            2.0 - 2.0 * root,
            2.0 - root,
            0.0,
        ],
        1e-13,
        "db2",
    );
    let (phi, psi) = (db2.constants(Kind::Scaling), db2.constants(Kind::Wavelet));
    assert_close(
        &[phi.sup_norm, phi.overlap, psi.sup_norm],
        &[(1.0 + root) / 2.0, root, root],
        1e-13,
        "db2",
    );

    let haar = Wavelet::new(&Filter::haar()).unwrap();
    assert_eq!(
        [-0.1, 0.0, 0.49, 0.5, 1.0].map(|x| haar.psi(x).unwrap()),
        [0.0, 1.0, 1.0, -1.0, 0.0]
    );
    let psi = haar.constants(Kind::Wavelet);
    assert_eq!([psi.overlap, psi.sup_norm, psi.l1_norm], [1.0; 3]);
    assert!(matches!(haar.phi(f64::NAN), Err(Error::NotFinite { .. })));
}

#[test]
fn a_users_filter_is_validated() {
    let rounded: Vec<f64> = filter("sym4")
        .low_pass()
        .iter()
        .map(|tap| (tap * 1e11).round() / 1e11)
        .collect();
    let custom = Filter::new(&rounded).unwrap();
    assert_eq!(custom.vanishing_moments(), 4);
    let value = |filter: &Filter| Wavelet::new(filter).unwrap().psi(3.3).unwrap();
    assert_close(
        &[value(&custom)],
        &[value(&filter("sym4"))],
        1e-8,
        "rounded",
    );

    assert_eq!(Filter::new(&[]), Err(Error::FilterLength(0)));
    assert_eq!(Filter::new(&[1.0]), Err(Error::FilterLength(1)));
    assert!(matches!(
        Filter::new(&[f64::NAN, 1.0]),
        Err(Error::NotFinite { index: 0, .. })
    ));
    assert!(matches!(
        Filter::new(&[0.5; 4]),
        Err(Error::NotOrthonormal { shift: 2, .. })
    ));
    assert!(matches!(
        Filter::new(&[1.0, 0.0]),
        Err(Error::InvalidParameter { .. })
    ));
    // Good for transforms, but its φ is a box of width 3, which overlaps its translates.
    let stretched = Filter::new(&[FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2]).unwrap();
    assert!(matches!(
        Wavelet::new(&stretched),
        Err(Error::UnsuitableFilter { .. })
    ));
}

#[test]
fn unknown_names_and_orders_are_refused() {
    for name in ["", "db", "haar2", "bior2.3", "db-1", "dé4"] {
        assert!(
            matches!(name.parse::<Filter>(), Err(Error::UnknownName { .. })),
            "{name}"
        );
    }
    for name in ["db0", "db21", "sym1", "sym11", "coif0", "coif6"] {
        assert!(
            matches!(name.parse::<Filter>(), Err(Error::OutOfRange { .. })),
            "{name}"
        );
    }
}

#[test]
fn legendre_values_agree_with_their_coefficients() {
    let mut values = [0.0; 40];
    legendre(1.0, &mut values);
    let norms: Vec<f64> = (0..40)
        .map(|degree| f64::from(2 * degree + 1).sqrt())
        .collect();
    assert_close(&values, &norms, 1e-12, "at 1");
    for u in [-0.9, 0.0, 0.37f64] {
        legendre(u, &mut values);
        let expand = |degree| {
            (0..14)
                .map(|power| legendre_coefficient(power, degree) * u.powi(power as i32))
                .sum()
        };
        assert_close(
            &values[..12],
            &(0..12).map(expand).collect::<Vec<f64>>(),
            1e-11,
            u,
        );
    }
}

#[test]
fn legendre_coefficients_of_any_degree_are_right_or_infinite() {
    // Bonnet's recurrence ties three degrees together, also across the changes of method.
    let plain =
        |power, degree| legendre_coefficient(power, degree) / (2.0 * degree as f64 + 1.0).sqrt();
    for (power, degree) in [
        (5, 20),
        (21, 22),
        (40, 101),
        (1, 2000),
        (3, 2002),
        (3, 1 << 20),
    ] {
        let n = degree as f64;
        let expected = (2.0 * n + 1.0) * plain(power - 1, degree) - n * plain(power, degree - 1);
        assert_close(
            &[(n + 1.0) * plain(power, degree + 1) / expected],
            &[1.0],
            1e-12,
            degree,
        );
    }
    assert_eq!(legendre_coefficient(usize::MAX, usize::MAX), f64::INFINITY);
    let limit = -2.0 / std::f64::consts::PI.sqrt();
    assert_close(
        &[legendre_coefficient(0, usize::MAX - 1)],
        &[limit],
        1e-14,
        "at zero",
    );
}

#[test]
fn the_cdf_filters_have_their_moments_and_give_no_basis() {
    let eighths = Filter::cdf53()
        .dual_low_pass()
        .iter()
        .map(|tap| tap * 8.0 / SQRT_2)
        .collect::<Vec<_>>();
    assert_close(&eighths, &[-1.0, 2.0, 6.0, 2.0, -1.0, 0.0], 1e-14, "5/3");
    for (name, moments) in [("bior2.2", 2), ("bior4.4", 4)] {
        let filter = filter(name);
        assert_eq!((filter.name(), filter.vanishing_moments()), (name, moments));
        assert!(matches!(
            Wavelet::new(&filter),
            Err(Error::UnsuitableFilter { .. })
        ));
    }
}
