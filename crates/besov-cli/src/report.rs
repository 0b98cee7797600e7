//! What a model has learnt, for people and for scripts.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use besov_reg::{Column, Regressor, Schema};
use besov_table::Kind;
use serde_json::{Value, json};

use crate::model;
use crate::output::{self, printable};

/// Lighter experts are left to the JSON form.
const LEAST_WEIGHT_SHOWN: f64 = 0.005;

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
pub fn describe(model: &Regressor, rows: Option<String>) -> Result<Report> {
    let (summary, schema) = (model.summary()?, model::schema(model));
    let mut report = Report::default();
    report.line("rows", rows.unwrap_or_else(|| summary.rows().to_string()));
    if summary.points() < summary.rows() {
        report.line("", format!("pooled into {} points", summary.points()));
    }
    for (count, what) in [
        (summary.rows_outside_box(), "outside the box"),
        (summary.wild_rows(), "set aside as wild"),
    ] {
        if count > 0 {
            report.line("", format!("{count} {what}"));
        }
    }
    report.line("target", schema.target().name());
    let ranges = schema
        .inputs()
        .iter()
        .zip(summary.input_box())
        .map(|(column, &(low, high))| {
            let [low, high] = [low, high].map(|end| model::kind(column).format(end));
            format!("{}, from {low} to {high}", column.name())
        });
    report.lines("inputs", ranges);
    if summary.terms().len() > 1
        || summary
            .terms()
            .iter()
            .any(|term| term.len() < model.inputs())
    {
        let terms = summary
            .terms()
            .iter()
            .map(|term| format!("f({})", names(&schema, term).join(", ")));
        report.line("terms", terms.collect::<Vec<_>>().join(" + "));
    }
    report.line(
        "preset",
        format!("{}, seed {}", model.preset(), model.seed()),
    );
    report.line("depth", summary.depth().to_string());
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
    if let Some(margin) = summary.clipping() {
        report.line(
            "clipping",
            format!("residuals beyond about {}", rounded(margin)),
        );
    }
    let heavy = summary
        .weights()
        .iter()
        .enumerate()
        .filter(|(rank, (_, weight))| *rank == 0 || *weight >= LEAST_WEIGHT_SHOWN);
    report.lines(
        "experts",
        heavy.map(|(_, (name, weight))| format!("{:5.1}%  {name}", 100.0 * weight)),
    );
    Ok(report)
}

pub fn to_json(model: &Regressor) -> Result<Value> {
    let (summary, schema) = (model.summary()?, model::schema(model));
    let input = |(column, (low, high)): (&Column, &(f64, f64))| {
        let kind = if model::kind(column) == Kind::Time {
            "time"
        } else {
            "number"
        };
        json!({ "name": column.name(), "kind": kind, "low": low, "high": high })
    };
    let expert = |(name, weight): &(String, f64)| json!({ "name": name, "weight": weight });
    Ok(json!({
        "preset": model.preset().to_string(),
        "seed": model.seed(),
        "target": schema.target().name(),
        "inputs": Value::from_iter(schema.inputs().iter().zip(summary.input_box()).map(input)),
        "rows": summary.rows(),
        "rows_outside_box": summary.rows_outside_box(),
        "wild_rows": summary.wild_rows(),
        "points": summary.points(),
        "depth": summary.depth(),
        "noise": summary.noise(),
        "error": summary.error(),
        "clipping": summary.clipping(),
        "terms": Value::from_iter(summary.terms().iter().map(|term| names(&schema, term))),
        "experts": Value::from_iter(summary.weights().iter().map(expert)),
    }))
}

fn names<'a>(schema: &'a Schema, term: &[usize]) -> Vec<&'a str> {
    term.iter()
        .map(|&input| schema.inputs()[input].name())
        .collect()
}
