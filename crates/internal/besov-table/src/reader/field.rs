//! A selected column, and how its cells become values.

use super::decimal;
use super::extremes::Extremes;
use super::observations::Observations;
use crate::cell::{Kind, Levels, Notation, PERCENT, UNCOMPUTED, currency, plain, suffix};
use crate::error::{Fault, excerpt};
use crate::layout::Column;
use crate::note::Note;
use crate::options::{DateOrder, DecimalMark};

pub struct Field {
    /// Used only by a category.
    pub levels: Levels,
    pub extremes: Extremes,
    /// Whether the current cell is a number as programs write it.
    pub is_plain: bool,
    /// A column of numbers takes Parquet's durations as seconds, and not as their stored counts.
    pub reads_seconds: bool,
    has_read_unit: bool,
    has_read_magnitude: bool,
    /// The first number that had the mark of a footnote.
    flagged: Option<String>,
}

impl Field {
    pub fn new(levels: Levels) -> Self {
        Self {
            levels,
            extremes: Extremes::NONE,
            is_plain: false,
            reads_seconds: false,
            has_read_unit: false,
            has_read_magnitude: false,
            flagged: None,
        }
    }

    /// Whether a model was fitted on the column's cells as Parquet stores them, such as this one.
    pub fn takes_stored(&self, column: &Column, stored: &str) -> bool {
        match column.kind {
            Some(Kind::Number) => !self.reads_seconds,
            Some(Kind::Category) => self.levels.known(stored.trim()).is_some(),
            _ => false,
        }
    }

    /// The fast path: a plain number, or a level that was seen before.
    /// `onward` is the text from the start of the cell on.
    #[inline]
    pub fn read_fast(
        &mut self,
        cell: &str,
        onward: &[u8],
        column: &Column,
        notation: &Notation,
    ) -> Option<f64> {
        self.is_plain = false;
        match column.kind? {
            Kind::Number
                if column.suffixes.unit.is_empty()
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
        observations: &mut Observations,
    ) -> Result<f64, Fault> {
        let cell = written.trim();
        if cell == UNCOMPUTED && !notation.is_missing_label(cell) {
            return Err(Fault::Uncomputed);
        } else if column.kind == Some(Kind::Category) && !notation.is_missing_label(cell) {
            return self.levels.code(written);
        } else if notation.is_missing(cell) {
            return Ok(f64::NAN);
        }
        if column.kind.is_none()
            && column.text.is_none()
            && let Some((kind, unit)) = notation.shape(cell)
        {
            (column.kind, column.suffixes.unit) = (Some(kind), unit.to_owned());
        }
        match column.kind {
            Some(Kind::Clock) => Notation::clock(cell),
            Some(Kind::Binary) => Notation::binary(cell),
            Some(Kind::Time) => {
                let numeral = column
                    .numeral
                    .and_then(|form| form.parse(cell, notation.first_year));
                let year_first = || notation.date(cell, DateOrder::Ymd);
                let settled = numeral.or_else(|| column.is_year_first.then(year_first)?);
                let time = settled.map_or_else(|| notation.time(cell), Ok)?;
                observations.zones[usize::from(time.zoned)] = true;
                observations.short_years |= time.short_year;
                Ok(time.seconds)
            }
            _ if self.reads_seconds => Notation::clock(cell).or(Err(Fault::NotNumber)),
            _ => {
                let unflagged = suffix::without_flag(cell);
                let value = self.amount(unflagged, column, notation)?;
                if unflagged != cell && self.flagged.is_none() {
                    self.flagged = Some(excerpt(cell));
                }
                if unflagged != cell && notation.codes.contains(&value) {
                    return Ok(f64::NAN);
                }
                self.extremes.add(value);
                Ok(value)
            }
        }
    }

    /// A number in the column's unit.
    fn amount(
        &mut self,
        cell: &str,
        column: &mut Column,
        notation: &mut Notation,
    ) -> Result<f64, Fault> {
        let (own, has_magnitudes) = (&*column.suffixes.unit, column.suffixes.has_magnitudes);
        let (value, unit) = match notation.number(cell) {
            Err(Fault::NotNumber) => {
                let (number, suffix) = suffix::split(cell).ok_or(Fault::NotNumber)?;
                let (value, before) = notation.number(number)?;
                match (
                    suffix::magnitude(suffix, !before.is_empty()),
                    suffix::magnitude(own, false),
                ) {
                    (Some((power, after)), _) if has_magnitudes => {
                        self.has_read_magnitude = true;
                        (suffix::scale(value, power), before.max(after))
                    }
                    _ if !before.is_empty() || own.is_empty() => return Err(Fault::NotNumber),
                    _ if suffix::stem(suffix) == suffix::stem(own) => (value, own),
                    // Where all had been K, 1.2M is 1200 of them.
                    (Some((power, "")), Some((usual, _))) => {
                        (suffix::scale(value, power - usual), own)
                    }
                    _ => return Err(Fault::OtherUnit),
                }
            }
            other => other?,
        };
        let agrees = match (own, unit) {
            // A bare 5 among percentages may be 5% or 500%.
            (PERCENT, "") => value == 0.0,
            (_, "") => true,
            // Beside 500k, 1.2m is not in metres.
            ("", _) => unit != PERCENT && (!has_magnitudes || currency(unit).is_some()),
            _ => own == unit,
        };
        if !agrees {
            return Err(Fault::OtherUnit);
        }
        self.has_read_unit |= !unit.is_empty();
        if own.is_empty() && !unit.is_empty() {
            column.suffixes.unit = unit.to_owned();
        }
        Some(value)
            .filter(|value| value.is_finite())
            .ok_or(Fault::NotFinite)
    }

    /// The notes on this column, once it has been read.
    pub fn notes(&self, read: &Column) -> Vec<Note> {
        let mut notes = self.levels.notes(&read.name);
        let name = || read.name.clone();
        notes.extend(
            self.extremes
                .missing_codes()
                .map(|value| Note::MissingCode {
                    column: name(),
                    value,
                }),
        );
        notes.extend(self.flagged.clone().map(|cell| Note::Flags {
            column: name(),
            cell,
        }));
        notes.extend(
            self.has_read_magnitude
                .then(|| Note::Magnitudes { column: name() }),
        );
        let column = name();
        notes.extend(match (read.kind, &*read.suffixes.unit) {
            (Some(Kind::Number), _) if self.reads_seconds => Some(Note::Seconds { column }),
            (Some(Kind::Number), _) if read.stored.is_some() => Some(Note::StoredCounts { column }),
            (Some(Kind::Number), PERCENT) => Some(Note::Percentages { column }),
            (Some(Kind::Number), "") => match read.suggested {
                Some(form) => Some(Note::LooksLikeDates {
                    column,
                    form: form.to_string(),
                    order: form.order(),
                }),
                None => self
                    .extremes
                    .are_epoch_millis()
                    .then_some(Note::EpochMillis { column }),
            },
            (Some(Kind::Number), unit) => self.has_read_unit.then(|| Note::Unit {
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
