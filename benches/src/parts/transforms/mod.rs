//! The wavelet transform's speed beside its peers: a periodized db4 round trip in `f64`.

#[cfg(feature = "peers")]
mod crates;
pub mod signals;

use anyhow::{Context, Result, ensure};
use rand::RngExt;
use wavelets::{Boundary, Dwt, Filter};

use crate::report::{Table, met, number};
use crate::run::Run;
use crate::synthetic::rng;
use crate::timing::cpu_seconds;
use crate::tools;

/// A transform of a signal and back, into a buffer.
type RoundTrip<'a> = Box<dyn FnMut(&[f64], &mut [f64]) -> Result<()> + 'a>;

pub fn run(run: &Run) -> Result<()> {
    let (filter, tries) = (Filter::daubechies(4)?, run.size(3, 30));
    let header = [
        "shape",
        "levels",
        "besov, ms",
        "peer",
        "peer, ms",
        "speed-up",
        "target",
    ];
    let mut table = Table::new("transforms", &header);
    for (shape, target) in [(&[1 << 20][..], 3.0), (&[1024, 1024], 5.0)] {
        let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
        let mut rng = rng("transforms");
        let signal: Vec<f64> = (0..shape.iter().product())
            .map(|_: usize| rng.random())
            .collect();
        for levels in [1, filter.useful_levels(shape[0])] {
            let mut plan = Dwt::new(&filter, Boundary::Periodization, shape, levels)?;
            let mut coefficients = vec![0.0; plan.coefficient_len()];
            let ours: RoundTrip = Box::new(move |signal, restored| {
                plan.forward(signal, &mut coefficients)?;
                Ok(plan.inverse(&coefficients, restored)?)
            });
            let ours = seconds(ours, &signal, tries)?;
            let mut row = |peer: &str, theirs: f64, target: f64| {
                table.row([
                    lengths.join(" × "),
                    levels.to_string(),
                    number(1e3 * ours),
                    peer.into(),
                    number(1e3 * theirs),
                    number(theirs / ours),
                    format!("at least {target}: {}", met(theirs >= target * ours)),
                ]);
            };
            row("PyWavelets", pywavelets(&lengths, levels, tries)?, target);
            #[cfg(feature = "peers")]
            for (peer, trip) in crates::round_trips(shape, levels as usize) {
                row(peer, seconds(trip, &signal, tries).context(peer)?, 1.0);
            }
        }
    }
    table.note(format!(
        "A periodized db4 round trip in f64 on one core: the least CPU time of {tries}. The Rust \
         crates write into buffers made beforehand, which PyWavelets cannot. osclet wraps around \
         with three more coefficients a band, and transforms images by one level only."
    ));
    run.publish(&table)
}

/// Times a round trip, and checks that it gave the signal back.
fn seconds(mut trip: RoundTrip, signal: &[f64], tries: usize) -> Result<f64> {
    let mut restored = vec![0.0; signal.len()];
    let seconds = cpu_seconds(tries, || trip(signal, &mut restored))?;
    let close = signal
        .iter()
        .zip(&restored)
        .all(|(a, b)| (a - b).abs() < 1e-8);
    ensure!(close, "the round trip changed the signal");
    Ok(seconds)
}

fn pywavelets(lengths: &[String], levels: u32, tries: usize) -> Result<f64> {
    let mut script = tools::python("suite/transforms.py")?;
    let printed = tools::output(
        script
            .args([tries.to_string(), levels.to_string()])
            .args(lengths),
    )?;
    printed
        .trim()
        .parse()
        .with_context(|| format!("PyWavelets printed {printed:?}"))
}
