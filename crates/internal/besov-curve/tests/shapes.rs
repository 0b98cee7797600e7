//! Shapes against closed forms, and against parts that do not fit together.

use besov_curve::{
    Cells, Curve, Feature, Forest, Grid, Line, Monotone, Node, Patch, Ramp, Shape, Spline, Warp,
    isotonic,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn curve(shape: Shape) -> Curve {
    Curve::from_shape(shape).unwrap()
}

fn line() -> impl Strategy<Value = Curve> {
    (vec(0.001..0.999, 0..6), 1..5_usize, vec(-3.0..3.0, 28)).prop_map(|(mut knots, order, all)| {
        knots.extend([0.0, 1.0]);
        knots.sort_by(f64::total_cmp);
        let coefficients = all[..(knots.len() - 1) * order].to_vec();
        curve(Shape::Line(Line::new(knots, order, coefficients)))
    })
}

fn numbers() -> impl Strategy<Value = Vec<f64>> {
    vec(
        prop_oneof![9 => Just(0.0), 9 => Just(1.0), 1 => any::<f64>(), 1 => Just(f64::NAN)],
        0..17,
    )
}

fn any_shape() -> impl Strategy<Value = Shape> {
    let patch = prop_oneof![
        (0..3_u32).prop_map(Patch::Leaf),
        (0..3_u8, any::<f64>(), 0..5_u32).prop_map(|(axis, at, high)| Patch::Split {
            axis,
            at,
            high
        }),
    ];
    let sides = || vec(0..6_usize, 0..4);
    prop_oneof![
        (numbers(), 0..14_usize, numbers()).prop_map(|(a, b, c)| Shape::Line(Line::new(a, b, c))),
        (0..5_usize, 0..3_usize, vec(patch, 0..4), numbers())
            .prop_map(|(a, b, c, d)| Shape::Cells(Cells::new(a, b, c, d))),
        (sides(), numbers()).prop_map(|(a, b)| Shape::Grid(Grid::new(a, b))),
        (sides(), numbers()).prop_map(|(a, b)| Shape::Spline(Spline::new(
            vec![Warp::Identity; 2],
            a,
            b
        ))),
    ]
}

#[test]
fn a_line_has_the_values_of_its_pieces() {
    let line = Line::new(vec![0.0, 0.3, 1.0], 3, vec![1.0, -2.0, 0.5, 0.0, 1.0, 3.0]);
    assert_eq!(
        curve(Shape::Line(line)).values(&[0.0, 0.15, 1.0], 1),
        [3.5, 1.0, 4.0]
    );
}

#[test]
fn a_forest_of_even_steps_has_their_mean_slope() {
    let bins = Line::new(
        (0..=32).map(|k| f64::from(k) / 32.0).collect(),
        1,
        (0..32).map(f64::from).collect(),
    );
    let stump = |k: u32| {
        let split = Node::Split {
            feature: 0,
            first: k as u8,
            low: 1,
            high: 3 * k + 2,
        };
        [split, Node::Leaf(0.0), Node::Leaf(0.25)]
    };
    let forest = Forest::new(
        vec![Feature::new(0, bins)],
        (0..31).map(|k| 3 * k).collect(),
        (0..31).flat_map(stump).collect(),
    );
    let slopes = curve(Shape::Forest(forest)).slopes(&[0.0, 0.3, 0.61], 1, 0);
    assert!(
        slopes.iter().all(|slope| (slope - 8.0).abs() < 1e-9),
        "{slopes:?}"
    );
}

#[test]
fn a_damaged_spline_is_refused() {
    let is_valid = |warp, sides: [usize; 2], value| {
        let spline = Spline::new(vec![warp; 2], sides.to_vec(), vec![value; 24]);
        Curve::from_shape(Shape::Spline(spline)).is_ok()
    };
    assert!(is_valid(Warp::around(0.5, 0.1), [4, 6], 1.0));
    assert!(!is_valid(Warp::around(0.5, 0.0), [4, 6], 1.0));
    assert!(!is_valid(Warp::Identity, [3, 8], 1.0));
    assert!(!is_valid(Warp::Identity, [5, 6], 1.0));
    assert!(!is_valid(Warp::Identity, [4, 6], f64::NAN));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_compact_sum_has_the_values_of_its_parts(parts in vec((-2.0..2.0, line()), 1..4), x in 0.0..=1.0) {
        let expected: f64 = parts.iter().map(|(weight, line)| weight * line.at(&[x])).sum();
        prop_assert!((Curve::blend(parts).compact().at(&[x]) - expected).abs() < 1e-10);
    }

    #[test]
    fn the_slope_of_a_line_is_that_of_its_values(line in line(), x in 0.001..0.999) {
        let values = line.clone();
        let slopes = [line, Curve::from_fn(move |x| values.at(x))].map(|curve| curve.slopes(&[x], 1, 0)[0]);
        prop_assert!((slopes[0] - slopes[1]).abs() < 1e-3 * (1.0 + slopes[0].abs()));
    }

    /// Each value is the greatest, over starts, of the least mean over ends.
    #[test]
    fn isotonic_regression_meets_the_max_min_formula(values in vec(-3.0..3.0, 1..9)) {
        let weight = |k: usize| 1.0 + (k % 3) as f64;
        let mean = |start, end| (start..=end).map(|k| weight(k) * values[k]).sum::<f64>() / (start..=end).map(weight).sum::<f64>();
        let mut ordered = values.clone();
        isotonic(&mut ordered, weight);
        for (k, found) in ordered.into_iter().enumerate() {
            let least = |start| (k..values.len()).map(|end| mean(start, end)).fold(f64::MAX, f64::min);
            prop_assert!((found - (0..=k).map(least).fold(f64::MIN, f64::max)).abs() < 1e-12);
        }
    }

    #[test]
    fn grids_and_splines_reproduce_a_plane(a in 4..9_usize, b in 4..9_usize, x in 0.0..=1.0, y in 0.0..=1.0) {
        let plane = |x: f64, y: f64| 1.0 + 2.0 * x - 3.0 * y;
        let table = |place: fn(usize, usize) -> f64| (0..a * b).map(|i| plane(place(i / b, a), place(i % b, b))).collect();
        let grid = Grid::new(vec![a, b], table(|i, side| i as f64 / (side - 1) as f64));
        let spline = Spline::new(vec![Warp::Identity; 2], vec![a, b], table(|i, side| (i as f64 - 1.0) / (side - 3) as f64));
        for shape in [Shape::Grid(grid), Shape::Spline(spline)] {
            let curve = curve(shape);
            prop_assert!((curve.at(&[x, y]) - plane(x, y)).abs() < 1e-12);
            prop_assert!((curve.slopes(&[x, y], 2, 1)[0] + 3.0).abs() < 1e-6);
        }
    }

    #[test]
    fn a_lattice_is_refused_or_finite_everywhere(
        dimension in 0..3_usize, axis in 0..2_usize, places in numbers(), ends in numbers(), inner in line(), point in numbers()
    ) {
        let nodes = places.into_iter().take(3).map(|place| (place, 1.0)).collect();
        let ramp = Ramp::new(axis, nodes, [0.0, 1.0].into_iter().zip(ends).collect());
        if let Ok(curve) = Curve::from_monotone(Monotone::new(dimension, vec![ramp]), inner) {
            prop_assert!(curve.at(&point).is_finite());
        }
    }

    #[test]
    fn a_shape_is_refused_or_finite_everywhere(shape in any_shape(), point in numbers()) {
        if let Ok(curve) = Curve::from_shape(shape) {
            prop_assert!(curve.at(&point).is_finite());
        }
    }
}
