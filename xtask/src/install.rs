//! `cargo xtask install-check`: uses the project from outside the checkout, as a newcomer would.
//!
//! The git checks see the last commit, and the package check sees the working tree.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::libraries::{Library, libraries};
use crate::root;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let check = Check {
        scratch: folder.path().to_owned(),
    };
    check.git_install()?;
    check.package_install()?;
    check.libraries()
}

struct Check {
    scratch: PathBuf,
}

impl Check {
    fn git_install(&self) -> Result<()> {
        let mut install = self.cargo("install");
        install.args(["besov-cli", "--locked", "--git", &git_url()]);
        self.install_and_use(install, "git", &root().join("crates/besov-cli"))
    }

    fn package_install(&self) -> Result<()> {
        // Installing from the packages, below, is their verification.
        output(
            self.cargo("package")
                .args(["--workspace", "--no-verify", "--allow-dirty"])
                .current_dir(root()),
        )?;
        let command = self.unpack("besov-cli")?;
        let mut install = self.cargo("install");
        install.arg("--path").arg(&command);
        for Library { package, .. } in libraries(root())? {
            let folder = self.unpack(&package)?;
            install.arg("--config").arg(format!(
                "patch.crates-io.{package}.path='{}'",
                folder.display()
            ));
        }
        self.install_and_use(install, "packages", &command)
    }

    /// One project for each library, so that none can lean on another's features.
    fn libraries(&self) -> Result<()> {
        for Library {
            package, import, ..
        } in libraries(root())?
        {
            let project = self.scratch.join(format!("uses-{package}"));
            output(self.cargo("new").args(["--vcs", "none"]).arg(&project))?;
            output(
                self.cargo("add")
                    .args([&package, "--git", &git_url()])
                    .current_dir(&project),
            )?;
            fs::write(
                project.join("src/main.rs"),
                format!("use {import} as _;\n\nfn main() {{}}\n"),
            )?;
            output(self.cargo("run").current_dir(&project))?;
            println!("ok: a new project depends on {package} by git URL");
        }
        Ok(())
    }

    /// Installs the command, then fits, plots and predicts the example of the crate in `source`.
    fn install_and_use(&self, mut install: Command, origin: &str, source: &Path) -> Result<()> {
        let home = self.scratch.join(origin);
        output(install.args(["--debug", "--root"]).arg(&home))?;
        let table = fs::read_to_string(source.join("examples/co2.csv"))?;
        fs::write(home.join("co2.csv"), &table)?;
        let besov = |args: &str| {
            output(
                Command::new(home.join("bin/besov"))
                    .args(args.split(' '))
                    .current_dir(&home),
            )
        };
        besov("fit co2.csv -o co2.besov --plot co2.png")?;
        let predictions = besov("predict co2.besov co2.csv")?;
        let values = predictions
            .lines()
            .filter_map(|line| line.rsplit(',').next()?.parse::<f64>().ok());
        let (plausible, weeks) = (
            values.filter(|ppm| (310.0..380.0).contains(ppm)).count(),
            table.lines().count() - 1,
        );
        ensure!(
            plausible == weeks,
            "installed from {origin}, besov predicted {plausible} of {weeks} weeks"
        );
        let picture = fs::read(home.join("co2.png"))?;
        ensure!(
            picture.starts_with(b"\x89PNG"),
            "installed from {origin}, besov drew no picture"
        );
        println!("ok: the command installs from {origin}, and fits, plots and predicts");
        Ok(())
    }

    fn unpack(&self, package: &str) -> Result<PathBuf> {
        let name = format!("{package}-{VERSION}");
        let archive = target().join(format!("package/{name}.crate"));
        output(
            Command::new("tar")
                .arg("-xzf")
                .arg(archive)
                .current_dir(&self.scratch),
        )?;
        let folder = self.scratch.join(name);
        for file in ["LICENSE-APACHE", "LICENSE-MIT", "README.md"] {
            ensure!(folder.join(file).is_file(), "{package} lacks {file}");
        }
        Ok(folder)
    }

    fn cargo(&self, action: &str) -> Command {
        let mut command = crate::cargo();
        // One target folder and one unoptimised profile, so that each dependency is built once.
        command
            .arg(action)
            .env("CARGO_TARGET_DIR", target())
            .current_dir(&self.scratch);
        command
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        command
    }
}

fn target() -> PathBuf {
    root().join("target/install-check")
}

fn git_url() -> String {
    format!("file://{}", root().display()).replace('\\', "/")
}

/// What a command prints, if it succeeds. Its errors and progress go to the terminal.
fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(
        output.status.success(),
        "{command:?} ended with {}",
        output.status
    );
    Ok(String::from_utf8(output.stdout)?)
}
