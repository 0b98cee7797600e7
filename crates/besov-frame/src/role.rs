//! The columns that are neither an input nor the target. All that tells one role from another is in this file.

use std::fmt;

use besov_reg::{Preset, Rows};

/// What a column beside the inputs and the target says of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// What the row's loss is multiplied by: a precision, a class weight or a survey weight. A weight of 0 drops the row.
    Weights,
    /// Rows with one label share noise, as a patient's readings do.
    Group,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[Self::Weights, Self::Group];

    /// The name of its flag, and of the attribute `table.NAME` in which a model keeps its column's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Group => "group",
        }
    }

    /// Whether its cells are labels. Otherwise they are amounts: numbers from 0, which a row must have.
    pub fn holds_labels(self) -> bool {
        self == Self::Group
    }

    pub(crate) fn suits(self, preset: Preset) -> bool {
        self != Self::Group || preset == Preset::Default
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Weights => "weights",
            Self::Group => "groups",
        })
    }
}

/// The cells of a role's column: its `amounts` or its `labels`, with the other empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RoleValues {
    /// Whose they are.
    pub role: Role,
    /// A number for each row.
    pub amounts: Vec<f64>,
    /// A hash of each row's label, which is the same in every table, and 0 for a blank.
    pub labels: Vec<u64>,
}

impl RoleValues {
    /// Those of no row.
    pub fn new(role: Role) -> Self {
        Self {
            role,
            amounts: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// Gives them to the rows that a regressor is to learn.
    pub fn attach<'a>(&'a self, rows: Rows<'a>) -> Rows<'a> {
        match self.role {
            Role::Weights => rows.weights(&self.amounts),
            Role::Group => rows.groups(&self.labels),
        }
    }
}
