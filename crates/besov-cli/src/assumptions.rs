//! The flags that say what the user knows of the function and its noise.

use anyhow::{Context, Result, bail};
use besov_frame::{Layout, Plan, Span, Variable};
use besov_reg::Settings;

use crate::names;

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
    /// The mean is proportional to this column, as claims are to years insured; predict reads it too
    #[arg(long, value_name = "COL")]
    exposure: Option<String>,
    /// Set no row aside, and clip none
    #[arg(long)]
    keep_outliers: bool,
}

impl AssumptionFlags {
    /// `settings`, with the flags that name no column.
    pub fn apply(&self, mut settings: Settings) -> Settings {
        if self.correlated_noise {
            settings = settings.correlated_noise(true);
        }
        if self.keep_outliers {
            settings = settings.keep_outliers(true);
        }
        self.quantile.into_iter().fold(settings, Settings::quantile)
    }

    /// Adds the monotone inputs and the exposure, which bear on how the columns are read.
    pub fn add_columns(&self, plan: Plan, is_name: impl Fn(&str) -> bool) -> Plan {
        (self.exposure.iter().fold(plan, Plan::exposure))
            .increasing(names::split(&self.increasing, &is_name))
            .decreasing(names::split(&self.decreasing, &is_name))
    }

    /// Adds the spans, which may leave their input unnamed.
    pub fn add_spans(&self, mut plan: Plan, layout: &Layout) -> Result<Plan> {
        let first = layout.inputs()[0].name();
        for (name, span) in spans(&self.min_scale, layout, Some(first)).context("--min-scale")? {
            plan = plan.min_scale(name, span);
        }
        let only = (layout.inputs().len() == 1).then_some(first);
        for (name, period) in spans(&self.cyclic, layout, only).context("--cyclic")? {
            plan = plan.cyclic(name, period);
        }
        Ok(plan)
    }
}

/// Reads lists of `A=SPAN`. A span alone is for the `unnamed` input.
fn spans<'a>(
    lists: &'a [String],
    layout: &Layout,
    unnamed: Option<&'a str>,
) -> Result<Vec<(&'a str, &'a str)>> {
    let is_one = |list: &str| {
        list.rsplit_once('=')
            .is_some_and(|(name, _)| layout.find(name).is_ok())
    };
    let read = |item: &'a str| match (item.rsplit_once('='), unnamed) {
        (Some((name, span)), _) => Ok(layout.find(name).map(|_| (name, span))?),
        (None, Some(name)) if layout.find(item).is_err() => Ok((name, item)),
        (None, _) => bail!("{item:?} should be an input and a length, as in A=24"),
    };
    names::split(lists, is_one).into_iter().map(read).collect()
}

/// What is assumed, in words, for the summary. It shows how each span was read.
pub fn describe(settings: &Settings, inputs: &[Variable]) -> Vec<String> {
    let mut lines = Vec::new();
    for (at, input) in inputs.iter().enumerate() {
        let name = input.name();
        let show = |span: f64| {
            if input.is_time() {
                Span::of_seconds(span)
            } else {
                span.into()
            }
        };
        lines.extend(
            (settings.exposure_input() == Some(at))
                .then(|| format!("the mean is proportional to {name}")),
        );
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
    lines.extend(
        settings
            .keeps_outliers()
            .then(|| "no row is an outlier".to_owned()),
    );
    lines
}
