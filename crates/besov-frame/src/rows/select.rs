//! Selects a file's columns, for a new model or for one that has its own.

use std::collections::BTreeMap;

use besov_table::{Kind, Levels, Problem, Reader};

use super::Rows;
use crate::choose::{Content, Table, check_distinct, check_roles, choose};
use crate::encoder::{Encoder, level_bytes};
use crate::error::{Error, Place, Result};
use crate::note::Note;
use crate::plan::Plan;
use crate::role::Role;
use crate::variable::Variable;

/// How far a table that is refused anyway is searched for bad cells.
const CHECKED_ROWS: usize = 100_000;

impl Table for Reader {
    fn names(&self) -> Vec<&str> {
        self.columns()
            .iter()
            .map(besov_table::Column::name)
            .collect()
    }

    fn find(&self, name: &str) -> Result<usize> {
        Reader::find(self, name).map_err(|error| {
            let (column, known) = (
                name.to_owned(),
                self.names().into_iter().map(str::to_owned).collect(),
            );
            match error.problem() {
                Problem::NoSuchColumn { .. } => Error::UnknownColumn { column, known },
                Problem::DuplicateColumn(_) => Error::DuplicateColumn { column },
                _ => error.into(),
            }
        })
    }

    fn survey(&mut self, columns: &[usize]) -> Result<Vec<Content>> {
        Reader::survey(self, columns);
        Ok(columns
            .iter()
            .map(|&at| Content::of(&self.columns()[at]))
            .collect())
    }

    fn is_index(&self, column: usize) -> bool {
        self.columns()[column].is_index()
    }

    fn bad_cells(&mut self, columns: &[usize]) -> Vec<Error> {
        columns.iter().for_each(|&at| self.select(at, None));
        let rows = std::iter::from_fn(|| (!self.may_wait()).then(|| self.next_row()));
        let last = rows.take(CHECKED_ROWS).find(|row| !matches!(row, Ok(true)));
        let Some(Err(first)) = last else {
            return Vec::new();
        };
        let others = self.other_bad_cells(&first);
        let errors = [first].into_iter().chain(others);
        errors
            .map(|error| Error::of_reader(error, Place::Line))
            .collect()
    }
}

impl Rows {
    /// Chooses the columns of a new model. Its [`layout`](Self::layout) is settled by the first row that can be used.
    ///
    /// # Errors
    /// If the plan names a column that is not there, or columns hold what they cannot. It names them all.
    pub fn for_plan(mut table: Reader, plan: &Plan, notes: &mut Vec<Note>) -> Result<Self> {
        notes.extend(table.take_typed_notes().into_iter().map(Note::Table));
        let choice = choose(&mut table, plan, notes)?;
        let categories = choice
            .variables
            .iter()
            .filter(|chosen| chosen.kind == Some(Kind::Category));
        let bytes = level_bytes(&plan.settings, categories.count());
        let mut variables = Vec::new();
        for chosen in choice.variables {
            match chosen.kind {
                Some(Kind::Category) => {
                    table.select_levels(chosen.at, Levels::default().within(bytes))
                }
                kind => table.select(chosen.at, kind),
            }
            let mut variable = Variable::new(
                table.columns()[chosen.at].name(),
                chosen.kind.unwrap_or(Kind::Number),
                Vec::new(),
            );
            variable.is_unsettled = chosen.kind.is_none();
            variable.is_exposure =
                (plan.exposure.iter()).any(|name| table.find(name).is_ok_and(|at| at == chosen.at));
            variable.convention = Some(table.convention(chosen.at));
            variables.push(variable);
        }
        let optional = if plan.takes_missing_inputs() {
            variables.len() - 1
        } else {
            0
        };
        Ok(Self::with(table, variables, choice.roles, optional))
    }

    /// Selects a model's inputs, and its target if that is read. They are found by name, or by place if either side has no names.
    ///
    /// # Errors
    /// If columns are missing. It names them all.
    pub fn for_model(mut table: Reader, encoder: &Encoder, notes: &mut Vec<Note>) -> Result<Self> {
        select(&mut table, encoder, notes)?;
        Ok(Self::encoded_by(table, encoder, BTreeMap::new()))
    }

    /// As [`for_model`](Self::for_model), for a model that goes on learning. The roles are those of the plan, or else its own.
    ///
    /// # Errors
    /// As that, and if the plan asks for other columns.
    pub fn for_resuming(
        mut table: Reader,
        encoder: &Encoder,
        plan: &Plan,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        select(&mut table, encoder, notes)?;
        let selected = table.selected();
        let (inputs, target) = selected.split_at(encoder.layout.inputs().len());
        let is_category = |at: &usize| {
            inputs
                .iter()
                .zip(encoder.layout.inputs())
                .any(|(input, kept)| input == at && kept.is_category())
        };
        let (mut listed, ignored) = (
            table.find_all(&plan.inputs)?,
            table.find_all(&plan.ignored)?,
        );
        listed.retain(|at| !ignored.contains(at));
        let agrees = (plan.target.is_none() || table.find_all(&plan.target)? == target)
            && (plan.inputs.is_empty() || listed == inputs)
            && !ignored.iter().any(|at| selected.contains(at))
            && table.find_all(&plan.categories)?.iter().all(is_category);
        if !agrees {
            return Err(Error::OtherColumns);
        }
        let names = BTreeMap::from_iter(encoder.layout.roles.iter().chain(&plan.roles));
        let places = Error::gather(
            names
                .values()
                .map(|name| Table::find(&table, name).map_err(Error::needed)),
        )?;
        let roles = BTreeMap::from_iter(names.into_keys().copied().zip(places));
        check_distinct(&table.names(), selected.iter().chain(roles.values()))?;
        check_roles(&roles, plan)?;
        Ok(Self::encoded_by(table, encoder, roles))
    }

    fn encoded_by(table: Reader, encoder: &Encoder, roles: BTreeMap<Role, usize>) -> Self {
        Self::with(
            table,
            encoder.layout.variables.clone(),
            roles,
            encoder.optional_inputs(),
        )
    }
}

fn select(table: &mut Reader, encoder: &Encoder, notes: &mut Vec<Note>) -> Result<()> {
    notes.extend(table.take_typed_notes().into_iter().map(Note::Table));
    let names = encoder.names();
    let places = match Error::gather(
        names
            .iter()
            .map(|name| Table::find(table, name).map_err(Error::needed)),
    ) {
        Err(_)
            if !(table.has_header() && encoder.is_named)
                && table.columns().len() == names.len() =>
        {
            notes.push(Note::ByPlace {
                columns: names.iter().map(|&name| name.to_owned()).collect(),
            });
            (0..names.len()).collect()
        }
        found => found?,
    };
    check_distinct(&table.names(), &places)?;
    for (variable, at) in encoder.variables().iter().zip(places) {
        encoder.select(variable, table, at);
    }
    Ok(())
}
