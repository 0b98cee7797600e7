//! The table of forecasts: which columns are experts, and its rows, kept to be written back.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use besov_frame::parts::Rows;
use besov_plot::Axis;
use besov_table::{Kind, Reader, Writer};
use experts::History;

use super::settings::Run;
use crate::input::Input;
use crate::names;
use crate::output::note;
use crate::plot;
use crate::reading::ReadingFlags;

/// Whole numbers that rise in each of this many rows are more likely times than forecasts.
const COUNTER_ROWS: usize = 10;

#[derive(clap::Args)]
pub struct ColumnFlags {
    /// The column that is forecast [default: the last]
    #[arg(long, value_name = "COL")]
    target: Option<String>,
    /// The columns of forecasts [default: all other columns of numbers]
    #[arg(long, alias = "inputs", value_name = "A,B")]
    experts: Vec<String>,
    /// Columns that are not forecasts
    #[arg(long, value_name = "A,B", conflicts_with = "experts")]
    ignore: Vec<String>,
    /// The column that dates the rows [default: the first column of dates]
    #[arg(long, value_name = "COL")]
    time: Option<String>,
}

impl ColumnFlags {
    /// Selects the experts, the target and the time if there is one. Returns the number of experts.
    fn select(&self, table: &mut Reader) -> Result<usize> {
        let find = |name: &Option<String>| name.as_deref().map(|name| table.find(name)).transpose();
        let (columns, name) = (table.columns(), table.name());
        let (listed, ignored) = (
            find_all(table, &self.experts)?,
            find_all(table, &self.ignore)?,
        );
        let named_time = find(&self.time)?;
        let is_free =
            |at: &usize| !listed.contains(at) && !ignored.contains(at) && Some(*at) != named_time;
        let target = find(&self.target)?.or((0..columns.len()).rfind(is_free));
        let target =
            target.with_context(|| format!("{name}: no column is left to be the target"))?;
        let free = || {
            (0..columns.len())
                .filter(is_free)
                .filter(|&at| at != target)
        };
        let holds_dates = |at: &usize| columns[*at].kind() == Some(Kind::Time);
        let is_label = |at: &usize| {
            let column = &columns[*at];
            column.kind().is_some_and(|kind| kind != Kind::Number)
                || column.text().is_some()
                || column.is_index()
        };
        let time = named_time.or_else(|| free().find(holds_dates));
        ensure!(
            !is_label(&target),
            "{name}: the target {:?} does not hold numbers; choose another with --target",
            columns[target].name()
        );

        let mut chosen = listed.clone();
        if chosen.is_empty() {
            chosen.extend(free().filter(|at| !is_label(at)));
            for at in free().filter(|&at| is_label(&at) && Some(at) != time) {
                note(format_args!(
                    "{name}: took column {:?} for labels, not forecasts",
                    columns[at].name()
                ));
            }
        }
        let experts = chosen.len();
        ensure!(
            experts > 0,
            "{name}: there is no column of forecasts beside the target {:?}; if that is several columns, name their separator with --delimiter",
            columns[target].name()
        );
        chosen.extend([target].into_iter().chain(time));
        for (place, &at) in chosen.iter().enumerate() {
            let column = columns[at].name();
            ensure!(
                !chosen[..place].contains(&at),
                "{name}: column {column:?} is chosen twice"
            );
            // The summary tells experts apart by name.
            table.find(column)?;
        }
        for (place, at) in chosen.into_iter().enumerate() {
            table.select(at, (place <= experts).then_some(Kind::Number));
        }
        Ok(experts)
    }
}

fn find_all(table: &Reader, lists: &[String]) -> Result<Vec<usize>> {
    let names = names::split(lists, |name| table.find(name).is_ok());
    names
        .into_iter()
        .map(|name| Ok(table.find(name)?))
        .collect()
}

pub struct Forecasts {
    pub source: String,
    pub names: Vec<String>,
    pub target: String,
    /// The rows that have a forecast, and the line and target of each.
    pub history: History,
    pub lines: Vec<u64>,
    pub targets: Vec<Option<f64>>,
    /// The time column, if it dates every row of the history.
    pub time: Option<(Axis, Vec<f64>)>,
    header: Vec<String>,
    /// Every row as plain CSV, and whether it is in the history.
    rows: Vec<(Vec<u8>, bool)>,
}

impl Forecasts {
    pub fn read(path: &Path, options: &ReadingFlags, flags: &ColumnFlags) -> Result<Self> {
        let listed = flags.experts.iter().flat_map(|list| list.split(','));
        let expected: Vec<&str> = flags.target.as_deref().into_iter().chain(listed).collect();
        let mut experts = 0;
        let mut input = Input::open(
            path,
            &options.options(),
            &expected,
            None,
            |mut table, _, _| {
                experts = flags.select(&mut table)?;
                Ok(Rows::new(table))
            },
        )?;
        let header: Vec<String> = input
            .table()
            .columns()
            .iter()
            .map(|column| column.name().to_owned())
            .collect();
        let selected = input.table().selected().to_vec();
        let mut this = Self {
            source: input.table().name().to_owned(),
            names: selected[..experts]
                .iter()
                .map(|&at| header[at].clone())
                .collect(),
            target: header[selected[experts]].clone(),
            history: History::new(experts)?,
            lines: Vec::new(),
            targets: Vec::new(),
            time: None,
            header,
            rows: Vec::new(),
        };

        let (mut times, mut counts_up) = (Vec::new(), vec![true; experts]);
        let mut ever_awake = vec![false; experts];
        let mut previous: Vec<Option<f64>> = Vec::new();
        while input.advance()?.is_some() {
            let table = input.table();
            let values: Vec<_> = table
                .values()
                .iter()
                .map(|&value| (!value.is_nan()).then_some(value))
                .collect();
            let has_forecast = values[..experts].iter().any(Option::is_some);
            let mut text = Vec::new();
            Writer::new(&mut text).extend_row(table, &[])?;
            this.rows.push((text, has_forecast));
            if has_forecast {
                this.history.push(&values[..experts], values[experts])?;
                this.lines.push(table.line());
                this.targets.push(values[experts]);
                times.extend(values.get(experts + 1).copied().flatten());
                for (k, now) in values[..experts].iter().enumerate() {
                    ever_awake[k] |= now.is_some();
                    counts_up[k] &= previous.get(k).is_none_or(|before| {
                        now.zip(*before)
                            .is_some_and(|(a, b)| a > b && a.fract() == 0.0)
                    });
                }
                previous = values;
            } else {
                this.history.skip();
            }
        }
        ensure!(
            !this.history.is_empty(),
            "{}: no row has a forecast",
            this.source
        );

        if let Some(&at) = selected.get(experts + 1) {
            let column = &input.table().columns()[at];
            if !times.is_sorted() {
                this.warn(format_args!(
                    "column {:?} is not in rising order; rows were learnt as they stand",
                    column.name()
                ));
            } else if times.len() == this.history.len() {
                let kind = column.kind().unwrap_or(Kind::Number);
                this.time = Some((plot::axis(column.name(), kind), times));
            }
        }
        for (k, name) in this.names.iter().enumerate() {
            if counts_up[k] && this.history.len() >= COUNTER_ROWS && flags.experts.is_empty() {
                this.warn(format_args!("column {name:?} was used as a forecast, but rises like a time or a row number; name it with --time or --ignore"));
            }
            if !ever_awake[k] {
                this.warn(format_args!("column {name:?} holds no forecast"));
            }
        }
        Ok(this)
    }

    fn warn(&self, text: std::fmt::Arguments) {
        note(format_args!("{}: {text}", self.source));
    }

    /// The number of rows in which every expert is asleep.
    pub fn unpredicted(&self) -> usize {
        self.rows.len() - self.history.len()
    }

    /// Writes every row back, with the prediction of each run and perhaps its weights.
    pub fn write(&self, runs: &[Run], with_weights: bool, out: &mut dyn Write) -> io::Result<()> {
        let shown = if with_weights { self.names.len() } else { 0 };
        let suffix = |run: &Run| match run.quantile {
            Some(level) if runs.len() > 1 => format!("_{level}"),
            _ => String::new(),
        };
        let mut added: Vec<String> = runs
            .iter()
            .map(|run| format!("prediction{}", suffix(run)))
            .collect();
        for run in runs {
            added.extend(
                self.names[..shown]
                    .iter()
                    .map(|name| format!("weight_{name}{}", suffix(run))),
            );
        }
        let added: Vec<&str> = added.iter().map(String::as_str).collect();
        Writer::new(&mut *out).header(self.header.iter().map(String::as_str), &added)?;

        let mut predicted = 0..;
        for (text, has_forecast) in &self.rows {
            out.write_all(text.strip_suffix(b"\n").unwrap_or(text))?;
            out.write_all(b",")?;
            let mut writer = Writer::new(&mut *out);
            match has_forecast.then(|| predicted.next()).flatten() {
                Some(row) => {
                    let predictions = runs.iter().map(|run| &run.result.predictions[row]);
                    let weights = runs
                        .iter()
                        .flat_map(|run| &run.result.weights[row * self.names.len()..][..shown]);
                    predictions
                        .chain(weights)
                        .for_each(|&value| writer.number(value));
                }
                None => added.iter().for_each(|_| writer.number(f64::NAN)),
            }
            writer.end_row()?;
        }
        Ok(())
    }
}
