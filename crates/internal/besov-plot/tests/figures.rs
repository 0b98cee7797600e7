//! Figures, read back from their SVG.

use besov_plot::{Axis, Figure, Heat, Layer, Panel, Scale};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn figure(x: Scale, y: Scale, layers: Vec<Layer>) -> Figure {
    let panel = Panel::new(Axis::new("x", x), Axis::new("y", y), layers);
    Figure {
        title: "title".into(),
        panels: vec![panel],
        shared_y: true,
    }
}

fn categories(count: usize) -> Scale {
    Scale::Categories((0..count).map(|level| format!("level {level}")).collect())
}

/// The numbers in an attribute of each element that holds `marker`.
fn numbers(svg: &str, marker: &str, attribute: &str) -> Vec<Vec<f64>> {
    let read = |line: &str| {
        let (_, rest) = line.split_once(&format!(" {attribute}=\"")).unwrap();
        let values = rest.split('"').next().unwrap().split([' ', ',']);
        values.map(|value| value.parse().unwrap()).collect()
    };
    svg.lines()
        .filter(|line| line.contains(marker))
        .map(read)
        .collect()
}

#[test]
fn a_ranking_runs_down_from_the_top_with_bars_in_proportion() {
    let bars = Layer::Bars {
        label: String::new(),
        points: vec![[0.0, 6.0], [1.0, 2.0]],
    };
    let svg = figure(Scale::Linear, categories(2), vec![bars]).svg();
    let (bars, names) = (
        numbers(&svg, "<polygon", "points"),
        numbers(&svg, ">level ", "y"),
    );
    assert!(((bars[0][2] - bars[0][0]) / (bars[1][2] - bars[1][0]) - 3.0).abs() < 0.01);
    assert!(names[0][0] < names[1][0]);
    for (bar, name) in bars.iter().zip(names) {
        assert!((bar[1]..bar[5]).contains(&name[0]));
    }
}

#[test]
fn error_bars_stand_over_their_names_which_turn_and_thin_out_when_crowded() {
    let svg = |count: u32| {
        let points = (0..count)
            .map(|level| [level.into(), 1.0, 0.0, 3.0])
            .collect();
        let layer = Layer::ErrorBars {
            label: String::new(),
            points,
        };
        figure(categories(count as usize), Scale::Linear, vec![layer]).svg()
    };
    assert_eq!(
        numbers(&svg(3), "<circle", "cx"),
        numbers(&svg(3), ">level ", "x")
    );
    let turned = |count| {
        svg(count)
            .lines()
            .filter(|line| line.contains("rotate") && line.contains(">level "))
            .count()
    };
    assert_eq!([turned(3), turned(40)], [0, 40]);
    assert!((40..70).contains(&turned(1000)));
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes() {
    let points = [1.0, 10.0, 100.0].map(|x| [x, 1.0 / (x * x)]).into();
    let svg = figure(
        Scale::Log,
        Scale::Log,
        vec![Layer::Reference {
            label: String::new(),
            points,
        }],
    )
    .svg();
    let line = &numbers(&svg, "dasharray", "points")[0];
    assert!((0..2).all(|axis| (line[axis].midpoint(line[4 + axis]) - line[2 + axis]).abs() < 0.1));
}

#[test]
fn an_inner_band_is_darker_and_a_gap_splits_it() {
    let band = |width: f64, middle: f64| Layer::Band {
        label: String::new(),
        points: [0.0, 1.0, middle, 3.0, 4.0]
            .map(|x| [x, -width, width])
            .into(),
    };
    let figure = figure(
        Scale::Linear,
        Scale::Linear,
        vec![band(2.0, 2.0), band(1.0, f64::NAN)],
    );
    assert_eq!(figure.svg().matches("<polygon").count(), 3);
    let picture = tiny_skia::Pixmap::decode_png(&figure.png().unwrap()).unwrap();
    let red = |y| picture.pixel(310, y).unwrap().red();
    assert!(red(500) + 30 < red(220) && red(220) < 230);
}

fn scale() -> impl Strategy<Value = Scale> {
    prop_oneof![
        Just(Scale::Linear),
        Just(Scale::Log),
        Just(Scale::Time),
        (0..5_usize).prop_map(categories)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_on_any_scales_can_be_drawn(
        x in scale(),
        y in scale(),
        values in vec(prop_oneof![-5.0..5.0, proptest::num::f64::ANY], 0..20),
        is_heat: bool,
    ) {
        let label = || "label".to_owned();
        let pairs = || values.as_chunks().0.to_vec();
        let mut layers = vec![
            Layer::Points { label: label(), points: pairs() },
            Layer::Line { label: label(), points: pairs() },
            Layer::Bars { label: label(), points: pairs() },
            Layer::Band { label: label(), points: values.as_chunks().0.to_vec() },
            Layer::ErrorBars { label: label(), points: values.as_chunks().0.to_vec() },
        ];
        if let (true, [x, y, ..]) = (is_heat, &pairs()[..]) {
            layers.push(Layer::Heat(Heat { label: label(), x: *x, y: *y, values: values.clone() }));
        }
        let svg = figure(x, y, layers).svg();
        prop_assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
}
