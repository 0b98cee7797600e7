//! Which columns of a table a new model learns from.

use anyhow::{Context, Result, bail, ensure};
use besov_reg::MAX_INPUTS;
use besov_table::{Column, Kind, Reader};

use crate::output::note;
use crate::rows::Rows;
use crate::schema::Variables;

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
    /// Columns of numbers that are labels; text and yes/no columns need no flag
    #[arg(long, value_name = "A,B")]
    categories: Vec<String>,
    /// The column with each row's precision, as of a mean of that many readings
    #[arg(long, value_name = "COL")]
    weights: Option<String>,
    /// The column whose rows of one value share noise, as a patient's readings do
    #[arg(long, value_name = "COL")]
    group: Option<String>,
}

impl ColumnFlags {
    /// The names that the header is known to hold.
    pub fn expected(&self) -> Vec<&str> {
        let inputs = self.inputs.iter().flat_map(|list| list.split(','));
        self.target.as_deref().into_iter().chain(inputs).collect()
    }

    /// Selects the inputs, the target, and any weights and groups. Returns the number of inputs.
    /// A yes/no input in the `monotone` lists has no before yes.
    pub fn select(&self, rows: &mut Rows, monotone: &[String]) -> Result<usize> {
        let table = &mut rows.table;
        let (ignored, listed) = (
            find_all(table, &self.ignore)?,
            find_all(table, &self.inputs)?,
        );
        let (categories, weights) = (
            find_all(table, &self.categories)?,
            find(table, &self.weights)?,
        );
        let (group, monotone) = (find(table, &self.group)?, find_all(table, monotone)?);
        let is_free = |at: &usize| {
            !ignored.contains(at) && !listed.contains(at) && ![weights, group].contains(&Some(*at))
        };
        let free: Vec<usize> = (0..table.columns().len()).filter(is_free).collect();
        let target = find(table, &self.target)?.or(free.last().copied());
        let target = target
            .with_context(|| format!("{}: no column is left to be the target", table.name()))?;
        let mut inputs = listed.clone();
        if listed.is_empty() {
            inputs.extend(free.into_iter().filter(|&at| at != target));
        }
        // Some may yet be left out, but a survey of so many would be long.
        check_count(inputs.len().div_ceil(2), inputs.len())
            .with_context(|| table.name().to_owned())?;
        table.survey(&[&inputs[..], &[target]].concat());
        if listed.is_empty() {
            leave_out_labels(table, &mut inputs, &categories);
        }
        check(table, &inputs, target, &categories).with_context(|| table.name().to_owned())?;
        for &at in inputs.iter().chain([&target]) {
            // A model finds its columns by name, so each must have its own.
            table.find(table.columns()[at].name())?;
            let kind = match table.columns()[at].kind() {
                kind if at == target => kind.or(Some(Kind::Number)),
                // As a category, a yes/no input can take a third answer later on.
                Some(Kind::Binary) if !monotone.contains(&at) => Some(Kind::Category),
                kind => categories.contains(&at).then_some(Kind::Category).or(kind),
            };
            table.select(at, kind);
        }
        weights.map(|at| rows.select_weights(at)).transpose()?;
        group.map(|at| rows.select_group(at)).transpose()?;
        Ok(inputs.len())
    }

    /// Refuses flags that ask for other columns than the inputs and the target already selected.
    /// Then selects the weights and groups that are asked for, or else those that the model `kept`.
    pub fn resume(
        &self,
        rows: &mut Rows,
        is_category: impl Fn(usize) -> bool,
        kept: &Variables,
    ) -> Result<()> {
        let table = &rows.table;
        let (inputs, target) = table.selected().split_at(table.selected().len() - 1);
        let is_labels = |at: &usize| {
            inputs
                .iter()
                .position(|input| input == at)
                .is_some_and(&is_category)
        };
        ensure!(
            find(table, &self.target)?.is_none_or(|named| target == [named])
                && (self.inputs.is_empty() || find_all(table, &self.inputs)? == inputs)
                && !find_all(table, &self.ignore)?
                    .iter()
                    .any(|at| table.selected().contains(at))
                && find_all(table, &self.categories)?.iter().all(is_labels),
            "a resumed model keeps its columns, and the flags ask for others: leave them out"
        );
        let either = |asked: &Option<String>, kept: &Option<String>| {
            find(table, &asked.clone().or(kept.clone()))
        };
        let weights =
            either(&self.weights, &kept.weights).context("the rows need their weights")?;
        let group = either(&self.group, &kept.group).context("the rows need their groups")?;
        weights.map(|at| rows.select_weights(at)).transpose()?;
        group.map_or(Ok(()), |at| rows.select_group(at))
    }
}

fn find(table: &Reader, name: &Option<String>) -> Result<Option<usize>> {
    Ok(name.as_deref().map(|name| table.find(name)).transpose()?)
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

/// Drops, with a note, the columns that only name the rows or hold nothing.
/// An index of numbers stays if there is no other input, since it may be a time.
fn leave_out_labels(table: &Reader, inputs: &mut Vec<usize>, categories: &[usize]) {
    let leave_out = |inputs: &mut Vec<usize>, place: usize, reason: &str| {
        let (name, column) = (table.name(), table.columns()[inputs.remove(place)].name());
        note(format_args!(
            "{name}: left out column {column:?}, which {reason} (--inputs can name it)"
        ));
    };
    let mut place = 0;
    while let Some(at) = inputs.get(place) {
        match &table.columns()[*at] {
            _ if categories.contains(at) => place += 1,
            column if column.is_identifier() => leave_out(
                inputs,
                place,
                "is different in every row, as an identifier is",
            ),
            column if column.is_empty() && inputs.len() > 1 => leave_out(inputs, place, "is empty"),
            _ => place += 1,
        }
    }
    while inputs.len() > 1
        && table.columns()[inputs[0]].is_index()
        && !categories.contains(&inputs[0])
    {
        leave_out(inputs, 0, "labels the rows");
    }
}

fn check_count(least: usize, inputs: usize) -> Result<()> {
    ensure!(
        least <= MAX_INPUTS,
        "{inputs} inputs are more than the limit of {MAX_INPUTS}; choose some with --inputs"
    );
    Ok(())
}

fn check(table: &Reader, inputs: &[usize], target: usize, categories: &[usize]) -> Result<()> {
    let column = |at: usize| &table.columns()[at];
    ensure!(
        !inputs.is_empty(),
        "there is no input beside the target {:?}; if that is several columns, name their separator with --delimiter",
        column(target).name()
    );
    check_count(inputs.len(), inputs.len())?;
    if let Some(&at) = categories.iter().find(|at| !inputs.contains(at)) {
        bail!(
            "--categories names column {:?}, which is no input",
            column(at).name()
        );
    }
    for (place, at) in inputs.iter().enumerate() {
        let name = column(*at).name();
        ensure!(
            *at != target && !inputs[..place].contains(at),
            "column {name:?} is chosen twice"
        );
        if let (None, Some(cell), false) = (
            column(*at).kind(),
            column(*at).text(),
            categories.contains(at),
        ) {
            bail!(
                "column {name:?} holds numbers or times in a spelling that is not read, such as {cell:?}; \
                 rewrite them, leave it out with --ignore, or name it with --categories if they are labels"
            );
        }
    }
    check_target(column(target))
}

fn check_target(target: &Column) -> Result<()> {
    let name = target.name();
    match (target.kind(), target.text()) {
        (Some(Kind::Time), _) => {
            bail!("the target {name:?} holds dates; choose another with --target")
        }
        (Some(Kind::Category) | None, Some(cell)) => bail!(
            "column {name:?} holds text, such as {cell:?}, and a target must be numbers or yes and no; \
             leave it out with --ignore, or choose the target with --target"
        ),
        _ => Ok(()),
    }
}
