//! The flags that say what the user knows of the function and its noise.

use anyhow::{Context, Result, bail, ensure};
use besov_reg::Settings;
use besov_table::Kind;

use crate::schema::{Variable, find_input, find_inputs};

/// The units of a span of time, in seconds. A year is the Gregorian mean.
const UNITS: [(&str, f64); 6] = [
    ("s", 1.0),
    ("min", 60.0),
    ("h", 3600.0),
    ("d", 86_400.0),
    ("w", 604_800.0),
    ("y", 31_556_952.0),
];

#[derive(clap::Args)]
#[command(next_help_heading = "What is known beforehand")]
pub struct AssumptionFlags {
    /// Noise is correlated from row to row along the first input, and is not to be followed
    #[arg(long)]
    correlated_noise: bool,
    /// Waves shorter than this are noise: SPAN along the first input, or A=SPAN; 7d or 12h for a time
    #[arg(long, value_name = "[A=]SPAN", allow_hyphen_values = true)]
    min_scale: Vec<String>,
    /// Fit this quantile of the target in place of its mean; 0.5 is the median
    #[arg(long, value_name = "Q")]
    quantile: Option<f64>,
    /// Inputs along which the prediction never falls
    #[arg(long, value_name = "A,B")]
    increasing: Vec<String>,
    /// Inputs along which the prediction never rises
    #[arg(long, value_name = "A,B")]
    decreasing: Vec<String>,
    /// An input along which the function repeats, such as angle=360 or date=1y
    #[arg(long, value_name = "A=PERIOD")]
    cyclic: Vec<String>,
}

impl AssumptionFlags {
    /// The lists of the inputs that are monotone, and so have an order.
    pub fn monotone(&self) -> Vec<String> {
        [&self.increasing[..], &self.decreasing].concat()
    }

    /// `settings`, with the flags that were given applied to them.
    pub fn apply(&self, mut settings: Settings, inputs: &[Variable]) -> Result<Settings> {
        let ordered = |flag: &str, at: usize| {
            let name = &inputs[at].name;
            ensure!(
                !inputs[at].is_category(),
                "{flag} needs an input with an order, and {name:?} is a category"
            );
            Ok(at)
        };
        let listed = |flag: &'static str, lists| -> Result<Vec<usize>> {
            let places = find_inputs(inputs, lists).context(flag)?;
            places.into_iter().map(|at| ordered(flag, at)).collect()
        };
        if self.correlated_noise {
            ordered("--correlated-noise", 0)?;
            settings = settings.correlated_noise(true);
        }
        if let Some(level) = self.quantile {
            settings = settings.quantile(level);
        }
        if !self.increasing.is_empty() {
            settings = settings.increasing(listed("--increasing", &self.increasing)?);
        }
        if !self.decreasing.is_empty() {
            settings = settings.decreasing(listed("--decreasing", &self.decreasing)?);
        }
        for (at, span) in spans(&self.min_scale, inputs, Some(0)).context("--min-scale")? {
            settings = settings.min_scale(ordered("--min-scale", at)?, span);
        }
        let only = (inputs.len() == 1).then_some(0);
        for (at, period) in spans(&self.cyclic, inputs, only).context("--cyclic")? {
            settings = settings.cyclic(ordered("--cyclic", at)?, period);
        }
        for (at, input) in inputs.iter().enumerate() {
            let is_cyclic = settings.period_of(at).is_some();
            let claims = [
                settings.is_increasing(at),
                settings.is_decreasing(at),
                is_cyclic,
            ];
            ensure!(
                claims.into_iter().filter(|&claim| claim).count() < 2,
                "{:?} can be only one of --increasing, --decreasing and --cyclic",
                input.name
            );
        }
        Ok(settings)
    }
}

/// Reads lists of `A=SPAN`. A span alone is for the `unnamed` input. A name may itself hold a comma.
fn spans(
    lists: &[String],
    inputs: &[Variable],
    unnamed: Option<usize>,
) -> Result<Vec<(usize, f64)>> {
    let is_one = |list: &str| {
        list.rsplit_once('=')
            .is_some_and(|(name, _)| find_input(inputs, name).is_ok())
    };
    let items = lists.iter().flat_map(|list| match is_one(list) {
        true => vec![&**list],
        false => list.split(',').collect(),
    });
    let mut found: Vec<(usize, f64)> = Vec::new();
    for item in items {
        let (at, text) = match (item.rsplit_once('='), unnamed) {
            (Some((name, text)), _) => (find_input(inputs, name)?, text),
            (None, Some(at)) if find_input(inputs, item).is_err() => (at, item),
            (None, _) => bail!("{item:?} should be an input and a length, as in A=24"),
        };
        let input = &inputs[at];
        ensure!(
            found.iter().all(|other| other.0 != at),
            "{:?} is named twice",
            input.name
        );
        found.push((at, span(text.trim(), input)?));
    }
    Ok(found)
}

fn span(text: &str, input: &Variable) -> Result<f64> {
    let is_time = matches!(input.kind, Kind::Time | Kind::Clock);
    let in_unit = |&(unit, seconds): &(&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    };
    let span = match is_time {
        true => UNITS.iter().find_map(in_unit),
        false => None,
    };
    match span.or(text.parse().ok()) {
        Some(span) if span > 0.0 && span.is_finite() => Ok(span),
        _ if is_time => {
            bail!("{text:?} should be a length of time such as 7d, in s, min, h, d, w or y")
        }
        _ => bail!(
            "{text:?} should be a number above 0, in the units of {:?}",
            input.name
        ),
    }
}

/// What is assumed, in words, for the summary. It shows how each span was read.
pub fn describe(settings: &Settings, inputs: &[Variable]) -> Vec<String> {
    let mut lines = Vec::new();
    for (at, input) in inputs.iter().enumerate() {
        let name = &input.name;
        let show = |span: f64| {
            let is_time = matches!(input.kind, Kind::Time | Kind::Clock);
            let whole = UNITS.iter().rev().find(|unit| span % unit.1 == 0.0);
            match whole.or(UNITS.first()).filter(|_| is_time) {
                Some((unit, seconds)) => format!("{}{unit}", span / seconds),
                None => span.to_string(),
            }
        };
        let is_correlated = at == 0 && settings.has_correlated_noise();
        lines.extend(is_correlated.then(|| format!("noise is correlated along {name}")));
        lines.extend(
            settings
                .min_scale_of(at)
                .map(|span| format!("waves in {name} shorter than {} are noise", show(span))),
        );
        lines.extend(
            settings
                .is_increasing(at)
                .then(|| format!("increasing in {name}")),
        );
        lines.extend(
            settings
                .is_decreasing(at)
                .then(|| format!("decreasing in {name}")),
        );
        lines.extend(
            settings
                .period_of(at)
                .map(|period| format!("cyclic in {name}, with period {}", show(period))),
        );
    }
    lines
}
