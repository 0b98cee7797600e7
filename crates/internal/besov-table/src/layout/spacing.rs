//! Whether dates such as 23/06/14 start with their year, by the order in which the rows are evenly spaced.

use crate::cell::Notation;
use crate::options::DateOrder;

const ORDERS: [DateOrder; 3] = [DateOrder::Ymd, DateOrder::Dmy, DateOrder::Mdy];
/// Evenness is judged by the first dates, until there are so many of them over so many days.
const DENSE_DATES: usize = 1000;
const DENSE_DAYS: usize = 3;
/// Order is judged by more days than a month has.
const ENOUGH_DAYS: usize = 40;
/// The length of 23-Jun-14.
const DATE_BYTES: usize = 9;
const DAY: i64 = 86_400;
const MEAN_MONTH: f64 = 30.436_875 * DAY as f64;

/// A column's dates under each of the `ORDERS`, in whole seconds and without immediate repeats.
#[derive(Clone, Default)]
pub struct Spacing {
    times: [Vec<i64>; 3],
    /// How many of each were added before only the first of each day was, if that has begun.
    dense: Option<[usize; 3]>,
    last: String,
    days: usize,
    is_ruled_out: bool,
}

impl Spacing {
    /// Whether more cells could change the answer.
    pub fn is_open(&self) -> bool {
        !self.is_ruled_out && (self.dense.is_none() || self.days < ENOUGH_DAYS)
    }

    pub fn add(&mut self, cell: &str, notation: &Notation) {
        let is_same_day = self.dense.is_some()
            && cell
                .get(..DATE_BYTES)
                .is_some_and(|day| self.last.starts_with(day));
        if is_same_day || cell == self.last || notation.is_missing(cell) {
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
        self.times[0].push(first.seconds as i64);
        for (times, order) in self.times.iter_mut().zip(ORDERS).skip(1) {
            times.extend(notation.date(cell, order).map(|time| time.seconds as i64));
        }
        if self.times[0].len() >= DENSE_DATES && self.days >= DENSE_DAYS {
            self.dense
                .get_or_insert(self.times.each_ref().map(Vec::len));
        }
    }

    /// Whether the year first fits clearly better than each order that nine in ten of the dates allow.
    pub fn is_year_first(&self) -> bool {
        let count = self.times[0].len();
        let fit = |at: usize| {
            Fit::of(
                &self.times[at],
                self.dense.map_or(usize::MAX, |dense| dense[at]),
            )
        };
        let mut possible = (1..ORDERS.len()).filter(|&at| 10 * self.times[at].len() >= 9 * count);
        !self.is_ruled_out && count >= 3 && possible.all(|at| fit(0).beats(&fit(at)))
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
    /// Only the first so many `dense` times count toward evenness.
    fn of(times: &[i64], dense: usize) -> Self {
        let count = |goes: fn(&i64, &i64) -> bool| {
            times.array_windows().filter(|[a, b]| goes(a, b)).count()
        };
        let mut sorted = times[..dense.min(times.len())].to_vec();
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
            span: times
                .iter()
                .max()
                .zip(times.iter().min())
                .map_or(0, |(last, first)| last - first),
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
