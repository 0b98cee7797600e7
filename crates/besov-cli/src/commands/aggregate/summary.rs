//! The blend beside its experts and the oracles, for people and for scripts.

use experts::Oracles;
use experts::oracle::Blend;
use serde_json::{Value, json};

use super::forecasts::Forecasts;
use super::settings::{Run, Settings};
use crate::report::{Report, rounded};

/// The name column is at most this wide. A longer name misaligns only its own line.
const NAME_WIDTH: usize = 32;
/// The most lines with a glitch that the text lists. The JSON form has them all.
const GLITCHES_SHOWN: usize = 5;

pub struct Summary<'a> {
    pub forecasts: &'a Forecasts,
    /// One at least. All have the same rows.
    pub runs: &'a [Run],
    pub settings: &'a Settings,
}

impl Summary<'_> {
    pub fn describe(&self) -> Report {
        let mut report = Report::default();
        let mut rows = format!(
            "{} scored, {} predicted only",
            self.runs[0].result.scored_rows,
            self.predicted_only()
        );
        if self.forecasts.unpredicted() > 0 {
            rows += &format!(", {} without any forecast", self.forecasts.unpredicted());
        }
        report.line("rows", rows);
        report.line("target", &self.forecasts.target);
        self.runs
            .iter()
            .for_each(|run| self.describe_run(run, &mut report));
        report
    }

    fn describe_run(&self, run: &Run, report: &mut Report) {
        let (settings, Run { loss, result, .. }) = (self.settings, run);
        if let Some(level) = run.quantile {
            let covered = self.coverage(run).map(|share| {
                format!(
                    " ({:.1}% of the targets are at or below the prediction)",
                    100.0 * share
                )
            });
            report.line(
                "quantile",
                format!("{level}{}", covered.unwrap_or_default()),
            );
        }
        let details = [
            Some(settings.method.to_string()),
            result.rate.map(|rate| format!("rate {}", rounded(rate))),
            result.share.map(|share| format!("share {share}")),
            (settings.forgetting > 0.0).then(|| format!("forgetting {}", settings.forgetting)),
            settings
                .no_gradient_trick
                .then(|| "no gradient trick".to_owned()),
            (settings.block > 1).then(|| format!("block {}", settings.block)),
            (settings.delay > 0).then(|| format!("delay {}", settings.delay)),
        ];
        report.line(
            "method",
            details.into_iter().flatten().collect::<Vec<_>>().join(", "),
        );
        if let (Some(blend), Some(uniform)) = (result.loss, result.uniform_loss) {
            let (blend, uniform) = (rounded(blend), rounded(uniform));
            report.line(
                "loss",
                format!("{blend} (mean {loss} loss; equal weights give {uniform})"),
            );
        }
        if let Some(dominant) = result.dominant_row {
            let advice = if settings.guard {
                ""
            } else {
                "; if that is a glitch, add --guard"
            };
            let (line, percent) = (self.forecasts.lines[dominant.row], 100.0 * dominant.share);
            report.line(
                "",
                format!("line {line} alone has {percent:.0}% of it{advice}"),
            );
        }
        if settings.guard {
            report.line("guard", describe_glitches(&self.glitch_lines(result)));
        }
        report.lines("experts", self.expert_lines(result));
        if let Some(oracles) = &result.oracles {
            report.lines("hindsight", self.oracle_lines(result, oracles));
        }
    }

    fn predicted_only(&self) -> usize {
        self.forecasts.history.len() - self.runs[0].result.scored_rows
    }

    /// The share of the targets that are at or below their prediction.
    fn coverage(&self, Run { result, .. }: &Run) -> Option<f64> {
        let pairs = self.forecasts.targets.iter().zip(&result.predictions);
        let covered = pairs
            .filter(|&(target, prediction)| target.is_some_and(|target| target <= *prediction));
        (result.scored_rows > 0).then(|| covered.count() as f64 / result.scored_rows as f64)
    }

    fn glitch_lines(&self, result: &experts::Report) -> Vec<u64> {
        result
            .glitches
            .iter()
            .map(|&row| self.forecasts.lines[row])
            .collect()
    }

    fn expert_lines(&self, result: &experts::Report) -> Vec<String> {
        let names = &self.forecasts.names;
        let width = names
            .iter()
            .map(|name| name.chars().count())
            .fold(4, usize::max)
            .min(NAME_WIDTH);
        let mut lines = vec![format!(
            "{:width$}  {:>12}  {:>10}",
            "name", "final weight", "loss"
        )];
        for ((name, weight), expert) in names.iter().zip(&result.final_weights).zip(&result.experts)
        {
            let loss = expert.map_or("-".to_owned(), |expert| rounded(expert.loss));
            let mut line = format!("{name:width$}  {:11.1}%  {loss:>10}", 100.0 * weight);
            if let Some(expert) = expert.filter(|expert| expert.rows < result.scored_rows) {
                line += &format!(
                    "  in {} rows, where the blend has {}",
                    expert.rows,
                    rounded(expert.blend_loss)
                );
            }
            lines.push(line);
        }
        lines
    }

    fn oracle_lines(&self, result: &experts::Report, oracles: &Oracles) -> Vec<String> {
        let line = |label: &str, loss: f64, detail: &str| {
            format!("{label:17}  {:>10}  {detail}", rounded(loss))
        };
        let blend = |label, blend: &Blend| {
            let parts = self
                .forecasts
                .names
                .iter()
                .zip(&blend.weights)
                .filter(|(_, weight)| **weight != 0.0);
            let parts: Vec<_> = parts
                .map(|(name, &weight)| format!("{name} {}", rounded(weight)))
                .collect();
            line(label, blend.loss, &parts.join(", "))
        };
        let switches = oracles.sequence.switches;
        let mut lines = vec![
            line(
                "best expert",
                oracles.expert.loss,
                &self.forecasts.names[oracles.expert.expert],
            ),
            blend("best convex blend", &oracles.convex),
            blend("best linear blend", &oracles.linear),
            line(
                "best sequence",
                oracles.sequence.loss,
                &format!("{switches} switch{}", if switches == 1 { "" } else { "es" }),
            ),
        ];
        if result
            .experts
            .iter()
            .flatten()
            .any(|expert| expert.rows < result.scored_rows)
        {
            lines.push(
                "(the mean of the other forecasts stands in for a sleeping expert)".to_owned(),
            );
        }
        lines
    }

    /// One object. For several quantiles, it holds a list with an object for each.
    pub fn to_json(&self) -> Value {
        match self.runs {
            [run] => self.run_to_json(run),
            runs => {
                json!({ "quantiles": Value::from_iter(runs.iter().map(|run| self.run_to_json(run))) })
            }
        }
    }

    fn run_to_json(&self, run: &Run) -> Value {
        let (
            Self {
                forecasts,
                settings,
                ..
            },
            Run { loss, result, .. },
        ) = (self, run);
        let dominant = result.dominant_row.map(
            |dominant| json!({ "line": forecasts.lines[dominant.row], "share": dominant.share }),
        );
        let experts = forecasts
            .names
            .iter()
            .zip(&result.final_weights)
            .zip(&result.experts);
        let experts = experts.map(|((name, weight), expert)| {
            json!({
                "name": name,
                "weight": weight,
                "rows": expert.map_or(0, |expert| expert.rows),
                "loss": expert.map(|expert| expert.loss),
                "blend_loss": expert.map(|expert| expert.blend_loss),
            })
        });
        let blend = |blend: &Blend| json!({ "loss": blend.loss, "weights": blend.weights });
        let oracles = result.oracles.as_ref().map(|oracles| {
            json!({
                "expert": { "loss": oracles.expert.loss, "name": forecasts.names[oracles.expert.expert] },
                "convex": blend(&oracles.convex),
                "linear": blend(&oracles.linear),
                "sequence": { "loss": oracles.sequence.loss, "switches": oracles.sequence.switches },
            })
        });
        json!({
            "target": forecasts.target,
            "method": settings.method.name(),
            "loss_function": loss.to_string(),
            "rate": result.rate,
            "share": result.share,
            "quantile": run.quantile,
            "coverage": run.quantile.and(self.coverage(run)),
            "delay": settings.delay,
            "block": settings.block,
            "glitch_lines": settings.guard.then(|| self.glitch_lines(result)),
            "dominant_row": dominant,
            "scored_rows": result.scored_rows,
            "predicted_only_rows": self.predicted_only(),
            "rows_without_forecast": forecasts.unpredicted(),
            "loss": result.loss,
            "uniform_loss": result.uniform_loss,
            "experts": Value::from_iter(experts),
            "oracles": oracles,
        })
    }
}

fn describe_glitches(lines: &[u64]) -> String {
    let shown: Vec<String> = lines
        .iter()
        .take(GLITCHES_SHOWN)
        .map(u64::to_string)
        .collect();
    match lines.len() {
        0 => "found no glitch".to_owned(),
        1 => format!("set aside a value on line {}", lines[0]),
        2..=GLITCHES_SHOWN => format!("set aside values on lines {}", shown.join(", ")),
        count => format!(
            "set aside values on {count} lines, the first being {}",
            shown.join(", ")
        ),
    }
}
