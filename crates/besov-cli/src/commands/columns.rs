//! Which columns of a table a new model learns from.

use besov_frame::{Plan, Role};

use crate::names;

#[derive(clap::Args)]
pub struct ColumnFlags {
    /// The column to predict [default: the last]
    #[arg(long, value_name = "COL")]
    target: Option<String>,
    /// The columns to predict it from [default: all the others]
    #[arg(long, value_name = "A,B")]
    inputs: Vec<String>,
    /// Columns to leave out
    #[arg(long, value_name = "A,B")]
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

    /// The plan that these flags make for a table, which knows what `is_name`.
    pub fn plan(&self, is_name: impl Fn(&str) -> bool) -> Plan {
        let mut plan = Plan::new()
            .inputs(names::split(&self.inputs, &is_name))
            .ignore(names::split(&self.ignore, &is_name))
            .categories(names::split(&self.categories, &is_name));
        if let Some(name) = &self.target {
            plan = plan.target(name);
        }
        for (role, name) in [(Role::Weights, &self.weights), (Role::Group, &self.group)] {
            if let Some(name) = name {
                plan = plan.role(role, name);
            }
        }
        plan
    }
}
