#![doc = include_str!("../README.md")]

// Bytes become text (`decode`), text becomes cells (`records`), the first rows show the
// separator and the header (`sample`, `layout`), and cells become values (`notation`).
mod bulk;
mod decode;
mod error;
mod layout;
mod notation;
mod number;
mod options;
mod reader;
mod records;
mod sample;
#[cfg(test)]
mod tests;
pub mod time;
mod writer;

pub use error::{CutOff, Error, Fault, Problem};
pub use layout::Column;
pub use notation::Kind;
pub use number::DecimalMark;
pub use options::{Encoding, Options, UnknownEncoding};
pub use reader::Reader;
pub use time::DateOrder;
pub use writer::Writer;
