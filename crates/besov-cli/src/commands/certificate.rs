//! The flags that ask for a bound on a model's risk.

use anyhow::{Context, Result, ensure};
use besov_reg::{Certificate, Preset, Regressor};
use besov_table::{Kind, Options};
use serde_json::{Value, json};

use super::flags;
use crate::report::{Report, rounded};

#[derive(clap::Args)]
#[command(next_help_heading = "The risk certificate (presets wavelet, averaged and paper)")]
pub struct CertificateFlags {
    /// Bound the mean squared error on fresh rows, given that every possible target lies in this range
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true, value_parser = target_range)]
    target_range: Option<(f64, f64)>,
    /// The probability that the bound holds
    #[arg(long, value_name = "LEVEL", default_value_t = 0.95, value_parser = confidence, requires = "target_range")]
    confidence: f64,
}

fn target_range(text: &str) -> Result<(f64, f64)> {
    flags::range(text, Kind::Number, &Options::default())
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    let level = flags::level(text).ok().filter(|&level| level > 0.5);
    level.ok_or("expected a probability between 0.5 and 1, such as 0.95")
}

impl CertificateFlags {
    pub fn check(&self, preset: Preset) -> Result<()> {
        let is_possible = self.target_range.is_none()
            || matches!(preset, Preset::Wavelet | Preset::Averaged | Preset::Paper);
        ensure!(
            is_possible,
            "--target-range asks for a certificate, which needs --preset averaged, paper or wavelet"
        );
        Ok(())
    }

    /// Adds the certificate, if one was asked for.
    pub fn add_to(&self, report: &mut Report, model: &Regressor) -> Result<()> {
        if let Some(certificate) = self.certify(model)? {
            let (bound, confidence) = (rounded(certificate.risk_bound()), certificate.confidence());
            report.line("risk", format!("at most {bound} (mean squared error on fresh rows, with confidence {confidence})"));
        }
        Ok(())
    }

    pub fn to_json(&self, model: &Regressor) -> Result<Value> {
        Ok(self.certify(model)?.map_or(Value::Null, |certificate| {
            json!({
                "risk_bound": certificate.risk_bound(),
                "mean_loss": certificate.mean_loss(),
                "confidence": certificate.confidence(),
                "rounds": certificate.rounds(),
            })
        }))
    }

    fn certify(&self, model: &Regressor) -> Result<Option<Certificate>> {
        self.target_range
            .map(|range| model.certificate(range, self.confidence))
            .transpose()
            .context("the model has no certificate for this --target-range")
    }
}
