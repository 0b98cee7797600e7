//! What a column holds, by counting its cells.

use std::collections::HashMap;

use crate::cell::{Kind, Notation, Spelling, Unit, plain, truth};
use crate::error::excerpt;

/// More different numbers than this are measurements, whatever words stand among them.
const MANY_VALUES: usize = 20;
/// Different values are told apart only up to this many.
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
    /// Text, such as this, of a kind, and whether it differs in every row.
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
    /// That of the first number to have one.
    pub unit: Unit,
}

impl Profile {
    pub fn add(&mut self, cell: &str, notation: &Notation) {
        self.rows += 1;
        let is_full = self.distinct_values >= COUNTED_VALUES;
        let class = if is_full && notation.codes.is_empty() && plain(cell).is_some() {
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
                Class::Value(kind)
            }
            Some(_) => Class::Word(Spelling::Doubtful),
            None if notation.is_missing(cell) => Class::None,
            None if cell.parse::<f64>().is_ok() => Class::Value(Kind::Number),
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

    pub fn verdict(&self) -> Verdict {
        let values: usize = self.values.iter().sum();
        let filled = values + self.words;
        let commonest = KINDS
            .into_iter()
            .zip(self.values)
            .max_by_key(|&(_, count)| count);
        let (kind, of_kind) = commonest.unwrap_or((Kind::Number, 0));
        let is_nine_in_ten = |count| 10 * count >= 9 * filled;
        if filled == 0 {
            return Verdict::Blank;
        } else if self.words == 0 || is_nine_in_ten(of_kind) {
            return Verdict::Values(kind);
        }
        let (_, distinct_labels, label) = self.words(Spelling::Label);
        let (unread, distinct_unread, first_unread) = self.words(Spelling::Value);
        let (doubtful, distinct_doubtful, first_doubtful) = self.words(Spelling::Doubtful);
        let (measures, distinct) = (
            values + unread + doubtful,
            self.distinct_values + distinct_unread + distinct_doubtful,
        );
        // Many different values beside a few words are measurements and remarks, as 41, 37, unknown.
        let are_measurements = (distinct > MANY_VALUES && distinct >= 10 * distinct_labels)
            || (2 * measures > filled
                && ((distinct == measures && distinct_labels <= 1) || self.words == 1));
        let example = |first: Option<(usize, &String)>| {
            first.map_or(String::new(), |(_, cell)| excerpt(cell))
        };
        if is_nine_in_ten(values + unread) || are_measurements {
            return match unread + doubtful > values {
                true => Verdict::Unread(example(first_unread.or(first_doubtful))),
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
        // A few scattered remarks differ too, but do not name the rows.
        let is_identifier = kind == Kind::Category
            && filled > 1
            && 2 * filled > self.rows
            && words().all(|(_, &(_, count, _))| count == 1);
        Verdict::Text(
            example(label.or(first_doubtful).or(first_unread)),
            kind,
            is_identifier,
        )
    }
}
