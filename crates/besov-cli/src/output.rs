//! Where results go, and the guard that keeps them off the inputs.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use same_file::Handle;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Runs `fill` on standard output, or on a file that appears only once it is whole.
pub fn write(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let Some(path) = path.filter(|path| !is_standard(path)) else {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        fill(&mut out)?;
        return Ok(out.flush()?);
    };
    besov_reg::write_atomically(path, fill).map_err(|error| match error.downcast::<io::Error>() {
        Ok(error) => anyhow::Error::new(error).context(format!("cannot write {}", path.display())),
        Err(other) => other,
    })
}

/// Refuses, before any work is done, an output that has no folder or that would replace an input.
pub fn check(output: Option<&Path>, inputs: &[&Path]) -> Result<()> {
    let Some(output) = output.filter(|path| !is_standard(path)) else {
        return Ok(());
    };
    let shown = output.display();
    ensure!(!output.is_dir(), "cannot write {shown}: it is a folder");
    if let Some(folder) = output
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
    {
        folder
            .metadata()
            .with_context(|| format!("cannot write {shown}"))?;
    }
    // Opening anything but a plain file could block, and would not be replaced anyway.
    let handle = |path: &Path| {
        path.is_file()
            .then(|| Handle::from_path(path).ok())
            .flatten()
    };
    let Some(existing) = handle(output) else {
        return Ok(());
    };
    for &input in inputs {
        let input = if is_standard(input) {
            Handle::stdin().ok()
        } else {
            handle(input)
        };
        ensure!(
            input.as_ref() != Some(&existing),
            "{shown} is also an input; choose another name for the output"
        );
    }
    Ok(())
}

/// Tells the user something on standard error. There is nowhere to report a failure to do so.
pub fn note(text: impl std::fmt::Display) {
    crate::progress::suspend(|| drop(writeln!(io::stderr(), "note: {text}")));
}

/// `text` without the characters that would drive a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
