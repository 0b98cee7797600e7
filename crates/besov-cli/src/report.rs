//! What a model has learnt, for people and for scripts.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use besov_frame::{Layout, Role, Variable};
use besov_reg::{Effects, Family, Link, Regressor};
use besov_table::Kind;
use serde_json::{Value, json};

use crate::assumptions;
use crate::output::{self, printable};

/// Lighter experts are left to the JSON form.
const LEAST_WEIGHT_SHOWN: f64 = 0.005;
/// So are the terms and the levels past these counts, and the ends of long levels.
const TERMS_SHOWN: usize = 12;
const LEVELS_SHOWN: usize = 4;
const LEVEL_WIDTH: usize = 24;

/// The summary tells how much of the total the outliers hold, if it is more than this.
const NOTABLE_SHARE: f64 = 0.01;

/// The numbers of cells for which an online model's regret bound is shown.
const REGRET_CELLS: [u64; 2] = [1, 16];

/// Labelled lines of text, aligned.
#[derive(Default)]
pub struct Report(String);

impl Report {
    pub fn line(&mut self, label: &str, text: impl AsRef<str>) {
        self.0 += &format!("{label:10}{}\n", printable(text.as_ref()));
    }

    /// One line for each item, with the label on the first.
    pub fn lines(&mut self, label: &str, items: impl IntoIterator<Item = String>) {
        for (index, item) in items.into_iter().enumerate() {
            self.line(if index == 0 { label } else { "" }, item);
        }
    }

    /// Prints to standard error, for when standard output holds a table.
    pub fn print_aside(&self) -> Result<()> {
        Ok(io::stderr().write_all(self.0.as_bytes())?)
    }

    /// Prints where it does not mix with what was written to `output`.
    pub fn print_beside(&self, output: &Path) -> Result<()> {
        if output::is_standard_output(output) {
            self.print_aside()
        } else {
            self.print()
        }
    }

    pub fn print(&self) -> Result<()> {
        Ok(io::stdout().write_all(self.0.as_bytes())?)
    }
}

pub fn print_json(value: &Value) -> Result<()> {
    Ok(writeln!(io::stdout(), "{value:#}")?)
}

/// `value` to four significant digits.
pub fn rounded(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e7 => format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}

/// The summary of a model. `rows` tells of the rows that were just read, if any were.
pub fn describe(model: &Regressor, rows: Option<Vec<String>>) -> Result<Report> {
    let (summary, layout) = (model.summary()?, Layout::of(model));
    let mut report = Report::default();
    report.lines(
        "rows",
        rows.unwrap_or_else(|| vec![summary.rows().to_string()]),
    );
    if model.is_predict_only() {
        report.line("", "none is kept: the model only predicts");
    }
    if let Some(rows) = model
        .retention()
        .filter(|rows| rows.kept() < summary.rows())
    {
        let cells = summary.points().saturating_sub(rows.kept());
        report.line(
            "",
            format!("past the memory cap: {} sampled at random", rows.kept()),
        );
        for (count, what) in [
            (rows.pooled(), format!("pooled into {cells} points")),
            (
                rows.summed(),
                "summed in bins, for the terms in up to three inputs".into(),
            ),
            (
                rows.dropped(),
                "dropped; a higher --memory-cap keeps more".into(),
            ),
        ] {
            if count > 0 {
                report.line("", format!("{count} {what}"));
            }
        }
    }
    let set_aside = match model.outlier_share()? {
        share if share > NOTABLE_SHARE => format!(
            "set aside as wild, with {:.1}% of the target's total; --keep-outliers keeps them",
            100.0 * share
        ),
        _ => "set aside as wild".to_owned(),
    };
    for (count, what) in [
        (summary.rows_outside_box(), "outside the box"),
        (summary.wild_rows(), &*set_aside),
        (
            model.repeated_rows()?,
            "repeat another row or share its noise, and count with it",
        ),
    ] {
        if count > 0 {
            report.line("", format!("{count} {what}"));
        }
    }
    report.line("target", describe_target(layout.target(), model)?);
    for (role, column) in layout.roles() {
        report.line(&role.to_string(), column);
    }
    let inputs = layout.inputs().iter().zip(summary.input_box());
    report.lines(
        "inputs",
        inputs.map(|(input, &range)| describe_input(input, range)),
    );
    report.lines(
        "assumes",
        assumptions::describe(model.settings(), layout.inputs()),
    );
    let terms = summary.terms();
    if terms.len() > 1 || terms.iter().any(|term| term.len() < model.inputs()) {
        let terms = terms
            .iter()
            .map(|term| format!("f({})", names(&layout, term).join(", ")));
        report.line("terms", abridge(terms, TERMS_SHOWN, " + "));
    }
    report.line(
        "preset",
        format!("{}, seed {}", model.preset(), model.seed()),
    );
    report.line(
        "noise",
        format!("{} (standard deviation)", rounded(summary.noise())),
    );
    report.line(
        "error",
        format!(
            "{} (root mean square on rows not yet learnt, noise included)",
            rounded(summary.error())
        ),
    );
    if model.is_no_better_than_constant()? {
        report.line(
            "",
            "no better than a constant: the inputs show no clear effect",
        );
    }
    if let Some((degree, bounds)) = regret_bounds(model) {
        let [one, many] = bounds.map(rounded);
        let cells = REGRET_CELLS[1];
        report.line("regret", format!("at most {one} against a polynomial of degree {degree}, and {many} against {cells} dyadic pieces"));
    }
    Ok(report)
}

/// Adds what the estimator chose, which tells how it fitted and not how well.
pub fn add_choices(report: &mut Report, model: &Regressor) -> Result<()> {
    let summary = model.summary()?;
    if let Some(margin) = summary.clipping() {
        report.line(
            "clipping",
            format!("residuals beyond about {}", rounded(margin)),
        );
    }
    let weights = summary.weights().iter().enumerate();
    let heavy = weights.filter(|(rank, (_, weight))| *rank == 0 || *weight >= LEAST_WEIGHT_SHOWN);
    report.lines(
        "experts",
        heavy.map(|(_, (name, weight))| format!("{:5.1}%  {name}", 100.0 * weight)),
    );
    Ok(())
}

fn describe_target(target: &Variable, model: &Regressor) -> Result<String> {
    let quantile = model.settings().quantile_level();
    let mut facts = Vec::from_iter(match (model.family()?, target.kind()) {
        _ if quantile.is_some() => {
            quantile.map(|level| format!("a prediction is its {level} quantile"))
        }
        (_, Kind::Binary) => Some("yes/no; a prediction is the probability of yes".to_owned()),
        (Family::Binary, _) => Some("0 or 1; a prediction is the probability of 1".to_owned()),
        (_, Kind::Clock) => Some("clock, in seconds".to_owned()),
        _ => None,
    });
    facts.extend(
        Some(model.link()?)
            .filter(|&link| link != Link::Identity)
            .map(|link| format!("fitted on the {link} scale")),
    );
    Ok(if facts.is_empty() {
        target.name().to_owned()
    } else {
        format!("{} ({})", target.name(), facts.join("; "))
    })
}

fn describe_input(input: &Variable, (low, high): (f64, f64)) -> String {
    let extent = match input.levels() {
        [_, ..] => abridge(
            input
                .levels()
                .iter()
                .map(|level| format!("{level:.LEVEL_WIDTH$}")),
            LEVELS_SHOWN,
            ", ",
        ),
        [] => format!("from {} to {}", input.format(low), input.format(high)),
    };
    match input.levels().len() {
        0 => format!("{}, {extent} ({})", input.name(), input.kind_name()),
        1 => format!(
            "{}, 1 level: {extent} ({})",
            input.name(),
            input.kind_name()
        ),
        count => format!(
            "{}, {count} levels: {extent} ({})",
            input.name(),
            input.kind_name()
        ),
    }
}

/// The first `count` items, and how many more there are.
fn abridge(items: impl ExactSizeIterator<Item = String>, count: usize, separator: &str) -> String {
    let more = items.len().checked_sub(count).filter(|&more| more > 0);
    Vec::from_iter(
        items
            .take(count)
            .chain(more.map(|more| format!("{more} more"))),
    )
    .join(separator)
}

/// Each input and what it contributes, the strongest first. Only the `default` preset can tell.
fn ranking(model: &Regressor) -> Vec<(usize, f64)> {
    let importances = model.effects().map_or(&[][..], Effects::importances);
    let mut ranking: Vec<(usize, f64)> = importances.iter().copied().enumerate().collect();
    ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranking
}

/// Adds the inputs that the function uses, by the standard deviation of the predictions that is due to each.
pub fn add_ranking(report: &mut Report, model: &Regressor) {
    let (ranking, layout) = (ranking(model), Layout::of(model));
    let used = ranking
        .iter()
        .take_while(|(_, importance)| *importance > 0.0);
    let lines = used.clone().map(|&(at, importance)| {
        format!("{:>9}  {}", rounded(importance), layout.inputs()[at].name())
    });
    let unused = ranking.len() - used.count();
    if !ranking.is_empty() {
        report.line(
            "ranking",
            "by the standard deviation that an input gives the predictions",
        );
        report.lines(
            "",
            lines.chain((unused > 0).then(|| format!("{:>9}  {unused} unused", 0))),
        );
    }
}

/// An online model's degree, and its bounds against pieces that stay within the targets' range.
fn regret_bounds(model: &Regressor) -> Option<(u32, [f64; 2])> {
    let guarantee = model.guarantee().ok()?;
    let [one, many] =
        REGRET_CELLS.map(|cells| guarantee.regret_bound(cells, guarantee.target_range()));
    Some((guarantee.degree(), [one.ok()?, many.ok()?]))
}

pub fn to_json(model: &Regressor) -> Result<Value> {
    let (summary, layout, ranking) = (model.summary()?, Layout::of(model), ranking(model));
    let input = |(at, input): (usize, &Variable)| {
        let importance = model
            .effects()
            .ok()
            .map(|effects| effects.importances()[at]);
        let mut json =
            json!({ "name": input.name(), "kind": input.kind_name(), "importance": importance });
        let settings = model.settings();
        json["increasing"] = settings.is_increasing(at).into();
        json["decreasing"] = settings.is_decreasing(at).into();
        json["period"] = settings.period_of(at).into();
        json["min_scale"] = settings.min_scale_of(at).into();
        if input.levels().is_empty() {
            (json["low"], json["high"]) = (
                summary.input_box()[at].0.into(),
                summary.input_box()[at].1.into(),
            );
        } else {
            json["levels"] = json!(input.levels());
        }
        json
    };
    let expert = |(name, weight): &(String, f64)| json!({ "name": name, "weight": weight });
    let mut json = json!({
        "preset": model.preset().to_string(),
        "seed": model.seed(),
        "target": layout.target().name(),
        "target_kind": layout.target().kind_name(),
        "link": model.link()?.to_string(),
        "quantile": model.settings().quantile_level(),
        "correlated_noise": model.settings().has_correlated_noise(),
        "inputs": Value::from_iter(layout.inputs().iter().enumerate().map(input)),
        "ranking": Value::from_iter(ranking.iter().map(|&(at, _)| layout.inputs()[at].name())),
        "predict_only": model.is_predict_only(),
        "rows": summary.rows(),
        "rows_outside_box": summary.rows_outside_box(),
        "wild_rows": summary.wild_rows(),
        "repeated_rows": model.repeated_rows()?,
        "follows_rows": model.follows_rows()?,
        "points": summary.points(),
        "retention": model.retention().map(|rows| {
            json!({ "kept": rows.kept(), "pooled": rows.pooled(), "summed": rows.summed(), "dropped": rows.dropped() })
        }),
        "depth": summary.depth(),
        "noise": summary.noise(),
        "error": summary.error(),
        "clipping": summary.clipping(),
        "terms": Value::from_iter(summary.terms().iter().map(|term| names(&layout, term))),
        "experts": Value::from_iter(summary.weights().iter().map(expert)),
        "regret": regret_bounds(model).map(|(degree, bounds)| {
            let bound = |(cells, bound)| json!({ "cells": cells, "bound": bound });
            json!({ "degree": degree, "bounds": Value::from_iter(REGRET_CELLS.into_iter().zip(bounds).map(bound)) })
        }),
    });
    let exposure = model.settings().exposure_input();
    json["exposure"] = json!(exposure.map(|at| layout.inputs()[at].name()));
    json["keep_outliers"] = model.settings().keeps_outliers().into();
    json["outlier_share"] = model.outlier_share()?.into();
    json["no_better_than_constant"] = model.is_no_better_than_constant()?.into();
    for role in Role::ALL {
        json[role.name()] = json!(layout.roles().get(role));
    }
    Ok(json)
}

fn names<'a>(layout: &'a Layout, term: &[usize]) -> Vec<&'a str> {
    term.iter()
        .map(|&input| layout.inputs()[input].name())
        .collect()
}
