//! Where results go, and the guard that keeps them off the inputs.

use std::io::{self, BufWriter, Write};
use std::path::{Path, absolute, is_separator};

use anyhow::{Context, Result, ensure};
use same_file::Handle;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Also true of a name such as `/dev/stdout`, where a new file would lose what the shell has there.
pub fn is_standard_output(path: &Path) -> bool {
    is_standard(path) || Handle::stdout().is_ok_and(|stream| leads_to(path, &stream))
}

/// Whether what is written to `path` mixes with notes and errors.
pub fn is_standard_error(path: &Path) -> bool {
    let path = if is_standard(path) {
        Path::new("/dev/stdout")
    } else {
        path
    };
    Handle::stderr().is_ok_and(|stream| leads_to(path, &stream))
}

/// Whether `path` is, or would be, a file of its own.
pub fn is_file(path: &Path) -> bool {
    !is_standard_output(path) && !path.starts_with("/dev/fd") && (path.is_file() || !path.exists())
}

/// Whether `path` is the file or the pipe of an open stream. A terminal or `/dev/null` keeps nothing to mix.
#[cfg(unix)]
fn leads_to(path: &Path, stream: &Handle) -> bool {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    path.metadata().is_ok_and(|file| {
        (file.dev(), file.ino()) == (stream.dev(), stream.ino())
            && !file.file_type().is_char_device()
    })
}

#[cfg(not(unix))]
fn leads_to(path: &Path, stream: &Handle) -> bool {
    plain_file(path).is_some_and(|file| file == *stream)
}

/// Runs `fill` on standard output, or on a file that appears only once it is whole.
pub fn write(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let (result, place) = match path.filter(|path| !is_standard_output(path)) {
        Some(path) if is_standard_error(path) => (write_stream(io::stderr(), fill), path),
        Some(path) => (besov_reg::write_atomically(path, fill), path),
        None => (
            write_stream(io::stdout().lock(), fill),
            Path::new("standard output"),
        ),
    };
    result.map_err(|error| match error.downcast::<io::Error>() {
        Ok(error) => anyhow::Error::new(error).context(format!("cannot write {}", place.display())),
        Err(other) => other,
    })
}

fn write_stream(stream: impl Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    fill(&mut out)?;
    Ok(out.flush()?)
}

/// Refuses, before any work is done, an output that cannot be written or that would replace an input.
pub fn check(output: Option<&Path>, inputs: &[&Path]) -> Result<()> {
    let Some(output) = output.filter(|path| !is_standard(path)) else {
        return Ok(());
    };
    let shown = output.display();
    ensure!(
        !output.is_dir() && !output.to_string_lossy().ends_with(is_separator),
        "cannot write {shown}: it is a folder"
    );
    ensure!(
        !inputs.iter().any(|input| is_same_file(input, output)),
        "{shown} is also an input; choose another name for the output"
    );
    let is_part = |input: &&Path| is_inside(output, input) && is_named_as_table(output);
    ensure!(
        !inputs.iter().any(is_part),
        "{shown} would be a part of the folder that is read; choose a place outside it"
    );
    check_writable(output).with_context(|| format!("cannot write {shown}"))
}

pub fn is_named_as_table(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    [
        ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".jsonl", ".ndjson",
    ]
    .iter()
    .any(|ending| {
        name.trim_end_matches(".gz")
            .trim_end_matches(".zst")
            .trim_end_matches(".zip")
            .ends_with(ending)
    })
}

fn is_inside(path: &Path, folder: &Path) -> bool {
    let parent = absolute(path)
        .ok()
        .and_then(|path| path.parent()?.canonicalize().ok());
    let both = parent.zip(folder.canonicalize().ok());
    both.is_some_and(|(parent, folder)| parent.starts_with(folder))
}

/// Starts to write a file and gives up, which leaves no trace. Pipes and devices are not tried.
fn check_writable(path: &Path) -> io::Result<()> {
    if path.try_exists()? && !path.is_file() {
        return Ok(());
    }
    let outcome = besov_reg::write_atomically(path, |_| Err(None::<io::Error>));
    outcome.err().flatten().map_or(Ok(()), Err)
}

/// Whether both names lead to one file. `-` is standard input.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let handle = |path: &Path| {
        if is_standard(path) {
            Handle::stdin().ok()
        } else {
            plain_file(path)
        }
    };
    handle(first).is_some_and(|first| Some(first) == handle(second))
}

/// Opening anything but a plain file could block, and would not be replaced anyway.
fn plain_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Tells the user something on standard error. There is nowhere to report a failure to do so.
pub fn note(text: impl std::fmt::Display) {
    crate::progress::suspend(|| drop(writeln!(io::stderr(), "note: {text}")));
}

/// `text` without the characters that would drive a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
