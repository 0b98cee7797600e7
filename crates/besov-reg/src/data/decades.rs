//! Inputs that are spread over decades, as serial dilutions are, and so are better read by their logarithm.

use std::collections::BTreeMap;

use besov_store::{Store, mixed};

use super::encoding::{Axis, Encoding, Reading, quantiles};
use crate::settings::Settings;

/// The ratio of the top decile of an input's distinct values to the bottom one, past which its logarithm
/// is worth a trial, and past which it needs none. For evenly spread values the ratio is at most 9.
pub(crate) const WIDE: f64 = 30.0;
pub(crate) const VAST: f64 = 300.0;
/// So many values show how an input is spread.
const VALUES: usize = 256;
/// With fewer distinct values, the scale between them hardly shows.
const FEWEST_VALUES: usize = 4;
/// The least knee, at which the largest input over it is still finite.
const LEAST_KNEE: f64 = 1e-150;

/// The encoding with the logarithm of each input that is spread more than `ratio`, if any is.
pub(crate) fn logarithms(
    encoding: &Encoding,
    store: &Store,
    settings: &Settings,
    ratio: f64,
) -> Option<Encoding> {
    let stretched = |axis: &Axis| {
        let (input, (low, high)) = (axis.input, store.range(axis.input)?);
        // What the user has said of an input holds in its own units.
        let is_free = !settings.times.contains(&input)
            && settings
                .min_scale_of(input)
                .or(settings.period_of(input))
                .is_none();
        if !(is_free
            && matches!(axis.reading, Reading::Number { .. })
            && low >= 0.0
            && high > ratio * low)
        {
            return None;
        }
        let values = || store.column(input);
        let few = distinct(values().filter(|&x| x > 0.0));
        let tenth = few.len() / 10;
        if few.len() < FEWEST_VALUES || few[few.len() - 1 - tenth] < ratio * few[tenth] {
            return None;
        }
        // Zero then lies about one dilution below the least positive value.
        let knee = (values().filter(|&x| x > 0.0).fold(high, f64::min) / 4.0).max(LEAST_KNEE);
        let [low, high] = [low, high].map(|x| (x / knee).asinh());
        let reading = Reading::Logarithm {
            knee,
            low,
            span: high - low,
        };
        let typical = match axis.typical[..] {
            [] => Vec::new(),
            _ => quantiles(values().map(|x| reading.of(x))),
        };
        Some(Axis {
            input,
            reading,
            typical,
        })
    };
    let axes: Vec<Option<Axis>> = encoding.axes.iter().map(stretched).collect();
    axes.iter().any(Option::is_some).then(|| {
        let pairs = axes.into_iter().zip(&encoding.axes);
        Encoding {
            axes: pairs
                .map(|(new, old)| new.unwrap_or_else(|| old.clone()))
                .collect(),
        }
    })
}

/// Up to [`VALUES`] distinct values in order, chosen by their bits so that the order of the rows has no effect.
fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (mut kept, mut limit) = (BTreeMap::new(), u64::MAX);
    for value in values {
        let key = mixed(value.to_bits());
        if key <= limit && kept.insert(key, value).is_none() && kept.len() > VALUES {
            limit = kept.pop_last().map_or(limit, |last| last.0);
        }
    }
    let mut kept: Vec<f64> = kept.into_values().collect();
    kept.sort_unstable_by(f64::total_cmp);
    kept
}
