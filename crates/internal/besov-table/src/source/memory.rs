//! Columns of cells that are already in memory.

use super::csv::Csv;
use crate::error::Problem;

/// The columns as records under a header, as the other formats with named values become.
pub fn records(
    columns: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item = impl AsRef<str>>)>,
) -> Result<String, Problem> {
    let mut columns = Vec::from_iter(
        columns
            .into_iter()
            .map(|(name, cells)| (name, cells.into_iter())),
    );
    let (mut csv, mut text) = (Csv::new(false), String::new());
    if columns.is_empty() {
        return Err(Problem::Empty);
    }
    columns.iter().for_each(|(name, _)| csv.text(name.as_ref()));
    let mut rows = 0;
    loop {
        text.push_str(csv.end(rows)?);
        let mut ended = None;
        for (name, cells) in &mut columns {
            match cells.next() {
                Some(cell) => csv.text(cell.as_ref()),
                None => ended = ended.or(Some(&*name)),
            }
        }
        match ended {
            None => rows += 1,
            Some(_) if csv.cells() == 0 => return Ok(text),
            Some(name) => {
                let column = name.as_ref().to_owned();
                return Err(Problem::ShortColumn { column, rows });
            }
        }
    }
}
