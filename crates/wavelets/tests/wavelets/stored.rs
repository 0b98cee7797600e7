//! Saving, loading and damaged values.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::{from_str, from_value, json, to_string, to_value};
use wavelets::{
    Besov, Boundary, Denoiser, Error, Expansion, Filter, Interval, Periodized, Piecewise, Sparsity,
};

use crate::{filter, uniform};

/// The value after a trip through JSON and one through postcard.
fn reloaded<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let value: T = from_str(&to_string(value).unwrap()).unwrap();
    postcard::from_bytes(&postcard::to_stdvec(&value).unwrap()).unwrap()
}

#[test]
fn settings_and_results_come_back_the_same() -> Result<(), Error> {
    for filter in [
        filter("haar"),
        Filter::cdf97(),
        Filter::new(filter("db3").low_pass())?,
    ] {
        assert_eq!(reloaded(&filter), filter);
    }
    let denoiser = Denoiser::new(&Filter::cdf53())
        .boundary(Boundary::Smooth)
        .axes(&[0])
        .noise(0.1);
    let signal = uniform(60, 1);
    assert_eq!(
        reloaded(&denoiser).denoise(&signal, &[10, 6])?,
        denoiser.denoise(&signal, &[10, 6])?
    );

    let space = Besov::new(1.5, 1.0, f64::INFINITY)?;
    assert_eq!(reloaded(&space), space);
    let series = space.random(
        &Interval::new(&filter("sym2"), 2)?,
        2..4,
        Sparsity::Dense,
        1.0,
        0,
    )?;
    assert_eq!(
        reloaded(&series).evaluate(&[0.1, 0.7])?,
        series.evaluate(&[0.1, 0.7])?
    );
    let series = Expansion::project(&Piecewise::new(2, 1)?, 0..2, |x| x[0].exp())?;
    assert_eq!(
        reloaded(&series).evaluate(&[0.3])?,
        series.evaluate(&[0.3])?
    );
    Ok(())
}

#[test]
fn damage_is_refused() -> Result<(), Error> {
    assert!(from_value::<Filter>(json!({"Custom": [1.0, 1.0]})).is_err());
    assert!(from_value::<Filter>(json!({"Named": "db99"})).is_err());
    assert!(from_value::<Besov>(json!({"s": 1.0, "p": -1.0, "q": null})).is_err());
    let basis = Periodized::new(&filter("db2"), 1)?;
    let refusal = from_value::<Interval>(to_value(&basis).unwrap()).unwrap_err();
    assert_eq!(refusal.to_string(), "the stored basis is of another kind");

    let mut stored = to_value(Expansion::project(&basis, 0..2, |x| x[0])?).unwrap();
    let load = from_value::<Expansion<wavelets::basis::PeriodicAxis>>;
    assert!(load(stored.clone()).is_ok());
    stored["levels"]["end"] = json!(3);
    assert!(load(stored).is_err());
    Ok(())
}
