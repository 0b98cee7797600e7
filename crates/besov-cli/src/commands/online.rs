//! `besov online`

use std::io::Write;
use std::path::{Path, PathBuf, absolute};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use besov_frame::Role;
use besov_reg::{Preset, Regressor};
use besov_table::Writer;

use super::columns::ColumnFlags;
use super::fit::Checkpoint;
use super::flags;
use super::settings::SettingFlags;
use super::training::Training;
use crate::input::Input;
use crate::interrupt::{self, Interrupt};
use crate::output::{self, note};
use crate::reading::ReadingFlags;
use crate::{model, report};

/// The longest that the first answer on a live pipe waits for more rows to judge the table's layout by.
const FIRST_WAIT: Duration = Duration::from_millis(200);

const EXAMPLES: &str = "Examples:
  besov online load.csv -o predicted.csv --interval 0.9 --save load.besov
  tail -n +1 -f today.csv | besov online - --resume load.besov --save load.besov

A row with no target is only predicted. The first row has no prediction.";

/// Predict each row of a table and then learn it, following a function that may drift
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("preset", |arg| arg.default_value("online").hide(true)))]
pub struct Args {
    /// The table, or - for standard input
    data: PathBuf,
    /// Where to write the table with its predictions [default: standard output]
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Add the ends of a range that should hold this share of the targets
    #[arg(long, value_name = "LEVEL", value_parser = flags::level)]
    interval: Option<f64>,
    /// Save the model at the end, or at Ctrl-C
    #[arg(long, value_name = "MODEL")]
    save: Option<PathBuf>,
    /// How often the model is saved as MODEL.partial, in case the run is killed
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = flags::seconds, requires = "save")]
    checkpoint: Duration,
    /// Go on from this model, with its columns and settings
    #[arg(long, value_name = "MODEL")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    columns: ColumnFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    table: ReadingFlags,
}

pub fn run(mut args: Args) -> Result<ExitCode> {
    args.table.hurry = true;
    let args = &args;
    let output = args.output.as_deref().unwrap_or(Path::new("-"));
    let checkpoint = args
        .save
        .as_ref()
        .map(|path| Checkpoint::new(path, args.checkpoint));
    args.check(output, checkpoint.as_ref().and_then(Checkpoint::path))?;
    let model = args.resume.as_deref().map(model::load).transpose()?;
    if let Some(preset) = model
        .as_ref()
        .map(Regressor::preset)
        .filter(|&preset| preset != Preset::Online)
    {
        anyhow::bail!(
            "the model has the {preset} preset, and only an online one can be resumed here; `besov fit --resume` takes any"
        );
    }
    let interrupt = Interrupt::pausing_within(args.checkpoint.min(FIRST_WAIT));
    let mut input = args.training().open(model.as_ref(), Some(&interrupt))?;
    input.progress.yield_to_output(args.output.as_deref());
    let mut run = Run {
        args,
        inputs: input.rows.layout().inputs().len(),
        input,
        model,
        checkpoint,
    };

    let answered = output::write(args.output.as_deref(), |out| {
        run.answer_all(Writer::new(out), &interrupt)
    });
    run.input.progress.clear();
    if let Some(model) = &mut run.model {
        args.training().update(model, &run.input)?;
        if let (Err(_), Some(checkpoint)) = (&answered, &mut run.checkpoint) {
            checkpoint.rescue(model);
        }
    }
    answered?;
    let interrupted = interrupt.is_raised();
    if interrupted && args.save.is_some() {
        note("interrupted: saving what was learnt");
    }
    run.finish(output)?;
    Ok(if interrupted {
        interrupt::STATUS.into()
    } else {
        ExitCode::SUCCESS
    })
}

impl Args {
    fn training(&self) -> Training<'_> {
        Training {
            data: &self.data,
            columns: &self.columns,
            settings: &self.settings,
            table: &self.table,
        }
    }

    /// Refuses, before any row is read, flags of other presets and outputs that would replace something.
    fn check(&self, output: &Path, checkpoint: Option<&Path>) -> Result<()> {
        ensure!(
            self.settings.preset() == Preset::Online,
            "this command runs the online preset; `besov fit` has the others"
        );
        self.settings.check(Preset::Online)?;
        let inputs = [&self.data]
            .into_iter()
            .chain(&self.resume)
            .map(PathBuf::as_path);
        output::check(Some(output), &inputs.collect::<Vec<_>>())?;
        let Some(save) = &self.save else {
            return Ok(());
        };
        model::check_output(save, &[&self.data])?;
        output::check(checkpoint, &[&self.data])?;
        for path in [save.as_path()].into_iter().chain(checkpoint) {
            let shared = absolute(path)? == absolute(output)?
                || (output::is_standard_output(path) && output::is_standard_output(output))
                || (!output::is_standard(output) && output::is_same_file(path, output));
            ensure!(
                !shared,
                "the model and the predictions need different places"
            );
        }
        Ok(())
    }
}

struct Run<'a> {
    args: &'a Args,
    input: Input,
    inputs: usize,
    /// A new one is made at the first row that can be learnt, which settles the kind of each column.
    model: Option<Regressor>,
    checkpoint: Option<Checkpoint>,
}

impl Run<'_> {
    /// Answers every row, to the end of the table or to a bad row or until the `interrupt`.
    fn answer_all(&mut self, mut writer: Writer<impl Write>, interrupt: &Interrupt) -> Result<()> {
        let names =
            &["prediction", "lower", "upper"][..if self.args.interval.is_some() { 3 } else { 1 }];
        writer.extend_header(self.input.table(), names)?;
        // A file that is read out of order, as Parquet is, does not pass through the interrupt's reader.
        while !(interrupt.is_raised() && self.input.is_file) {
            self.keep_checkpoint()?;
            if self.input.table().may_wait() {
                writer.flush()?;
                self.input.rows.wait();
                continue;
            }
            let Some(is_used) = self.input.advance()? else {
                break;
            };
            if is_used && self.model.is_none() {
                self.model = Some(self.args.training().new_model(&self.input, false)?);
            }
            let results = self.answer(is_used)?;
            writer.extend_row(self.input.table(), &results[..names.len()])?;
        }
        Ok(writer.flush()?)
    }

    /// The prediction for the current row and the ends of its interval, each NaN if there is none.
    /// A row that `is_used` is then learnt.
    fn answer(&mut self, is_used: bool) -> Result<[f64; 3]> {
        let (x, rest) = self.input.table().values().split_at(self.inputs);
        let has_inputs = self.input.rows.tally().has_inputs(x);
        let Some(model) = self.model.as_mut().filter(|_| has_inputs) else {
            return Ok([f64::NAN; 3]);
        };
        let weight = self
            .input
            .rows
            .amount(Role::Weights)
            .filter(|&weight| weight > 0.0)
            .unwrap_or(1.0);
        let (lower, upper) = match self.args.interval {
            Some(level) if model.rows() > 0 => model.predict_interval_weighted(x, level, weight)?,
            _ => (f64::NAN, f64::NAN),
        };
        let prediction = match is_used {
            true => model.predict_then_learn(x, rest[0], weight)?,
            false => (model.rows() > 0)
                .then(|| model.predict_one(x))
                .transpose()?,
        };
        Ok([prediction.unwrap_or(f64::NAN), lower, upper])
    }

    fn keep_checkpoint(&mut self) -> Result<()> {
        if let (Some(model), Some(checkpoint)) = (&mut self.model, &mut self.checkpoint)
            && checkpoint.is_due()
        {
            self.args.training().update(model, &self.input)?;
            checkpoint.save(model);
        }
        Ok(())
    }

    /// Saves the model if that was asked for, and tells what it has learnt.
    fn finish(self, output: &Path) -> Result<()> {
        let Some(model) = &self.model else {
            return self.input.ensure_some();
        };
        if let Some((path, checkpoint)) = self.args.save.as_ref().zip(self.checkpoint) {
            model::save(model, path, false)?;
            checkpoint.discard();
        }
        let mut tally = self.input.tally();
        if self.args.resume.is_some() {
            tally[0] += &format!("; {} in all", model.rows());
        }
        let taken = self
            .args
            .save
            .as_deref()
            .filter(|path| output::is_standard_output(path));
        report::describe(model, Some(tally))?.print_beside(taken.unwrap_or(output))
    }
}
