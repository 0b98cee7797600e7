//! The 9/7 transform and denoising beside PyWavelets, on recordings, photographs and made signals.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wavelets::{Boundary, Denoiser, Dwt, Filter, Shrinkage, Threshold};

use crate::report::{Table, number};
use crate::run::Run;
use crate::statistics::mean_squared_error;
use crate::timing::cpu_seconds;
use crate::tools;

/// The depth of the 9/7 transforms, here and in the script.
const LEVELS: u32 = 4;

/// A signal, and what PyWavelets made of it.
struct Case<'a> {
    folder: &'a Path,
    name: &'a str,
    shape: Vec<usize>,
    noise: f64,
    transform_seconds: f64,
    denoise_seconds: f64,
    /// For the hard rule and for BayesShrink, the decimated and the stationary transform's error.
    errors: [[f64; 2]; 2],
}

pub fn run(run: &Run) -> Result<()> {
    let (folder, tries) = (run.folder().join("signals"), run.size(1, 5));
    fs::create_dir_all(&folder)?;
    let printed = tools::output(
        tools::python("suite/real_signals.py")?
            .arg(&folder)
            .arg(tries.to_string()),
    )?;
    let header = [
        "signal",
        "shape",
        "besov, ms",
        "PyWavelets, ms",
        "speed-up",
        "largest difference",
    ];
    let mut transforms = Table::new("signals-transforms", &header);
    let header = [
        "signal",
        "hard: besov",
        "`wavedecn`",
        "`swtn`",
        "Bayes: besov",
        "`wavedecn`",
        "`swtn`",
        "speed-up on `swtn`",
    ];
    let mut denoising = Table::new("signals-denoising", &header);
    for line in printed.lines() {
        let case =
            Case::parse(&folder, line).with_context(|| format!("the script printed {line:?}"))?;
        transforms.row(case.transform(tries)?);
        denoising.row(case.denoise(tries)?);
    }
    transforms.note(format!(
        "A round trip of {LEVELS} levels with the 9/7 filter and the symmetric boundary, in f64: the least CPU time \
         of {tries}. The difference is between the two libraries' coefficients, over all nine boundaries, as a share of the largest coefficient."
    ));
    denoising.note(
        "Mean squared error as a share of the variance of the added Gaussian noise, whose deviation is a quarter of the \
         signal's. All use sym4, the same depth and an estimated noise level; PyWavelets is given one channel at a time. \
         Bold marks a loss."
            .into(),
    );
    run.publish(&transforms)?;
    run.publish(&denoising)
}

impl<'a> Case<'a> {
    fn parse(folder: &'a Path, line: &'a str) -> Result<Self> {
        let fields: Vec<&str> = line.split('\t').collect();
        let [name, shape, numbers @ ..] = &fields[..] else {
            bail!("too few fields");
        };
        let numbers = numbers
            .iter()
            .map(|field| field.parse())
            .collect::<Result<Vec<f64>, _>>()?;
        let [noise, transform_seconds, denoise_seconds, a, b, c, d] = numbers[..] else {
            bail!("not seven numbers");
        };
        Ok(Self {
            folder,
            name,
            shape: shape.split(' ').map(str::parse).collect::<Result<_, _>>()?,
            noise,
            transform_seconds,
            denoise_seconds,
            errors: [[a, b], [c, d]],
        })
    }

    fn read(&self, suffix: &str) -> Result<Vec<f64>> {
        let bytes = fs::read(self.folder.join(format!("{}.{suffix}", self.name)))?;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f64::from_le_bytes)
            .collect())
    }

    fn transform(&self, tries: usize) -> Result<Vec<String>> {
        // A third axis holds colours.
        let (clean, axes) = (self.read("clean")?, &[0, 1][..self.shape.len().min(2)]);
        let plan = |boundary| Dwt::along(&Filter::cdf97(), boundary, &self.shape, axes, LEVELS);
        let mut difference = 0.0f64;
        for &boundary in Boundary::ALL {
            let (ours, theirs) = (
                plan(boundary)?.decompose(&clean)?,
                self.read(&boundary.to_string())?,
            );
            ensure!(
                ours.len() == theirs.len(),
                "{boundary} gives another number of coefficients"
            );
            let largest = theirs.iter().fold(0.0, |most, value| value.abs().max(most));
            let gaps = ours
                .iter()
                .zip(theirs)
                .map(|(ours, theirs)| (ours - theirs).abs() / largest);
            difference = gaps.fold(difference, f64::max);
        }
        let mut plan = plan(Boundary::Symmetric)?;
        let seconds = cpu_seconds(tries, || {
            let coefficients = plan.decompose(&clean)?;
            Ok(plan.reconstruct(&coefficients)?)
        })?;
        let lengths: Vec<String> = self.shape.iter().map(usize::to_string).collect();
        let figures = [
            1e3 * seconds,
            1e3 * self.transform_seconds,
            self.transform_seconds / seconds,
            difference,
        ];
        Ok([self.name.into(), lengths.join(" × ")]
            .into_iter()
            .chain(figures.map(number))
            .collect())
    }

    fn denoise(&self, tries: usize) -> Result<Vec<String>> {
        let (clean, noisy) = (self.read("clean")?, self.read("noisy")?);
        let hard = Denoiser::new(&Filter::symlet(4)?);
        let bayes = hard.clone().rule(Shrinkage::Soft, Threshold::Bayes);
        let mut row = vec![self.name.to_owned()];
        for (denoiser, theirs) in [&hard, &bayes].into_iter().zip(self.errors) {
            let denoised = denoiser.denoise(&noisy, &self.shape)?;
            let ours = mean_squared_error(&denoised, &clean);
            let share = |error: f64| number(error / self.noise.powi(2));
            let lost = theirs
                .iter()
                .any(|&error| error < ours && share(error) != share(ours));
            row.push(if lost {
                format!("**{}**", share(ours))
            } else {
                share(ours)
            });
            row.extend(theirs.map(share));
        }
        let seconds = cpu_seconds(tries, || Ok(hard.denoise(&noisy, &self.shape)?))?;
        row.push(number(self.denoise_seconds / seconds));
        Ok(row)
    }
}
