//! Which columns a new model learns from, and as what. Files and frames both go by these rules.

use std::collections::BTreeMap;

use besov_reg::MAX_INPUTS;
use besov_table::Kind;

use crate::error::{Error, Result};
use crate::note::{Note, Reason};
use crate::plan::Plan;
use crate::role::Role;
use crate::settings::takes_categories;

/// How much of a table is at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// All of it.
    Whole,
    /// Its first rows. A column that is empty so far is kept, and it takes 100 rows to show an identifier.
    Start,
}

/// What a survey found in a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// No value. A column in memory has a type, which suggests a kind.
    Blank {
        extent: Extent,
        suggested: Option<Kind>,
    },
    /// Numbers, dates or times of day.
    Values(Kind),
    /// Numbers that a column in memory holds as text.
    Numerals,
    /// Numbers of a categorical type.
    Codes { recur: bool },
    /// Yes and no: booleans, or else words.
    Truths { are_booleans: bool },
    /// Text, such as this, and the order of its levels if its type has one.
    Labels { cell: String, order: Vec<String> },
    /// Text that is different in every row.
    Identifier { cell: String },
    /// Values in a spelling that is not read.
    Unread { cell: String },
}

impl Content {
    pub fn of(column: &besov_table::Column) -> Self {
        match (column.kind(), column.text().map(str::to_owned)) {
            (_, Some(cell)) if column.is_identifier() => Self::Identifier { cell },
            (Some(Kind::Binary), _) => Self::Truths {
                are_booleans: false,
            },
            (Some(Kind::Category), cell) => Self::Labels {
                cell: cell.unwrap_or_default(),
                order: Vec::new(),
            },
            (Some(kind), _) => Self::Values(kind),
            (None, Some(cell)) => Self::Unread { cell },
            (None, None) => Self::Blank {
                extent: if column.is_empty() {
                    Extent::Whole
                } else {
                    Extent::Start
                },
                suggested: None,
            },
        }
    }
}

/// A file or a frame, as far as the choice needs it.
pub(crate) trait Table {
    fn names(&self) -> Vec<&str>;
    fn find(&self, name: &str) -> Result<usize>;
    /// What these columns hold. The last is the target.
    fn survey(&mut self, columns: &[usize]) -> Result<Vec<Content>>;
    /// Whether the column only numbers the rows.
    fn is_index(&self, column: usize) -> bool;

    /// The first bad cell of each of these columns of values, to report beside other errors. It may use up the rows.
    fn bad_cells(&mut self, _: &[usize]) -> Vec<Error> {
        Vec::new()
    }

    fn find_all<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Result<Vec<usize>> {
        Error::gather(names.into_iter().map(|name| self.find(name)))
    }
}

/// A column that was chosen. Without a kind, its first value will settle it.
pub(crate) struct Chosen {
    pub at: usize,
    pub kind: Option<Kind>,
    pub order: Vec<String>,
}

pub(crate) struct Choice {
    /// The inputs, and then the target.
    pub variables: Vec<Chosen>,
    pub roles: BTreeMap<Role, usize>,
}

pub(crate) fn choose(table: &mut impl Table, plan: &Plan, notes: &mut Vec<Note>) -> Result<Choice> {
    let monotone = || plan.increasing.iter().chain(&plan.decreasing);
    let assumed = || {
        monotone().chain(
            plan.periods
                .iter()
                .chain(&plan.min_scales)
                .map(|span| &span.0)
                .chain(&plan.exposure),
        )
    };
    let lists = plan
        .inputs
        .iter()
        .chain(&plan.ignored)
        .chain(&plan.categories);
    table.find_all(
        plan.target
            .iter()
            .chain(lists)
            .chain(plan.roles.values())
            .chain(assumed()),
    )?;
    let (categories, monotone) = (
        table.find_all(&plan.categories)?,
        table.find_all(monotone())?,
    );
    let named = [table.find_all(assumed())?, categories.clone()].concat();
    let roles = BTreeMap::from_iter(
        plan.roles
            .keys()
            .copied()
            .zip(table.find_all(plan.roles.values())?),
    );
    let (mut columns, target) = split(table, plan, &roles)?;

    // Some may yet be left out, but a survey of so many would be long.
    if columns.len() > 2 * MAX_INPUTS {
        return Err(Error::ManyInputs(columns.len()));
    }
    columns.push(target);
    let mut contents = table.survey(&columns)?;
    let outcome = contents.pop().expect("the target was surveyed");
    let mut inputs = Vec::from_iter(columns.into_iter().zip(contents));
    if plan.inputs.is_empty() {
        leave_out(table, &mut inputs, &named, notes);
    }

    let names = table.names();
    let places = Vec::from_iter(inputs.iter().map(|input| input.0));
    check_places(&names, &places, target, &categories, &roles)?;
    check_roles(&roles, plan)?;
    let all = inputs
        .iter()
        .map(|(at, content)| (at, content))
        .chain([(&target, &outcome)]);
    let valued = all
        .filter(|(at, content)| matches!(content, Content::Values(_)) && !categories.contains(at));
    let valued = Vec::from_iter(valued.map(|(&at, _)| at));
    let takes_categories = takes_categories(plan.preset());
    let input = |(at, content): (usize, Content)| {
        let column = names[at].to_owned();
        let (kind, order) = match content {
            _ if categories.contains(&at) => (Some(Kind::Category), Vec::new()),
            Content::Labels { order, .. } if monotone.contains(&at) && !order.is_empty() => {
                (Some(Kind::Number), order)
            }
            content => {
                let may_be_category = takes_categories && !monotone.contains(&at);
                (
                    input_kind(
                        &column,
                        content,
                        may_be_category,
                        monotone.contains(&at),
                        notes,
                    )?,
                    Vec::new(),
                )
            }
        };
        if kind == Some(Kind::Category) && !takes_categories {
            return Err(Error::UnsupportedCategory {
                column,
                preset: plan.preset(),
            });
        }
        Ok(Chosen { at, kind, order })
    };
    let target = target_kind(names[target], outcome).map(|kind| Chosen {
        at: target,
        kind: Some(kind),
        order: Vec::new(),
    });
    let variables = match Error::gather(inputs.into_iter().map(input).chain([target])) {
        Ok(variables) => variables,
        Err(error) => {
            let errors = [error].into_iter().chain(table.bad_cells(&valued));
            return Error::gather(errors.map(Err)).map(|variables| Choice { variables, roles });
        }
    };
    // A model finds its columns by name, so each must have its own.
    for chosen in &variables {
        table.find(names[chosen.at])?;
    }
    Ok(Choice { variables, roles })
}

/// The places of the possible inputs, and of the target.
fn split(
    table: &impl Table,
    plan: &Plan,
    roles: &BTreeMap<Role, usize>,
) -> Result<(Vec<usize>, usize)> {
    let (listed, ignored) = (
        table.find_all(&plan.inputs)?,
        table.find_all(&plan.ignored)?,
    );
    let is_free = |at: &usize| {
        !listed.contains(at) && !ignored.contains(at) && !roles.values().any(|role| role == at)
    };
    let mut free = Vec::from_iter((0..table.names().len()).filter(is_free));
    let exposure = table.find_all(&plan.exposure)?.pop();
    let target = table
        .find_all(&plan.target)?
        .pop()
        .or(free.iter().copied().rfind(|&at| Some(at) != exposure))
        .ok_or(Error::NoTarget)?;
    free.retain(|&at| at != target);
    let mut inputs = if listed.is_empty() { free } else { listed };
    inputs.retain(|at| !ignored.contains(at));
    inputs.extend(exposure.filter(|at| !inputs.contains(at)));
    Ok((inputs, target))
}

/// Drops the columns that only name the rows or hold nothing, unless the plan has `named` them.
/// An index of numbers stays if there is no other input, since it may be a time.
fn leave_out(
    table: &impl Table,
    inputs: &mut Vec<(usize, Content)>,
    named: &[usize],
    notes: &mut Vec<Note>,
) {
    let names = table.names();
    let mut note = |at: usize, reason| {
        notes.push(Note::LeftOut {
            column: names[at].to_owned(),
            reason,
        })
    };
    let mut left = inputs.len();
    inputs.retain(|(at, content)| {
        let reason = match content {
            _ if named.contains(at) => return true,
            Content::Identifier { .. } => Reason::Identifier,
            Content::Blank {
                extent: Extent::Whole,
                ..
            } if left > 1 => Reason::Empty,
            _ => return true,
        };
        note(*at, reason);
        left -= 1;
        false
    });
    while inputs.len() > 1 && !named.contains(&inputs[0].0) && table.is_index(inputs[0].0) {
        note(inputs.remove(0).0, Reason::Index);
    }
}

fn check_places(
    names: &[&str],
    inputs: &[usize],
    target: usize,
    categories: &[usize],
    roles: &BTreeMap<Role, usize>,
) -> Result<()> {
    let name = |at: &usize| names[*at].to_owned();
    if inputs.is_empty() {
        return Err(Error::NoInput {
            target: name(&target),
        });
    } else if inputs.len() > MAX_INPUTS {
        return Err(Error::ManyInputs(inputs.len()));
    } else if let Some(at) = categories.iter().find(|at| !inputs.contains(at)) {
        return Err(Error::NotAnInput {
            column: name(at),
            inputs: inputs.iter().map(name).collect(),
        });
    }
    check_distinct(names, inputs.iter().chain([&target]).chain(roles.values()))
}

pub(crate) fn check_distinct<'a>(
    names: &[&str],
    places: impl IntoIterator<Item = &'a usize>,
) -> Result<()> {
    let mut is_taken = vec![false; names.len()];
    match places
        .into_iter()
        .find(|&&at| std::mem::replace(&mut is_taken[at], true))
    {
        Some(&at) => Err(Error::ChosenTwice {
            column: names[at].to_owned(),
        }),
        None => Ok(()),
    }
}

pub(crate) fn check_roles(roles: &BTreeMap<Role, usize>, plan: &Plan) -> Result<()> {
    match roles.keys().find(|role| !role.suits(plan.preset())) {
        Some(&role) => Err(Error::UnsupportedRole {
            role,
            preset: plan.preset(),
        }),
        None => Ok(()),
    }
}

fn input_kind(
    name: &str,
    content: Content,
    may_be_category: bool,
    is_monotone: bool,
    notes: &mut Vec<Note>,
) -> Result<Option<Kind>> {
    let column = name.to_owned();
    Ok(Some(match content {
        Content::Blank {
            suggested: None, ..
        } => return Ok(None),
        Content::Blank {
            suggested: Some(Kind::Time),
            ..
        } => Kind::Time,
        Content::Blank { suggested, .. } => {
            let kind = suggested
                .filter(|_| may_be_category)
                .unwrap_or(Kind::Number);
            notes.push(Note::Blank { column, kind });
            kind
        }
        Content::Values(kind) => kind,
        Content::Numerals => {
            notes.push(Note::TextAsNumbers { column });
            Kind::Number
        }
        Content::Codes { recur: true } if may_be_category => Kind::Category,
        // As labels, numbers that hardly recur would teach nothing.
        Content::Codes { .. } => {
            notes.extend(may_be_category.then_some(Note::FewRecur { column }));
            Kind::Number
        }
        // As a category, a yes/no input can take a third answer later on.
        Content::Truths { .. } if may_be_category => Kind::Category,
        Content::Truths { are_booleans: true } if !is_monotone => Kind::Number,
        Content::Truths { .. } => Kind::Binary,
        Content::Labels { .. } | Content::Identifier { .. } => Kind::Category,
        Content::Unread { cell } => return Err(Error::Unread { column, cell }),
    }))
}

fn target_kind(name: &str, content: Content) -> Result<Kind> {
    let column = name.to_owned();
    match content {
        Content::Values(Kind::Time) => Err(Error::DateTarget { column }),
        Content::Values(kind) => Ok(kind),
        Content::Blank { .. } | Content::Numerals | Content::Codes { .. } => Ok(Kind::Number),
        Content::Truths { .. } => Ok(Kind::Binary),
        Content::Labels { cell, .. } | Content::Identifier { cell } | Content::Unread { cell } => {
            Err(Error::TextTarget { column, cell })
        }
    }
}
