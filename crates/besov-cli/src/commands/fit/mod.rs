//! `besov fit`

mod feed;
mod memory;
mod stream;

use std::path::{Path, PathBuf, absolute};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::certificate::CertificateFlags;
use super::columns::ColumnFlags;
use super::flags::{self, Threads};
use super::settings::SettingFlags;
use super::training::Training;
use crate::interrupt::{self, Interrupt};
use crate::output::{self, note};
use crate::picture::{self, Scatter};
use crate::reading::ReadingFlags;
use crate::{model, plot, report};
use feed::Feed;
pub use stream::Checkpoint;

const EXAMPLES: &str = "Examples:
  besov fit co2.csv -o co2.besov --plot co2.png
  besov fit houses.csv -o houses.besov --target price --inputs area,age
  tail -n +1 -f sensor.csv | besov fit - -o sensor.besov --stream
  besov fit today.csv -o sensor.besov --stream --resume sensor.besov";

/// Learn a function from a table, and save it as a model
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table, a folder of its parts, or - for standard input
    data: PathBuf,
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    columns: ColumnFlags,
    /// Learn rows as they come, in bounded memory; Ctrl-C saves what was learnt
    #[arg(long)]
    stream: bool,
    /// How often a stream is saved as MODEL.partial, in case it is killed
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = flags::seconds, requires = "stream")]
    checkpoint: Duration,
    /// Go on from this model, with its columns and settings
    #[arg(long, value_name = "MODEL")]
    resume: Option<PathBuf>,
    /// Save the function without any training row; it cannot be resumed or merged
    #[arg(long)]
    predict_only: bool,
    /// Draw the fit to a .svg or .png file
    #[arg(long, value_name = "FILE", value_parser = plot::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    certificate: CertificateFlags,
    #[command(flatten)]
    table: ReadingFlags,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut checkpoint = args
        .stream
        .then(|| Checkpoint::new(&args.output, args.checkpoint));
    args.check_outputs(checkpoint.as_ref().and_then(Checkpoint::path))?;
    args.threads.start()?;
    let resumed = args.resume.as_deref().map(model::load).transpose()?;
    let interrupt = Interrupt::pausing_within(args.checkpoint);
    let training = args.training();
    let input = training.open(resumed.as_ref(), args.stream.then_some(&interrupt))?;
    let mut feed = Feed::new(input, args.plot.as_ref().map(|_| Scatter::new()));

    // One row settles the kind of each column, so bad settings are refused before the long read.
    let counts_rows = args.settings.need_row_count() && !args.stream;
    feed.fill(if counts_rows { usize::MAX } else { 1 })?;
    let mut model = match resumed {
        Some(model) => model,
        None => training.new_model(&feed.input, counts_rows)?,
    };
    args.settings.check(model.preset())?;
    args.certificate.check(model.preset())?;
    training.update(&mut model, &feed.input)?;
    let learnt = match &mut checkpoint {
        Some(checkpoint) => stream::learn(&mut model, &mut feed, checkpoint, &interrupt),
        None => feed.learn_table(&mut model),
    };
    feed.input.progress.clear();
    training.update(&mut model, &feed.input)?;
    if let (Err(_), Some(checkpoint)) = (&learnt, &mut checkpoint) {
        checkpoint.rescue(&model);
    }
    learnt?;
    let interrupted = interrupt.is_raised();
    if interrupted {
        note("interrupted: saving what was learnt");
    }
    model::save(&model, &args.output, args.predict_only)?;
    if let Some(checkpoint) = checkpoint {
        checkpoint.discard();
    }

    if let Some((path, scatter)) = args.plot.as_ref().zip(feed.watchers.scatter) {
        feed.input.ensure_some()?;
        picture::draw(&model, &scatter, path)?;
    }
    let mut tally = feed.input.tally();
    if args.resume.is_some() {
        tally[0] += &format!("; {} in all", model.rows());
    }
    let mut report = report::describe(&model, Some(tally))?;
    let certified = args.certificate.add_to(&mut report, &model);
    report.print_beside(&args.output)?;
    if model.follows_rows()? {
        note(
            "the fit follows the rows almost exactly. If that detail is noise which neighbours share, \
             say so with --correlated-noise, --min-scale or --group",
        );
    }
    certified?;
    Ok(if interrupted {
        interrupt::STATUS.into()
    } else {
        ExitCode::SUCCESS
    })
}

impl Args {
    fn check_outputs(&self, checkpoint: Option<&Path>) -> Result<()> {
        model::check_output(&self.output, &[&self.data])?;
        output::check(checkpoint, &[&self.data])?;
        ensure!(
            self.plot.as_ref().map(absolute).transpose()? != Some(absolute(&self.output)?),
            "the model and the plot need different names"
        );
        let others = [&self.data, &self.output].into_iter().chain(&self.resume);
        output::check(
            self.plot.as_deref(),
            &others.map(PathBuf::as_path).collect::<Vec<_>>(),
        )
    }

    fn training(&self) -> Training<'_> {
        Training {
            data: &self.data,
            columns: &self.columns,
            settings: &self.settings,
            table: &self.table,
        }
    }
}
