//! Saving and loading a regressor.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::OnceLock;

use besov_format::write_atomically;
use besov_parallel::InitLock;

use super::Regressor;
use crate::error::Error;
use crate::format;

impl Regressor {
    /// Writes the model file. If that fails or is cut short, a file already at `path` stays whole.
    ///
    /// The file holds all that is needed to go on learning, which includes rows of the data.
    /// It holds the fitted function too if a prediction or a summary has been asked for since
    /// the last row; otherwise the first prediction after loading does the fitting.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`](crate::MAX_MODEL_BYTES), or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path, |out| self.write(out))
    }

    /// Opens a model file, and checks all that it holds.
    ///
    /// # Errors
    /// If it cannot be read, is no model, is damaged or too large, or has a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(File::open(path)?)
    }

    /// The bytes of the model file.
    ///
    /// # Errors
    /// If the model has a custom pool or is over [`MAX_MODEL_BYTES`](crate::MAX_MODEL_BYTES).
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes)?;
        Ok(bytes)
    }

    /// The model in the bytes of a model file.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (state, fit) = format::decode(bytes)?;
        Ok(Self {
            state,
            fit: fit.map(OnceLock::from).unwrap_or_default(),
            fitting: InitLock::default(),
            pool: None,
        })
    }

    /// Reads a model file to its end. What does not start as one is refused after 20 bytes.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(source: impl Read) -> Result<Self, Error> {
        Self::from_bytes(&besov_format::read(source)?)
    }

    fn write(&self, out: &mut dyn Write) -> Result<(), Error> {
        match self.pool {
            Some(_) => Err(Error::CustomPool),
            None => format::encode(&self.state, self.fit.get(), out),
        }
    }
}
