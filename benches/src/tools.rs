//! The machine and the programs outside this one.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};

/// The top folder of the workspace.
pub fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

/// Cargo's target folder, wherever it has been put.
pub fn target() -> Result<PathBuf> {
    let program = env::current_exe()?;
    let folder = program.ancestors().nth(2);
    Ok(folder.context("run this through cargo")?.to_owned())
}

/// The processor, the cores in use and the system.
pub fn hardware() -> String {
    let listing = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = listing
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map_or(env::consts::ARCH, |(_, name)| name.trim());
    let cores = thread::available_parallelism().map_or(1, usize::from);
    format!("{model}, {cores} cores, {}", env::consts::OS)
}

/// Runs a command to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {}", command.get_program().display()))?;
    ensure!(
        output.status.success(),
        "{command:?} ended with {}",
        output.status
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs a command to its end, and shows its messages only if it fails.
pub fn quietly(command: &mut Command) -> Result<()> {
    let output = command
        .output()
        .with_context(|| format!("cannot start {}", command.get_program().display()))?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{command:?} ended with {}: {said}",
        output.status
    );
    Ok(())
}

/// Builds the `besov` command as users install it, and returns its path.
pub fn besov() -> Result<PathBuf> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo
        .args(["build", "--release", "--manifest-path"])
        .arg(root().join("crates/besov-cli/Cargo.toml"));
    output(cargo.arg("--target-dir").arg(target()?))?;
    Ok(target()?.join(format!("release/besov{}", env::consts::EXE_SUFFIX)))
}

/// Whether R is installed, with the packages of its peers.
pub fn has_r() -> bool {
    quietly(Command::new("Rscript").args(["-e", "library(mgcv); library(wavethresh)"])).is_ok()
}

/// A command for an R script, named from `benches/`, with one thread.
pub fn r(script: &str) -> Command {
    single_threaded(Command::new("Rscript"), script)
}

/// A command for a Python script, named from `benches/`, with the peers installed and one thread.
///
/// The first call makes a virtual environment under `target/` from `benches/requirements.txt`.
pub fn python(script: &str) -> Result<Command> {
    let home = target()?.join("bench/venv");
    let folder = if cfg!(windows) { "Scripts" } else { "bin" };
    let python = home.join(folder).join("python");
    let wanted = root().join("benches/requirements.txt");
    let installed = home.join("requirements.txt");
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        eprintln!("Installing the Python peers in {}", home.display());
        let system = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        output(Command::new(system).args(["-m", "venv"]).arg(&home))
            .context("the peers need Python 3.11 or later; PYTHON can name it")?;
        let install = ["-m", "pip", "install", "--quiet", "--no-compile", "-r"];
        output(Command::new(&python).args(install).arg(&wanted))?;
        fs::copy(&wanted, &installed)?;
    }
    Ok(single_threaded(Command::new(python), script))
}

fn single_threaded(mut interpreter: Command, script: &str) -> Command {
    interpreter
        .arg(root().join("benches").join(script))
        .envs(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"].map(|name| (name, "1")));
    interpreter
}
