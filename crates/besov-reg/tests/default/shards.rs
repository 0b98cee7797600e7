//! Shards that met a category's levels in different orders.

use besov_reg::{Column, Kind, Regressor, Schema, Settings};

use crate::Table;

fn effect(level: &str) -> f64 {
    match level {
        "ash" => 0.0,
        "birch" => 3.0,
        "cedar" => -2.0,
        _ => 6.0,
    }
}

/// A model of rows that take these levels in turn, and number them in that order.
fn shard(levels: &[&str], seed: u64) -> Regressor {
    let mut model = Regressor::new(2, Settings::new().categories([1])).unwrap();
    let tree = Column::new("tree", Kind::Category).with_levels(levels.iter().copied());
    let [age, height] = ["age", "height"].map(|name| Column::new(name, Kind::Number));
    model
        .set_schema(Schema::new(vec![age, tree], height))
        .unwrap();
    let table = Table::draw(1, 60, seed, |x, rng| x[0] + 0.1 * crate::gauss(rng));
    for (row, (x, y)) in table.x.into_iter().zip(table.y).enumerate() {
        let code = row % levels.len();
        model
            .learn_one(&[x, code as f64], y + effect(levels[code]))
            .unwrap();
    }
    model
}

#[test]
fn levels_are_matched_by_name_whichever_shard_comes_first() {
    let shards = [
        shard(&["ash", "birch", "cedar"], 1),
        shard(&["cedar", "oak", "ash"], 2),
    ];
    let [forward, backward] = [[0, 1], [1, 0]].map(|[first, second]| {
        let mut merged = shards[first].clone();
        merged.merge(&shards[second]).unwrap();
        Regressor::from_bytes(&merged.to_bytes().unwrap()).unwrap()
    });
    for level in ["ash", "birch", "cedar", "oak"] {
        let [one, other] = [&forward, &backward].map(|model| {
            let levels = model.schema().unwrap().inputs()[1].levels();
            assert_eq!(levels.len(), 4);
            let code = levels.iter().position(|name| name == level).unwrap();
            model.predict_one(&[0.5, code as f64]).unwrap()
        });
        assert!((one - 0.5 - effect(level)).abs() < 0.15, "{level}: {one}");
        assert!((one - other).abs() < 1e-9, "{level}: {one} and {other}");
    }
}
