//! Flags and values that several commands share.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use besov_frame::{Kind, Options, Variable};

#[derive(clap::Args)]
pub struct Threads {
    /// How many threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        // Handing each short loop over to other threads would cost more than sharing it gains.
        let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
        Ok(pool
            .num_threads(self.threads.unwrap_or(0).into())
            .build_global()?)
    }
}

pub fn level(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&level| level > 0.0 && level < 1.0)
        .ok_or("expected a share between 0 and 1, such as 0.9")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds| seconds >= 0.01);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected at least 0.01 seconds")
}

/// Reads `LOW..HIGH`, whose ends are numbers or dates.
pub fn range(text: &str, kind: Kind, options: &Options) -> Result<(f64, f64)> {
    let Some((low, high)) = text
        .split_once("..")
        .or_else(|| text.split_once(':').filter(|_| kind == Kind::Number))
    else {
        bail!("the range {text:?} should be written LOW..HIGH");
    };
    let end = |end: &str| match kind {
        Kind::Time => kind
            .parse(end, options)
            .context("is not a date such as 2024-01-31"),
        Kind::Clock => kind
            .parse(end, options)
            .context("is not a time such as 13:30"),
        _ => end
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
            .context("is not a number"),
    };
    let read = |part: &str| {
        end(part.trim()).map_err(|fault| anyhow::anyhow!("in the range {text:?}, {part:?} {fault}"))
    };
    let (low, high) = (read(low)?, read(high)?);
    ensure!(
        low <= high,
        "the range {text:?} should start with its low end"
    );
    Ok((low, high))
}

/// Reads the `--box` flag: one range for each input but the categories, whose codes are all inside.
pub fn input_box(
    ranges: &[String],
    inputs: &[Variable],
    options: &Options,
) -> Result<Vec<(f64, f64)>> {
    let needed = inputs.iter().filter(|input| !input.is_category()).count();
    ensure!(
        ranges.len() == needed,
        "--box needs one range for each of the {needed} inputs that are no categories, not {}",
        ranges.len()
    );
    let mut ranges = ranges.iter();
    let read = |input: &Variable| match (!input.is_category()).then(|| ranges.next()).flatten() {
        Some(text) => range(text, input.kind(), options),
        None => Ok((0.0, u32::MAX.into())),
    };
    inputs.iter().map(read).collect()
}
