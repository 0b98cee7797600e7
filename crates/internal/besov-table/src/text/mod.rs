//! From text to records of cells.

mod aligned;
mod records;
mod scan;

pub use aligned::Alignment;
pub use records::{Look, Records};

/// Whether a record is a comment, by its first cell and its number of cells.
///
/// Beside a separator, `#` and `%` also start names and values, as in `% cover` and `#N/A`.
pub fn is_comment(first: &str, cells: usize, delimiter: u8) -> bool {
    let is_spreadsheet_error =
        first == "#N/A" || first.ends_with(['!', '?']) && !first.contains(' ');
    first.starts_with("# ")
        || (first.starts_with(['#', '%'])
            && (cells == 1 || delimiter == b' ')
            && !is_spreadsheet_error)
}
