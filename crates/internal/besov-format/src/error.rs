//! Why a file cannot be read or written.

/// Why a file cannot be read or written. `besov_reg::Error` has a twin of each variant.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The bytes do not start as a model file does.
    #[error("the magic number is missing")]
    NotAModel,
    /// The bytes are not a whole, valid file, for this reason.
    #[error("{0}")]
    Damaged(String),
    /// The file has this format, which a later release wrote.
    #[error("format {0} is newer than this release")]
    NewerFormat(u32),
    /// The file has a section with this tag, which is unknown and may not be passed over.
    #[error("the section `{0}` is newer than this release")]
    NewerSection(String),
    /// The file has this many bytes, which is over the limit.
    #[error("{0} bytes are too many for a model file")]
    TooLarge(u64),
    /// A curve has a term of the caller's own, for which there is no wire type.
    #[error("a custom curve cannot be saved")]
    CustomCurve,
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

pub(crate) fn damaged(reason: impl ToString) -> Error {
    Error::Damaged(reason.to_string())
}
