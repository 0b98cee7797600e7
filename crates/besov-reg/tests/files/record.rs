//! Writes the fixtures that the latest format still lacks: `cargo test -p besov-reg --test files -- --ignored`.

use std::fs;
use std::path::Path;

use besov_reg::{Column, Kind, Link, Preset, Regressor, Rows, Schema, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::{answers, later_answers};

/// From a row of uniform inputs and a uniform draw to its target. It may change the inputs.
type Target = fn(&mut [f64], f64) -> f64;

fn wave(x: &mut [f64], draw: f64) -> f64 {
    (6.0 * x[0]).sin() + x[x.len() - 1] + 0.2 * draw
}

/// A category, a number with blanks, and a product of three.
fn table(x: &mut [f64], draw: f64) -> f64 {
    let y = 9.0 * x[2] * x[3] * x[4] + f64::from(x[0] > 0.5 && x[1] > 0.4) + 0.2 * draw;
    x[0] = (4.0 * x[0]).floor();
    x[1] = if x[1] < 0.1 { f64::NAN } else { x[1] };
    y
}

/// Between them, these have every section and every kind of curve, reading and link.
fn models() -> Vec<(&'static str, Regressor)> {
    let new = Settings::new;
    let calendar: Target = |x, draw| {
        x[0] = (7e7 * x[0]).round();
        (x[0] / 86_400.0 % 7.0).floor() + 0.2 * draw
    };
    let decades: Target = |x, draw| {
        let y = wave(x, draw);
        x[0] = 1e6_f64.powf(x[0] - 1.0);
        y
    };
    let cases: [(_, _, usize, _, Target); 15] = [
        (
            "table",
            5,
            60,
            new().categories([0]).missing_inputs(true),
            table,
        ),
        ("calendar", 1, 60, new().times([0]), calendar),
        ("decades", 1, 40, new(), decades),
        ("logit", 1, 400, new(), |x, draw| {
            f64::from(draw < 1.0 / (1.0 + (4.0 - 14.0 * x[0]).exp()))
        }),
        ("log", 1, 60, new(), |x, draw| {
            (6.0 * x[0] + 2.0 * draw).exp()
        }),
        (
            "monotone",
            2,
            30,
            new().decreasing([0]).increasing([1]),
            |x, draw| x[1] * (1.0 - x[0]) + 0.05 * draw,
        ),
        ("cyclic", 1, 30, new().cyclic(0, 1.0).quantile(0.8), wave),
        (
            "groups",
            1,
            40,
            new().correlated_noise(true).min_scale(0, 0.2),
            wave,
        ),
        ("summed", 4, 3000, new().memory_cap(1 << 20), wave),
        ("predict-only", 2, 30, new(), wave),
        ("online", 1, 40, new().preset(Preset::Online), wave),
        ("averaged", 1, 30, new().preset(Preset::Averaged), wave),
        ("paper", 1, 30, new().preset(Preset::Paper), wave),
        (
            "exposure",
            2,
            60,
            new().exposure(1).keep_outliers(true),
            |x, draw| (12.0 * x[1] * x[0] * draw).floor(),
        ),
        ("wavelet", 1, 20, new().preset(Preset::Wavelet), wave),
    ];
    let fit = |(name, inputs, count, settings, target): (_, usize, usize, _, Target)| {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let mut x: Vec<f64> = (0..count * inputs).map(|_| rng.random()).collect();
        let y: Vec<f64> = x
            .chunks_mut(inputs)
            .map(|x| target(x, rng.random()))
            .collect();
        let (weights, groups): (Vec<f64>, Vec<u64>) = (0..count as u32)
            .map(|i| (f64::from(1 + i % 3), u64::from(i % 8)))
            .unzip();
        let (mut model, mut rows) = (Regressor::new(inputs, settings).unwrap(), Rows::new(&x, &y));
        if name == "groups" {
            rows = rows.weights(&weights).groups(&groups);
        }
        model.learn(rows).unwrap();
        match name {
            "logit" => assert_eq!(model.link().unwrap(), Link::Logit),
            "log" => assert_eq!(model.link().unwrap(), Link::Log),
            _ => {}
        }
        if name == "table" {
            let mut columns =
                Vec::from_iter((0..inputs).map(|at| Column::new(format!("x{at}"), Kind::Number)));
            columns[0] = Column::new("kind", Kind::Category).with_levels(["a", "b", "c", "d"]);
            model
                .set_schema(Schema::new(columns, Column::new("y", Kind::Number)))
                .unwrap();
            model.set_attribute("missing", "-999");
        }
        (
            name,
            if name == "predict-only" {
                model.predict_only().unwrap()
            } else {
                model
            },
        )
    };
    cases.map(fit).into()
}

#[test]
#[ignore = "it writes the fixtures"]
fn record_the_latest_format() {
    let models = models();
    let format = models[0].1.to_bytes().unwrap()[8];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/format-{format}"));
    fs::create_dir_all(&folder).unwrap();
    // A fixture that is there already never changes.
    let is_new = |(name, _): &(&str, Regressor)| !folder.join(format!("{name}.besov")).exists();
    for (name, mut model) in models.into_iter().filter(is_new) {
        let mut facts = json!({
            "settings": model.settings(),
            "schema": model.schema(),
            "rows": model.rows(),
            "summary": model.summary().unwrap(),
            "answers": answers(&model).unwrap(),
            "later_answers": later_answers(&model),
            "risk_bound": model.certificate((-1e3, 1e3), 0.9).ok().map(|found| found.risk_bound()),
        });
        model.save(folder.join(format!("{name}.besov"))).unwrap();
        if matches!(
            model.preset(),
            Preset::Paper | Preset::Online | Preset::Wavelet
        ) {
            let x = vec![0.5; model.inputs()];
            model.learn_many(&x.repeat(2), &[0.3, 0.4]).unwrap();
            facts["after_two_rows"] = model.predict_one(&x).unwrap().into();
        }
        fs::write(folder.join(format!("{name}.json")), facts.to_string()).unwrap();
    }
}
