//! The largest things that a model can take.

/// The most inputs of a model, under the `default` preset. The others take fewer.
pub const MAX_INPUTS: usize = 1024;

/// The largest size of an input or a target. Their squares stay finite.
pub const MAX_VALUE: f64 = 1e150;

/// The largest size of a model file: 16 GiB.
pub const MAX_MODEL_BYTES: u64 = besov_format::MAX_BYTES;

/// Whether a number can be an input or a target.
pub(crate) fn usable(value: f64) -> bool {
    value.abs() <= MAX_VALUE
}
