//! Named columns in memory.

mod column;
mod encode;
mod survey;
mod text;

pub use column::{Cell, Column};
pub use encode::{Encoded, encode, encode_role, encode_target};
pub use survey::choose_layout;

use crate::error::Result;
use crate::layout::find_name;

/// A table in memory: named columns of one length.
///
/// Text is read as in a file, so `"2024-01-31"` is a date, `"13:30"` a time of day, `"20%"` is 0.2 and `"NA"` is a blank.
///
/// ```
/// use besov_frame::Frame;
///
/// let frame = Frame::new()
///     .column("day", ["2024-01-30", "2024-01-31"])
///     .column("town", [Some("Oslo"), None])
///     .column("rain", [0.5, 3.0]);
/// assert_eq!(frame.rows(), 2);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Frame {
    columns: Vec<(String, Column)>,
}

impl Frame {
    /// A frame with no column.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column: any list of numbers, text, booleans, `SystemTime`s or `Option`s of those, or a [`Column`].
    pub fn column(mut self, name: impl Into<String>, cells: impl Into<Column>) -> Self {
        self.columns.push((name.into(), cells.into()));
        self
    }

    /// A frame of one row.
    pub fn row(cells: impl IntoIterator<Item = (impl Into<String>, impl Into<Cell>)>) -> Self {
        cells.into_iter().fold(Self::new(), |frame, (name, cell)| {
            frame.column(name, [cell.into()])
        })
    }

    /// The length of the first column.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.len())
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|(name, _)| &**name).collect()
    }

    pub(crate) fn get(&self, name: &str) -> Result<&Column> {
        Ok(&self.columns[find_name(&self.names(), name)?].1)
    }
}
