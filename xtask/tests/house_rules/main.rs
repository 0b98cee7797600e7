//! The rules of the workspace's layout, which `docs/architecture.md` states.

mod imports;
mod layers;

use std::fs;
use std::path::{Path, PathBuf};

use imports::Imports;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn list(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
}

/// The crates that users get.
fn packages() -> impl Iterator<Item = PathBuf> {
    ["crates", "crates/internal"]
        .into_iter()
        .flat_map(|folder| list(&root().join(folder)))
        .filter(|folder| folder.join("Cargo.toml").is_file())
}

fn all_crates() -> impl Iterator<Item = PathBuf> {
    packages().chain(["benches", "xtask"].map(|name| root().join(name)))
}

/// Each Rust file of a crate's `src`: its path from there, and its text.
fn sources(package: &Path) -> Vec<(PathBuf, String)> {
    let top = package.join("src");
    let (mut pending, mut files) = (vec![top.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(list(&path));
        } else if path.extension().is_some_and(|end| end == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            files.push((path.strip_prefix(&top).unwrap().to_owned(), text));
        }
    }
    files
}

#[test]
fn no_module_imports_one_that_imports_it() {
    let mut found = String::new();
    for package in all_crates() {
        for import in Imports::of(&sources(&package)).in_cycles() {
            found += &format!("\n{}: {import}", package.file_name().unwrap().display());
        }
    }
    assert!(found.is_empty(), "these imports lie on cycles:{found}");
}

#[test]
fn a_cycle_is_seen_through_folders_and_re_exports() {
    let cycles = |last: &str| {
        let files = [
            ("lib.rs", "pub use a::{A as First};"),
            ("a.rs", "use crate::{b::{self, inner::B}};"),
            ("b/mod.rs", "pub mod inner;"),
            ("b/inner.rs", "fn f() { super::super::c::g() }"),
            ("c.rs", last),
        ];
        Imports::of(&files.map(|(path, text)| (path.into(), text.into()))).in_cycles()
    };
    assert_eq!(cycles("use crate::First;").len(), 3);
    let harmless = "/// [`crate::First`]\n#[cfg(test)] mod tests { use crate::First; }";
    assert!(cycles(harmless).is_empty());
}

#[test]
fn each_crate_depends_only_on_those_below_it() {
    let manifest = |package: PathBuf| fs::read_to_string(package.join("Cargo.toml")).unwrap();
    let faults = Vec::from_iter(packages().flat_map(|package| layers::faults(&manifest(package))));
    assert!(faults.is_empty(), "see layers.rs: {faults:#?}");
}

#[test]
fn a_dependency_upward_or_on_a_part_is_seen() {
    let faults =
        |package: &str, rest: &str| layers::faults(&format!("name = \"{package}\"\n{rest}")).len();
    assert_eq!(
        faults("experts", "[dependencies]\nbesov-ocl.workspace = true"),
        1
    );
    assert_eq!(faults("experts", "[dependencies.concentration]"), 1);
    assert_eq!(
        faults(
            "besov-cli",
            "[dependencies]\nbesov-store = {}\nbesov-frame = {}"
        ),
        1
    );
    assert_eq!(
        faults("experts", "[dev-dependencies]\nbesov-ocl.workspace = true"),
        0
    );
    assert_eq!(faults("besov-new", ""), 1);
}

#[test]
fn each_package_has_the_licences_and_a_readme() {
    for package in packages() {
        assert!(package.join("README.md").is_file(), "{package:?}");
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let [own, shared] =
                [&package, root()].map(|folder| fs::read(folder.join(licence)).ok());
            assert!(own.is_some() && own == shared, "{package:?}: {licence}");
        }
    }
}
