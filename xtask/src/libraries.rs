//! The library crates of a checkout.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct Library {
    pub package: String,
    /// The name by which code imports it.
    pub import: String,
    pub folder: PathBuf,
}

/// Every crate that a Rust program can depend on.
pub fn libraries(root: &Path) -> Result<Vec<Library>> {
    let mut found = Vec::new();
    let parents = ["crates", "crates/internal"].map(|parent| root.join(parent));
    for parent in parents.iter().filter(|parent| parent.is_dir()) {
        for entry in parent.read_dir()? {
            let folder = entry?.path();
            if !folder.join("src/lib.rs").is_file() {
                continue;
            }
            let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
            // That one is the Python package.
            if manifest.contains("cdylib") {
                continue;
            }
            let package = name_in(&manifest, "[package]").context("a package has no name")?;
            found.push(Library {
                package: package.into(),
                import: name_in(&manifest, "[lib]")
                    .unwrap_or(package)
                    .replace('-', "_"),
                folder,
            });
        }
    }
    found.sort_by(|a, b| a.package.cmp(&b.package));
    Ok(found)
}

fn name_in<'a>(manifest: &'a str, heading: &str) -> Option<&'a str> {
    let lines = manifest.lines().skip_while(|line| *line != heading).skip(1);
    let mut section = lines.take_while(|line| !line.starts_with('['));
    section.find_map(|line| line.strip_prefix("name = \"")?.strip_suffix('"'))
}
