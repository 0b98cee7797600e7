//! Learns daily sales with a date and a category, stores the model without its rows, and serves it from four threads.
//!
//! `cargo run -p besov-reg --example service`

use std::thread;

use besov_reg::{Column, Error, Kind, Regressor, Schema, Settings};

const DAY: f64 = 86_400.0;
/// Monday 2024-01-01, in days since 1970.
const FIRST_DAY: u32 = 19_723;
const SHOPS: [&str; 4] = ["harbour", "market", "station", "university"];

fn train() -> Result<Vec<u8>, Error> {
    let inputs = vec![
        Column::new("date", Kind::Time),
        Column::new("shop", Kind::Category).with_levels(SHOPS),
    ];
    let mut regressor = Regressor::new(2, Settings::new())?;
    regressor.set_schema(Schema::new(inputs, Column::new("sales", Kind::Number)))?;
    for day in 0..140 {
        for (shop, usual) in (0..).zip([40.0, 90.0, 65.0, 20.0]) {
            let weekend = if day % 7 >= 5 { 25.0 } else { 0.0 };
            let noise = 3.0 * f64::from((4 * day + shop) * (4 * day + shop)).sin();
            let date = f64::from(FIRST_DAY + day) * DAY;
            regressor.learn_one(&[date, f64::from(shop)], usual + weekend + noise)?;
        }
    }
    regressor.predict_only()?.to_bytes()
}

fn main() -> Result<(), Error> {
    let regressor = &Regressor::from_bytes(&train()?)?;
    let saturday = f64::from(FIRST_DAY + 138) * DAY;
    thread::scope(|scope| {
        let request = move |shop: u8| regressor.predict_interval(&[saturday, f64::from(shop)], 0.9);
        let answers = [0, 1, 2, 3].map(|shop| scope.spawn(move || request(shop)));
        for (name, answer) in SHOPS.into_iter().zip(answers) {
            let (low, high) = answer.join().expect("a prediction does not panic")?;
            println!("{name} on a Saturday: {low:.0} to {high:.0}");
        }
        Ok(())
    })
}
