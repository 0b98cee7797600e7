//! Printing an estimate with the digits that its uncertainty calls for.

use std::fmt;
use std::ops::Range;

/// The decimals of a number whose interval is not unusually narrow.
const DECIMALS: usize = 4;

/// The sizes that read well without an exponent.
const PLAIN: Range<f64> = 1e-3..1e12;

/// A number that prints with the precision asked for, or else with enough digits to tell it from
/// zero and from a number `width` away.
pub(crate) struct Digits {
    pub value: f64,
    pub width: f64,
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, width } = *self;
        if let Some(decimals) = f.precision() {
            return write!(f, "{value:.decimals$}");
        }
        // The decimals that show two digits of the width, when the number is counted in `unit`s.
        let needed = |unit: f64| {
            let decimals = unit.log10().floor() + 1.0 - width.log10().floor();
            if width > 0.0 { decimals as usize } else { 0 }
        };
        if value == 0.0 || !value.is_finite() {
            write!(f, "{value:.DECIMALS$}")
        } else if PLAIN.contains(&value.abs()) {
            write!(f, "{value:.*}", needed(1.0).max(DECIMALS))
        } else {
            write!(f, "{value:.*e}", needed(value.abs()).max(2))
        }
    }
}
