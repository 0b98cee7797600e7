//! From a plan, which names columns, to a regressor's settings, which count inputs.

use besov_reg::{Preset, Regressor, Settings};
use besov_table::Kind;

use crate::error::{Error, Result};
use crate::layout::Layout;
use crate::plan::Plan;
use crate::span::Span;

/// Asks the regressor, so that no list of presets is kept here.
fn takes(preset: Preset, feature: impl FnOnce(Settings) -> Settings) -> bool {
    let made = Regressor::new(1, feature(Settings::new().preset(preset)));
    !matches!(made, Err(besov_reg::Error::Unsupported { .. }))
}

/// Whether a preset can learn from a row that lacks an input.
pub fn takes_missing_inputs(preset: Preset) -> bool {
    takes(preset, |settings| settings.missing_inputs(true))
}

/// Whether a preset can learn from a category.
pub fn takes_categories(preset: Preset) -> bool {
    takes(preset, |settings| settings.categories([0]))
}

impl Plan {
    pub(crate) fn preset(&self) -> Preset {
        self.settings.chosen_preset()
    }

    pub(crate) fn takes_missing_inputs(&self) -> bool {
        !self.complete_rows && takes_missing_inputs(self.preset())
    }

    /// The settings of a new regressor with these columns.
    ///
    /// # Errors
    /// As [`assume`](Self::assume).
    pub fn settings_for(&self, layout: &Layout) -> Result<Settings> {
        let places =
            |kind| (0..layout.inputs().len()).filter(move |&at| layout.inputs()[at].kind == kind);
        let has_calendar = places(Kind::Time).next().is_some()
            && takes(self.preset(), |settings| settings.times([0]));
        let settings = (self.settings.clone())
            .missing_inputs(self.takes_missing_inputs())
            .categories(places(Kind::Category))
            .times(places(Kind::Time).filter(|_| has_calendar));
        self.assume(settings, layout)
    }

    /// `settings`, with the monotone inputs, the periods and the minimum scales of this plan.
    ///
    /// # Errors
    /// If one of those is no input or has no order, a span is no length, or two contradict each other.
    pub fn assume(&self, mut settings: Settings, layout: &Layout) -> Result<Settings> {
        let listed = |option, names: &[String]| {
            Error::gather(names.iter().map(|name| layout.find_ordered(option, name)))
        };
        if settings.has_correlated_noise() {
            layout.find_ordered("correlated_noise", layout.inputs()[0].name())?;
        }
        if let Some(name) = &self.exposure {
            settings = settings.exposure(layout.find_ordered("exposure", name)?);
        }
        if !self.increasing.is_empty() {
            settings = settings.increasing(listed("increasing", &self.increasing)?);
        }
        if !self.decreasing.is_empty() {
            settings = settings.decreasing(listed("decreasing", &self.decreasing)?);
        }
        for (at, span) in lengths("min_scale", &self.min_scales, layout)? {
            settings = settings.min_scale(at, span);
        }
        for (at, period) in lengths("cyclic", &self.periods, layout)? {
            settings = settings.cyclic(at, period);
        }
        for (at, input) in layout.inputs().iter().enumerate() {
            let claims = [
                settings.is_increasing(at),
                settings.is_decreasing(at),
                settings.period_of(at).is_some(),
            ];
            if claims.into_iter().filter(|&claim| claim).count() > 1 {
                return Err(Error::Contradiction {
                    column: input.name.clone(),
                });
            }
        }
        Ok(settings)
    }
}

fn lengths(
    option: &'static str,
    spans: &[(String, Span)],
    layout: &Layout,
) -> Result<Vec<(usize, f64)>> {
    let mut found: Vec<(usize, f64)> = Vec::new();
    for (name, span) in spans {
        let at = layout.find_ordered(option, name)?;
        let (column, is_time) = (
            layout.inputs()[at].name.clone(),
            layout.inputs()[at].is_time(),
        );
        if found.iter().any(|other| other.0 == at) {
            return Err(Error::NamedTwice { option, column });
        }
        let length = span.length(is_time).ok_or_else(|| Error::Span {
            option,
            column,
            span: span.to_string(),
            is_time,
        })?;
        found.push((at, length));
    }
    Ok(found)
}
