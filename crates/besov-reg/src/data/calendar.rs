//! What a time offers beside itself.

const DAY: f64 = 86_400.0;
/// The mean year of the Gregorian calendar. Counting by it is never two days off.
const YEAR: f64 = 365.2425 * DAY;
/// A time offers a cycle if it spans this many of them. Within fewer, the time itself says as much.
const FEWEST_CYCLES: f64 = 1.5;

/// A cycle that people's data often follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cycle {
    Day,
    Week,
    Year,
}

impl Cycle {
    const ALL: [Self; 3] = [Self::Day, Self::Week, Self::Year];

    /// The cycles that times of this span, in seconds, go through often enough.
    pub(crate) fn within(span: f64) -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .filter(move |cycle| span > FEWEST_CYCLES * cycle.period())
    }

    /// In seconds.
    pub(super) fn period(self) -> f64 {
        match self {
            Self::Day => DAY,
            Self::Week => 7.0 * DAY,
            Self::Year => YEAR,
        }
    }

    /// How far through the cycle a time is, from 0 to 1. A week has seven steps, from Monday.
    pub(super) fn phase(self, seconds: f64) -> f64 {
        match self {
            // 1970-01-01 was a Thursday.
            Self::Week => (((seconds / DAY).floor() + 3.0).rem_euclid(7.0) + 0.5) / 7.0,
            _ => seconds.rem_euclid(self.period()) / self.period(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_instant_has_its_phases() {
        // Saturday 2024-06-29 18:00, the 181st day of its year.
        let [hour, weekday, season] = Cycle::ALL.map(|cycle| cycle.phase(1_719_684_000.0));
        assert_eq!((hour, weekday), (0.75, 5.5 / 7.0));
        assert!((season * 365.2425 - 180.75).abs() < 1.0);
    }
}
