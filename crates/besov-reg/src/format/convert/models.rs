//! The fitted model.

use std::sync::OnceLock;

use besov_curve::Curve;
use besov_format::{v1, v2};
use besov_shape::Extrapolation;
use besov_uncertainty::{Band, Edge, Ignorance, Lattice, Sizes, Spread, Support};

use super::wired::{Wired, needed, same_fields, same_variants};
use crate::data::calendar::Cycle;
use crate::data::encoding::{Axis, Reading};
use crate::data::{Encoding, Scaling};
use crate::error::{Error, damaged};
use crate::model::effects::Effect;
use crate::model::{Diagnostics, Effects, Function, Intervals, Model, Summary, Unit};
use crate::objective::link::{Family, Link};
use crate::objective::local_scale::LocalScale;

/// The effects and the band are saved only where there are no rows to measure them on again.
pub(super) fn save(model: &Model, is_predict_only: bool, file: &mut v2::File) -> Result<(), Error> {
    file.function = Some(model.function.save()?);
    let Intervals {
        spread,
        unit,
        support,
        ignorance,
    } = &model.intervals;
    file.spread = Some(v2::Spread {
        family: model.family.save()?,
        log_scale: spread.scale.log.save()?,
        quantiles: spread.quantiles.clone(),
        unit: unit.save()?,
    });
    file.limits = Some(v2::Limits {
        sizes: spread.sizes.save()?,
        support: support.save()?,
        ignorance: ignorance.save()?,
    });
    file.summary = Some(model.summary.save()?);
    let signs = model.diagnostics;
    file.repeats = Some(v2::Repeats {
        rows: signs.repeated_rows,
        are_followed: signs.follows_rows,
    });
    file.failures =
        (signs.outlier_share > 0.0 || signs.is_no_better_than_constant).then_some(v2::Failures {
            outlier_share: signs.outlier_share,
            is_no_better_than_constant: signs.is_no_better_than_constant,
        });
    file.effects = model
        .effects
        .get()
        .filter(|_| is_predict_only)
        .map(Wired::save)
        .transpose()?;
    let band = model.band.get().filter(|_| is_predict_only);
    file.band = band.map(Wired::save).transpose()?;
    Ok(())
}

pub(super) fn load(file: &mut v2::File) -> Result<Option<Model>, Error> {
    let Some(function) = file.function.take() else {
        return Ok(None);
    };
    let spread = needed(file.spread.take(), "intervals")?;
    let (sizes, support, ignorance) = match file.limits.take() {
        Some(limits) => (
            Wired::load(limits.sizes)?,
            Wired::load(limits.support)?,
            Wired::load(limits.ignorance)?,
        ),
        None => Default::default(),
    };
    let effects: Option<Effects> = Wired::load(file.effects.take())?;
    let band: Option<Band> = Wired::load(file.band.take())?;
    let mut diagnostics = Diagnostics::default();
    if let Some(wire) = file.repeats.take() {
        (diagnostics.repeated_rows, diagnostics.follows_rows) = (wire.rows, wire.are_followed);
    }
    if let Some(wire) = file.failures.take() {
        diagnostics.outlier_share = wire.outlier_share;
        diagnostics.is_no_better_than_constant = wire.is_no_better_than_constant;
    }
    Ok(Some(Model {
        function: Wired::load(function)?,
        family: Wired::load(spread.family)?,
        intervals: Intervals {
            spread: Spread {
                scale: LocalScale {
                    log: Wired::load(spread.log_scale)?,
                },
                quantiles: spread.quantiles,
                sizes,
            },
            unit: Wired::load(spread.unit)?,
            support,
            ignorance,
        },
        summary: Wired::load(needed(file.summary.take(), "summary")?)?,
        diagnostics,
        band: band.map(OnceLock::from).unwrap_or_default(),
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
same_variants!(Unit as v2::Unit { Fixed(unit), Prediction, Exposure(unit) });
same_fields!(Sizes as v2::Sizes { range, mean });
same_fields!(Support as v2::Support { floor, ceiling, is_whole, zeros });
same_fields!(Ignorance as v2::Ignorance { ; inside, edges });
same_fields!(Edge as v2::Edge { axis, place, is_upper, rungs });
same_fields!(Band as v2::Band { log_range, unit; deviation, log_factor, ignorance });
same_fields!(Lattice as v2::Lattice { nodes, values });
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
            Self::Cyclic { period, circle } => v2::Reading::Cyclic {
                period,
                margin: circle.margin(),
            },
        })
    }

    fn load(wire: v2::Reading) -> Result<Self, Error> {
        Ok(match wire {
            v2::Reading::Number { low, span } => Self::Number { low, span },
            v2::Reading::Logarithm { knee, low, span } => Self::Logarithm { knee, low, span },
            v2::Reading::Missing => Self::Missing,
            v2::Reading::Level { labels, levels } => Self::Level { labels, levels },
            v2::Reading::Phase(cycle) => Self::Phase(Wired::load(cycle)?),
            v2::Reading::Cyclic { period, margin } => Self::Cyclic {
                period,
                circle: besov_shape::Circle::new(margin).ok_or_else(|| damaged("invalid cycle"))?,
            },
        })
    }
}
