//! Tables as people save them, read in bounded memory, and plain CSV written back.
//!
//! Bytes become text (`decode`), text becomes cells (`records`), the first rows show the
//! separator and the header (`sample`, `layout`), and cells become values (`notation`).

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

pub use notation::{Kind, Notation};
pub use options::Options;
pub use reader::{Reader, source};
pub use writer::Writer;
