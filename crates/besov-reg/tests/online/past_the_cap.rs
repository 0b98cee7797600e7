//! The `paper` preset once the memory cap has pooled its rows.

use besov_reg::{Preset, Regressor, Settings};

use crate::{Outcome, excess_risk, table};

/// Nine rows in ten lie in a hundredth of the box, so the cells there stand for many more rows than the others.
/// The last stage starts after 16,384 rows, well past the cap.
#[test]
fn crowded_rows_are_learnt_nearly_as_well_as_with_no_cap() -> Outcome {
    let (mut x, mut y) = table(1, 24_000, 21);
    for row in (0..x.len()).filter(|row| row % 10 != 0) {
        let crowded = 0.595 + 0.01 * x[row];
        y[row] += crate::truth(&[crowded]) - crate::truth(&[x[row]]);
        x[row] = crowded;
    }
    let learnt = |settings: Settings| {
        let mut model = Regressor::new(1, settings.preset(Preset::Paper))?;
        model.learn_many(&x, &y).map(|()| model)
    };
    let (capped, free) = (
        learnt(Settings::new().memory_cap(1 << 20))?,
        learnt(Settings::new())?,
    );
    assert!(capped.summary()?.points() < capped.rows() / 4);
    let errors = [capped.summary()?.error(), free.summary()?.error()];
    let risks = [&capped, &free].map(|model| excess_risk(1, |x| model.predict_one(x).unwrap()));
    assert!(errors[0] < 1.15 * errors[1], "{errors:?}");
    assert!(risks[0] < 1.5 * risks[1], "{risks:?}");
    Ok(())
}
