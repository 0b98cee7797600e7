//! What a user can say of the function and its noise, which the rows alone cannot show.

use std::collections::{BTreeMap, BTreeSet};

use besov_shape::Direction;

use crate::error::{Error, same};
use crate::limits::usable;

/// Only the `default` preset serves any of these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Assumptions {
    pub(crate) correlated_noise: bool,
    /// By input, in its own units.
    pub(crate) min_scales: BTreeMap<usize, f64>,
    pub(crate) quantile: Option<f64>,
    pub(crate) increasing: BTreeSet<usize>,
    pub(crate) decreasing: BTreeSet<usize>,
    /// Of the cyclic inputs, in their own units.
    pub(crate) periods: BTreeMap<usize, f64>,
    /// The input to which the mean is proportional.
    pub(crate) exposure: Option<usize>,
    pub(crate) keeps_outliers: bool,
}

impl Assumptions {
    /// The way in which the function goes along an input, if it is monotone.
    pub(crate) fn direction(&self, input: usize) -> Option<Direction> {
        let rises = self
            .increasing
            .contains(&input)
            .then_some(Direction::Increasing);
        rises.or(self
            .decreasing
            .contains(&input)
            .then_some(Direction::Decreasing))
    }

    /// The name of one that is made, if any is.
    pub(super) fn first(&self) -> Option<&'static str> {
        let all = [
            (self.correlated_noise, "correlated noise"),
            (!self.min_scales.is_empty(), "a minimum scale"),
            (self.quantile.is_some(), "a quantile"),
            (!self.increasing.is_empty(), "an increasing input"),
            (!self.decreasing.is_empty(), "a decreasing input"),
            (!self.periods.is_empty(), "a cyclic input"),
            (self.exposure.is_some(), "an exposure"),
            (self.keeps_outliers, "keeping outliers"),
        ];
        all.into_iter().find(|each| each.0).map(|each| each.1)
    }

    pub(super) fn check(&self, inputs: usize, categories: &BTreeSet<usize>) -> Result<(), Error> {
        let monotone = || self.increasing.iter().chain(&self.decreasing);
        let named = (monotone().map(|input| ("a monotone input", input)))
            .chain(self.periods.keys().map(|input| ("a cyclic input", input)))
            .chain((self.min_scales.keys()).map(|input| ("the input of a minimum scale", input)))
            .chain(
                (self.correlated_noise)
                    .then_some(("the input that correlated noise runs along", &0)),
            );
        if let Some(input) = self.exposure {
            if let Some((name, _)) = named.clone().find(|named| *named.1 == input) {
                return Err(Error::setting(
                    name,
                    "another input than the exposure",
                    input,
                ));
            } else if let Some(level) = self.quantile {
                let allowed = "absent, since only the mean is proportional to an exposure";
                return Err(Error::setting(
                    "the quantile of a model with an exposure",
                    allowed,
                    level,
                ));
            }
        }
        for (name, input) in named.chain(self.exposure.iter().map(|input| ("the exposure", input)))
        {
            if *input >= inputs {
                return Err(Error::setting(
                    name,
                    "less than the number of inputs",
                    input,
                ));
            } else if categories.contains(input) {
                return Err(Error::setting(name, "an input that is no category", input));
            }
        }
        if let Some(input) = self.increasing.intersection(&self.decreasing).next() {
            let allowed = "one that is not also decreasing";
            return Err(Error::setting("an increasing input", allowed, input));
        }
        if let Some(input) = monotone().find(|input| self.periods.contains_key(input)) {
            let allowed = "one that is neither increasing nor decreasing";
            return Err(Error::setting("a cyclic input", allowed, input));
        }
        if self.correlated_noise && self.periods.contains_key(&0) {
            let name = "the input that correlated noise runs along";
            return Err(Error::setting(name, "one that is not cyclic", 0));
        }
        for (name, spans) in [
            ("a period", &self.periods),
            ("a minimum scale", &self.min_scales),
        ] {
            if let Some(span) = spans.values().find(|&&span| !(span > 0.0 && usable(span))) {
                return Err(Error::setting(name, "above 0 and at most 1e150", span));
            }
        }
        match self.quantile {
            Some(level) if !(level > 0.0 && level < 1.0) => {
                Err(Error::setting("the quantile", "between 0 and 1", level))
            }
            _ => Ok(()),
        }
    }

    /// Checks that two models to be merged assume the same.
    pub(crate) fn agree(&self, other: &Self) -> Result<(), Error> {
        same(
            "use of correlated noise",
            self.correlated_noise,
            other.correlated_noise,
        )?;
        same("minimum scales", &self.min_scales, &other.min_scales)?;
        if self.quantile != other.quantile {
            let show = |level: Option<f64>| {
                level.map_or("none (the mean)".into(), |level| level.to_string())
            };
            return Err(Error::Mismatch {
                what: "quantile",
                ours: show(self.quantile),
                theirs: show(other.quantile),
            });
        }
        same("increasing inputs", &self.increasing, &other.increasing)?;
        same("decreasing inputs", &self.decreasing, &other.decreasing)?;
        same("exposure", self.exposure, other.exposure)?;
        same(
            "choice of keeping outliers",
            self.keeps_outliers,
            other.keeps_outliers,
        )?;
        same("periods of cyclic inputs", &self.periods, &other.periods)
    }
}
