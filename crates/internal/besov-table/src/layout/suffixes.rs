//! Whether a column's words are numbers with a suffix.

use std::collections::BTreeMap;

use crate::cell::{self, Unit, suffix};

/// How the numbers of a column are written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Suffixes {
    /// Empty for bare numbers.
    pub unit: String,
    /// K, M and the like multiply them.
    pub has_magnitudes: bool,
}

/// Counts the suffixes of the cells that are not values by themselves.
#[derive(Default)]
pub struct SuffixCounts<'a> {
    /// For the stem of each suffix, its shortest spelling and the cells that have it.
    units: BTreeMap<&'a str, (&'a str, usize)>,
    flagged: usize,
    magnitudes: usize,
    currency: Unit,
    /// Some magnitude is more than a lone capital, which may as well be a unit: kelvin, molar, bytes or tesla.
    has_sure_magnitude: bool,
    has_thousands: bool,
    /// Some cell has a fraction, or a suffix unlike those of the codes 4WD and 12B.
    has_measurement: bool,
}

impl<'a> SuffixCounts<'a> {
    pub fn add(&mut self, cell: &'a str, count: usize) {
        let unflagged = suffix::without_flag(cell);
        let has_fraction = |number: &str| number.contains(['.', ',']);
        if unflagged != cell && cell::is_number(unflagged) {
            self.flagged += count;
            self.has_measurement |= has_fraction(unflagged);
        } else if let Some((number, suffix)) = suffix::split(unflagged) {
            let before = cell::unit_of(number).unwrap_or_default();
            let is_capitals =
                suffix.len() <= 2 && suffix.bytes().all(|byte| byte.is_ascii_uppercase());
            let is_attached = number.len() + suffix.len() == unflagged.len();
            self.has_measurement |=
                has_fraction(number) || !before.is_empty() || !(is_capitals && is_attached);
            let (spelling, cells) = self
                .units
                .entry(suffix::stem(suffix))
                .or_insert((suffix, 0));
            (*spelling, *cells) = (suffix.min(spelling), *cells + count);
            if let Some((power, after)) = suffix::magnitude(suffix, !before.is_empty()) {
                self.magnitudes += count;
                self.currency = self.currency.max(before).max(after);
                self.has_sure_magnitude |= !is_capitals || !self.currency.is_empty();
                self.has_thousands |= power == 3;
            }
        }
    }

    /// The suffixes that fit a column of so many `words` and bare `numbers`, and whether they show it to hold numbers.
    /// A column of few different cells may be labels, so there every cell must fit.
    pub fn verdict(
        &self,
        words: usize,
        numbers: usize,
        is_varied: bool,
    ) -> Option<(Suffixes, bool)> {
        let (unit, shared) = self
            .units
            .values()
            .copied()
            .max_by_key(|&(_, cells)| cells)
            .unwrap_or_default();
        let is_most = |cells: usize| 10 * (cells + self.flagged + numbers) >= 9 * (words + numbers);
        let fits = |cells: usize| match is_varied {
            true => is_most(cells),
            false => self.has_measurement && cells + self.flagged == words,
        };
        // A rare 12B among house numbers is no billion.
        let is_mixed = shared < self.magnitudes || numbers > shared;
        let has_magnitudes = self.magnitudes > 0
            && 10 * (self.magnitudes + self.flagged)
                >= 9 * words.min(self.units.values().map(|unit| unit.1).sum())
            && (self.has_sure_magnitude
                || is_mixed && (self.has_thousands || self.has_measurement));
        let (unit, cells) = match has_magnitudes {
            true => (self.currency, self.magnitudes),
            false if 2 * shared > words + numbers => (unit, shared),
            false if self.flagged > 0 => ("", 0),
            false => return None,
        };
        let unit = unit.to_owned();
        Some((
            Suffixes {
                unit,
                has_magnitudes,
            },
            fits(cells),
        ))
    }
}
