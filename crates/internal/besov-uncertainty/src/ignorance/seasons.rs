//! A fit may carry a season across a gap. The variogram would count all of that season as unknown.

use besov_learners::statistics::mean;

use super::profile::Profile;

/// A stretch is compared at this many places.
const PLACES: usize = 24;
/// Stretches are tried at this many shifts to either side, which span about two periods.
const SHIFTS: usize = 128;
/// A wave turns at least this often within the gap. A fit that only bridges it turns once or twice.
const FEWEST_TURNS: usize = 3;
/// The best of many matches flatters, and the middle of a bridge varies more than its mean does.
const CAUTION: f64 = 6.0;

/// If the fit of a curve waves within the gap: the variance at its middle, from how well those waves match the
/// nearest stretches on which `has_rows` holds. `spacing` is the usual distance between rows.
pub(super) fn variance(
    profile: &Profile,
    (low, high): (f64, f64),
    spacing: f64,
    has_rows: impl Fn(f64, f64) -> bool,
) -> Option<f64> {
    let width = high - low;
    let about_chord = |start: f64| -> Vec<f64> {
        let share = |k: usize| k as f64 / (PLACES - 1) as f64;
        let heights = profile
            .at(&Vec::from_iter(
                (0..PLACES).map(|k| start + width * share(k)),
            ))
            .concat();
        (0..PLACES)
            .map(|k| heights[k] - heights[0] - share(k) * (heights[PLACES - 1] - heights[0]))
            .collect()
    };
    let own = about_chord(low);
    let turns = own
        .windows(3)
        .filter(|h| (h[1] - h[0]) * (h[2] - h[1]) < 0.0)
        .count();
    if turns < FEWEST_TURNS {
        return None;
    }
    let step = spacing.max(4.0 * width / (turns * SHIFTS) as f64);
    let mismatch = |start: f64| {
        mean(&Vec::from_iter(
            about_chord(start)
                .iter()
                .zip(&own)
                .map(|(a, b)| (a - b).powi(2)),
        ))
    };
    let best = |side: f64| {
        let starts = (0..SHIFTS)
            .map(|shift| low + side * spacing * ((width + shift as f64 * step) / spacing).round());
        starts
            .filter(|&start| has_rows(start, start + width))
            .map(mismatch)
            .reduce(f64::min)
    };
    let matches: Vec<f64> = [-1.0, 1.0].into_iter().filter_map(best).collect();
    (!matches.is_empty()).then(|| CAUTION * mean(&matches))
}
