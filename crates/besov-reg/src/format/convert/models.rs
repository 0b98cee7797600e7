//! The fitted model.

use std::sync::OnceLock;

use besov_curve::Curve;
use besov_format::{v1, v2};

use super::wired::{Wired, needed, same_fields, same_variants};
use crate::data::calendar::Cycle;
use crate::data::encoding::{Axis, Reading};
use crate::data::{Encoding, Scaling};
use crate::error::Error;
use crate::model::effects::Effect;
use crate::model::extrapolation::Extrapolation;
use crate::model::{Effects, Function, Model, Spread, Summary, Unit};
use crate::objective::link::{Family, Link};
use crate::objective::local_scale::LocalScale;

/// The effects are saved only where there are no rows to measure them on again.
pub(super) fn save(model: &Model, with_effects: bool, file: &mut v2::File) -> Result<(), Error> {
    file.function = Some(model.function.save()?);
    file.spread = Some(v2::Spread {
        family: model.family.save()?,
        log_scale: model.spread.scale.log.save()?,
        quantiles: model.spread.quantiles.clone(),
        unit: model.spread.unit.save()?,
    });
    file.summary = Some(model.summary.save()?);
    file.effects = model
        .effects
        .get()
        .filter(|_| with_effects)
        .map(Wired::save)
        .transpose()?;
    Ok(())
}

pub(super) fn load(file: &mut v2::File) -> Result<Option<Model>, Error> {
    let Some(function) = file.function.take() else {
        return Ok(None);
    };
    let spread = needed(file.spread.take(), "intervals")?;
    let effects: Option<Effects> = Wired::load(file.effects.take())?;
    Ok(Some(Model {
        function: Wired::load(function)?,
        family: Wired::load(spread.family)?,
        spread: Spread {
            scale: LocalScale {
                log: Wired::load(spread.log_scale)?,
            },
            quantiles: spread.quantiles,
            unit: Wired::load(spread.unit)?,
        },
        summary: Wired::load(needed(file.summary.take(), "summary")?)?,
        effects: effects.map(OnceLock::from).unwrap_or_default(),
    }))
}

same_fields!(Function as v2::Function { ; encoding, curve, extrapolation, scaling, link });
same_fields!(Encoding as v2::Encoding { ; axes });
same_fields!(Axis as v2::Axis { input, typical; reading });
same_variants!(Cycle as v2::Cycle { Day, Week, Year });
same_fields!(Scaling as v2::Scaling { centre, scale, range });
same_variants!(Link as v2::Link { Identity, Log, Logit });
same_variants!(Family as v2::Family { Real, Binary, Count, NonNegative, Positive });
same_variants!(Unit as v2::Unit { Fixed(unit), Prediction });
same_fields!(Effects as v2::Effects { importances; terms });
same_fields!(Effect as v2::Effect { inputs; curve });
same_fields!(Summary as v1::Summary {
    rows, rows_outside_box, points, input_box, depth, noise, error, clipping, wild_rows, terms, weights
});

impl Wired for Curve {
    type Wire = v2::Curve;

    fn save(&self) -> Result<v2::Curve, Error> {
        Ok(self.try_into()?)
    }

    fn load(wire: v2::Curve) -> Result<Self, Error> {
        Ok(wire.try_into()?)
    }
}

impl Wired for Extrapolation {
    type Wire = Vec<v1::Range>;

    fn save(&self) -> Result<Self::Wire, Error> {
        Ok(self.0.clone())
    }

    fn load(wire: Self::Wire) -> Result<Self, Error> {
        Ok(Self(wire))
    }
}

impl Wired for Reading {
    type Wire = v2::Reading;

    fn save(&self) -> Result<v2::Reading, Error> {
        Ok(match self.clone() {
            Self::Number { low, span } => v2::Reading::Number { low, span },
            Self::Logarithm { knee, low, span } => v2::Reading::Logarithm { knee, low, span },
            Self::Missing => v2::Reading::Missing,
            Self::Level { labels, levels } => v2::Reading::Level { labels, levels },
            Self::Phase(cycle) => v2::Reading::Phase(cycle.save()?),
        })
    }

    fn load(wire: v2::Reading) -> Result<Self, Error> {
        Ok(match wire {
            v2::Reading::Number { low, span } => Self::Number { low, span },
            v2::Reading::Logarithm { knee, low, span } => Self::Logarithm { knee, low, span },
            v2::Reading::Missing => Self::Missing,
            v2::Reading::Level { labels, levels } => Self::Level { labels, levels },
            v2::Reading::Phase(cycle) => Self::Phase(Wired::load(cycle)?),
        })
    }
}
