//! The files that figures are saved to, and the axes of a table's columns.

use std::path::{Path, PathBuf};

use anyhow::Result;
use besov_plot::{Axis, Figure, Scale};
use besov_table::Kind;

use crate::output;

/// Accepts the name of a file that [`save`] can write. For use as a flag's parser.
pub fn path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let known = has_extension(&path, "svg") || has_extension(&path, "png");
    known
        .then_some(path)
        .ok_or("the name must end in .svg or .png")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub fn save(figure: &Figure, path: &Path) -> Result<()> {
    let bytes = if has_extension(path, "png") {
        figure.png()?
    } else {
        figure.svg().into_bytes()
    };
    output::write(Some(path), |out| Ok(out.write_all(&bytes)?))
}

/// The axis of a column of numbers or times.
pub fn axis(label: &str, kind: Kind) -> Axis {
    Axis::new(
        label,
        if kind == Kind::Time {
            Scale::Time
        } else {
            Scale::Linear
        },
    )
}
