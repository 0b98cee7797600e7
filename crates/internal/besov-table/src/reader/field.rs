//! A selected column, and how its cells become values.

use super::decimal;
use super::remarks::{Extremes, Remarks};
use crate::cell::{Kind, Levels, Notation, PERCENT, plain};
use crate::error::Fault;
use crate::layout::Column;
use crate::note::Note;
use crate::options::DecimalMark;

pub struct Field {
    /// Used only by a category.
    pub levels: Levels,
    pub extremes: Extremes,
    /// Whether the current cell is a number as programs write it.
    pub is_plain: bool,
}

impl Field {
    pub fn new(levels: Levels) -> Self {
        Self {
            levels,
            extremes: Extremes::NONE,
            is_plain: false,
        }
    }

    /// The fast path: a number that needs no thought, or a level that was met before.
    /// `onward` is the text from the start of the cell on.
    #[inline]
    pub fn read_plainly(
        &mut self,
        cell: &str,
        onward: &[u8],
        column: &Column,
        notation: &Notation,
    ) -> Option<f64> {
        self.is_plain = false;
        match column.kind? {
            Kind::Number
                if column.unit.is_empty()
                    && (notation.mark == Some(DecimalMark::Point) || !cell.contains('.')) =>
            {
                let value = match decimal::leading(onward) {
                    Some((value, length)) if length == cell.len() && value.is_finite() => value,
                    _ => plain(cell)?,
                };
                if notation.codes.contains(&value) {
                    return None;
                }
                self.is_plain = true;
                self.extremes.add(value);
                Some(value)
            }
            Kind::Category if !cell.is_empty() => self.levels.known(cell),
            _ => None,
        }
    }

    pub fn read(
        &mut self,
        written: &str,
        column: &mut Column,
        notation: &mut Notation,
        remarks: &mut Remarks,
    ) -> Result<f64, Fault> {
        let cell = written.trim();
        if column.kind == Some(Kind::Category) && !notation.is_missing_label(cell) {
            return self.levels.code(written);
        } else if notation.is_missing(cell) {
            return Ok(f64::NAN);
        }
        if column.kind.is_none()
            && column.text.is_none()
            && let Some((kind, unit)) = notation.shape(cell)
        {
            (column.kind, column.unit) = (Some(kind), unit);
        }
        match column.kind {
            Some(Kind::Clock) => Notation::clock(cell),
            Some(Kind::Binary) => Notation::binary(cell),
            Some(Kind::Time) => {
                let numeral = column
                    .numeral
                    .and_then(|form| form.parse(cell, notation.first_year));
                let time = numeral.map_or_else(|| notation.time(cell), Ok)?;
                remarks.zones[usize::from(time.zoned)] = true;
                remarks.short_years |= time.short_year;
                Ok(time.seconds)
            }
            _ => {
                let (value, unit) = notation.number(cell)?;
                // A bare 5 among percentages may be 5% or 500%.
                let agrees = match (column.unit, unit) {
                    (PERCENT, "") => value == 0.0,
                    ("", PERCENT) => false,
                    (first, this) => first.is_empty() || this.is_empty() || first == this,
                };
                if !agrees {
                    return Err(Fault::OtherUnit);
                }
                column.unit = if unit.is_empty() { column.unit } else { unit };
                self.extremes.add(value);
                Ok(value)
            }
        }
    }

    /// What a user should hear of this column, once it has been read.
    pub fn notes(&self, read: &Column) -> Vec<Note> {
        let mut notes = self.levels.notes(&read.name);
        let column = read.name.clone();
        notes.extend(
            self.extremes
                .missing_codes()
                .map(|value| Note::MissingCode {
                    column: column.clone(),
                    value,
                }),
        );
        notes.extend(match (read.kind, read.unit) {
            (Some(Kind::Number), PERCENT) => Some(Note::Percentages { column }),
            (Some(Kind::Number), "") => read.suggested.map(|form| Note::LooksLikeDates {
                column,
                form: form.to_string(),
                order: form.order(),
            }),
            (Some(Kind::Number), unit) => Some(Note::Unit {
                column,
                unit: unit.to_owned(),
            }),
            (Some(Kind::Time), _) => read.numeral.map(|form| Note::ReadAsDates {
                column,
                form: form.to_string(),
            }),
            _ => None,
        });
        notes
    }
}
