//! The bytes that a point takes: it is held once in the store, and several times over while the experts learn.
//!
//! The figures are peaks of resident memory. With two or three inputs the dyadic trees add to them.

/// In a fit that also tries a link or clipped residuals, and so holds several samples at once.
pub(crate) fn most_bytes(inputs: usize) -> u64 {
    match inputs {
        1 => 208,
        2 => 304,
        3 => 368,
        _ => 216 + 26 * inputs as u64,
    }
}

/// In a fit that does not.
pub(crate) fn usual_bytes(inputs: usize) -> u64 {
    match inputs {
        1 => 96,
        2 => 208,
        3 => 248,
        _ => 104 + 23 * inputs as u64,
    }
}
