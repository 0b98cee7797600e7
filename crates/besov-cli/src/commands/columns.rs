//! Which columns of a table a new model learns from.

use anyhow::{Context, Result, bail, ensure};
use besov_reg::{MAX_INPUTS, Schema};
use besov_table::{Kind, Reader};

use crate::model;
use crate::output::note;

#[derive(clap::Args)]
pub struct ColumnFlags {
    /// The column to predict [default: the last]
    #[arg(long, value_name = "COL")]
    target: Option<String>,
    /// The columns to predict it from [default: all the others]
    #[arg(long, value_name = "A,B")]
    inputs: Vec<String>,
    /// Columns to leave out
    #[arg(long, value_name = "A,B", conflicts_with = "inputs")]
    ignore: Vec<String>,
}

impl ColumnFlags {
    /// Whether the columns already selected are those that the flags ask for.
    pub fn agrees_with(&self, table: &Reader) -> Result<bool> {
        let (inputs, target) = table.selected().split_at(table.selected().len() - 1);
        let named_target = self
            .target
            .as_deref()
            .map(|name| table.find(name))
            .transpose()?;
        Ok(named_target.is_none_or(|named| target == [named])
            && (self.inputs.is_empty() || find_all(table, &self.inputs)? == inputs)
            && !find_all(table, &self.ignore)?
                .iter()
                .any(|at| table.selected().contains(at)))
    }

    /// The names that the header is known to hold.
    pub fn expected(&self) -> Vec<&str> {
        let inputs = self.inputs.iter().flat_map(|list| list.split(','));
        self.target.as_deref().into_iter().chain(inputs).collect()
    }

    /// Selects the inputs and then the target.
    pub fn select(&self, table: &mut Reader) -> Result<()> {
        let (columns, ignored) = (table.columns(), find_all(table, &self.ignore)?);
        let listed = find_all(table, &self.inputs)?;
        let free: Vec<usize> = (0..columns.len())
            .filter(|at| !ignored.contains(at) && !listed.contains(at))
            .collect();
        let target = match &self.target {
            Some(name) => table.find(name)?,
            None => *free
                .last()
                .with_context(|| format!("{}: no column is left to be the target", table.name()))?,
        };
        let mut chosen = listed;
        if chosen.is_empty() {
            chosen = free.into_iter().filter(|&at| at != target).collect();
            while chosen.len() > 1 && columns[chosen[0]].is_index() {
                note(format_args!(
                    "{}: left out column {:?}, which labels the rows (--inputs can name it)",
                    table.name(),
                    columns[chosen.remove(0)].name()
                ));
            }
        }
        chosen.push(target);
        check(table, &chosen).with_context(|| table.name().to_owned())?;
        for at in chosen {
            // A model finds its columns by name, so each must have its own.
            table.find(table.columns()[at].name())?;
            table.select(at, (at == target).then_some(Kind::Number));
        }
        Ok(())
    }
}

/// The columns in lists of names. A name may itself hold a comma.
pub fn find_all(table: &Reader, lists: &[String]) -> Result<Vec<usize>> {
    let names = lists.iter().flat_map(|list| {
        if table.find(list).is_ok() {
            vec![&**list]
        } else {
            list.split(',').collect()
        }
    });
    Ok(names
        .map(|name| table.find(name))
        .collect::<Result<_, _>>()?)
}

/// Checks the inputs and the target, which is the last of `chosen`.
fn check(table: &Reader, chosen: &[usize]) -> Result<()> {
    let inputs = chosen.len() - 1;
    let target = &table.columns()[chosen[inputs]];
    ensure!(
        inputs > 0,
        "there is no input beside the target {:?}; if that is several columns, name their separator with --delimiter",
        target.name()
    );
    ensure!(
        inputs <= MAX_INPUTS,
        "{inputs} inputs are more than the limit of {MAX_INPUTS}; choose some with --inputs"
    );
    ensure!(
        target.kind() != Some(Kind::Time),
        "the target {:?} holds dates; choose another with --target",
        target.name()
    );
    for (place, &at) in chosen.iter().enumerate() {
        let (name, text) = (table.columns()[at].name(), table.columns()[at].text());
        ensure!(
            !chosen[..place].contains(&at),
            "column {name:?} is chosen twice"
        );
        if let Some(cell) = text {
            let cure = if place == inputs {
                "choose the target with --target"
            } else {
                "choose the inputs with --inputs"
            };
            bail!(
                "column {name:?} holds text, such as {cell:?}; leave it out with --ignore, or {cure}"
            );
        }
    }
    Ok(())
}

/// The selected columns. Their kinds are known once a complete row has been read.
pub fn schema(table: &Reader) -> Schema {
    let columns = table.selected().iter().map(|&at| &table.columns()[at]);
    let mut inputs: Vec<_> = columns
        .map(|column| model::column(column.name(), column.kind().unwrap_or(Kind::Number)))
        .collect();
    let target = inputs.remove(inputs.len() - 1);
    Schema::new(inputs, target)
}
