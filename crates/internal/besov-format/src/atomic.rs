//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf, absolute};

/// The most symbolic links in a row, as on Linux.
const MAX_LINKS: usize = 40;

/// Writes what `fill` produces to a new file beside `path`, flushes it to disk and renames it to `path`.
///
/// A file that is replaced passes on its permissions, and its owner and group as far as the process
/// may give them. A symbolic link is followed, even to a file that does not exist yet.
/// A device or a named pipe cannot be replaced, and is written directly. A name for an open file,
/// such as `/dev/stderr` or `/dev/fd/3`, adds to what that file holds.
///
/// # Errors
///
/// That of `fill`, or of the file system. The new file is then removed and `path` is as it was.
pub fn write_atomically<E: From<io::Error>>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let write = |file: &File| -> Result<(), E> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        Ok(out.flush()?)
    };
    let path = follow_links(path.as_ref())?;
    let old = fs::metadata(&path).ok();
    if let Some(old) = old
        .as_ref()
        .filter(|old| !old.is_file() || is_descriptor(&path))
    {
        return write(
            &File::options()
                .write(true)
                .append(old.is_file())
                .open(&path)?,
        );
    }
    let folder = path.parent().unwrap_or(&path);
    // `create_new` gives the permissions of any new file, where a temporary one would be private.
    let draft = tempfile::Builder::new()
        .prefix(".besov-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        keep_owner(draft.as_file(), &old);
        draft.as_file().set_permissions(old.permissions())?;
    }
    write(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(io::Error::from)?;
    // Makes the rename durable where folders can be opened; the file is whole either way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = absolute(path)?;
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path.set_file_name(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` names an open file by its number. Whoever opened it may have written to it.
fn is_descriptor(path: &Path) -> bool {
    let folder = path
        .parent()
        .and_then(|folder| fs::canonicalize(folder).ok());
    folder.is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// Only root may give a file away, but anyone may give it to a group of their own.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}

#[cfg(all(test, unix))]
mod tests {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    fn write(path: impl AsRef<Path>, text: &str) -> io::Result<()> {
        write_atomically(path, |out| out.write_all(text.as_bytes()))
    }

    #[test]
    fn links_are_followed_to_a_new_file_and_a_loop_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        for (link, target) in [("first", "second"), ("second", "model"), ("loop", "loop")] {
            symlink(target, path(link)).unwrap();
        }
        write(path("first"), "new").unwrap();
        assert!(path("first").is_symlink() && path("second").is_symlink());
        assert_eq!(fs::read_to_string(path("model")).unwrap(), "new");
        assert!(write(path("loop"), "new").is_err() && path("loop").is_symlink());
    }

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_owner() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        // This works only as root. For others the owner is their own.
        let _ = chown(&file, Some(1234), Some(5678));
        let facts = || {
            fs::metadata(&file)
                .map(|file| (file.mode(), file.uid(), file.gid()))
                .unwrap()
        };
        let before = facts();
        write(&file, "new").unwrap();
        assert_eq!(
            (facts(), &*fs::read_to_string(&file).unwrap()),
            (before, "new")
        );
    }

    #[test]
    fn an_open_file_is_added_to() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"old ").unwrap();
        write(format!("/dev/fd/{}", log.as_raw_fd()), "new").unwrap();
        assert_eq!(fs::read_to_string(&log).unwrap(), "old new");
    }
}
