//! A model's columns, and how its file keeps them.

use std::collections::BTreeMap;

use besov_reg::{Regressor, Schema};
use besov_table::{Kind, fold};

use crate::error::{Error, Result};
use crate::role::Role;
use crate::variable::Variable;

/// The columns of a model: its inputs, its target, and those with a [`Role`].
#[derive(Clone, Debug)]
pub struct Layout {
    /// The inputs, and then the target.
    pub(crate) variables: Vec<Variable>,
    pub(crate) roles: BTreeMap<Role, String>,
}

/// To the regressor these are plain numbers. An attribute `table.FACT.PLACE` says what they were.
const CLOCK: &str = "clock";
const PERCENT: &str = "percent";
const ORDER: &str = "order";
const CONVENTION: &str = "convention";
/// Is set if the model keeps conventions, so that a column without one has the plainest.
const HAS_CONVENTIONS: &str = "table.conventions";

fn attribute(fact: &str, place: usize) -> String {
    format!("table.{fact}.{place}")
}

impl Layout {
    /// The columns that a regressor keeps. One whose program named none has `x1`, `x2`, ... and `y`.
    pub fn of(model: &Regressor) -> Self {
        let variable = |place: usize| {
            let is_target = place == model.inputs();
            let column = model
                .schema()
                .map(|schema| schema.inputs().get(place).unwrap_or(schema.target()));
            let kept = |fact| model.attribute(&attribute(fact, place));
            let name = match column {
                Some(column) => column.name().to_owned(),
                None if is_target => "y".to_owned(),
                None => format!("x{}", place + 1),
            };
            let kind = match column.map(besov_reg::Column::kind) {
                Some(besov_reg::Kind::Time) => Kind::Time,
                Some(besov_reg::Kind::Binary) => Kind::Binary,
                Some(besov_reg::Kind::Category) => Kind::Category,
                _ if model.settings().is_category(place) => Kind::Category,
                _ if kept(CLOCK).is_some() => Kind::Clock,
                _ => Kind::Number,
            };
            let order = kept(ORDER)
                .filter(|_| kind == Kind::Number)
                .and_then(|list| serde_json::from_str(list).ok());
            let levels = order.or(column.map(|column| column.levels().to_vec()));
            let mut variable = Variable::new(name, kind, levels.unwrap_or_default());
            variable.is_exposure = model.settings().exposure_input() == Some(place);
            variable.is_percent = kind == Kind::Number && kept(PERCENT).is_some();
            variable.convention = kept(CONVENTION)
                .or(model.attribute(HAS_CONVENTIONS))
                .map(str::to_owned);
            variable
        };
        let role = |&role: &Role| {
            Some((
                role,
                model
                    .attribute(&format!("table.{}", role.name()))?
                    .to_owned(),
            ))
        };
        Self {
            variables: (0..=model.inputs()).map(variable).collect(),
            roles: Role::ALL.iter().filter_map(role).collect(),
        }
    }

    /// Names a regressor's columns, so that [`of`](Self::of) gives them back.
    ///
    /// # Errors
    /// If it has another number of inputs.
    pub fn keep_in(&self, model: &mut Regressor) -> Result<()> {
        let column = |variable: &Variable| {
            let kind = match variable.kind {
                Kind::Time => besov_reg::Kind::Time,
                Kind::Binary => besov_reg::Kind::Binary,
                Kind::Category => besov_reg::Kind::Category,
                _ => besov_reg::Kind::Number,
            };
            besov_reg::Column::new(&variable.name, kind).with_levels(&variable.levels)
        };
        model.set_schema(Schema::new(
            self.inputs().iter().map(column).collect(),
            column(self.target()),
        ))?;
        for (place, variable) in self.variables.iter().enumerate() {
            if variable.convention.is_some() {
                model.set_attribute(HAS_CONVENTIONS, "");
            }
            let convention = variable.convention.clone().filter(|text| !text.is_empty());
            let facts = [
                convention.map(|text| (CONVENTION, text)),
                (variable.kind == Kind::Clock).then(|| (CLOCK, String::new())),
                variable.is_percent.then(|| (PERCENT, String::new())),
                variable
                    .is_ordered()
                    .then(|| (ORDER, serde_json::json!(variable.levels).to_string())),
            ];
            for (fact, value) in facts.into_iter().flatten() {
                model.set_attribute(attribute(fact, place), value);
            }
        }
        for (role, name) in &self.roles {
            model.set_attribute(format!("table.{}", role.name()), name);
        }
        Ok(())
    }

    /// The inputs, in the order in which the regressor takes them.
    pub fn inputs(&self) -> &[Variable] {
        &self.variables[..self.variables.len() - 1]
    }

    /// The target.
    pub fn target(&self) -> &Variable {
        &self.variables[self.variables.len() - 1]
    }

    /// The columns with a role, by name.
    pub fn roles(&self) -> &BTreeMap<Role, String> {
        &self.roles
    }

    /// The place of the input of that name or, failing that, of that name in another case or spacing.
    ///
    /// # Errors
    /// If there is no such input.
    pub fn find(&self, name: &str) -> Result<usize> {
        let names = Vec::from_iter(self.inputs().iter().map(Variable::name));
        find_name(&names, name).map_err(|error| match error {
            Error::UnknownColumn { column, known } => Error::NotAnInput {
                column,
                inputs: known,
            },
            other => other,
        })
    }

    /// As [`find`](Self::find), for an `option` that makes sense only along an order.
    ///
    /// # Errors
    /// If there is no such input, or it is a category.
    pub fn find_ordered(&self, option: &'static str, name: &str) -> Result<usize> {
        let at = self.find(name)?;
        match &self.variables[at] {
            input if input.is_category() => Err(Error::Unordered {
                option,
                column: input.name.clone(),
            }),
            _ => Ok(at),
        }
    }

    /// Makes the target two classes with these names. A prediction is the probability of the second.
    #[must_use]
    pub fn with_classes(mut self, classes: [String; 2]) -> Self {
        let target = Variable::new(self.target().name(), Kind::Binary, classes.into());
        self.variables.pop();
        self.variables.push(target);
        self
    }

    /// Checks what a merge of two regressors cannot see: that their ranks stand for the same levels.
    ///
    /// # Errors
    /// If the two order an input's levels differently.
    pub fn check_merge(&self, other: &Self) -> Result<()> {
        let mut pairs = self.inputs().iter().zip(other.inputs());
        match pairs.find(|(ours, theirs)| {
            (ours.is_ordered() || theirs.is_ordered()) && ours.levels != theirs.levels
        }) {
            Some((input, _)) => Err(Error::OtherOrder {
                column: input.name.clone(),
            }),
            None => Ok(()),
        }
    }
}

/// The place of a name among others. An exact match comes before one in another case or spacing.
pub(crate) fn find_name(names: &[&str], name: &str) -> Result<usize> {
    let matching = |same: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..names.len()).filter(|&at| same(names[at])))
    };
    let mut found = matching(&|known| known == name);
    if found.is_empty() {
        let folded = fold(name);
        found = matching(&|known| fold(known) == folded);
    }
    let column = name.to_owned();
    match found[..] {
        [at] => Ok(at),
        [] => Err(Error::UnknownColumn {
            column,
            known: names.iter().map(|&name| name.to_owned()).collect(),
        }),
        _ => Err(Error::DuplicateColumn { column }),
    }
}
