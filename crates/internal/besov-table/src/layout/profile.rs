//! What a column holds, by counting its cells.

use std::collections::HashMap;

use super::suffixes::{SuffixCounts, Suffixes};
use crate::cell::{Kind, Notation, Spelling, UNCOMPUTED, Unit, plain, truth};
use crate::error::excerpt;
use crate::options::DateOrder;

/// A column with more distinct values than this holds measurements, even if some cells are words.
const MANY_VALUES: usize = 20;
/// The most distinct values that are stored. Later ones are only counted.
const COUNTED_VALUES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Value(Kind),
    Word(Spelling),
    /// Missing among values, and a level among labels.
    None,
}

const KINDS: [Kind; 3] = [Kind::Clock, Kind::Time, Kind::Number];

/// What a column is taken for.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Blank,
    Values(Kind),
    /// Values in a spelling that is not read, such as this one.
    Unread(String),
    /// Text: an example, its kind, and whether it differs in every row.
    Text(String, Kind, bool),
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    rows: usize,
    /// Each different cell, with its class, its count and its first row.
    cells: HashMap<String, (Class, usize, usize)>,
    /// All the values of each of the `KINDS`, also those beyond the different ones counted.
    values: [usize; 3],
    distinct_values: usize,
    words: usize,
    /// The first unit that a number had.
    unit: Unit,
    /// Some value is not also a time of day or a duration, as 10.05.10 and "3 days" are.
    has_no_clock: bool,
    /// Some value can only be one.
    has_sure_clock: bool,
}

impl Profile {
    pub fn add(&mut self, cell: &str, notation: &Notation) {
        self.rows += 1;
        let is_full = self.distinct_values >= COUNTED_VALUES;
        let class = if is_full && notation.codes.is_empty() && plain(cell).is_some() {
            self.has_no_clock = true;
            Class::Value(Kind::Number)
        } else if let Some((class, count, _)) = self.cells.get_mut(cell) {
            *count += 1;
            *class
        } else if notation.is_missing_label(cell) {
            return;
        } else {
            let class = self.classify(cell, notation);
            let is_value = matches!(class, Class::Value(_));
            if !(is_value && is_full) {
                self.distinct_values += usize::from(is_value);
                self.cells.insert(cell.to_owned(), (class, 1, self.rows));
            }
            class
        };
        match class {
            Class::Value(kind) => {
                self.values[KINDS.iter().position(|&other| other == kind).unwrap_or(0)] += 1
            }
            Class::Word(_) => self.words += 1,
            Class::None => {}
        }
    }

    fn classify(&mut self, cell: &str, notation: &Notation) -> Class {
        match notation.shape(cell) {
            Some((kind, unit)) if unit.is_empty() || self.unit.is_empty() || unit == self.unit => {
                self.unit = if unit.is_empty() { self.unit } else { unit };
                self.has_no_clock =
                    self.has_no_clock || (kind != Kind::Clock && Notation::clock(cell).is_err());
                self.has_sure_clock = self.has_sure_clock
                    || (kind == Kind::Clock && !notation.is_date(cell, DateOrder::Ymd));
                Class::Value(kind)
            }
            Some(_) => Class::Word(Spelling::NumberLike),
            None if notation.is_missing(cell) => Class::None,
            None if cell.parse::<f64>().is_ok() || cell == UNCOMPUTED => Class::Value(Kind::Number),
            None => Class::Word(Spelling::of(cell)),
        }
    }

    /// Whether there are values and no words, so that more rows are unlikely to change the verdict.
    pub fn is_settled(&self) -> bool {
        self.words == 0 && self.distinct_values > MANY_VALUES
    }

    /// The words of one spelling: how many there are, how many differ, and the row and text of the first.
    fn words(&self, spelling: Spelling) -> (usize, usize, Option<(usize, &String)>) {
        let words = || {
            self.cells
                .iter()
                .filter(|(_, (class, ..))| *class == Class::Word(spelling))
        };
        let first = words().map(|(cell, &(_, _, row))| (row, cell)).min();
        (
            words().map(|(_, (_, count, _))| count).sum(),
            words().count(),
            first,
        )
    }

    /// How the column's numbers are written, and whether that shows its words to be numbers.
    pub fn suffixes(&self) -> (Suffixes, bool) {
        let (mut counts, mut distinct) = (SuffixCounts::default(), self.distinct_values);
        for (cell, &(class, count, _)) in &self.cells {
            if matches!(class, Class::Word(Spelling::Label | Spelling::NumberLike)) {
                counts.add(cell, count);
                distinct += 1;
            }
        }
        let [clocks, times, numbers] = self.values;
        let listed = Suffixes {
            unit: self.unit.to_owned(),
            has_magnitudes: false,
        };
        let others = self.words + clocks + times;
        match counts.verdict(others, numbers, distinct > MANY_VALUES) {
            Some((found, fits)) if self.unit.is_empty() => (found, fits && distinct > 1),
            Some((found, fits))
                if found.unit == self.unit || (found.unit.is_empty() && !found.has_magnitudes) =>
            {
                (
                    Suffixes {
                        unit: listed.unit,
                        ..found
                    },
                    fits,
                )
            }
            // A few cells in a listed unit do not outvote the rest.
            Some((found, true)) if distinct > MANY_VALUES && 10 * numbers < others => (found, true),
            _ => (listed, false),
        }
    }

    /// A label and a date or time, if labels fill most cells and many of the others are dates or times.
    pub fn word_among_times(&self) -> Option<(String, String)> {
        let (labels, _, label) = self.words(Spelling::Label);
        let is_time = |class: &Class| {
            matches!(
                class,
                Class::Value(Kind::Time | Kind::Clock) | Class::Word(Spelling::Value)
            )
        };
        let times = || self.cells.iter().filter(|(_, (class, ..))| is_time(class));
        let rest = self.values.iter().sum::<usize>() + self.words - labels;
        let count = self.values[0] + self.values[1] + self.words(Spelling::Value).0;
        let (_, time) = times().map(|(cell, &(_, _, row))| (row, cell)).min()?;
        let is_varied = times().count() > MANY_VALUES;
        (labels > rest && 2 * count > rest && is_varied)
            .then_some((excerpt(label?.1), excerpt(time)))
    }

    /// What the column holds, given whether its [`suffixes`](Self::suffixes) show numbers.
    pub fn verdict(&self, has_suffixes: bool) -> Verdict {
        let values: usize = self.values.iter().sum();
        let filled = values + self.words;
        let commonest = KINDS
            .into_iter()
            .zip(self.values)
            .max_by_key(|&(_, count)| count);
        let (kind, of_kind) = match self.has_sure_clock && !self.has_no_clock {
            true => (Kind::Clock, values),
            false => commonest.unwrap_or((Kind::Number, 0)),
        };
        let is_nine_in_ten = |count| 10 * count >= 9 * filled;
        if filled == 0 {
            // With no values to be missing among, stars and question marks are labels.
            let is_label = |cell: &&String| cell.contains(['*', '?', '/']) && *cell != "***";
            return match self.cells.keys().filter(is_label).min() {
                Some(cell) => Verdict::Text(excerpt(cell), Kind::Category, false),
                None => Verdict::Blank,
            };
        } else if has_suffixes {
            return Verdict::Values(Kind::Number);
        } else if self.words == 0 || is_nine_in_ten(of_kind) {
            return Verdict::Values(kind);
        }
        let (_, distinct_labels, label) = self.words(Spelling::Label);
        let (unread, distinct_unread, first_unread) = self.words(Spelling::Value);
        let (number_like, distinct_number_like, first_number_like) =
            self.words(Spelling::NumberLike);
        let (measures, distinct) = (
            values + unread + number_like,
            self.distinct_values + distinct_unread + distinct_number_like,
        );
        // Many different values beside a few words are measurements and remarks, as 41, 37, unknown.
        let are_measurements = (distinct > MANY_VALUES && distinct >= 10 * distinct_labels)
            || (2 * measures > filled
                && ((distinct == measures && distinct_labels <= 1) || self.words == 1));
        let example = |first: Option<(usize, &String)>| {
            first.map_or(String::new(), |(_, cell)| excerpt(cell))
        };
        if is_nine_in_ten(values + unread)
            || (are_measurements && self.word_among_times().is_none())
        {
            return match unread + number_like > values {
                true => Verdict::Unread(example(first_unread.or(first_number_like))),
                false => Verdict::Values(kind),
            };
        }
        let words = || {
            self.cells
                .iter()
                .filter(|(_, (class, ..))| *class != Class::None)
        };
        let kind = if words().all(|(cell, _)| truth(cell).is_some()) {
            Kind::Binary
        } else {
            Kind::Category
        };
        // A mostly blank column of comments has distinct cells too, but is no identifier.
        let is_identifier = kind == Kind::Category
            && filled > 1
            && 2 * filled > self.rows
            && words().all(|(_, &(_, count, _))| count == 1);
        Verdict::Text(
            example(label.or(first_number_like).or(first_unread)),
            kind,
            is_identifier,
        )
    }
}
