//! The `besov` command: tables in, tables and plots out.

mod advice;
mod assumptions;
mod commands;
mod input;
mod interrupt;
mod model;
mod names;
mod output;
mod picture;
mod plot;
mod progress;
mod reading;
mod report;
mod score;
mod spectrum;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use advice::Advice;
use commands::{aggregate, evaluate, fit, inspect, merge, online, predict};

const EXAMPLES: &str = "Examples:
  besov fit co2.csv -o co2.besov --plot co2.png
  besov predict co2.besov weeks.csv --interval 0.9
  besov evaluate co2.besov test.csv
  besov online load.csv -o predicted.csv --save load.besov
  besov aggregate forecasts.csv -o blend.csv --plot weights.png

`besov help COMMAND` has more. A file named - is standard input.";

/// Learn a function from a table of noisy rows, with no tuning
#[derive(Parser)]
#[command(name = "besov", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Fit(Box<fit::Args>),
    Online(Box<online::Args>),
    Predict(predict::Args),
    Evaluate(evaluate::Args),
    Inspect(inspect::Args),
    Merge(merge::Args),
    Aggregate(Box<aggregate::Args>),
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = "Example:\n  source <(besov completions bash)")]
    Completions {
        /// The shell that will run the script
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(status) => status,
        // Whoever read the output has all they want, as in `besov predict ... | head`.
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            let error = Advice::default().explain(error);
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Fit(args) => return fit::run(&args),
        Command::Online(args) => return online::run(*args),
        Command::Predict(args) => predict::run(&args)?,
        Command::Evaluate(args) => evaluate::run(&args)?,
        Command::Inspect(args) => inspect::run(&args)?,
        Command::Merge(args) => merge::run(&args)?,
        Command::Aggregate(args) => aggregate::run(&args)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "besov", &mut script);
            io::stdout().write_all(&script)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
