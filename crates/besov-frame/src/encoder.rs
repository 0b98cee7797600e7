//! How the cells of a later table become the numbers that a model was fitted on.

use besov_reg::{Regressor, Settings};
use besov_table::{Kind, Levels, Options, Reader};

use crate::error::Result;
use crate::layout::Layout;
use crate::reading::kept_reading;
use crate::variable::Variable;

/// The names of all levels may take one part in this many of the memory cap.
const CAP_PER_LEVEL_BYTE: u64 = 4;
/// Room for a few hundred levels, so that no ordinary category is pooled however many there are.
const LEAST_LEVEL_BYTES: u64 = 256 << 10;

/// What a model is to do with a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Only the inputs are read.
    Predict,
    /// The target is read too.
    Evaluate,
    /// The target and the roles are read too, and new levels are added.
    Learn,
}

/// All that it takes to read a table for a model, without the model.
#[derive(Clone, Debug)]
pub struct Encoder {
    pub(crate) layout: Layout,
    pub(crate) purpose: Purpose,
    options: Options,
    takes_missing_inputs: bool,
    /// The model names its columns.
    pub(crate) is_named: bool,
    /// It has learnt rows, so a category with no names for its levels has numbers for labels.
    pub(crate) has_rows: bool,
    level_bytes: usize,
}

impl Encoder {
    /// The encoder for a regressor.
    ///
    /// # Errors
    /// If the reading options that it keeps are damaged, or it is to learn and is predict-only.
    pub fn new(model: &Regressor, purpose: Purpose) -> Result<Self> {
        if purpose == Purpose::Learn && model.is_predict_only() {
            return Err(besov_reg::Error::PredictOnly.into());
        }
        let mut layout = Layout::of(model);
        if purpose != Purpose::Learn {
            let inputs = layout.variables.iter_mut().take(model.inputs());
            for (at, input) in inputs.enumerate().filter(|(_, input)| input.is_percent) {
                // A share may well pass 1 or the range that was fitted, but not both by a factor of 2.
                let (low, high) = model.summary()?.input_box()[at];
                input.largest_share = 2.0 * high.max(-low).max(1.0);
            }
        }
        let mut options = Options::default();
        options.fallback = Some(Box::new(kept_reading(model)?));
        let categories = layout
            .inputs()
            .iter()
            .filter(|input| input.is_category())
            .count();
        Ok(Self {
            layout,
            purpose,
            options,
            takes_missing_inputs: model.settings().allows_missing_inputs(),
            is_named: model.schema().is_some(),
            has_rows: model.rows() > 0,
            level_bytes: level_bytes(model.settings(), categories),
        })
    }

    /// Skips each row that lacks an input, even if the model could take it.
    #[must_use]
    pub fn complete_rows(mut self, only: bool) -> Self {
        self.takes_missing_inputs &= !only;
        self
    }

    /// The model's columns.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The names of the inputs, and of the target if that is read.
    pub fn names(&self) -> Vec<&str> {
        self.variables().iter().map(Variable::name).collect()
    }

    /// Reads by these options. Those that the model keeps settle only what these and the cells leave in doubt.
    #[must_use]
    pub fn reading(mut self, mut options: Options) -> Self {
        options.fallback = self.options.fallback;
        self.options = options;
        self
    }

    /// The options to read by, with the model's as their fallback.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The marks of a missing value that are numbers.
    pub(crate) fn missing_numbers(&self) -> Vec<f64> {
        let both = [&self.options]
            .into_iter()
            .chain(self.options.fallback.as_deref());
        both.flat_map(|options| &options.missing)
            .filter_map(|mark| mark.parse().ok())
            .collect()
    }

    /// How many inputs a row may lack, as long as it has one.
    pub(crate) fn optional_inputs(&self) -> usize {
        if self.takes_missing_inputs {
            self.layout.inputs().len()
        } else {
            0
        }
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        match self.purpose {
            Purpose::Predict => self.layout.inputs(),
            _ => &self.layout.variables,
        }
    }

    /// Selects a table's column to be read as `variable` was.
    pub(crate) fn select(&self, variable: &Variable, table: &mut Reader, at: usize) {
        if self.is_new() {
            table.survey(&[at]);
        }
        let found = table.columns()[at].kind();
        // With no names for its levels, a category's numbers are its labels, unless it has been blank so far and now gets text.
        let gets_names = self.purpose == Purpose::Learn
            && self.is_named
            && matches!(found, Some(Kind::Category | Kind::Binary));
        match variable.kind {
            // A model without names has no kinds either.
            _ if !self.is_named && matches!(found, None | Some(Kind::Time | Kind::Clock)) => {
                table.select(at, None)
            }
            Kind::Category if variable.levels.is_empty() && !gets_names => {
                table.select(at, Some(Kind::Number))
            }
            Kind::Category => table.select_levels(at, self.levels(variable)),
            Kind::Number if variable.is_ordered() => {
                table.select_levels(at, Levels::closed(&variable.levels))
            }
            // Two classes with names of their own, as a classifier has.
            Kind::Binary if !variable.levels.is_empty() && found == Some(Kind::Category) => {
                table.select_levels(at, Levels::closed(&variable.levels));
            }
            // What was 0 and 1 in one table is False and True in another.
            Kind::Number if found == Some(Kind::Binary) => table.select(at, None),
            kind => table.select(at, Some(kind)),
        }
        if !self.is_new() {
            table.recall(at, variable.convention.as_deref());
        }
    }

    /// Whether the table is the model's first, and so sets the conventions of its columns.
    pub(crate) fn is_new(&self) -> bool {
        self.purpose == Purpose::Learn && self.is_named && !self.has_rows
    }

    /// A category's levels. Only a model that is learning takes new ones.
    pub(crate) fn levels(&self, variable: &Variable) -> Levels {
        match self.purpose {
            Purpose::Learn => Levels::open(&variable.levels).within(self.level_bytes),
            _ => Levels::closed(&variable.levels),
        }
    }
}

/// Whether numbers are already a model's inputs and targets, so that an array of them need not be read.
pub fn takes_plain_numbers(model: &Regressor) -> bool {
    let is_plain = |variable: &Variable| {
        variable.kind == Kind::Number && !variable.is_ordered() && !variable.is_percent
    };
    let layout = Layout::of(model);
    layout.inputs().iter().all(is_plain)
        && layout.target().kind != Kind::Time
        && kept_reading(model).is_ok_and(|kept| kept.missing.is_empty())
}

/// The memory for the levels of each of so many categories.
pub(crate) fn level_bytes(settings: &Settings, categories: usize) -> usize {
    let share = settings.memory_limit() / CAP_PER_LEVEL_BYTE / categories.max(1) as u64;
    usize::try_from(share.max(LEAST_LEVEL_BYTES)).unwrap_or(usize::MAX)
}
