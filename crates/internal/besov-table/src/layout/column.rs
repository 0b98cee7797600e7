//! A column's name and kind.

use std::collections::HashSet;
use std::ops::Range;

use super::profile::{Profile, Verdict};
use super::sample::Line;
use super::suffixes::Suffixes;
use crate::cell::{EPOCH_MILLIS, Kind, Notation, Numeral, YEARS};
use crate::error::excerpt;
use crate::options::DateOrder;
use crate::source::Declared;

/// The fewest cells for numbers to be read as dates without a flag, or in a form that is easily confused.
const MIN_DATES: usize = 3;
/// The fewest distinct cells for a note to suggest a form that is easily confused.
const MIN_SUGGESTED_DATES: usize = 10;

/// A column, as the rows seen so far show it.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: String,
    /// Another spelling of the name.
    pub(crate) alias: Option<String>,
    pub(crate) kind: Option<Kind>,
    pub(crate) text: Option<String>,
    pub(crate) suffixes: Suffixes,
    /// Its dates with two-digit years start with the year, whatever the table's other dates do.
    pub(crate) is_year_first: bool,
    /// The place in each record of its cell as Parquet stores it, which is how earlier releases read it.
    pub(crate) stored: Option<usize>,
    /// How the numbers are read, if the column is to hold dates.
    pub(crate) numeral: Option<Numeral>,
    /// How they could be read, if the user asked for dates.
    pub(crate) suggested: Option<Numeral>,
    pub(crate) is_empty: bool,
    is_index: bool,
    is_identifier: bool,
    /// A rule about the whole column settled its kind, so a survey must not change it.
    is_kind_final: bool,
}

impl Column {
    /// The name in the header, or else `column1`, `column2`, ...
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Unset if the column has been blank so far, or holds values in a spelling that is not read.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// A cell that shows this to be a column of text: of labels, or of values that are not read.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// Whether the column only labels the rows, as pandas and R write it.
    pub fn is_index(&self) -> bool {
        self.is_index
    }

    /// Whether the column holds text that is different in every row.
    pub fn is_identifier(&self) -> bool {
        self.is_identifier
    }

    /// Whether a [survey](crate::Reader::survey) reached the end of the table without finding a value.
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub(crate) fn judge(&mut self, profile: &Profile) {
        if self.is_kind_final {
            return;
        }
        let has_suffixes;
        (self.suffixes, has_suffixes) = profile.suffixes();
        (self.kind, self.text, self.is_identifier) = match profile.verdict(has_suffixes) {
            Verdict::Blank => (None, None, false),
            Verdict::Values(kind) => (Some(kind), None, false),
            Verdict::Unread(cell) => (None, Some(cell), false),
            Verdict::Text(cell, kind, is_identifier) => (Some(kind), Some(cell), is_identifier),
        };
    }

    /// Finds whether numbers are dates. Forms that are easily confused count only in a table that has no other dates.
    fn find_numeral(&mut self, cells: &[&str], notation: &Notation, allows_confusable: bool) {
        let distinct = cells.iter().collect::<HashSet<_>>().len();
        let count = |form: Numeral| {
            cells
                .iter()
                .filter(|cell| form.parse(cell, notation.first_year).is_some())
                .count()
        };
        // A few cells may be impossible dates, which should be errors and not turn the rest to numbers.
        let fits = |form: &Numeral| {
            !form.is_easily_confused() || (allows_confusable && cells.iter().any(|cell| form.is_full_length(cell)))
        } && 10 * count(*form) >= 9 * cells.len();
        let forms: Vec<Numeral> = Numeral::ALL.into_iter().filter(fits).collect();
        self.numeral = forms
            .iter()
            .copied()
            .find(|form| form.suits(notation.order));
        let is_date = self.numeral.is_some_and(|form| match notation.order {
            Some(_) => !form.is_easily_confused() || distinct >= MIN_DATES,
            None => {
                form == Numeral::BASIC && cells.len() >= MIN_DATES && count(form) == cells.len()
            }
        });
        if is_date {
            (self.kind, self.is_index, self.is_kind_final) = (Some(Kind::Time), false, true);
        } else {
            let least = |form: &Numeral| {
                if form.is_easily_confused() {
                    MIN_SUGGESTED_DATES
                } else {
                    MIN_DATES
                }
            };
            self.suggested = forms.into_iter().find(|form| distinct >= least(form));
        }
    }
}

pub fn from_sample(
    names: Vec<String>,
    has_header: bool,
    declared: &[Declared],
    rows: &[Line],
    notation: &Notation,
) -> Vec<Column> {
    let filled = |at: usize| -> Vec<&str> {
        rows.iter()
            .map(|row| row.cell(at))
            .filter(|cell| !notation.is_missing(cell))
            .collect()
    };
    let column = |(at, name): (usize, String)| {
        let unnamed_first = at == 0 && has_header && name.is_empty();
        let declared = declared.get(at).copied().unwrap_or_default();
        let mut column = Column {
            is_index: unnamed_first || declared.is_index || is_generated_index_name(&name),
            name: match name.is_empty() {
                true if unnamed_first => "index".to_owned(),
                true => format!("column{}", at + 1),
                false => name,
            },
            alias: None,
            kind: None,
            text: None,
            suffixes: Suffixes::default(),
            is_year_first: false,
            stored: declared.stored,
            numeral: None,
            suggested: None,
            is_empty: false,
            is_identifier: false,
            is_kind_final: false,
        };
        let mut profile = Profile::default();
        rows.iter()
            .for_each(|row| profile.add(row.cell(at), notation));
        column.judge(&profile);
        let cells = filled(at);
        // An index has some whole numbers. R adds 7.1 beside 7 for a repeated row, but a column of pandas' floats has none.
        column.is_index &= cells.is_empty()
            || column.text.is_some()
            || cells.iter().any(|cell| cell.parse::<u64>().is_ok());
        column.is_index &= !are_within(&cells, &YEARS) && !are_within(&cells, &EPOCH_MILLIS);
        let is_misleading = match column.kind {
            Some(Kind::Time) => are_days_without_years(&cells),
            Some(Kind::Clock) => are_dates_with_colons(&cells, notation),
            _ => false,
        };
        if is_misleading {
            (column.kind, column.text, column.is_kind_final) =
                (None, Some(excerpt(cells[0])), true);
        }
        column
    };
    let mut columns: Vec<Column> = names.into_iter().enumerate().map(column).collect();
    let mut has_dates = columns.iter().any(|column| column.kind == Some(Kind::Time));
    for allows_confusable in [false, true] {
        for (at, column) in columns.iter_mut().enumerate() {
            if column.kind == Some(Kind::Number) && !(allows_confusable && has_dates) {
                column.find_numeral(&filled(at), notation, allows_confusable);
                has_dates |= column.kind == Some(Kind::Time);
            }
        }
    }
    columns
}

/// What pandas calls an index that it saved and read back, once or more, and what Arrow and Dask call one.
fn is_generated_index_name(name: &str) -> bool {
    name.split('.').next() == Some("Unnamed: 0")
        || name == "__null_dask_index__"
        || name.starts_with("__index_level_")
}

fn are_within(cells: &[&str], range: &Range<i64>) -> bool {
    !cells.is_empty()
        && cells
            .iter()
            .all(|cell| cell.parse().is_ok_and(|number| range.contains(&number)))
}

/// 2024:01:31, as cameras write it, is no duration.
fn are_dates_with_colons(cells: &[&str], notation: &Notation) -> bool {
    let is_date = |cell: &&str| {
        cell.find(':') == Some(4) && notation.is_date(&cell.replace(':', "-"), DateOrder::Ymd)
    };
    cells.len() > 2 && cells.iter().all(is_date)
}

/// Excel writes January 2005 as Jan-05. Where the month seldom changes, as in Jan-05, Jan-06, ..., the number is a day.
fn are_days_without_years(cells: &[&str]) -> bool {
    let split = |cell: &&str| {
        let (month, day) = cell.split_once('-')?;
        (month.chars().all(char::is_alphabetic) && matches!(day.parse(), Ok(1..=31)))
            .then(|| month.to_owned())
    };
    let mut cells = cells.to_vec();
    cells.dedup();
    let Some(months) = cells.iter().map(split).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let changes = months.windows(2).filter(|pair| pair[0] != pair[1]).count();
    changes > 0 && 4 * changes < months.len()
}
