//! What a user assumes is kept, must agree between shards, and is refused where it cannot be served.

use besov_reg::{Error, Preset, Regressor, Settings};

/// Each assumption alone, with a word that its refusals must have.
fn each() -> [(&'static str, Settings); 6] {
    let new = Settings::new;
    [
        ("correlated", new().correlated_noise(true)),
        ("minimum scale", new().min_scale(1, 0.5)),
        ("quantile", new().quantile(0.9)),
        ("increasing", new().increasing([1])),
        ("decreasing", new().decreasing([0])),
        ("cyclic", new().cyclic(0, 24.0)),
    ]
}

#[test]
fn the_other_presets_refuse_each_by_name() {
    for preset in [Preset::Online, Preset::Averaged, Preset::Paper] {
        for (name, settings) in each() {
            let error = Regressor::new(2, settings.preset(preset)).unwrap_err();
            assert!(matches!(error, Error::Unsupported { feature, .. } if feature.contains(name)));
        }
    }
}

#[test]
fn each_is_saved_and_must_agree_in_a_merge() -> Result<(), Error> {
    let plain = Regressor::new(2, Settings::new())?;
    for (name, settings) in each() {
        let model = Regressor::new(2, settings.clone())?;
        let mut loaded = Regressor::from_bytes(&model.to_bytes()?)?;
        assert_eq!(loaded.settings(), &settings);
        loaded.merge(&model)?;
        let error = loaded.merge(&plain).unwrap_err();
        assert!(matches!(error, Error::Mismatch { what, .. } if what.contains(name)));
    }
    Ok(())
}

#[test]
fn values_out_of_range_and_contradictions_are_refused() {
    let new = Settings::new;
    for settings in [
        new().quantile(0.0),
        new().quantile(1.0),
        new().quantile(f64::NAN),
        new().cyclic(0, 0.0),
        new().cyclic(0, f64::INFINITY),
        new().cyclic(2, 1.0),
        new().min_scale(0, -1.0),
        new().min_scale(2, 1.0),
        new().increasing([2]),
        new().increasing([0]).decreasing([0]),
        new().decreasing([0]).cyclic(0, 1.0),
        new().categories([1]).increasing([1]),
        new().categories([1]).cyclic(1, 7.0),
        new().categories([0]).correlated_noise(true),
    ] {
        let refused = Regressor::new(2, settings.clone());
        assert!(
            matches!(refused, Err(Error::Setting { .. })),
            "{settings:?}"
        );
    }
}
