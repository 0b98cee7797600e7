//! The model file.

use crate::{Error, Regressor};

impl Regressor {
    /// The model as bytes.
    ///
    /// # Errors
    /// If it has a custom pool.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        postcard::to_stdvec(&self.parts()?).map_err(|error| Error::Damaged(error.to_string()))
    }

    /// The model that these bytes hold.
    ///
    /// # Errors
    /// If they are damaged.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_parts(
            postcard::from_bytes(bytes).map_err(|error| Error::Damaged(error.to_string()))?,
        )
    }
}
