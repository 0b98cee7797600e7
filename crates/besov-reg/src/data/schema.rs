//! The names and kinds of a model's columns, which travel with its file.

use serde::{Deserialize, Serialize};

/// How a column's numbers are to be read and shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// A plain number.
    #[default]
    Number,
    /// A date or an instant, as seconds since 1970-01-01 00:00 UTC.
    Time,
}

/// A named column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) kind: Kind,
}

impl Column {
    /// A column with this name and kind.
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
        }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }
}

/// The columns that a model was fitted on. The estimator itself never reads them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schema {
    pub(crate) inputs: Vec<Column>,
    pub(crate) target: Column,
}

impl Schema {
    /// The inputs, in order, and the target.
    pub fn new(inputs: Vec<Column>, target: Column) -> Self {
        Self { inputs, target }
    }

    /// The inputs, in the order in which a row holds them.
    pub fn inputs(&self) -> &[Column] {
        &self.inputs
    }

    /// The target.
    pub fn target(&self) -> &Column {
        &self.target
    }

    /// One fact about each column, the target last.
    pub(crate) fn list<'a, T>(&'a self, fact: fn(&'a Column) -> T) -> Vec<T> {
        self.inputs.iter().chain([&self.target]).map(fact).collect()
    }
}
