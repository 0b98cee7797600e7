#![doc = include_str!("../README.md")]

// A `Plan` and a survey of the table settle a `Layout` (`choose`). Cells then become numbers, from a
// file (`rows`) or from memory (`frame`), and a `Tally` lets the usable rows into a `Batch`.
mod batch;
mod choose;
mod encoder;
mod error;
mod frame;
mod layout;
mod model;
mod note;
mod plan;
mod reading;
mod role;
mod rows;
mod settings;
mod span;
mod tally;
mod variable;

pub use besov_reg::{Preset, Regressor, Settings};
pub use besov_table::{DateOrder, DecimalMark, Kind, Options};
pub use error::{Error, Fault, Place};
pub use frame::{Cell, Column, Frame};
pub use layout::Layout;
pub use model::{Model, Predictions};
pub use note::{Gaps, Note, Reason};
pub use plan::Plan;
pub use role::Role;
pub use span::Span;
pub use variable::Variable;

pub mod parts {
    //! The steps that [`Model`](crate::Model) takes, for a front end that needs to come between
    //! them: to follow a live stream, to show progress, or to share a regressor among threads.

    pub use crate::batch::Batch;
    pub use crate::choose::Extent;
    pub use crate::encoder::{Encoder, Purpose, takes_plain_numbers};
    pub use crate::frame::{Encoded, choose_layout, encode, encode_role, encode_target};
    pub use crate::reading::{keep_reading, kept_reading};
    pub use crate::role::RoleValues;
    pub use crate::rows::Rows;
    pub use crate::settings::{takes_categories, takes_missing_inputs};
    pub use crate::tally::Tally;
}
