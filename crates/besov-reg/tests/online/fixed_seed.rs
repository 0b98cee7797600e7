//! The certificate of a table at the default seed, where only the rows vary the shuffle.

use besov_reg::{Preset, Regressor, Settings};
use concentration::check;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Outcome;

const ROWS: usize = 136;
const CHANCE: f64 = 0.0345;

/// A shuffle that always put the same ranks in the warm-up would hide the rare events there, and fail
/// one time in seven. With `jitter` the rows are all distinct, and so are sorted first.
fn bound_holds(table: u64, jitter: f64) -> bool {
    let mut rng = ChaCha8Rng::seed_from_u64(table);
    let y = [(); ROWS].map(|()| f64::from(rng.random_bool(CHANCE)) + jitter * rng.random::<f64>());
    let settings = Settings::new().preset(Preset::Averaged);
    let model = Regressor::fit(1, settings, &[0.0; ROWS], &y).unwrap();
    let bias = model.predict_one(&[0.0]).unwrap() - CHANCE - jitter / 2.0;
    let risk = CHANCE * (1.0 - CHANCE) + jitter * jitter / 12.0 + bias * bias;
    risk <= model
        .certificate((0.0, 1.0 + jitter), 0.95)
        .unwrap()
        .risk_bound()
}

#[test]
fn it_covers_rare_events_through_fit() -> Outcome {
    for jitter in [0.0, 1e-3] {
        let verdict =
            check::coverage((0..300).map(|table| bound_holds(table, jitter)), 0.05, 0.95)?;
        assert_eq!(
            verdict.outcome,
            check::Outcome::Confirmed,
            "{jitter}: {verdict}"
        );
    }
    Ok(())
}
