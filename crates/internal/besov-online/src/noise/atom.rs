//! Targets that are often exactly one value, the atom: clicks, counts, claims.
//!
//! Most of their residuals are tiny and a few are large, so a scale taken from the latest rows collapses between
//! events, and would make each event an outlier. Here an event is judged by the other events, and the variance is
//! averaged over enough rows to hold many.

/// A target on the atom adds this many votes and any other takes one, so a value gains if over a third of the rows have it.
const VOTES_PER_TIE: f64 = 2.0;
/// A candidate needs a vote for each row before it, within these limits. So a value that a slow series holds for a while is no atom.
const QUORUM: (f64, f64) = (4.0, 400.0);
/// The cap lets a stream that stops having ties soon lose its atom.
const MAX_VOTES: f64 = 600.0;
/// An event is an outlier if its distance from the atom is more than this many times the events' geometric mean,
const MIN_RATIO: f64 = 16.0;
/// and this many standard deviations above it on the log scale. That keeps 99% of a lognormal's mean up to `sigma = 2`.
const DEVIATIONS: f64 = 4.5;
/// The events' moments, and the variance of the residuals, average over this many events.
const WINDOW: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Atom {
    /// The candidate of a weighted majority vote (Boyer and Moore), as a standardised target.
    pub value: f64,
    pub votes: f64,
    pub quorum: f64,
    /// The number of targets off the atom, up to the window, and the moments of the logs of their distances from it.
    pub events: f64,
    pub log_mean: f64,
    pub log_variance: f64,
    /// The sum of the squared residuals, and their number. Each event discounts both.
    pub squares: f64,
    pub rows: f64,
}

impl Atom {
    /// A candidate that came at this row. Until the first event, events are expected to lie about one standardised unit away.
    pub fn new(value: f64, round: u64) -> Self {
        Self {
            value,
            votes: 0.0,
            quorum: (round as f64).clamp(QUORUM.0, QUORUM.1),
            events: 0.0,
            log_mean: 0.0,
            log_variance: 1.0,
            squares: 0.0,
            rows: 0.0,
        }
    }

    /// Learns a target and its residual at weight 1. If there is an atom, returns the factor that brings the target's
    /// distance from it within the limit, which is 1 unless the target is an outlier.
    pub fn learn(&mut self, target: f64, residual: f64, round: u64) -> Option<f64> {
        let is_tie = target == self.value;
        let has_atom = self.has_quorum();
        self.votes = (self.votes + if is_tie { VOTES_PER_TIE } else { -1.0 }).min(MAX_VOTES);
        if self.votes < 0.0 {
            *self = Self::new(target, round);
            return None;
        }
        let factor = if is_tie {
            1.0
        } else {
            self.learn_event((target - self.value).abs().ln())
        };
        if factor == 1.0 {
            self.squares += residual * residual;
            self.rows += 1.0;
        }
        has_atom.then_some(factor)
    }

    /// The long-run variance of the residuals at weight 1, or 0 if there is no atom.
    pub fn variance(&self) -> f64 {
        match self.has_quorum() {
            true => self.squares / self.rows.max(1.0),
            false => 0.0,
        }
    }

    fn has_quorum(&self) -> bool {
        self.votes >= self.quorum
    }

    /// Returns the factor of [`learn`](Self::learn). An outlier counts as if it lay on the limit.
    fn learn_event(&mut self, log_distance: f64) -> f64 {
        let limit = (DEVIATIONS * self.log_variance.sqrt()).max(MIN_RATIO.ln());
        let deviation = log_distance - self.log_mean;
        self.events = (self.events + 1.0).min(WINDOW);
        if self.events == 1.0 {
            self.log_mean = log_distance;
        } else {
            let deviation = deviation.max(-limit).min(limit);
            self.log_mean += deviation / self.events;
            self.log_variance += (deviation * deviation - self.log_variance) / self.events;
        }
        self.squares *= 1.0 - 1.0 / WINDOW;
        self.rows *= 1.0 - 1.0 / WINDOW;
        (limit - deviation).min(0.0).exp()
    }
}
