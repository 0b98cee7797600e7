//! A model's columns, in the terms of a table.

use anyhow::{Context, Result};
use besov_reg::{Regressor, Schema};
use besov_table::{Kind, Levels, Reader, fold};

/// The attributes that name the columns of weights and of groups.
const WEIGHTS: &str = "table.weights";
const GROUP: &str = "table.group";
/// The most inputs that an error lists.
const INPUTS_SHOWN: usize = 12;

/// An input or the target of a model.
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// The name of each code, for a category or a yes/no column that has them.
    pub levels: Vec<String>,
}

impl Variable {
    /// The kind, as the summary gives it.
    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            Kind::Time => "time",
            Kind::Clock => "clock",
            Kind::Binary => "yes/no",
            Kind::Category if Levels::closed(&self.levels).is_yes_no() => "yes/no",
            Kind::Category => "category",
            _ => "number",
        }
    }

    pub fn is_category(&self) -> bool {
        self.kind == Kind::Category
    }

    /// A value as a table would hold it.
    pub fn format(&self, value: f64) -> String {
        match self.levels.get(value as usize) {
            Some(level) if self.is_category() => level.clone(),
            _ => self.kind.format(value),
        }
    }

    /// Selects a table's column to be read as this one was. Only a model that is `learning` takes new levels.
    pub fn select(&self, table: &mut Reader, at: usize, learning: bool) {
        let is_named = !self.levels.is_empty();
        match self.kind {
            Kind::Category if is_named && learning => {
                table.select_levels(at, Levels::open(&self.levels))
            }
            Kind::Category if is_named => table.select_levels(at, Levels::closed(&self.levels)),
            Kind::Category => table.select(at, Some(Kind::Number)),
            // Two classes with names of their own, as a classifier has.
            Kind::Binary if is_named && table.columns()[at].kind() == Some(Kind::Category) => {
                table.select_levels(at, Levels::closed(&self.levels));
            }
            // What was 0 and 1 in one table is False and True in another.
            Kind::Number if table.columns()[at].kind() == Some(Kind::Binary) => {
                table.select(at, None)
            }
            kind => table.select(at, Some(kind)),
        }
    }
}

/// A model's columns.
pub struct Variables {
    pub inputs: Vec<Variable>,
    pub target: Variable,
    /// The name of the column that weighed the rows.
    pub weights: Option<String>,
    /// The name of the column that grouped them.
    pub group: Option<String>,
}

impl Variables {
    /// A model saved by a program that named no columns has x1, x2, ... and y.
    pub fn of(model: &Regressor) -> Self {
        let variable =
            |place: usize, column: Option<&besov_reg::Column>, unnamed: String| Variable {
                name: column.map_or(unnamed, |column| column.name().to_owned()),
                kind: match column.map(besov_reg::Column::kind) {
                    Some(besov_reg::Kind::Time) => Kind::Time,
                    Some(besov_reg::Kind::Binary) => Kind::Binary,
                    Some(besov_reg::Kind::Category) => Kind::Category,
                    _ if model.settings().is_category(place) => Kind::Category,
                    _ if model.attribute(&clock_attribute(place)).is_some() => Kind::Clock,
                    _ => Kind::Number,
                },
                levels: column.map_or(Vec::new(), |column| column.levels().to_vec()),
            };
        let input = |at: usize| {
            variable(
                at,
                model.schema().map(|schema| &schema.inputs()[at]),
                format!("x{}", at + 1),
            )
        };
        Self {
            inputs: (0..model.inputs()).map(input).collect(),
            target: variable(
                model.inputs(),
                model.schema().map(Schema::target),
                "y".to_owned(),
            ),
            weights: model.attribute(WEIGHTS).map(str::to_owned),
            group: model.attribute(GROUP).map(str::to_owned),
        }
    }

    /// The selected columns of a table: so many inputs, the target, and perhaps the weights.
    pub fn selected(table: &Reader, inputs: usize) -> Self {
        let variable = |&at: &usize| Variable {
            name: table.columns()[at].name().to_owned(),
            kind: table.columns()[at].kind().unwrap_or(Kind::Number),
            levels: table
                .levels(at)
                .map_or(Vec::new(), |levels| levels.names().to_vec()),
        };
        let selected = table.selected();
        Self {
            inputs: selected[..inputs].iter().map(variable).collect(),
            target: variable(&selected[inputs]),
            weights: selected.get(inputs + 1).map(|at| variable(at).name),
            group: None,
        }
    }

    /// The places of the inputs of a kind.
    pub fn places(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.inputs.len()).filter(move |&at| self.inputs[at].kind == kind)
    }

    /// Names the model's columns, so that [`of`](Self::of) gives them back.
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
            self.inputs.iter().map(column).collect(),
            column(&self.target),
        ))?;
        for (place, variable) in self.inputs.iter().chain([&self.target]).enumerate() {
            if variable.kind == Kind::Clock {
                model.set_attribute(clock_attribute(place), "");
            }
        }
        for (attribute, name) in [(WEIGHTS, &self.weights), (GROUP, &self.group)] {
            name.iter()
                .for_each(|name| model.set_attribute(attribute, name));
        }
        Ok(())
    }
}

/// The place of the input of that name or, failing that, of that name in another case or spacing.
pub fn find_input(inputs: &[Variable], name: &str) -> Result<usize> {
    let names = || inputs.iter().map(|input| &*input.name);
    let near = || names().position(|known| fold(known) == fold(name));
    names()
        .position(|known| known == name)
        .or_else(near)
        .with_context(|| {
            let some = Vec::from_iter(names().take(INPUTS_SHOWN));
            format!(
                "{name:?} is no input of the model, which has {some:?}{}",
                if some.len() < inputs.len() {
                    " and more"
                } else {
                    ""
                }
            )
        })
}

/// The inputs in lists of names. A name may itself hold a comma.
pub fn find_inputs(inputs: &[Variable], lists: &[String]) -> Result<Vec<usize>> {
    let names = lists
        .iter()
        .flat_map(|list| match find_input(inputs, list) {
            Ok(_) => vec![&**list],
            Err(_) => list.split(',').collect(),
        });
    names.map(|name| find_input(inputs, name)).collect()
}

/// Adds to a model the levels that its table has brought so far, and the names of any weights and groups.
pub fn update(model: &mut Regressor, table: &Reader, group: Option<usize>) -> Result<()> {
    if model.schema().is_none() {
        return Ok(());
    }
    let (mut kept, read) = (
        Variables::of(model),
        Variables::selected(table, model.inputs()),
    );
    for (kept, read) in kept
        .inputs
        .iter_mut()
        .zip(read.inputs)
        .filter(|(kept, _)| kept.is_category())
    {
        kept.levels = read.levels;
    }
    kept.weights = read.weights;
    kept.group = group.map(|at| table.columns()[at].name().to_owned());
    kept.keep_in(model)
}

/// To the estimator, a time of day is a number like any other. This attribute says that it was one.
fn clock_attribute(place: usize) -> String {
    format!("table.clock.{place}")
}
