//! The names and kinds of a model's columns, which travel with its file.

use std::collections::HashMap;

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
    /// A label, as its position among the column's [levels](Column::levels). With no levels, the number is the label.
    Category,
    /// A yes or a no, as 1 or 0. The column's [levels](Column::levels) may spell the two, no first.
    Binary,
}

/// A named column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredColumn", into = "StoredColumn")]
pub struct Column {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) levels: Vec<String>,
}

impl Column {
    /// A column with this name and kind.
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            levels: Vec::new(),
        }
    }

    /// The column with these names for its levels. Only a category or a yes/no column keeps any.
    #[must_use]
    pub fn with_levels(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        if matches!(self.kind, Kind::Category | Kind::Binary) {
            self.levels = names.into_iter().map(Into::into).collect();
        }
        self
    }

    /// The name of each level.
    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// Takes in another category's levels, and gives the position here of each.
    pub(crate) fn absorb(&mut self, other: &Self) -> Vec<f64> {
        let mut known: HashMap<String, usize> = self.levels.iter().cloned().zip(0..).collect();
        let position = |name: &String| {
            *known.entry(name.clone()).or_insert_with(|| {
                self.levels.push(name.clone());
                self.levels.len() - 1
            }) as f64
        };
        other.levels.iter().map(position).collect()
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

/// A column through serde. The levels go with the kind, so that the fields stay those of the first release.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Column")]
struct StoredColumn {
    name: String,
    kind: StoredKind,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Kind")]
enum StoredKind {
    Number,
    Time,
    Category(Vec<String>),
    Binary(Vec<String>),
}

impl From<Column> for StoredColumn {
    fn from(Column { name, kind, levels }: Column) -> Self {
        let kind = match kind {
            Kind::Number => StoredKind::Number,
            Kind::Time => StoredKind::Time,
            Kind::Category => StoredKind::Category(levels),
            Kind::Binary => StoredKind::Binary(levels),
        };
        Self { name, kind }
    }
}

impl From<StoredColumn> for Column {
    fn from(StoredColumn { name, kind }: StoredColumn) -> Self {
        match kind {
            StoredKind::Number => Self::new(name, Kind::Number),
            StoredKind::Time => Self::new(name, Kind::Time),
            StoredKind::Category(levels) => Self::new(name, Kind::Category).with_levels(levels),
            StoredKind::Binary(levels) => Self::new(name, Kind::Binary).with_levels(levels),
        }
    }
}

/// The columns that a model is fitted on. Their kinds [declare](crate::Regressor::set_schema) times and categories,
/// and a merge matches their levels by name.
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
