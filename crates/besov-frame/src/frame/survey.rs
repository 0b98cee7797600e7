//! What the columns of a frame hold: by their types, or else by the rules for a file's text.

use std::collections::HashSet;

use besov_table::{Kind, Options};

use super::column::{Cells, Column};
use super::{Frame, text};
use crate::choose::{Content, Extent, Table, choose};
use crate::error::Result;
use crate::layout::{Layout, find_name};
use crate::note::{Note, excerpt};
use crate::plan::Plan;
use crate::variable::Variable;

/// As in a file, a column is judged by this many rows.
const SURVEY_ROWS: usize = 100_000;
/// The first rows of a table may all differ by chance, unless there are this many. They also show an index.
const TELLING_ROWS: usize = 100;

/// The columns of a new model for a frame. Its categories have no levels yet.
///
/// # Errors
/// If the plan names a column that is not there, or columns hold what they cannot. It names them all.
pub fn choose_layout(
    frame: &Frame,
    plan: &Plan,
    extent: Extent,
    notes: &mut Vec<Note>,
) -> Result<Layout> {
    let choice = choose(
        &mut Survey {
            frame,
            extent,
            options: &plan.reading,
        },
        plan,
        notes,
    )?;
    let names = frame.names();
    let variables = choice.variables.into_iter();
    Ok(Layout {
        variables: variables
            .map(|chosen| {
                Variable::new(
                    names[chosen.at],
                    chosen.kind.unwrap_or(Kind::Number),
                    chosen.order,
                )
            })
            .collect(),
        roles: choice
            .roles
            .into_iter()
            .map(|(role, at)| (role, names[at].to_owned()))
            .collect(),
    })
}

struct Survey<'a> {
    frame: &'a Frame,
    extent: Extent,
    options: &'a Options,
}

impl Survey<'_> {
    fn content(&self, name: &str, column: &Column) -> Result<Content> {
        let first = column.first_filled();
        // The first rows are the ones to judge by, unless they are all blank.
        let start = first.filter(|&row| row >= SURVEY_ROWS).unwrap_or(0);
        let blank = |kind| Content::Blank {
            extent: self.extent,
            suggested: Some(kind),
        };
        Ok(match (&column.cells, first) {
            (Cells::Values(Kind::Time, _), None) => blank(Kind::Time),
            (Cells::Values(Kind::Time, _), _) => Content::Values(Kind::Time),
            (Cells::Values(Kind::Number, _), None) if !column.is_categorical => blank(Kind::Number),
            (_, None) => blank(Kind::Category),
            (Cells::Values(Kind::Binary, _), _) => Content::Truths { are_booleans: true },
            (Cells::Values(_, values), _) if column.is_categorical => {
                let filled = || {
                    values[start..]
                        .iter()
                        .take(SURVEY_ROWS)
                        .filter(|value| !value.is_nan())
                };
                let distinct: HashSet<u64> =
                    filled().map(|value| (value + 0.0).to_bits()).collect();
                Content::Codes {
                    recur: 2 * distinct.len() <= filled().count(),
                }
            }
            (Cells::Values(..), _) => Content::Values(Kind::Number),
            (Cells::Text(text), Some(first)) => {
                let mut table = text::reader(
                    name,
                    text.cells().skip(start).take(SURVEY_ROWS),
                    self.options,
                )?;
                table.survey(&[0]);
                let labels = || Content::Labels {
                    cell: excerpt(text.cell(first)),
                    order: column.order.clone(),
                };
                match Content::of(&table.columns()[0]) {
                    Content::Blank { .. } if text.codes.len() > SURVEY_ROWS => Content::Numerals,
                    Content::Blank { .. } => blank(if column.is_categorical {
                        Kind::Category
                    } else {
                        Kind::Number
                    }),
                    truths @ Content::Truths { .. } if column.order.len() <= 2 => truths,
                    _ if column.is_categorical => labels(),
                    Content::Identifier { .. }
                        if self.extent == Extent::Start && text.codes.len() < TELLING_ROWS =>
                    {
                        labels()
                    }
                    Content::Values(Kind::Number) => Content::Numerals,
                    content => content,
                }
            }
        })
    }
}

impl Table for Survey<'_> {
    fn names(&self) -> Vec<&str> {
        self.frame.names()
    }

    fn find(&self, name: &str) -> Result<usize> {
        find_name(&self.names(), name)
    }

    fn survey(&mut self, columns: &[usize]) -> Result<Vec<Content>> {
        let content = |(place, &at): (usize, &usize)| match &self.frame.columns[at] {
            // A target's values are never labels, whatever its type says.
            (name, column) if place + 1 == columns.len() && column.is_categorical => self.content(
                name,
                &Column {
                    is_categorical: false,
                    ..column.clone()
                },
            ),
            (name, column) => self.content(name, column),
        };
        columns.iter().enumerate().map(content).collect()
    }

    fn is_index(&self, column: usize) -> bool {
        let (name, column) = &self.frame.columns[column];
        let cells = column.text(TELLING_ROWS);
        text::reader(name, cells.cells().take(TELLING_ROWS), self.options)
            .is_ok_and(|table| table.columns()[0].is_index())
    }
}
