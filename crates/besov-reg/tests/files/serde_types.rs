//! The public types that users store through serde, apart from a model.

use std::fmt::Debug;

use besov_reg::paper::{Bounds, Grids, StartValues};
use besov_reg::{Column, Kind, Preset, Regressor, Schema, Settings};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Names, each with the bytes in hexadecimal that release 0.1.0 wrote through postcard.
const RELEASED: &str = include_str!("../../fixtures/postcard-0.1.0.txt");

fn assert_released<T: DeserializeOwned + PartialEq + Debug>(name: &str, expected: &T) {
    let mut lines = RELEASED.lines().filter_map(|line| line.split_once(' '));
    let (_, digits) = lines.find(|line| line.0 == name).unwrap();
    let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    let bytes: Vec<u8> = (0..digits.len()).step_by(2).map(byte).collect();
    let (found, rest) = postcard::take_from_bytes::<T>(&bytes).unwrap();
    assert_eq!((&found, rest.len()), (expected, 0), "{name}");
}

fn assert_round_trips<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let (json, bytes) = (
        serde_json::to_string(value).unwrap(),
        postcard::to_allocvec(value).unwrap(),
    );
    assert_eq!(&serde_json::from_str::<T>(&json).unwrap(), value);
    assert_eq!(&postcard::from_bytes::<T>(&bytes).unwrap(), value);
}

#[test]
fn what_the_first_release_stored_by_position_still_loads() {
    assert_released("default", &Settings::new());
    assert_released(
        "averaged",
        &Settings::new().preset(Preset::Averaged).seed(7),
    );
    let grids = Grids::printed()
        .start_levels([1, 2])
        .start_values(StartValues::Shared)
        .margins([0.5])
        .extra_thresholds([2.0])
        .max_depth(5);
    let paper = Settings::new()
        .preset(Preset::Paper)
        .seed(300)
        .input_box([(-1.0, 2.0)])
        .expected_rows(1000)
        .memory_cap(1 << 24)
        .bounds(Bounds::new(2.0, 1.0, 0.25).unwrap())
        .grids(grids);
    assert_released("paper", &paper);

    let day = Column::new("day", Kind::Time);
    assert_released("column", &day);
    assert_released(
        "schema",
        &Schema::new(vec![day], Column::new("ppm", Kind::Number)),
    );

    let model = include_bytes!("../../fixtures/format-1/default-clipped.besov");
    assert_released(
        "summary",
        Regressor::from_bytes(model).unwrap().summary().unwrap(),
    );
}

#[test]
fn later_settings_and_columns_round_trip_by_name_and_by_position() {
    for preset in [
        Preset::Default,
        Preset::Averaged,
        Preset::Paper,
        Preset::Online,
    ] {
        let plain = Settings::new().preset(preset).seed(9);
        assert_round_trips(&plain);
        assert_round_trips(&plain.clone().missing_inputs(true));
        let noisy = plain.clone().correlated_noise(true).min_scale(1, 0.3);
        assert_round_trips(&noisy.quantile(0.1).cyclic(4, 360.0));
        assert_round_trips(&plain.clone().increasing([0, 3]).decreasing([2]));
        assert_round_trips(&plain.categories([0, 700]).times([2]));
    }
    for kind in [Kind::Number, Kind::Time, Kind::Category, Kind::Binary] {
        assert_round_trips(&Column::new("answer", kind).with_levels(["no", "yes"]));
    }
}
