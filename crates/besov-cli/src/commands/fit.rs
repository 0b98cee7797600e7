//! `besov fit`

use std::mem::take;
use std::path::{Path, PathBuf, absolute};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use besov_reg::{MAX_VALUE, Preset, Regressor, Schema, Settings};
use besov_table::Kind;

use super::certificate::CertificateFlags;
use super::columns::{self, ColumnFlags};
use super::flags::Threads;
use super::settings::SettingFlags;
use crate::interrupt::{self, Interrupt};
use crate::output::{self, note};
use crate::picture::Scatter;
use crate::progress::Progress;
use crate::reading::ReadingFlags;
use crate::rows::Rows;
use crate::{model, plot, report};

const BATCH_ROWS: usize = 4096;

const EXAMPLES: &str = "Examples:
  besov fit co2.csv -o co2.besov --plot co2.png
  besov fit houses.csv -o houses.besov --target price --inputs area,age
  tail -n +1 -f sensor.csv | besov fit - -o sensor.besov --stream
  besov fit today.csv -o sensor.besov --stream --resume sensor.besov";

/// Learn a function from a table, and save it as a model
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table, or - for standard input
    data: PathBuf,
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    columns: ColumnFlags,
    /// Learn rows as they come, in bounded memory; Ctrl-C saves what was learnt
    #[arg(long)]
    stream: bool,
    /// Go on from this model, with its columns and settings
    #[arg(long, value_name = "MODEL")]
    resume: Option<PathBuf>,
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
    args.check_outputs()?;
    args.threads.start()?;
    let resumed = args.resume.as_deref().map(model::load).transpose()?;
    let interrupt = args.stream.then(Interrupt::default);
    let rows = args.open(resumed.as_ref(), interrupt.as_ref())?;
    let mut feed = Feed {
        rows,
        batch: Batch {
            x: Vec::new(),
            y: Vec::new(),
            scatter: args.plot.as_ref().map(|_| Scatter::new()),
        },
    };

    // One row settles the kind of each column, so bad settings are refused before the long read.
    let counts_rows = args.settings.need_row_count() && !args.stream;
    feed.fill(if counts_rows { usize::MAX } else { 1 })?;
    let mut model = match resumed {
        Some(model) => model,
        None => args.new_model(&feed.rows, counts_rows)?,
    };
    args.settings.check(model.preset())?;
    args.certificate.check(model.preset())?;
    if args.stream {
        stream(&mut model, &mut feed, &args.output)?;
    } else {
        feed.learn_table(&mut model)?;
    }
    let interrupted = interrupt.is_some_and(|interrupt| interrupt.is_raised());
    if interrupted {
        note("interrupted: saving what was learnt");
    }
    model::save(&model, &args.output)?;

    if let Some((path, scatter)) = args.plot.as_ref().zip(feed.batch.scatter) {
        feed.rows.ensure_some()?;
        scatter.plot(&model, path)?;
    }
    let total = if args.resume.is_some() {
        format!("; {} in all", model.rows())
    } else {
        String::new()
    };
    report::describe(&model, Some(feed.rows.tally() + &total))?.print()?;
    args.certificate.print(&model)?;
    Ok(if interrupted {
        interrupt::STATUS.into()
    } else {
        ExitCode::SUCCESS
    })
}

/// Learns to the end of the rows. A bad row ends it too, and what came before is kept beside `output`.
fn stream(model: &mut Regressor, feed: &mut Feed, output: &Path) -> Result<()> {
    let mut order_matters = model.preset() != Preset::Default;
    loop {
        let more = feed.fill(BATCH_ROWS);
        if order_matters && is_sorted(&feed.batch.x, model.inputs()) {
            order_matters = false;
            note(format_args!(
                "the rows look sorted, and a stream under the {} preset needs them in random order: shuffle them, leave out --stream, or use the default preset",
                model.preset()
            ));
        }

        model.learn_many(&feed.batch.x, &feed.batch.y)?;
        feed.batch.x.clear();
        feed.batch.y.clear();
        if more.is_err() {
            feed.rows.progress.clear();
            let rescue = output.with_added_extension("partial");
            match model::save(model, &rescue) {
                Ok(()) => note(format_args!(
                    "saved the {} rows learnt so far in {}, for --resume",
                    model.rows(),
                    rescue.display()
                )),
                Err(error) => note(format_args!("{error:#}")),
            }
        }
        if !more? {
            return Ok(());
        }
    }
}

/// Whether some input moves one way from row to row far more often than chance allows.
fn is_sorted(x: &[f64], inputs: usize) -> bool {
    (0..inputs).any(|input| {
        let values = || x.iter().skip(input).step_by(inputs);
        let steps = || values().zip(values().skip(1));
        let (rises, falls) = (
            steps().filter(|(a, b)| a < b).count(),
            steps().filter(|(a, b)| a > b).count(),
        );
        rises.max(falls) > 10 + 3 * rises.min(falls)
    })
}

impl Args {
    fn check_outputs(&self) -> Result<()> {
        model::check_output(&self.output, &[&self.data])?;
        if self.stream {
            output::check(
                Some(&self.output.with_added_extension("partial")),
                &[&self.data],
            )?;
        }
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

    fn open(&self, resumed: Option<&Regressor>, interrupt: Option<&Interrupt>) -> Result<Rows> {
        let Some(resumed) = resumed else {
            let mut rows =
                Rows::open(&self.data, &self.table, &self.columns.expected(), interrupt)?;
            self.columns.select(&mut rows.table)?;
            return Ok(rows);
        };
        let schema = model::schema(resumed);
        let settings = resumed.settings();
        ensure!(
            self.settings
                .apply(settings.clone(), &kinds(&schema), &self.table)?
                == *settings,
            "a resumed model keeps its settings, and the flags ask for others: leave them out"
        );
        let rows = Rows::open_for(&self.data, &self.table, resumed, true, interrupt)?;
        ensure!(
            self.columns.agrees_with(&rows.table)?,
            "a resumed model keeps its columns, and the flags ask for others: leave them out"
        );
        Ok(rows)
    }

    fn new_model(&self, rows: &Rows, counts_rows: bool) -> Result<Regressor> {
        rows.ensure_some()?;
        let schema = columns::schema(&rows.table);
        let mut settings = self
            .settings
            .apply(Settings::new(), &kinds(&schema), &self.table)?;
        if counts_rows {
            settings = settings.expected_rows(rows.complete);
        }
        let mut model = Regressor::new(schema.inputs().len(), settings)?;
        model.set_schema(schema)?;
        Ok(model)
    }
}

fn kinds(schema: &Schema) -> Vec<Kind> {
    schema.inputs().iter().map(model::kind).collect()
}

/// A table on its way into a model.
struct Feed {
    rows: Rows,
    batch: Batch,
}

impl Feed {
    /// Learns all the rest: in bulk while the rows are plain, and for a while one by one where they are not.
    fn learn_table(&mut self, model: &mut Regressor) -> Result<()> {
        // The other presets must have every row before they can shuffle them.
        let size = if model.preset() == Preset::Default {
            BATCH_ROWS
        } else {
            usize::MAX
        };
        loop {
            let count = self.rows.table.plain_rows(MAX_VALUE, |row| {
                self.batch.add(row);
                self.batch.hand_over(size, model)
            })?;
            self.rows.complete += count as u64;
            if count < 1000 && !self.fill(self.batch.y.len() + 20_000)? {
                let _progress = Progress::spinner("fitting");
                return self.batch.hand_over(0, model);
            }
            self.batch.hand_over(size, model)?;
        }
    }

    /// Reads until the batch holds `count` rows. Returns false if the table ends first.
    fn fill(&mut self, count: usize) -> Result<bool> {
        while self.batch.y.len() < count {
            let Some(row) = self.rows.next_complete()? else {
                return Ok(false);
            };
            self.batch.add(row);
        }
        Ok(true)
    }
}

/// The rows that have been read and are still to be learnt.
struct Batch {
    x: Vec<f64>,
    y: Vec<f64>,
    scatter: Option<Scatter>,
}

impl Batch {
    #[inline]
    fn add(&mut self, row: &[f64]) {
        if let [inputs @ .., target] = row {
            self.x.extend(inputs.iter().copied());
            self.y.push(*target);
        }
        if let Some(scatter) = &mut self.scatter {
            scatter.add(row);
        }
    }

    /// Has the model learn the rows in any order, if there are at least `size`.
    #[inline]
    fn hand_over(&mut self, size: usize, model: &mut Regressor) -> Result<()> {
        if self.y.len() >= size {
            model.learn_table(&take(&mut self.x), &take(&mut self.y))?;
        }
        Ok(())
    }
}
