//! The cells of one column in memory.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::{SystemTime, UNIX_EPOCH};

use besov_table::Kind;

/// One cell of a [`Frame`](crate::Frame). Most Rust values convert to it, and `None` is a blank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A missing value.
    Blank,
    /// A number. NaN is a blank.
    Number(f64),
    /// Text, which is read as it would be in a file.
    Text(String),
    /// A yes or a no.
    Bool(bool),
    /// An instant, as seconds since 1970-01-01 00:00 UTC.
    Time(f64),
}

impl Cell {
    fn value(&self) -> Option<(Kind, f64)> {
        match *self {
            Self::Number(value) => Some((Kind::Number, value)),
            Self::Bool(truth) => Some((Kind::Binary, truth.into())),
            Self::Time(seconds) => Some((Kind::Time, seconds)),
            Self::Blank | Self::Text(_) => None,
        }
    }
}

macro_rules! cell_from {
    ($($from:ty),+ => $convert:expr) => {$(
        impl From<$from> for Cell {
            fn from(value: $from) -> Self {
                $convert(value)
            }
        }
    )+};
}

cell_from!(f64 => Cell::Number);
cell_from!(f32, i32, u32 => |value| Cell::Number(f64::from(value)));
cell_from!(&f64 => |value: &f64| Cell::Number(*value));
cell_from!(String => Cell::Text);
cell_from!(&str, &String => |text| Cell::Text(String::from(text)));
cell_from!(bool => Cell::Bool);
// An identifier may have more digits than a float holds.
cell_from!(i64, u64 => |whole| match i128::from(whole) {
    whole if whole.abs() < 1 << f64::MANTISSA_DIGITS => Cell::Number(whole as f64),
    whole => Cell::Text(whole.to_string()),
});
cell_from!(SystemTime => |time: SystemTime| Cell::Time(match time.duration_since(UNIX_EPOCH) {
    Ok(since) => since.as_secs_f64(),
    Err(before) => -before.duration().as_secs_f64(),
}));

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

/// A column of a [`Frame`](crate::Frame). Any list of cells converts to it, and one of mixed types becomes text.
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) cells: Cells,
    pub(super) is_categorical: bool,
    pub(super) order: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Cells {
    /// Numbers, instants, or 0 and 1, with NaN for a blank.
    Values(Kind, Vec<f64>),
    Text(Text),
}

/// Text, with each different cell kept once. A code that is no label's place is a blank.
#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    pub labels: Vec<String>,
    pub codes: Vec<usize>,
}

impl Text {
    fn of(cells: impl Iterator<Item = Option<String>>) -> Self {
        let (mut labels, mut places) = (Vec::new(), HashMap::new());
        let mut code = |cell: String| {
            *places.entry(cell).or_insert_with_key(|cell: &String| {
                labels.push(cell.clone());
                labels.len() - 1
            })
        };
        let codes = cells
            .map(|cell| cell.map_or(usize::MAX, &mut code))
            .collect();
        Self { labels, codes }
    }

    pub fn cell(&self, row: usize) -> &str {
        self.labels.get(self.codes[row]).map_or("", |label| label)
    }

    /// The row in which each label first comes, in rising order.
    pub fn first_rows(&self) -> Vec<usize> {
        let mut is_new = vec![true; self.labels.len()];
        let is_first = |&row: &usize| is_new.get_mut(self.codes[row]).is_some_and(std::mem::take);
        (0..self.codes.len()).filter(is_first).collect()
    }

    /// A value for each row, from one for each label.
    pub fn spread<T: Copy>(&self, values: &[T], blank: T) -> Vec<T> {
        self.codes
            .iter()
            .map(|&code| values.get(code).copied().unwrap_or(blank))
            .collect()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.codes.len()).map(|row| self.cell(row))
    }
}

impl Column {
    fn new(cells: Cells) -> Self {
        Self {
            cells,
            is_categorical: false,
            order: Vec::new(),
        }
    }

    /// Numbers, with NaN for a blank.
    pub fn numbers(values: Vec<f64>) -> Self {
        Self::new(Cells::Values(Kind::Number, values))
    }

    /// Instants as seconds since 1970-01-01 00:00 UTC, with NaN for a blank.
    pub fn times(seconds: Vec<f64>) -> Self {
        Self::new(Cells::Values(Kind::Time, seconds))
    }

    /// Text as a dictionary: row `i` holds `labels[codes[i]]`, or a blank if there is no such label.
    pub fn dictionary(labels: Vec<String>, codes: Vec<usize>) -> Self {
        Self::new(Cells::Text(Text { labels, codes }))
    }

    /// Says that its type is categorical. Its text is then labels whatever it looks like, and so are its numbers if they recur.
    #[must_use]
    pub fn categorical(mut self) -> Self {
        self.is_categorical = true;
        self
    }

    /// Says that it is categorical with these levels, lowest first. It can then be increasing or decreasing.
    #[must_use]
    pub fn ordered(mut self, levels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.order = levels.into_iter().map(Into::into).collect();
        self.categorical()
    }

    pub(super) fn len(&self) -> usize {
        match &self.cells {
            Cells::Values(_, values) => values.len(),
            Cells::Text(text) => text.codes.len(),
        }
    }

    /// The first row that is not blank.
    pub(super) fn first_filled(&self) -> Option<usize> {
        match &self.cells {
            Cells::Values(_, values) => values.iter().position(|value| !value.is_nan()),
            Cells::Text(text) => text.codes.iter().position(|&code| code < text.labels.len()),
        }
    }

    /// The cells as a file would spell them. Of values, only the first `rows` are spelt.
    pub(super) fn text(&self, rows: usize) -> Cow<'_, Text> {
        match &self.cells {
            Cells::Values(kind, values) => Cow::Owned(Text::of(
                values.iter().take(rows).map(|&value| spell(*kind, value)),
            )),
            Cells::Text(text) => Cow::Borrowed(text),
        }
    }
}

pub(super) fn spell(kind: Kind, value: f64) -> Option<String> {
    (!value.is_nan()).then(|| match kind {
        Kind::Binary => (value != 0.0).to_string(),
        Kind::Time if value.is_finite() => kind.format(value),
        _ => (value + 0.0).to_string(),
    })
}

impl<I: IntoIterator<Item: Into<Cell>>> From<I> for Column {
    fn from(cells: I) -> Self {
        let cells: Vec<Cell> = cells.into_iter().map(Into::into).collect();
        let kind = cells.iter().find_map(Cell::value).map(|(kind, _)| kind);
        let value = |cell: &Cell| match cell.value() {
            Some((found, value)) => (Some(found) == kind).then_some(value),
            None => (*cell == Cell::Blank).then_some(f64::NAN),
        };
        if let Some((kind, values)) = kind.zip(cells.iter().map(value).collect()) {
            return Self::new(Cells::Values(kind, values));
        }
        let text = |cell| match cell {
            Cell::Text(text) => Some(text),
            other => other.value().and_then(|(kind, value)| spell(kind, value)),
        };
        Self::new(Cells::Text(Text::of(cells.into_iter().map(text))))
    }
}
