//! What one cell means: a number, a time, a label or nothing.

mod budget;
mod clock;
mod date;
mod group;
mod label;
mod levels;
mod notation;
mod number;
mod numeral;
mod scanner;
mod spelling;
mod unit;

pub use group::group_label;
pub use label::{fold, is_formula, truth, unguard};
pub use levels::Levels;
pub use notation::{Kind, Notation, Shape};
pub use number::{is_number, plain};
pub use numeral::Numeral;
pub use spelling::Spelling;
pub use unit::{PERCENT, Unit, names_a_unit};
