//! Results as tables and charts, and their way into the docs.
//!
//! A page takes the table `name` between the lines `<!-- bench:name -->` and `<!-- /bench -->`.

mod chart;
pub mod docs;
mod ratios;
mod table;

pub use chart::{Chart, Panel, Series};
pub use ratios::ratios;
pub use table::Table;

/// A number to three significant digits.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 || !size.is_finite() {
        value.to_string()
    } else if (1e-3..1e5).contains(&size) {
        let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.2e}")
    }
}

/// Whether a target is met. A miss stands out.
pub fn met(met: bool) -> String {
    if met { "met" } else { "**missed**" }.into()
}
