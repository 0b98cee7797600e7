//! From stored rows to a model: the encoding that validates best, and the pool's blend on it.

use besov_curve::MAX_TENSOR_AXES;

use super::candidate::Candidate;
use super::task::Task;
use crate::data::{Encoding, decades};
use crate::error::Error;
use crate::model::Model;

/// A calendar is kept even if it errs this many times more within the data, since it goes on beyond them.
const CALENDAR_MARGIN: f64 = 1.02;

/// An input spread over decades is read by its logarithm even if that errs this many times more, since
/// held-out rows seldom fall in the wide gaps where it matters.
const LOGARITHM_MARGIN: f64 = 1.05;

/// Fits a store that is not empty.
pub(super) fn fit(task: Task) -> Result<Model, Error> {
    let Task {
        store, settings, ..
    } = task;
    let encode = |with_calendar| Encoding::of(store, settings, with_calendar);
    let stretch =
        |encoding: &Encoding, ratio| decades::logarithms(encoding, store, settings, ratio);
    let best_of = |plain: Encoding| -> Result<Candidate, Error> {
        let (stretched, best) = (stretch(&plain, decades::WIDE), Candidate::new(task, plain)?);
        Ok(match stretched {
            Some(encoding) => Candidate::new(task, encoding)?.or(best, LOGARITHM_MARGIN),
            None => best,
        })
    };
    let plain = encode(false);
    // Among many inputs, a few more cost little, and a trial costs much. Among few, a change must show its worth.
    let best = if plain.dimension() > MAX_TENSOR_AXES {
        let full = if settings.times.is_empty() {
            plain
        } else {
            encode(true)
        };
        Candidate::new(task, stretch(&full, decades::VAST).unwrap_or(full))?
    } else {
        match best_of(plain)? {
            best if best.has_a_cycle(settings) => best_of(encode(true))?.or(best, CALENDAR_MARGIN),
            best => best,
        }
    };
    Ok(super::finish::model(best.ordered(settings), store))
}
