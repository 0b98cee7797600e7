//! Prediction intervals: the local noise, what is not known away from the rows, and what the target can be.

use besov_learners::Sample;
use besov_uncertainty::{Doubt, Ignorance, Spread, Support};

use super::function::Function;
use crate::data::encoding::TYPICAL;
use crate::limits::usable;
use crate::objective::link::Link;

/// What residuals are measured in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unit {
    /// So many of the target's own units.
    Fixed(f64),
    /// The prediction, as suits multiplicative noise.
    Prediction,
    /// So many of the target's units at an exposure of 1, growing as the root of the exposure.
    Exposure(f64),
}

impl Unit {
    /// Its size in the target's units, for a row with this exposure and this prediction for an exposure of 1.
    pub(crate) fn size(self, centre: f64, exposure: f64, support: Support) -> f64 {
        match self {
            Self::Fixed(unit) => unit,
            Self::Prediction => centre,
            // The residual of a count is spread over a width of 1, whose variance is a twelfth.
            Self::Exposure(unit) => {
                (unit * exposure.sqrt()).hypot((f64::from(support.is_whole) / 12.0).sqrt())
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Intervals {
    pub(crate) spread: Spread,
    pub(crate) unit: Unit,
    pub(crate) support: Support,
    /// In the units of the function's curve.
    pub(crate) ignorance: Ignorance,
}

impl Intervals {
    /// From the residuals of rows predicted before they were learnt. They do not yet widen away from the rows.
    pub(crate) fn of(mut residuals: Sample, unit: Unit, support: Support) -> Self {
        if let Unit::Fixed(unit) = unit {
            residuals = support.dithered(residuals, unit.recip());
        }
        Self {
            spread: Spread::of(&residuals),
            unit,
            support,
            ignorance: Ignorance::default(),
        }
    }

    /// The range at `x` that holds a share `level` of targets. `centre` is the prediction for an exposure of 1.
    pub(super) fn at(
        &self,
        function: &Function,
        x: &[f64],
        (centre, exposure): (f64, f64),
        level: f64,
    ) -> (f64, f64) {
        if exposure == 0.0 {
            return (0.0, 0.0);
        }
        let doubt = doubt(function, x, |point| self.ignorance.at(point));
        let range = |noise| widened(function, centre, doubt, level, noise);
        if self.support.is_binary() {
            // The rarer outcome is left out only where its chance is surely small.
            return match range((0.0, 0.0)) {
                (_, high) if high < (1.0 - level).min(0.5) && centre > 0.0 => (0.0, centre),
                (low, _) if low > level.max(0.5) && centre < 1.0 => (centre, 1.0),
                _ => (0.0, 1.0),
            };
        }
        let scale = function
            .encoding
            .average(x, |unit| self.spread.scale_at(unit));
        let (reach, overshoot) = (
            self.spread.reach(scale, level),
            self.spread.overshoot(level),
        );
        let unit = self.unit.size(centre, exposure, self.support) / exposure;
        let (least, most) = function.scaling.range;
        let mut below = (unit * reach.0).min((centre - least).max(0.0) + unit * overshoot.0);
        let above = (unit * reach.1).min((most - centre).max(0.0) + unit * overshoot.1);
        // Among exact zeros, as on dry days, residuals are alike and tiny, and a limit just above 0 would miss them all.
        if self.support.zeros > (1.0 - level) / 2.0 && centre < unit * overshoot.0 {
            below = below.max(centre);
        }
        let of_target = |noise| {
            let (low, high) = range(noise);
            self.support.of_target(
                exposure * centre,
                (
                    (exposure * low).max(f64::MIN),
                    (exposure * high).min(f64::MAX),
                ),
            )
        };
        match of_target((below, above)) {
            // Where every target so far was the same, the next may still differ as those elsewhere do.
            (low, high) if low == high && least < most => {
                let (below, above) = self.spread.overshoot(level.midpoint(1.0));
                let step = f64::from(self.support.is_whole) / exposure;
                of_target((
                    (unit * below).min(most - least),
                    (unit * above).clamp(step.min(most - least), most - least),
                ))
            }
            range => range,
        }
    }

    pub(super) fn is_valid(&self, dimension: usize) -> bool {
        self.spread.is_valid(dimension)
            && !matches!(self.unit, Unit::Fixed(unit) | Unit::Exposure(unit) if !(unit >= 0.0 && usable(unit / 2.0)))
            && self.support.is_valid()
            && self.ignorance.is_valid(dimension)
    }
}

/// The doubt `at` the point of a row's inputs. An input that nothing says adds the variance of the curve over its values.
pub(super) fn doubt(function: &Function, x: &[f64], at: impl Fn(&[f64]) -> Doubt) -> Doubt {
    let (encoding, curve) = (&function.encoding, &function.curve);
    let (mut point, mut inflation) = (vec![0.0; encoding.dimension()], 0.0_f64);
    encoding.to_unit(x, &mut point);
    let readings = encoding
        .beyond(x)
        .zip(encoding.levels())
        .zip(&encoding.axes);
    for (unit, ((beyond, levels), axis)) in point.iter_mut().zip(readings) {
        if unit.is_nan() {
            // A few levels show only roughly how far a new one may lie from their mean.
            let share = if levels > 1 {
                2.0 / (levels - 1) as f64
            } else {
                0.0
            };
            (*unit, inflation) = (axis.typical[TYPICAL / 2], inflation.max(1.0 + share));
        } else if !beyond.is_nan() {
            *unit = beyond;
        }
    }
    let mut doubt = at(&point);
    if inflation > 0.0 {
        let mean = encoding.average(x, |unit| curve.at(unit));
        doubt.variance += inflation * encoding.average(x, |unit| (curve.at(unit) - mean).powi(2));
    }
    doubt
}

/// The range that reaches so far below and above the prediction `centre`, widened by a doubt of the curve.
pub(super) fn widened(
    function: &Function,
    centre: f64,
    doubt: Doubt,
    level: f64,
    noise: (f64, f64),
) -> (f64, f64) {
    let (link, unit) = (function.link, function.scaling.scale);
    let (low, high) = (centre - noise.0, centre + noise.1);
    let value = link.apply(centre);
    if link == Link::Identity || doubt == Doubt::default() || !value.is_finite() {
        let (below, above) = doubt.reach(level, f64::from(link == Link::Identity) * unit, noise);
        return (centre - below, centre + above);
    }
    let noise = (value - link.apply(low.max(0.0)), link.apply(high) - value);
    let (below, above) = doubt.reach(level, unit, noise);
    // Past the greatest target a limit grows as a square, not an exponential, or it would soon be absurd.
    let top = high.max(function.scaling.range.1);
    let upper = match value + above - link.apply(top) {
        excess if excess > 0.0 => top * (1.0 + excess / 2.0).powi(2),
        _ => link.mean(value + above),
    };
    (
        link.mean(value - below).min(low),
        upper.min(f64::MAX).max(high),
    )
}
