//! What a user asks of a fit, by the names of the columns.

use std::collections::BTreeMap;

use besov_reg::Settings;
use besov_table::Options;

use crate::role::Role;
use crate::span::Span;

/// Which columns a fit uses, and what is known of them. With nothing set, the last column is the
/// target and the others are the inputs.
///
/// A name matches a column of that name or, failing that, of that name in another case or spacing.
///
/// ```
/// use besov_frame::{Plan, Role, Settings};
///
/// let plan = Plan::new()
///     .target("price")
///     .categories(["zip"])
///     .role(Role::Weights, "sales")
///     .increasing(["area"])
///     .cyclic("sold", "1y")
///     .settings(Settings::new().quantile(0.9));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Plan {
    pub(crate) target: Option<String>,
    pub(crate) inputs: Vec<String>,
    pub(crate) ignored: Vec<String>,
    pub(crate) categories: Vec<String>,
    pub(crate) roles: BTreeMap<Role, String>,
    pub(crate) exposure: Option<String>,
    pub(crate) increasing: Vec<String>,
    pub(crate) decreasing: Vec<String>,
    pub(crate) periods: Vec<(String, Span)>,
    pub(crate) min_scales: Vec<(String, Span)>,
    pub(crate) complete_rows: bool,
    pub(crate) settings: Settings,
    pub(crate) reading: Options,
}

fn owned(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Plan {
    /// The plan that leaves everything to the table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column to predict: numbers, times of day, or yes and no.
    pub fn target(mut self, name: impl Into<String>) -> Self {
        self.target = Some(name.into());
        self
    }

    /// The columns to predict it from. Unless they are named, identifiers, an index and empty columns are left out.
    pub fn inputs(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.inputs = owned(names);
        self
    }

    /// Columns to leave out.
    pub fn ignore(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ignored = owned(names);
        self
    }

    /// Inputs whose values are only labels. Text and yes/no columns need not be named.
    pub fn categories(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.categories = owned(names);
        self
    }

    /// Gives a column a role. It is then no input.
    pub fn role(mut self, role: Role, name: impl Into<String>) -> Self {
        self.roles.insert(role, name.into());
        self
    }

    /// The column to which the mean is proportional, as claims are to years insured. It is an input, which a table to be predicted needs too.
    pub fn exposure(mut self, name: impl Into<String>) -> Self {
        self.exposure = Some(name.into());
        self
    }

    /// Inputs along which the prediction never falls. A yes/no input has no before yes.
    pub fn increasing(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.increasing = owned(names);
        self
    }

    /// Inputs along which the prediction never rises.
    pub fn decreasing(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.decreasing = owned(names);
        self
    }

    /// Adds an input along which the function repeats.
    pub fn cyclic(mut self, name: impl Into<String>, period: impl Into<Span>) -> Self {
        self.periods.push((name.into(), period.into()));
        self
    }

    /// Adds an input along which waves shorter than `span` are noise.
    pub fn min_scale(mut self, name: impl Into<String>, span: impl Into<Span>) -> Self {
        self.min_scales.push((name.into(), span.into()));
        self
    }

    /// Skips each row that lacks an input, in fitting and in predicting.
    pub fn complete_rows(mut self, only: bool) -> Self {
        self.complete_rows = only;
        self
    }

    /// The settings that name no column, such as the preset, the seed, the memory cap or a quantile.
    /// The table settles those for categories, times and missing inputs.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// How text is written, where it is not to be detected. The model keeps these for the tables that it predicts.
    pub fn reading(mut self, options: Options) -> Self {
        self.reading = options;
        self
    }

    /// The names that a table's header is known to hold.
    pub(crate) fn expected(&self) -> Vec<&str> {
        self.target
            .iter()
            .chain(&self.inputs)
            .map(String::as_str)
            .collect()
    }
}
