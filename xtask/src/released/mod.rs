//! `cargo xtask released-names COMMIT`: lists the public names of a release in `xtask/released/`.
//!
//! The lists are committed, so the test that none of their names has gone needs no history.

mod names;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use self::names::Names;
use crate::libraries::libraries;
use crate::{execute, root};

pub fn run(arguments: &[String]) -> Result<()> {
    let [commit] = arguments else {
        bail!("usage: cargo xtask released-names COMMIT");
    };
    let scratch = tempfile::tempdir()?;
    let archive = scratch.path().join("release.tar");
    let mut git = Command::new("git");
    git.current_dir(root()).args(["archive", "--output"]);
    execute(git.arg(&archive).args([commit, "crates"]))?;
    execute(
        Command::new("tar")
            .arg("-xf")
            .arg(archive)
            .current_dir(&scratch),
    )?;

    let names = Vec::from_iter(public_names(scratch.path())?);
    let path = root().join(format!("xtask/released/{commit}.txt"));
    let heading = format!("# Written by `cargo xtask released-names {commit}`. It never changes.");
    fs::write(&path, format!("{heading}\n{}\n", names.join("\n")))?;
    println!("wrote {} names to {}", names.len(), path.display());
    Ok(())
}

fn public_names(root: &Path) -> Result<BTreeSet<String>> {
    let mut names = Names::default();
    for library in libraries(root)? {
        names.add_crate(&library.import, &library.folder.join("src"))?;
    }
    Ok(names.public())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_public_name_of_a_release_has_gone() -> Result<()> {
        let (present, mut releases) = (public_names(root())?, 0);
        for file in root().join("xtask/released").read_dir()? {
            let path = file?.path();
            let list = fs::read_to_string(&path)?;
            let gone = Vec::from_iter(list.lines().skip(1).filter(|&name| !present.contains(name)));
            assert!(
                gone.is_empty(),
                "{path:?} has names that are gone: {gone:#?}"
            );
            releases += 1;
        }
        assert!(releases >= 2);
        Ok(())
    }
}
