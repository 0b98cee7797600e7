//! `besov inspect`

use std::path::PathBuf;

use anyhow::Result;

use super::certificate::CertificateFlags;
use crate::{model, report, spectrum};

/// Show what a model has learnt, and every choice that it made
#[derive(clap::Args)]
#[command(after_help = "Example:\n  besov inspect co2.besov --json")]
pub struct Args {
    /// A model saved by `besov fit`
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    certificate: CertificateFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let model = model::load(&args.model)?;
    args.certificate.check(model.preset())?;
    if args.json {
        let mut json = report::to_json(&model)?;
        json["certificate"] = args.certificate.to_json(&model)?;
        json["spectrum"] = spectrum::to_json(&model)?;
        return report::print_json(&json);
    }
    let mut report = report::describe(&model, None)?;
    report::add_ranking(&mut report, &model);
    report::add_choices(&mut report, &model)?;
    spectrum::add_to(&mut report, &model)?;
    let certified = args.certificate.add_to(&mut report, &model);
    report.print().and(certified)
}
