//! The largest things that a model can take.

pub(crate) use besov_store::usable;

/// The most inputs of a model, under the `default` preset. The others take fewer.
pub const MAX_INPUTS: usize = 1024;

/// The largest size of an input or a target. Their squares stay finite.
pub const MAX_VALUE: f64 = besov_store::MAX_VALUE;

/// The largest size of a model file: 16 GiB.
pub const MAX_MODEL_BYTES: u64 = besov_format::MAX_BYTES;
