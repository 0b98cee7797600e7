//! The energy on each level of a `wavelet` model, and the smoothness that this suggests.

use anyhow::Result;
use besov_reg::wavelet::Spectrum;
use besov_reg::{Preset, Regressor};
use serde_json::{Value, json};

use crate::report::{Report, rounded};

fn of(model: &Regressor) -> Result<Option<Spectrum>> {
    let has_one = model.preset() == Preset::Wavelet;
    Ok(has_one.then(|| model.spectrum()).transpose()?)
}

pub fn add_to(report: &mut Report, model: &Regressor) -> Result<()> {
    let Some(spectrum) = of(model)? else {
        return Ok(());
    };
    let clear = spectrum.clear_levels();
    let line = |(rank, &(level, energy)): (usize, &(u32, f64))| {
        let remark = if rank < clear { "" } else { "  (not resolved)" };
        format!("level {level:2}  {}{remark}", rounded(energy))
    };
    report.lines("energy", spectrum.energies().iter().enumerate().map(line));
    let smoothness = match spectrum.smoothness() {
        Some(s) => {
            format!("smoothness about {s:.1}, from {clear} levels; jumps give 0.5, and kinks 1.5")
        }
        None => "no smoothness: fewer than three levels stand out from the noise".to_owned(),
    };
    report.line("suggests", smoothness);
    Ok(())
}

pub fn to_json(model: &Regressor) -> Result<Value> {
    Ok(of(model)?.map_or(Value::Null, |spectrum| {
        let level = |(rank, (level, energy)): (usize, &(u32, f64))| {
            json!({ "level": level, "energy": energy, "clear": rank < spectrum.clear_levels() })
        };
        let levels = Value::from_iter(spectrum.energies().iter().enumerate().map(level));
        json!({ "levels": levels, "smoothness": spectrum.smoothness() })
    }))
}
