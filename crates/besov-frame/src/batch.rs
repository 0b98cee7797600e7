//! Rows that have been read and are still to be learnt.

use besov_reg::{Preset, Regressor, Rows};

use crate::error::{Error, Result};
use crate::role::{Role, RoleValues};

/// Rows that have been read and are still to be learnt.
#[derive(Clone, Debug)]
pub struct Batch {
    inputs: usize,
    x: Vec<f64>,
    y: Vec<f64>,
    roles: Vec<RoleValues>,
}

impl Batch {
    /// The rows that a regressor is given at a time.
    pub const ROWS: usize = 4096;

    pub(crate) fn new(inputs: usize, roles: impl IntoIterator<Item = Role>) -> Self {
        Self {
            inputs,
            x: Vec::new(),
            y: Vec::new(),
            roles: roles.into_iter().map(RoleValues::new).collect(),
        }
    }

    /// How many rows of a whole table to gather for a preset. Most must have them all, to shuffle them.
    pub fn size_for(preset: Preset) -> usize {
        if matches!(preset, Preset::Default | Preset::Online) {
            Self::ROWS
        } else {
            usize::MAX
        }
    }

    /// The inputs, row after row.
    pub fn inputs(&self) -> &[f64] {
        &self.x
    }

    /// The target of each row.
    pub fn targets(&self) -> &[f64] {
        &self.y
    }

    /// Adds rows that have no role, each as its inputs and its target.
    #[inline]
    pub(crate) fn extend(&mut self, rows: &[f64]) -> Result<()> {
        let (inputs, rows) = (self.inputs, rows.chunks_exact(self.inputs + 1));
        (self.x.try_reserve(rows.len() * inputs))
            .and_then(|()| self.y.try_reserve(rows.len()))
            .map_err(|_| Error::OutOfMemory)?;
        match inputs {
            // Copying so short a slice would cost a call for each row.
            1 => self.x.extend(rows.clone().map(|row| row[0])),
            _ => rows
                .clone()
                .for_each(|row| self.x.extend_from_slice(&row[..inputs])),
        }
        self.y.extend(rows.map(|row| row[inputs]));
        Ok(())
    }

    /// Adds a row: its inputs, its target and the amounts of its roles. `label` gives those of the other roles.
    #[inline]
    pub(crate) fn push(&mut self, values: &[f64], label: impl Fn(Role) -> u64) -> Result<()> {
        let (row, amounts) = values.split_at(self.inputs + 1);
        self.extend(row)?;
        let mut amounts = amounts.iter();
        for values in &mut self.roles {
            match values.role.holds_labels() {
                true => values.labels.push(label(values.role)),
                false => values.amounts.extend(amounts.next()),
            }
        }
        Ok(())
    }

    /// Has a regressor learn the rows, and empties the batch. Unless they are `in_order`, it may shuffle them.
    ///
    /// # Errors
    /// As [`Regressor::learn`].
    pub fn teach(&mut self, model: &mut Regressor, in_order: bool) -> Result<()> {
        let rows = self
            .roles
            .iter()
            .fold(Rows::new(&self.x, &self.y), |rows, values| {
                values.attach(rows)
            });
        model.learn(if in_order { rows } else { rows.unordered() })?;
        self.x.clear();
        self.y.clear();
        for values in &mut self.roles {
            values.amounts.clear();
            values.labels.clear();
        }
        Ok(())
    }
}
