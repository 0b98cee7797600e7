//! The levels of a category, and the codes that stand for them.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::budget::Budget;
use super::label::{truth, unescape_formula};
use super::number::decimal;
use crate::error::{Fault, MAX_LEVEL_BYTES};
use crate::note::Note;

/// What a level costs beside its name, in the maps that find it.
const LEVEL_OVERHEAD: usize = 64;
const UNSEEN_SHOWN: usize = 5;
/// Under a budget, the spellings remembered beyond two for each level.
const SPARE_SPELLINGS: usize = 64;
/// The level that those beyond a budget share. Model files hold this name, so it never changes.
const POOLED: &str = "(other levels)";

/// The levels of one column. A level's code is its place, and never changes.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    names: Vec<String>,
    /// Every spelling met so far.
    spellings: HashMap<String, u32>,
    keys: HashMap<String, u32>,
    lowercase: HashMap<String, u32>,
    bytes: usize,
    is_closed: bool,
    /// It started from the levels of an earlier table.
    is_stored: bool,
    budget: Option<Budget>,
    unseen_rows: u64,
    unseen: Vec<String>,
    /// For the notes: the first two similar spellings that are separate levels, and the first two that are one level.
    apart: Option<[String; 2]>,
    joined: Option<[String; 2]>,
}

impl Levels {
    /// Starts from these levels, and adds each new one.
    pub fn open(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut levels = Self::default();
        for name in names {
            levels.push(name.into());
        }
        levels.is_stored = !levels.names.is_empty();
        levels
    }

    /// Just these levels. Any other is counted in a note, and gets the code after the last,
    /// or that of the [pooled](Self::within) levels.
    pub fn closed(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            is_closed: true,
            ..Self::open(names)
        }
    }

    /// Keeps the levels within about this many bytes. Once half are taken, a new level is kept only
    /// if it recurs. The rest are pooled in one, named `(other levels)`.
    #[must_use]
    pub fn within(mut self, bytes: usize) -> Self {
        self.budget = Some(Budget::new(bytes, &self.names));
        self
    }

    /// Whether a cell has been [pooled](Self::within).
    pub fn has_pooled(&self) -> bool {
        self.budget
            .as_ref()
            .is_some_and(|budget| budget.has_refused)
    }

    /// The levels, in the order of their codes.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the levels are a yes and a no, however spelt.
    pub fn is_yes_no(&self) -> bool {
        matches!(&self.names[..], [one, other] if truth(one).zip(truth(other)).is_some_and(|(one, other)| one != other))
    }

    fn push(&mut self, name: String) -> u32 {
        let code = self.names.len() as u32;
        self.bytes += name.len() + LEVEL_OVERHEAD;
        self.spellings.entry(name.clone()).or_insert(code);
        self.keys.entry(key(&name)).or_insert(code);
        self.lowercase.entry(name.to_lowercase()).or_insert(code);
        self.names.push(name);
        code
    }

    /// The code of a cell that was met before.
    #[inline]
    pub(crate) fn known(&self, cell: &str) -> Option<f64> {
        self.spellings.get(cell).map(|&code| code.into())
    }

    /// The code of a cell that is not missing.
    pub(crate) fn code(&mut self, cell: &str) -> Result<f64, Fault> {
        let name = unescape_formula(cell.trim());
        let as_truth = || match name {
            _ if !(self.is_stored && self.is_yes_no()) => None,
            "1" => self.keys.get("yes"),
            "0" => self.keys.get("no"),
            _ => None,
        };
        // An earlier model may have kept apart two spellings that now share a key.
        let exact = self
            .spellings
            .get(name)
            .filter(|&&code| self.names[code as usize] == name);
        let found = exact
            .or_else(|| self.keys.get(&key(cell)))
            .or_else(as_truth)
            .copied();
        let similar = self.lowercase.get(&name.to_lowercase()).copied();
        let pair = |code: u32| [self.names[code as usize].clone(), cell.to_owned()];
        let is_full = match self.budget {
            Some(_) => self.spellings.len() > 2 * self.names.len() + SPARE_SPELLINGS,
            None => self.bytes + cell.len() > MAX_LEVEL_BYTES,
        };
        let code = match found {
            Some(code) => {
                if similar == Some(code) && name == cell.trim() && self.joined.is_none() {
                    let earlier = self.spellings.iter().filter(|(_, other)| **other == code);
                    self.joined = earlier
                        .map(|(spelling, _)| [spelling.clone(), cell.to_owned()])
                        .min();
                }
                code
            }
            None => {
                self.apart = self.apart.take().or(similar.map(pair));
                if self.is_closed {
                    self.count_unseen(name);
                    return Ok(self
                        .keys
                        .get(POOLED)
                        .map_or(self.names.len() as f64, |&code| code.into()));
                } else if let Some(budget) = &mut self.budget {
                    if !budget.admits(name) {
                        let pooled = self.keys.get(POOLED).copied();
                        return Ok(pooled
                            .unwrap_or_else(|| self.push(POOLED.to_owned()))
                            .into());
                    }
                } else if is_full {
                    return Err(Fault::ManyLevels);
                }
                let code = self.push(name.to_owned());
                // `push` recorded the trimmed name as a spelling, though only `cell` has been seen.
                self.spellings.remove(name);
                code
            }
        };
        if !is_full && self.spellings.insert(cell.to_owned(), code).is_none() {
            self.bytes += cell.len() + LEVEL_OVERHEAD;
        }
        Ok(code.into())
    }

    fn count_unseen(&mut self, name: &str) {
        self.unseen_rows += 1;
        if self.unseen.len() < UNSEEN_SHOWN && !self.unseen.iter().any(|other| other == name) {
            self.unseen.push(name.to_owned());
        }
    }

    /// The notes on a column, once it has been read.
    pub(crate) fn notes(&self, column: &str) -> Vec<Note> {
        let apart = self.apart.iter().map(|pair| Note::LevelsApart {
            column: column.to_owned(),
            spellings: pair.clone(),
        });
        let joined = self.joined.iter().map(|pair| Note::LevelsJoined {
            column: column.to_owned(),
            spellings: pair.clone(),
        });
        let unseen = (self.unseen_rows > 0).then(|| Note::UnseenLevels {
            column: column.to_owned(),
            levels: self.unseen.clone(),
            rows: self.unseen_rows,
        });
        apart.chain(joined).chain(unseen).collect()
    }
}

/// What the spellings of one level share. Programs differ in how they write the same value:
/// TRUE and true, é in one character or two, a space that breaks or not, or 7 and, in a column with blanks, 7.0.
fn key(cell: &str) -> String {
    let name = unescape_formula(cell.trim());
    // Earlier releases gave Parquet's decimal 1.50 as 150e-2.
    if let Some((digits, scale)) = name.split_once("e-")
        && let (Ok(value), Ok(scale @ 1..=38)) = (digits.parse(), scale.parse())
        && name == format!("{value}e-{scale}")
    {
        return key(&decimal(value, scale));
    }
    match (
        truth(name).filter(|_| name.len() > 1),
        name.strip_suffix(".0"),
    ) {
        (Some(true), _) => "yes".to_owned(),
        (Some(false), _) => "no".to_owned(),
        (_, Some(whole)) if whole.parse::<i64>().is_ok() => whole.to_owned(),
        _ => {
            // Soft hyphens, zero-width spaces and marks of direction cannot be seen.
            let is_visible = |c: &char| {
                !matches!(
                    c,
                    '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}'
                )
            };
            let plain = |c: char| {
                if c.is_whitespace() && !c.is_ascii() {
                    ' '
                } else {
                    c
                }
            };
            name.nfc().filter(is_visible).map(plain).collect()
        }
    }
}
