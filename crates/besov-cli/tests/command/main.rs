//! Runs the command as a user would.

mod aggregating;
mod assumptions;
mod collected;
mod combined;
mod fitting;
mod inputs;
mod online;
mod outputs;
mod plots;
mod properties;
mod refusals;
mod streams;
mod tables;
mod uncertainty;
mod wavelet;

use std::fs;
use std::process::{Command, Output};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

const CO2: &str = include_str!("../../examples/co2.csv");

/// A scratch folder in which the command runs.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_besov"));
        command.args(args.split(' ')).current_dir(&self.0);
        command
    }

    fn output(&self, args: &str) -> (bool, String, String) {
        let Output {
            status,
            stdout,
            stderr,
        } = self.command(args).output().unwrap();
        (
            status.success(),
            String::from_utf8(stdout).unwrap(),
            String::from_utf8(stderr).unwrap(),
        )
    }

    /// Runs a shell script in which `$0` is the command. Returns its status and its standard error.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> (Option<i32>, String) {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_besov")]);
        let output = shell.current_dir(&self.0).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    fn run(&self, args: &str) -> String {
        let (success, stdout, stderr) = self.output(args);
        assert!(success, "besov {args}: {stderr}");
        stdout
    }

    #[track_caller]
    fn json(&self, args: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{args} --json"))).unwrap()
    }

    #[track_caller]
    fn assert_refuses(&self, args: &str, words: &[&str]) {
        let (success, _, stderr) = self.output(args);
        assert!(
            !success && !stderr.contains("panicked"),
            "besov {args}: {stderr}"
        );
        assert!(
            words.iter().all(|word| stderr.contains(word)),
            "besov {args}: {stderr}"
        );
    }
}

/// Rows of a sum of sines, under noise whose standard deviation is 0.1. They have no header.
fn rows(inputs: usize, count: usize, seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let row = |_| {
        let x: Vec<f64> = (0..inputs).map(|_| rng.random()).collect();
        let y = x.iter().map(|x| (5.0 * x).sin()).sum::<f64>()
            + 0.03f64.sqrt() * rng.random_range(-1.0..1.0);
        x.iter().map(|x| format!("{x},")).collect::<String>() + &format!("{y}\n")
    };
    (0..count).map(row).collect()
}

fn curve(count: usize, seed: u64) -> String {
    format!("x,y\n{}", rows(1, count, seed))
}
