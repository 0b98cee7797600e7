//! Whether dates such as 23/06/14 start with their year, by the order in which the rows are evenly spaced.

use crate::cell::Notation;
use crate::options::DateOrder;

const ORDERS: [DateOrder; 3] = [DateOrder::Ymd, DateOrder::Dmy, DateOrder::Mdy];
/// Enough dates to judge by, once the day has changed more often than a month has days.
const ENOUGH_DATES: usize = 1000;
const ENOUGH_DAYS: usize = 40;
const DAY: i64 = 86_400;
const MEAN_MONTH: f64 = 30.436_875 * DAY as f64;

/// A column's dates under each of the `ORDERS`, in whole seconds and without immediate repeats.
#[derive(Clone, Default)]
pub struct Spacing {
    times: [Vec<i64>; 3],
    last: String,
    days: usize,
    is_ruled_out: bool,
}

impl Spacing {
    /// Whether more cells could change the answer.
    pub fn is_open(&self) -> bool {
        !self.is_ruled_out && (self.times[0].len() < ENOUGH_DATES || self.days < ENOUGH_DAYS)
    }

    pub fn add(&mut self, cell: &str, notation: &Notation) {
        if cell == self.last || notation.is_missing(cell) {
            return;
        }
        cell.clone_into(&mut self.last);
        let Some(first) = notation
            .date(cell, DateOrder::Ymd)
            .filter(|time| time.short_year)
        else {
            self.is_ruled_out = true;
            return;
        };
        let day = |seconds: i64| seconds.div_euclid(DAY);
        self.days +=
            usize::from(self.times[0].last().copied().map(day) != Some(day(first.seconds as i64)));
        for (times, order) in self.times.iter_mut().zip(ORDERS) {
            times.extend(notation.date(cell, order).map(|time| time.seconds as i64));
        }
    }

    /// Whether the year first fits clearly better than each order that nine in ten of the dates allow.
    pub fn is_year_first(&self) -> bool {
        let [ours, others @ ..] = &self.times;
        if self.is_ruled_out || ours.len() < 3 {
            return false;
        }
        let fit = Fit::of(ours);
        let mut possible = others
            .iter()
            .filter(|times| 10 * times.len() >= 9 * ours.len());
        possible.all(|times| fit.beats(&Fit::of(times)))
    }
}

/// How far a column of times is from a sorted, evenly spaced one.
struct Fit {
    steps: usize,
    /// The steps against the main direction.
    reversals: usize,
    /// The share of the gaps between the sorted times that are not of the commonest length.
    uneven: f64,
    span: i64,
}

impl Fit {
    fn of(times: &[i64]) -> Self {
        let count = |goes: fn(&i64, &i64) -> bool| {
            times.array_windows().filter(|[a, b]| goes(a, b)).count()
        };
        let mut sorted = times.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        // Months and years differ in length, so gaps of that size are counted in months, as negative numbers.
        let gap = |[a, b]: &[i64; 2]| match b - a {
            gap if gap >= 28 * DAY && gap % DAY == 0 => -(gap as f64 / MEAN_MONTH).round() as i64,
            gap => gap,
        };
        let mut gaps = Vec::from_iter(sorted.array_windows().map(gap));
        gaps.sort_unstable();
        let even = gaps.chunk_by(i64::eq).map(<[i64]>::len).max().unwrap_or(0);
        Self {
            steps: times.len() - 1,
            reversals: count(i64::lt).min(count(i64::gt)),
            uneven: (gaps.len() - even) as f64 / gaps.len().max(1) as f64,
            span: sorted[sorted.len() - 1] - sorted[0],
        }
    }

    fn is_sorted(&self) -> bool {
        10 * self.reversals <= self.steps
    }

    fn beats(&self, other: &Self) -> bool {
        let is_more_even = 2.0 * self.uneven < other.uneven
            && (self.reversals <= other.reversals || !other.is_sorted());
        // Events come in order, but not evenly. Dates that were sorted as text are in order too, but span decades.
        let is_more_ordered =
            self.is_sorted() && self.reversals < other.reversals && self.span < other.span;
        is_more_even || is_more_ordered
    }
}
