#![doc = include_str!("../README.md")]

// A file becomes text (`source`), text becomes records of cells (`text`), the first rows show the
// header and the columns (`layout`), and the `reader` turns each `cell` into a value.
mod cell;
mod error;
mod layout;
mod note;
mod options;
mod reader;
mod source;
mod text;
pub mod time;
mod writer;

pub use cell::{Kind, Levels, fold};
pub use error::{CutOff, Error, Fault, Problem};
pub use layout::Column;
pub use note::Note;
pub use options::{DateOrder, DecimalMark, Encoding, Options, UnknownEncoding};
pub use reader::Reader;
pub use source::Source;
pub use writer::{Cells, Writer};
