//! Each shape on curves that lack it, against closed forms.

use besov_curve::{Cells, Curve, Grid, Line, Patch, Shape};
use besov_learners::Sample;
use besov_shape::{Direction, monotone, seamless};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const NOISE: f64 = 0.01;

/// Points that fill the cube evenly.
fn sample(dimension: usize, rows: usize) -> Sample {
    let steps = [2.0_f64, 3.0, 5.0, 7.0].map(f64::sqrt);
    let x = (0..rows * dimension).map(|k| ((k / dimension) as f64 * steps[k % dimension]).fract());
    Sample::new(dimension, x.collect(), vec![0.0; rows]).unwrap()
}

fn grid(count: u32) -> Vec<f64> {
    (0..=count)
        .map(|k| f64::from(k) / f64::from(count))
        .collect()
}

#[test]
fn small_steps_go_and_a_jump_stays() {
    let height = |x: f64| x + 5.0 * f64::from(x > 0.5);
    let heights = grid(200)
        .windows(2)
        .map(|ends| height(ends[0].midpoint(ends[1])))
        .collect();
    let stairs = Curve::from_shape(Shape::Line(Line::new(grid(200), 1, heights))).unwrap();
    let smooth = seamless(&stairs, &sample(1, 300), NOISE);
    assert!(smooth.at(&[0.5]) - smooth.at(&[0.5 - 1e-9]) > 4.99);
    let far: Vec<f64> = grid(5000)
        .into_iter()
        .filter(|x| (x - 0.5).abs() > 0.15)
        .collect();
    for (x, slope) in far.iter().zip(smooth.slopes(&far, 1, 0)) {
        assert!(
            (smooth.at(&[*x]) - height(*x)).abs() < 1e-3 && (slope - 1.0).abs() < 0.1,
            "{slope} at {x}"
        );
    }
}

#[test]
fn a_surface_loses_its_step_unless_the_rows_show_it() {
    for (step, expected) in [(0.01, 0.0), (1.0, 1.0)] {
        // x + 2y, and the step where x reaches a half.
        let leaf =
            |centre: f64, height: f64| [centre, 4.0, 0.5, 2.0, centre + 1.0 + height, 0.25, 1.0];
        let patches = vec![
            Patch::Split {
                axis: 0,
                at: 0.5,
                high: 2,
            },
            Patch::Leaf(0),
            Patch::Leaf(1),
        ];
        let cells = Cells::new(2, 1, patches, [leaf(0.25, 0.0), leaf(0.75, step)].concat());
        let smooth = seamless(
            &Curve::from_shape(Shape::Cells(cells))
                .unwrap()
                .reading(&[2, 0]),
            &sample(3, 1000),
            NOISE,
        );
        assert!(
            (smooth.at(&[0.3, 0.0, 0.5]) - smooth.at(&[0.3, 0.0, 0.5 - 1e-9]) - expected).abs()
                < 1e-6
        );
        assert!((smooth.at(&[0.3, 0.0, 0.1]) - 0.7).abs() < 1e-3);
    }
}

#[test]
fn a_parabola_is_flattened_at_the_level_of_least_squares() {
    // The nearest increasing function to (x - 1/2)^2 is 1/16 up to x = 3/4.
    let parabola = Curve::from_shape(Shape::Line(Line::new(
        vec![0.0, 1.0],
        3,
        vec![0.0, 0.0, 0.25],
    )))
    .unwrap();
    let rising = monotone(
        &parabola,
        &sample(1, 2000),
        NOISE,
        &[(0, Direction::Increasing)],
    );
    for x in grid(20) {
        assert!((rising.at(&[x]) - (x.max(0.75) - 0.5).powi(2)).abs() < 1e-3);
    }
}

#[test]
fn a_monotone_function_is_left_nearly_as_it_is() {
    let curve = Curve::from_fn(|x| {
        (3.0 * x[0]).exp() * x[2] * (1.0 - x[1]) + f64::from(x[0] > 0.37) + (9.0 * x[3]).sin()
    });
    let rows = sample(4, 1000);
    let ordered = monotone(
        &curve,
        &rows,
        NOISE,
        &[(0, Direction::Increasing), (1, Direction::Decreasing)],
    );
    let squares = rows
        .points()
        .chunks(4)
        .map(|x| (ordered.at(x) - curve.at(x)).powi(2));
    let error = squares.sum::<f64>() / 1000.0;
    assert!(error < 1e-3, "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_sum_of_grids_is_put_in_order(heights in vec(-3.0..3.0, 48), signs in vec(-1..=1_i8, 4), point in vec(0.0..=1.0_f64, 4), rows in 1..60_usize) {
        let term = |(heights, pair): (&[f64], [usize; 2])| {
            (1.0, Curve::from_shape(Shape::Grid(Grid::new(vec![4, 4], heights.to_vec()))).unwrap().reading(&pair))
        };
        let curve = Curve::blend(heights.chunks(16).zip([[0, 1], [1, 2], [0, 2]]).map(term));
        let direction = |at: usize| if signs[at] > 0 { Direction::Increasing } else { Direction::Decreasing };
        let directions: Vec<_> = (0..4).filter(|&at| signs[at] != 0).map(|at| (at, direction(at))).collect();
        let ordered = monotone(&curve, &sample(4, rows), NOISE, &directions);
        for (at, _) in directions {
            let close = std::iter::successors(Some(point[at].min(0.99)), |x: &f64| Some(x.next_up())).take(40);
            for places in [grid(60), close.collect()] {
                let points: Vec<f64> = places.iter().flat_map(|&x| [&point[..at], &[x], &point[at + 1..]].concat()).collect();
                prop_assert!(ordered.values(&points, 4).iter().map(|value| f64::from(signs[at]) * value).is_sorted());
            }
        }
    }

    #[test]
    fn a_seamless_line_is_within_the_noise_of_any_other(coefficients in vec(-1.0..1.0_f64, 40), size in 0.001..3.0_f64, rows in 2..400_usize) {
        let line = Line::new(grid(10), 4, coefficients.iter().map(|c| size * c).collect());
        let (curve, rows) = (Curve::from_shape(Shape::Line(line)).unwrap(), sample(1, rows));
        let smooth = seamless(&curve, &rows, NOISE);
        let squares: f64 = rows.column(0).map(|x| (smooth.at(&[x]) - curve.at(&[x])).powi(2)).sum();
        // Less than the noise that a fit of so many coefficients takes in, by a factor of four.
        prop_assert!(squares < 10.0 * NOISE, "{}", squares);
    }
}
