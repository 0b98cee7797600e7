//! The blend beside its experts and the oracles, for people and for scripts.

use experts::oracle::Blend;
use experts::{Oracles, StandardLoss};
use serde_json::{Value, json};

use super::Settings;
use super::forecasts::Forecasts;
use crate::report::{Report, rounded};

/// Longer names push their own line out of the columns, and not everyone's.
const NAME_WIDTH: usize = 32;

pub struct Summary<'a> {
    pub forecasts: &'a Forecasts,
    pub result: &'a experts::Report,
    pub settings: &'a Settings,
    pub loss: StandardLoss,
}

impl Summary<'_> {
    pub fn describe(&self) -> Report {
        let Self {
            forecasts,
            result,
            settings,
            loss,
        } = *self;
        let mut report = Report::default();
        let mut rows = format!(
            "{} scored, {} predicted only",
            result.scored_rows,
            self.predicted_only()
        );
        if forecasts.unpredicted() > 0 {
            rows += &format!(", {} without any forecast", forecasts.unpredicted());
        }
        report.line("rows", rows);
        report.line("target", &forecasts.target);
        let details = [
            Some(settings.method.to_string()),
            result.rate.map(|rate| format!("rate {}", rounded(rate))),
            result.share.map(|share| format!("share {share}")),
            (settings.forgetting > 0.0).then(|| format!("forgetting {}", settings.forgetting)),
            settings
                .no_gradient_trick
                .then(|| "no gradient trick".to_owned()),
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
        report.lines("experts", self.expert_lines());
        if let Some(oracles) = &result.oracles {
            report.lines("hindsight", self.oracle_lines(oracles));
        }
        report
    }

    fn predicted_only(&self) -> usize {
        self.result.predictions.len() - self.result.scored_rows
    }

    fn expert_lines(&self) -> Vec<String> {
        let (names, result) = (&self.forecasts.names, self.result);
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

    fn oracle_lines(&self, oracles: &Oracles) -> Vec<String> {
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
        if self
            .result
            .experts
            .iter()
            .flatten()
            .any(|expert| expert.rows < self.result.scored_rows)
        {
            lines.push(
                "(the mean of the other forecasts stands in for a sleeping expert)".to_owned(),
            );
        }
        lines
    }

    pub fn to_json(&self) -> Value {
        let Self {
            forecasts,
            result,
            settings,
            loss,
        } = *self;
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
