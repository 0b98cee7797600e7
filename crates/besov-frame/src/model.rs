//! A fitted function of named columns.

use std::path::Path;

use besov_reg::Regressor;
use besov_table::{Options, Reader, Source};

use crate::batch::Batch;
use crate::choose::Extent;
use crate::encoder::{Encoder, Purpose};
use crate::error::{Error, Fault, Place, Result};
use crate::frame::{Cell, Frame, choose_layout, encode, encode_role};
use crate::layout::{Layout, find_name};
use crate::note::Note;
use crate::plan::Plan;
use crate::reading::keep_reading;
use crate::rows::Rows;
use crate::tally::Tally;

/// A fitted function of named columns. Its file is that of the `besov` command and of the Python package.
///
/// The crate's first page has examples. Threads can share one.
#[derive(Clone, Debug)]
pub struct Model {
    regressor: Regressor,
    encoder: Encoder,
    notes: Vec<Note>,
}

/// An answer for each row of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Predictions<T = f64> {
    /// In the order of the rows. There is none for a row that lacks the inputs that the model needs.
    pub values: Vec<Option<T>>,
    /// What was guessed or skipped, such as levels never seen before.
    pub notes: Vec<Note>,
}

impl Model {
    /// Fits a file, as `besov fit` does. [`notes`](Self::notes) tells what was guessed or left out.
    ///
    /// # Errors
    /// If the file cannot be read, or does not suit the plan. Every bad column is named.
    pub fn fit_file(path: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        let (table, mut notes) = (
            Reader::new(Source::open(path)?, &plan.reading, &plan.expected())?,
            Vec::new(),
        );
        let mut rows = Rows::for_plan(table, plan, &mut notes)?;
        let mut batch = rows.batch();
        rows.fill(&mut batch, 1)?;
        rows.tally().ensure_some()?;
        let mut regressor = new_regressor(&rows.layout(), plan)?;
        rows.drain(&mut batch, Batch::size_for(regressor.preset()), |batch| {
            batch.teach(&mut regressor, false)
        })?;
        batch.teach(&mut regressor, false)?;
        rows.update(&mut regressor)?;
        notes.extend(rows.take_notes().into_iter().chain(rows.tally().notes()));
        Self::new(regressor, notes)
    }

    /// Fits columns in memory, by the rules for a file.
    ///
    /// # Errors
    /// If the frame does not suit the plan. Every bad column is named.
    pub fn fit(frame: &Frame, plan: &Plan) -> Result<Self> {
        let mut notes = Vec::new();
        let mut regressor = new_regressor(
            &choose_layout(frame, plan, Extent::Whole, &mut notes)?,
            plan,
        )?;
        learn(&mut regressor, frame, &plan.reading, &mut notes)?;
        Self::new(regressor, notes)
    }

    fn new(regressor: Regressor, notes: Vec<Note>) -> Result<Self> {
        regressor.summary()?;
        let encoder = Encoder::new(&regressor, Purpose::Predict)?;
        Ok(Self {
            regressor,
            encoder,
            notes,
        })
    }

    /// Opens a model file, whether the command, Python or Rust wrote it.
    ///
    /// # Errors
    /// As [`Regressor::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Regressor::load(path)?.try_into()
    }

    /// Says how the cells to predict are written, as the reading flags of `besov predict` do.
    /// One row cannot show whether `03/04/2024` is in March or in April, so without this it is refused.
    #[must_use]
    pub fn reading(mut self, options: Options) -> Self {
        self.encoder = self.encoder.reading(options);
        self
    }

    /// Writes the model file. If that fails, a file already there stays whole.
    ///
    /// # Errors
    /// As [`Regressor::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.regressor.save(path)?)
    }

    /// The prediction for one row of named cells, as `besov predict` gives it.
    ///
    /// Every input needs a cell, which may be blank. A level never seen gets the general prediction:
    /// to hear of that, give [`Frame::row`] to [`predict`](Self::predict).
    ///
    /// # Errors
    /// If a name is none of the model's columns, an input has no cell, a cell is not of its column's kind,
    /// or blanks leave too little to predict from.
    pub fn predict_row(
        &self,
        cells: impl IntoIterator<Item = (impl Into<String>, impl Into<Cell>)>,
    ) -> Result<f64> {
        let (row, layout) = (Frame::row(cells), self.layout());
        let variables = layout.variables.iter().map(|variable| variable.name());
        let known = Vec::from_iter(variables.chain(layout.roles.values().map(String::as_str)));
        Error::gather(row.names().into_iter().map(|name| find_name(&known, name)))?;
        let (x, _, tally) = self.usable_rows(&row, &mut Vec::new())?;
        tally.ensure_some()?;
        Ok(self.regressor.predict_one(&x)?)
    }

    /// The prediction for each row of a frame. Columns that the model does not use are passed over.
    ///
    /// # Errors
    /// If inputs are missing or hold a cell of the wrong kind. Every bad column is named.
    pub fn predict(&self, frame: &Frame) -> Result<Predictions> {
        self.answer(frame, Regressor::predict_many)
    }

    /// For each row, the ends of a range that should hold the share `level` of fresh targets.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and unless `0 < level < 1`.
    pub fn predict_interval(&self, frame: &Frame, level: f64) -> Result<Predictions<(f64, f64)>> {
        self.answer(frame, |model, x| {
            x.chunks_exact(model.inputs())
                .map(|x| model.predict_interval(x, level))
                .collect()
        })
    }

    /// Any other answer of the regressor, such as slopes. `ask` gets the inputs row after row, and gives a value for each row.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and those of `ask`.
    pub fn answer<T>(
        &self,
        frame: &Frame,
        ask: impl FnOnce(&Regressor, &[f64]) -> Result<Vec<T>, besov_reg::Error>,
    ) -> Result<Predictions<T>> {
        let mut notes = Vec::new();
        let (x, is_used, tally) = self.usable_rows(frame, &mut notes)?;
        notes.extend(tally.notes());
        Ok(spread(ask(&self.regressor, &x)?, &is_used, notes))
    }

    /// The prediction for each row of a file.
    ///
    /// # Errors
    /// As [`predict`](Self::predict), and if the file cannot be read.
    pub fn predict_file(&self, path: impl AsRef<Path>) -> Result<Predictions> {
        let options = self.encoder.options();
        let (table, mut notes) = (
            Reader::new(Source::open(path)?, options, &self.encoder.names())?,
            Vec::new(),
        );
        let mut rows = Rows::for_model(table, &self.encoder, &mut notes)?;
        let (mut x, mut is_used) = (Vec::new(), Vec::new());
        while let Some(is_usable) = rows.advance()? {
            is_used.push(is_usable);
            if is_usable {
                x.extend_from_slice(rows.table().values());
            }
        }
        notes.extend(rows.take_notes().into_iter().chain(rows.tally().notes()));
        Ok(spread(self.regressor.predict_many(&x)?, &is_used, notes))
    }

    /// The inputs of the rows that can be predicted, and which rows those are.
    fn usable_rows(
        &self,
        frame: &Frame,
        notes: &mut Vec<Note>,
    ) -> Result<(Vec<f64>, Vec<bool>, Tally)> {
        let all = encode(frame, &self.encoder, notes)?.x;
        let (mut tally, mut x, mut is_used) = (
            new_tally(&self.encoder, []),
            Vec::with_capacity(all.len()),
            Vec::new(),
        );
        for (row, values) in all.chunks_exact(self.regressor.inputs()).enumerate() {
            is_used.push(admit(&mut tally, row, values)?);
            if is_used[row] {
                x.extend_from_slice(values);
            }
        }
        Ok((x, is_used, tally))
    }

    /// The model's columns.
    pub fn layout(&self) -> &Layout {
        self.encoder.layout()
    }

    /// What the fit guessed or left out. A model that was loaded has none.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The regressor, which has the summary, the effects and the model's bytes.
    pub fn regressor(&self) -> &Regressor {
        &self.regressor
    }
}

impl TryFrom<Regressor> for Model {
    type Error = Error;

    /// Fits the regressor, if it has learnt rows since its last fit.
    fn try_from(regressor: Regressor) -> Result<Self> {
        Self::new(regressor, Vec::new())
    }
}

fn new_regressor(layout: &Layout, plan: &Plan) -> Result<Regressor> {
    let mut regressor = Regressor::new(layout.inputs().len(), plan.settings_for(layout)?)?;
    layout.keep_in(&mut regressor)?;
    keep_reading(&plan.reading, &mut regressor);
    Ok(regressor)
}

fn learn(
    regressor: &mut Regressor,
    frame: &Frame,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<()> {
    let encoder = Encoder::new(regressor, Purpose::Learn)?.reading(options.clone());
    let (encoded, names) = (encode(frame, &encoder, notes)?, &encoder.layout.roles);
    let roles = Error::gather(
        names
            .iter()
            .map(|(&role, name)| encode_role(frame, role, name, &encoder, notes)),
    )?;
    let mut tally = new_tally(
        &encoder,
        names
            .iter()
            .filter(|(role, _)| !role.holds_labels())
            .map(|(_, name)| name),
    );
    let (mut batch, mut values) = (
        Batch::new(regressor.inputs(), names.keys().copied()),
        Vec::new(),
    );
    for (row, (x, y)) in encoded
        .x
        .chunks_exact(regressor.inputs())
        .zip(&encoded.y)
        .enumerate()
    {
        values.clear();
        values.extend(
            x.iter()
                .chain([y])
                .chain(roles.iter().filter_map(|role| role.amounts.get(row))),
        );
        if admit(&mut tally, row, &values)? {
            batch.push(&values, |role| {
                roles
                    .iter()
                    .find(|values| values.role == role)
                    .map_or(0, |values| values.labels[row])
            })?;
        }
    }
    tally.ensure_some()?;
    notes.extend(tally.notes());
    batch.teach(regressor, false)?;
    encoded
        .layout
        .map_or(Ok(()), |layout| layout.keep_in(regressor))
}

fn new_tally<'a>(encoder: &Encoder, amounts: impl IntoIterator<Item = &'a String>) -> Tally {
    let names = encoder
        .names()
        .into_iter()
        .map(str::to_owned)
        .chain(amounts.into_iter().cloned());
    Tally::new(
        names.collect(),
        encoder.optional_inputs(),
        encoder.variables().len(),
    )
}

fn admit(tally: &mut Tally, row: usize, values: &[f64]) -> Result<bool> {
    tally.admit(values).map_err(|(place, fault)| Error::Cell {
        place: Place::Row(row),
        column: tally.name(place).to_owned(),
        cell: if fault == Fault::TooLarge {
            format!("{:e}", values[place])
        } else {
            values[place].to_string()
        },
        fault,
    })
}

fn spread<T>(answers: Vec<T>, is_used: &[bool], notes: Vec<Note>) -> Predictions<T> {
    let mut answers = answers.into_iter();
    let values = is_used
        .iter()
        .map(|&is_used| if is_used { answers.next() } else { None });
    Predictions {
        values: values.collect(),
        notes,
    }
}
