//! What a user should hear of rows that were read without an error.

use crate::note::Note;
use crate::text::Records;

/// The two lowest and the two highest of a column's different numbers.
#[derive(Clone, Copy)]
pub struct Extremes {
    low: [f64; 2],
    high: [f64; 2],
}

impl Extremes {
    pub const NONE: Self = Self {
        low: [f64::INFINITY; 2],
        high: [f64::NEG_INFINITY; 2],
    };

    #[inline]
    pub fn add(&mut self, value: f64) {
        if value < self.low[1] && value != self.low[0] {
            self.low = [value.min(self.low[0]), value.max(self.low[0])];
        }
        if value > self.high[1] && value != self.high[0] {
            self.high = [value.max(self.high[0]), value.min(self.high[0])];
        }
    }

    /// The extremes that look like marks of a missing value, and lie far from the other numbers.
    pub fn missing_codes(&self) -> impl Iterator<Item = f64> {
        let ([lowest, low], [highest, high]) = (self.low, self.high);
        let top = if is_code(highest) { high } else { highest };
        let bottom = if is_code(lowest) { low } else { lowest };
        let is_far_below = low - lowest > top - low || (lowest <= -99.0 && low >= 0.0);
        let is_far_above = highest - high > high - bottom;
        let ends = [(lowest, is_far_below), (highest, is_far_above)];
        // With one or two different numbers, nothing is far from the rest.
        ends.into_iter()
            .filter(move |&(end, is_far)| is_far && is_code(end) && low <= high)
            .map(|(end, _)| end)
    }
}

/// Nines, as -9, -999 and 999.9, and the fill values of common formats, as 1e20 and NetCDF's 9.969e36.
fn is_code(value: f64) -> bool {
    let digits = value.abs().to_string().replace('.', "");
    let is_all = |digit| digits.bytes().all(|other| other == digit);
    (is_all(b'9') && !(0.0..99.0).contains(&value))
        || ((is_all(b'8') || is_all(b'7')) && value <= -777.0)
        || [-32768.0, -32767.0, 32767.0, 65535.0].contains(&value)
        || (value.abs() >= 1e20
            && ["1000", "9999", "9969", "3402"]
                .iter()
                .any(|start| digits.starts_with(start)))
}

/// What was noticed along the way.
#[derive(Default)]
pub struct Remarks {
    /// Whether times without and with a zone were seen.
    pub zones: [bool; 2],
    pub short_years: bool,
    pub comments: u64,
    /// The lines of the first few quoted cells that seem to hold rows, and the number of such cells.
    swallowed: Vec<(u64, u64)>,
    swallowing_cells: usize,
}

impl Remarks {
    /// Stray quotes, as ditto marks or inches, make one cell of all the rows between them.
    #[inline]
    pub fn check_quotes(&mut self, record: &Records, width: usize) {
        let (first, last) = (record.line(), record.last_line());
        if last == first {
            return;
        }
        let separators = |text: &str| text.matches(char::from(record.delimiter)).count();
        let holds_rows = |cell: &str| {
            let lines: Vec<_> = cell
                .split(['\n', '\r'])
                .filter(|line| !line.is_empty())
                .collect();
            let whole = lines
                .get(1..lines.len().saturating_sub(1))
                .unwrap_or_default();
            separators(cell) == (width - 1) * (last - first) as usize
                || (!whole.is_empty() && whole.iter().all(|line| separators(line) == width - 1))
        };
        if width > 1
            && record
                .cells()
                .filter(|cell| cell.contains(['\n', '\r']))
                .any(holds_rows)
        {
            self.swallowing_cells += 1;
            if self.swallowed.len() < 5 {
                self.swallowed.push((first, last));
            }
        }
    }

    pub fn notes(&self, first_year: i16) -> impl Iterator<Item = Note> {
        let quotes = (!self.swallowed.is_empty()).then(|| Note::StrayQuotes {
            lines: self.swallowed.clone(),
            more: self.swallowing_cells - self.swallowed.len(),
        });
        let count = self.comments;
        [
            quotes,
            (count > 0).then_some(Note::Comments { count }),
            (self.zones == [true; 2]).then_some(Note::MixedZones),
            self.short_years.then_some(Note::ShortYears { first_year }),
        ]
        .into_iter()
        .flatten()
    }
}
