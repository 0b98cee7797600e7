//! An input or the target of a model.

use std::collections::HashMap;
use std::sync::OnceLock;

use besov_reg::MAX_VALUE;
use besov_table::{Kind, Levels};

use crate::error::Fault;

/// An input or the target of a model: its name, and how its cells become numbers.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) levels: Vec<String>,
    /// Its column has been blank so far, and its first value will settle its kind.
    pub(crate) is_unsettled: bool,
    /// It was fitted on percentages, which are read as hundredths.
    pub(crate) is_percent: bool,
    /// How its first table wrote it, as [`besov_table::Reader::convention`] tells. Models of earlier releases do not say.
    pub(crate) convention: Option<String>,
    /// The largest size of a bare number that can still be meant as a share.
    pub(crate) largest_share: f64,
    pub(crate) is_exposure: bool,
    codes: OnceLock<HashMap<String, f64>>,
}

impl Variable {
    pub(crate) fn new(name: impl Into<String>, kind: Kind, levels: Vec<String>) -> Self {
        Self {
            name: name.into(),
            kind,
            levels,
            is_unsettled: false,
            is_percent: false,
            convention: Some(String::new()),
            largest_share: MAX_VALUE,
            is_exposure: false,
            codes: OnceLock::new(),
        }
    }

    /// The name of its column.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its numbers stand for. [Ordered](Self::is_ordered) levels are a [`Kind::Number`]: their rank.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The name of each code, for a category, ordered levels, or two classes.
    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// The kind in a word: number, time, clock, yes/no, category or ordered.
    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            Kind::Time => "time",
            Kind::Clock => "clock",
            Kind::Binary => "yes/no",
            Kind::Category
                if self.levels.len() == 2 && Levels::closed(&self.levels).is_yes_no() =>
            {
                "yes/no"
            }
            Kind::Category => "category",
            _ if self.is_ordered() => "ordered",
            _ => "number",
        }
    }

    /// Whether its values are labels with no order.
    pub fn is_category(&self) -> bool {
        self.kind == Kind::Category
    }

    /// Whether its values are levels in a known order, such as low, medium and high.
    pub fn is_ordered(&self) -> bool {
        self.kind == Kind::Number && !self.levels.is_empty()
    }

    /// Whether its numbers are seconds.
    pub fn is_time(&self) -> bool {
        matches!(self.kind, Kind::Time | Kind::Clock)
    }

    /// The unit that a slope along a time is given in, and its length in seconds.
    pub fn slope_unit(&self) -> Option<(&'static str, f64)> {
        match self.kind {
            Kind::Time => Some(("day", 86_400.0)),
            Kind::Clock => Some(("hour", 3600.0)),
            _ => None,
        }
    }

    /// A value as a table would hold it.
    pub fn format(&self, value: f64) -> String {
        match self.levels.get(value as usize) {
            Some(level) if self.is_category() || self.is_ordered() => level.clone(),
            _ => self.kind.format(value),
        }
    }

    pub(crate) fn set_levels(&mut self, levels: &[String]) {
        (self.levels, self.codes) = (levels.to_vec(), OnceLock::new());
    }

    /// The code of a level that is spelt just as it was in fitting.
    pub(crate) fn code(&self, cell: &str) -> Option<f64> {
        let codes = self.codes.get_or_init(|| {
            let levels = self.levels.iter().enumerate().rev();
            levels
                .map(|(code, level)| (level.clone(), code as f64))
                .collect()
        });
        codes.get(cell).copied()
    }

    /// The size above which a value needs a second look, from [`fault`](Self::fault).
    pub(crate) fn limit(&self) -> f64 {
        match self.levels.len() {
            count if count > 0 && !self.is_category() => count as f64 - 1.0,
            _ => self.largest_share,
        }
    }

    /// What is wrong with a cell that was read as `value`, if anything is.
    pub(crate) fn fault(&self, value: f64, cell: &str) -> Option<Fault> {
        if self.is_exposure && (value.is_nan() || value < 0.0) {
            Some(Fault::NotExposure)
        } else if value.is_nan() || value.abs() <= self.limit() || value.abs() > MAX_VALUE {
            None
        } else if self.levels.is_empty() {
            (!cell.contains('%')).then_some(Fault::BarePercentage)
        } else {
            Some(Fault::UnknownLevel)
        }
    }
}
