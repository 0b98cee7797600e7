//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes what `fill` produces to a new file beside `path`, flushes it to disk and renames it to `path`.
///
/// A file that is replaced passes on its permissions, and a symbolic link is followed.
/// A device or a named pipe cannot be replaced, and is written directly.
///
/// # Errors
///
/// That of `fill`, or of the file system. The new file is then removed and `path` is as it was.
pub fn write_atomically<E: From<io::Error>>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let path = path.as_ref();
    let write = |file: &File| -> Result<(), E> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        Ok(out.flush()?)
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&File::options().write(true).open(path)?);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let (mut draft, file) = Draft::create(folder)?;
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
    }
    write(&file)?;
    file.sync_all()?;
    drop(file);
    fs::rename(&draft.0, &path)?;
    draft.0.clear();
    // Makes the rename durable where folders can be opened; the file is whole either way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// A file that is removed when this is dropped, unless its path was cleared.
struct Draft(PathBuf);

impl Draft {
    fn create(folder: &Path) -> io::Result<(Self, File)> {
        let mut attempt = 0u64;
        loop {
            let path = folder.join(format!(".besov-{}-{attempt}.tmp", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                result => return result.map(|file| (Self(path), file)),
            }
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}
