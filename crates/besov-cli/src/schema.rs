//! A model's columns, in the terms of a table.

use anyhow::Result;
use besov_reg::{Regressor, Schema};
use besov_table::{Kind, Levels, Reader};

/// The attribute that names the column of weights.
const WEIGHTS: &str = "table.weights";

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
        if let Some(name) = &self.weights {
            model.set_attribute(WEIGHTS, name);
        }
        Ok(())
    }
}

/// Adds to a model the levels that its table has brought so far, and the name of any weights.
pub fn update(model: &mut Regressor, table: &Reader) -> Result<()> {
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
    kept.keep_in(model)
}

/// To the estimator, a time of day is a number like any other. This attribute says that it was one.
fn clock_attribute(place: usize) -> String {
    format!("table.clock.{place}")
}
