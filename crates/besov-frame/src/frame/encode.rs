//! A frame's cells as the numbers of a model.

use std::borrow::Cow;

use besov_table::{Kind, Levels, Reader};

use super::column::{Cells, Column, Text, spell};
use super::{Frame, text};
use crate::encoder::{Encoder, Purpose};
use crate::error::{Error, Place, Result};
use crate::layout::Layout;
use crate::note::{Note, excerpt};
use crate::role::{Role, RoleValues};
use crate::variable::Variable;

/// Every row of a frame as numbers, with NaN for a blank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The inputs, row after row.
    pub x: Vec<f64>,
    /// The targets, unless the rows are only to be predicted.
    pub y: Vec<f64>,
    /// The model's columns once it has learnt these rows, if they bring new levels or units.
    pub layout: Option<Layout>,
}

/// Finds a model's columns in a frame by their names, and reads them. Other columns are passed over.
///
/// # Errors
/// If columns are missing, differ in length or hold a bad cell. It names them all.
pub fn encode(frame: &Frame, encoder: &Encoder, notes: &mut Vec<Note>) -> Result<Encoded> {
    let (variables, rows) = (encoder.variables(), frame.rows());
    let mut read = Error::gather(variables.iter().map(|variable| {
        let column = find(frame, &variable.name)?;
        Reading::new(variable, encoder, notes).of(column)
    }))?;

    let mut layout = None;
    for (place, (_, changed)) in read.iter_mut().enumerate() {
        if let Some(changed) = changed.take() {
            layout
                .get_or_insert_with(|| encoder.layout.clone())
                .variables[place] = changed;
        }
    }
    let (inputs, target) = read.split_at(encoder.layout.inputs().len());
    let mut x = Vec::with_capacity(rows * inputs.len());
    (0..rows).for_each(|row| x.extend(inputs.iter().map(|(values, _)| values[row])));
    let y = target
        .first()
        .map_or(Vec::new(), |(values, _)| values.to_vec());
    Ok(Encoded { x, y, layout })
}

/// Reads the target alone.
///
/// # Errors
/// As [`encode`].
pub fn encode_target(frame: &Frame, encoder: &Encoder, notes: &mut Vec<Note>) -> Result<Vec<f64>> {
    let target = encoder.layout.target();
    Ok(Reading::new(target, encoder, notes)
        .of(find(frame, &target.name)?)?
        .0
        .into_owned())
}

/// Reads the column of this name for a role.
///
/// # Errors
/// As [`encode`].
pub fn encode_role(
    frame: &Frame,
    role: Role,
    name: &str,
    encoder: &Encoder,
    notes: &mut Vec<Note>,
) -> Result<RoleValues> {
    let (column, mut values) = (find(frame, name)?, RoleValues::new(role));
    if role.holds_labels() {
        let text = column.text(usize::MAX);
        let mut table = text::reader(
            name,
            text.labels.iter().map(String::as_str),
            encoder.options(),
        )?;
        let mut hashes = Vec::new();
        while table.next_row()? {
            hashes.push(table.group_label(0));
        }
        values.labels = text.spread(&hashes, 0);
    } else {
        let variable = Variable::new(name, Kind::Number, Vec::new());
        values.amounts = Reading::new(&variable, encoder, notes)
            .of(column)?
            .0
            .into_owned();
    }
    Ok(values)
}

fn find<'a>(frame: &'a Frame, name: &str) -> Result<&'a Column> {
    let column = frame.get(name).map_err(Error::needed)?;
    match (frame.rows(), column.len()) {
        (expected, found) if expected != found => Err(Error::Length {
            column: name.to_owned(),
            expected,
            found,
        }),
        _ => Ok(column),
    }
}

/// One column on its way to becoming one variable's numbers.
struct Reading<'a> {
    variable: &'a Variable,
    encoder: &'a Encoder,
    notes: &'a mut Vec<Note>,
    /// The variable with what this column has added to it.
    changed: Option<Variable>,
}

impl<'a> Reading<'a> {
    fn new(variable: &'a Variable, encoder: &'a Encoder, notes: &'a mut Vec<Note>) -> Self {
        Self {
            variable,
            encoder,
            notes,
            changed: None,
        }
    }

    fn of(mut self, column: &Column) -> Result<(Cow<'_, [f64]>, Option<Variable>)> {
        let variable = self.variable;
        // With no names for its levels, as from a bare regressor, a category's numbers are its labels.
        let is_coded = variable.levels.is_empty() && self.encoder.has_rows;
        let values = match &column.cells {
            _ if column.first_filled().is_none() => vec![f64::NAN; column.len()].into(),
            Cells::Values(Kind::Number, values) if variable.is_category() && is_coded => {
                self.values(Kind::Number, values)?
            }
            _ if variable.is_category() || variable.is_ordered() => {
                self.labels(&column.text(usize::MAX))?.into()
            }
            Cells::Values(kind, values) => self.values(*kind, values)?,
            Cells::Text(text) => self.spelt_values(text)?.into(),
        };
        Ok((
            values,
            self.changed
                .filter(|_| self.encoder.purpose == Purpose::Learn),
        ))
    }

    fn values<'v>(&self, found: Kind, values: &'v [f64]) -> Result<Cow<'v, [f64]>> {
        let Variable { name, kind, .. } = self.variable;
        if (found == Kind::Time) != (*kind == Kind::Time) {
            return Err(Error::WrongKind {
                column: name.clone(),
                expected: *kind,
                found,
            });
        }
        let marks = self.encoder.missing_numbers();
        let values: Cow<[f64]> = match marks.is_empty() || found != Kind::Number {
            true => values.into(),
            false => values
                .iter()
                .map(|value| {
                    if marks.contains(value) {
                        f64::NAN
                    } else {
                        *value
                    }
                })
                .collect(),
        };
        self.check(&values, |row| {
            (row, spell(found, values[row]).unwrap_or_default())
        })?;
        Ok(values)
    }

    /// Each different cell is read once, since a date takes far longer to parse than to look up.
    fn spelt_values(&mut self, text: &Text) -> Result<Vec<f64>> {
        // A model's first table shows its conventions also by how its rows are spaced, so all are read.
        if self.encoder.is_new() {
            let mut table =
                text::reader(&self.variable.name, text.cells(), self.encoder.options())?;
            self.encoder.select(self.variable, &mut table, 0);
            return self.read(table, text, |row| row);
        }
        let rows = text.first_rows();
        let cells = rows.iter().map(|&row| text.cell(row));
        let mut table = text::reader(&self.variable.name, cells, self.encoder.options())?;
        self.encoder.select(self.variable, &mut table, 0);
        let mut values = vec![f64::NAN; text.labels.len()];
        for (value, &row) in self
            .read(table, text, |index| rows[index])?
            .into_iter()
            .zip(&rows)
        {
            values[text.codes[row]] = value;
        }
        Ok(text.spread(&values, f64::NAN))
    }

    /// Every row is read, since the notes and the memory cap count a level's rows.
    fn labels(&mut self, text: &Text) -> Result<Vec<f64>> {
        // Building the reader's levels takes time for each of them, which a row of known ones need not spend.
        if let Some(codes) = text
            .labels
            .iter()
            .map(|label| self.variable.code(label))
            .collect::<Option<Vec<f64>>>()
        {
            return Ok(text.spread(&codes, f64::NAN));
        }
        let mut table = text::reader(&self.variable.name, text.cells(), self.encoder.options())?;
        match self.variable.is_ordered() {
            true => table.select_levels(0, Levels::closed(&self.variable.levels)),
            false => table.select_levels(0, self.encoder.levels(self.variable)),
        }
        let mut codes = self.read(table, text, |row| row)?;
        if self.variable.levels.is_empty() && self.encoder.purpose != Purpose::Learn {
            // The code of an unseen level would be 0, which may be one of the numbers that are labels.
            codes.iter_mut().for_each(|code| *code -= 1.0);
        }
        Ok(codes)
    }

    /// The values of a reader of some of the rows. `row_of` gives the row of each.
    fn read(
        &mut self,
        mut table: Reader,
        text: &Text,
        row_of: impl Fn(usize) -> usize,
    ) -> Result<Vec<f64>> {
        let (variable, mut values) = (self.variable, Vec::new());
        let column = || variable.name.clone();
        let mut is_noted = vec![false; text.labels.len()];
        while table
            .next_row()
            .map_err(|error| self.error(error, row_of(values.len())))?
        {
            let (row, value) = (row_of(values.len()), table.values()[0]);
            if value.is_nan()
                && !text.cell(row).trim().is_empty()
                && !std::mem::replace(&mut is_noted[text.codes[row]], true)
            {
                self.notes.push(Note::MissingMark {
                    column: column(),
                    cell: excerpt(text.cell(row)),
                });
            }
            values.push(value);
        }
        self.check(&values, |index| {
            (row_of(index), text.cell(row_of(index)).to_owned())
        })?;
        for note in table.take_typed_notes() {
            if matches!(note, besov_table::Note::Percentages { .. }) && !variable.is_percent {
                self.changed
                    .get_or_insert_with(|| variable.clone())
                    .is_percent = true;
            }
            self.notes.push(Note::Table(note));
        }
        let convention = Some(table.convention(0));
        if self.encoder.is_new() && convention != variable.convention {
            self.changed
                .get_or_insert_with(|| variable.clone())
                .convention = convention;
        }
        if let Some(levels) = table.levels(0) {
            self.notes.extend(
                levels
                    .has_pooled()
                    .then(|| Note::PooledLevels { column: column() }),
            );
            if levels.names().len() > variable.levels.len() {
                self.changed
                    .get_or_insert_with(|| variable.clone())
                    .set_levels(levels.names());
            }
        }
        Ok(values)
    }

    fn error(&self, error: besov_table::Error, row: usize) -> Error {
        match Error::of_reader(error, |_| Place::Row(row)) {
            // The reader shortens a long name.
            Error::Cell {
                place, cell, fault, ..
            } => Error::Cell {
                place,
                column: self.variable.name.clone(),
                cell,
                fault,
            },
            other => other,
        }
    }

    /// `locate` gives the row and the text of a value.
    fn check(&self, values: &[f64], locate: impl Fn(usize) -> (usize, String)) -> Result<()> {
        let limit = self.variable.limit();
        for (index, &value) in values
            .iter()
            .enumerate()
            .filter(|(_, value)| value.abs() > limit)
        {
            let (row, cell) = locate(index);
            if let Some(fault) = self.variable.fault(value, &cell) {
                return Err(Error::Cell {
                    place: Place::Row(row),
                    column: self.variable.name.clone(),
                    cell: excerpt(&cell),
                    fault,
                });
            }
        }
        Ok(())
    }
}
