//! `cargo xtask bench`: builds the experiments of `benches/` with optimisation and runs them.

use anyhow::Result;

use crate::{cargo, execute, root};

pub fn run(arguments: &[String]) -> Result<()> {
    let mut command = cargo();
    command
        .args(["run", "--release", "--manifest-path"])
        .arg(root().join("benches/Cargo.toml"));
    // The peers written in Rust are built only for a run that compares with them.
    if arguments.iter().any(|argument| argument == "--peers") {
        command.args(["--features", "peers"]);
    }
    execute(command.arg("--").args(arguments))
}
