//! From a row's inputs to a point of the unit cube: numbers, categories, missing inputs and times.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use besov_learners::Curve;
use besov_shape::{Circle, Direction};
use besov_store::{Store, mixed};

use super::calendar::Cycle;
use crate::limits::usable;
use crate::settings::Settings;

/// The values of a coordinate that a prediction is averaged over, when nothing says what it is.
pub(crate) const TYPICAL: usize = 32;
/// They are quantiles, found to within one of this many equal cells.
const MOST_CELLS: usize = 1 << 14;
/// Averaging over typical values would be too coarse for a category of more levels than this.
/// It gets one more level instead, which has no rows, and so no effect.
const MOST_AVERAGED: usize = 16;

/// The coordinates of a point. Inputs that never vary have none.
#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    pub(crate) axes: Vec<Axis>,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) input: usize,
    pub(crate) reading: Reading,
    /// [`TYPICAL`] quantiles of the coordinate, or none if it can never be unknown.
    pub(crate) typical: Vec<f64>,
}

/// How an input becomes a coordinate.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Number {
        low: f64,
        span: f64,
    },
    /// A number by its logarithm, which turns straight within `knee` of zero. `low` and `span` are on that scale.
    Logarithm {
        knee: f64,
        low: f64,
        span: f64,
    },
    /// Whether the input is missing. The coordinates just before it then take their medians.
    Missing,
    /// The labels in increasing order, each with its level. NaN is a label too, and the last.
    Level {
        labels: Vec<(f64, usize)>,
        levels: usize,
    },
    Phase(Cycle),
    /// A number that comes round again after `period`.
    Cyclic {
        period: f64,
        circle: Circle,
    },
}

impl Reading {
    /// The coordinate, which lies in `[0, 1]` inside the box. It is NaN if nothing says what it is.
    #[inline(always)]
    pub(super) fn of(&self, value: f64) -> f64 {
        match self {
            Self::Number { low, span } => (value - low) / span,
            Self::Logarithm { knee, low, span } => ((value / knee).asinh() - low) / span,
            Self::Missing => f64::from(value.is_nan()),
            Self::Level { labels, levels } => level(labels, *levels, value),
            Self::Phase(cycle) => cycle.phase(value),
            Self::Cyclic { period, circle } => circle.place(value.rem_euclid(*period) / period),
        }
    }

    /// The derivative of the coordinate, which is 0 for one that moves in steps.
    pub(crate) fn rate(&self, value: f64) -> f64 {
        match self {
            Self::Number { span, .. } => span.recip(),
            Self::Logarithm { knee, span, .. } => (span * value.hypot(*knee)).recip(),
            Self::Missing | Self::Level { .. } | Self::Phase(Cycle::Week) => 0.0,
            Self::Phase(cycle) => cycle.period().recip(),
            Self::Cyclic { period, circle } => circle.period() / period,
        }
    }

    /// A category's levels, commonest first. Ties go by their targets' bits, so that the labels do not matter.
    fn category(store: &Store, input: usize) -> Self {
        let mut tallies = BTreeMap::<u64, (u64, u64)>::new();
        for row in store.single_rows() {
            let (count, digest) = tallies.entry(label(row.x[input]).to_bits()).or_default();
            *count += 1;
            *digest = digest.wrapping_add(mixed(row.y.to_bits()));
        }
        let mut ranked: Vec<_> = tallies.into_iter().collect();
        ranked.sort_by_key(|level| std::cmp::Reverse(level.1));
        let mut labels: Vec<_> = ranked
            .iter()
            .map(|level| f64::from_bits(level.0))
            .zip(0..)
            .collect();
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let levels = labels.len() + usize::from(labels.len() > MOST_AVERAGED);
        Self::Level { labels, levels }
    }
}

/// The coordinate of a category's value.
fn level(labels: &[(f64, usize)], levels: usize, value: f64) -> f64 {
    let level = match labels.binary_search_by(|known| known.0.total_cmp(&label(value))) {
        Ok(found) => labels[found].1,
        Err(_) if levels > labels.len() => labels.len(),
        Err(_) => return f64::NAN,
    };
    (level as f64 + 0.5) / levels as f64
}

/// One spelling of zero, and one of NaN.
fn label(value: f64) -> f64 {
    if value.is_nan() {
        f64::NAN.abs()
    } else {
        value + 0.0
    }
}

impl Encoding {
    /// For a store that is not empty. Times offer their cycles only `with_calendar`.
    pub(crate) fn of(store: &Store, settings: &Settings, with_calendar: bool) -> Self {
        let axes_of = |input: usize| {
            let (low, high) = store.range(input).unwrap_or_default();
            let column = OnceCell::new();
            let values = || {
                column
                    .get_or_init(|| Vec::from_iter(store.column(input)))
                    .iter()
                    .copied()
            };
            let mut readings = Vec::new();
            if settings.exposure_input() == Some(input) {
                return Vec::new();
            } else if settings.is_category(input) {
                readings.push(Reading::category(store, input));
            } else if let Some(period) = settings.period_of(input) {
                let circle = Circle::among(settings.assumptions.periods.len(), store.inputs());
                readings.push(Reading::Cyclic { period, circle });
                readings.extend(settings.missing_inputs.then_some(Reading::Missing));
            } else {
                let span = high - low;
                readings.extend((span > 0.0).then_some(Reading::Number { low, span }));
                // The cell of a pooled row would blur its phase.
                if with_calendar
                    && settings.assumptions.direction(input).is_none()
                    && settings.times.contains(&input)
                    && !store.has_pooled_rows()
                {
                    let shortest = settings.min_scale_of(input).unwrap_or(0.0);
                    readings.extend(
                        Cycle::within(span)
                            .filter(|cycle| cycle.period() >= shortest)
                            .map(Reading::Phase),
                    );
                }
                readings.extend(settings.missing_inputs.then_some(Reading::Missing));
            }
            let varies = |reading: &Reading| {
                matches!(reading, Reading::Number { .. }) || {
                    let mut all = values().map(|x| reading.of(x)).filter(|u| !u.is_nan());
                    all.next().is_some_and(|first| all.any(|u| u != first))
                }
            };
            readings.retain(varies);
            let axis = |reading: Reading| {
                let is_needed = settings.missing_inputs || settings.is_category(input);
                let typical = if is_needed {
                    quantiles(values().map(|x| reading.of(x)))
                } else {
                    Vec::new()
                };
                Axis {
                    input,
                    reading,
                    typical,
                }
            };
            readings.into_iter().map(axis).collect::<Vec<_>>()
        };
        let axes = besov_parallel::map(store.inputs(), axes_of).concat();
        Self { axes }
    }

    /// With no axis, a point has one coordinate, which is 0.
    pub(crate) fn dimension(&self) -> usize {
        self.axes.len().max(1)
    }

    /// The cyclic coordinates.
    pub(crate) fn circles(&self) -> Vec<(usize, Circle)> {
        let circle = |(at, axis): (usize, &Axis)| match axis.reading {
            Reading::Cyclic { circle, .. } => Some((at, circle)),
            _ => None,
        };
        self.axes.iter().enumerate().filter_map(circle).collect()
    }

    /// The monotone coordinates.
    pub(crate) fn directions(&self, settings: &Settings) -> Vec<(usize, Direction)> {
        let numbers = self
            .axes
            .iter()
            .enumerate()
            .filter(|pair| !matches!(pair.1.reading, Reading::Missing));
        numbers
            .filter_map(|(at, axis)| Some((at, settings.assumptions.direction(axis.input)?)))
            .collect()
    }

    /// The levels of each coordinate, or 0 for a number.
    pub(crate) fn levels(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|axis| match axis.reading {
            Reading::Level { levels, .. } => levels,
            Reading::Phase(Cycle::Week) => 7,
            _ => 0,
        })
    }

    /// Writes the nearest point of the unit cube. A coordinate that nothing says is NaN: that of an input
    /// which was never missing before, or of a level never seen. No stored row has one.
    #[inline]
    pub(crate) fn to_unit(&self, x: &[f64], unit: &mut [f64]) {
        for (at, axis) in self.axes.iter().enumerate() {
            unit[at] = axis.reading.of(x[axis.input]).clamp(0.0, 1.0);
            if matches!(axis.reading, Reading::Missing) && x[axis.input].is_nan() {
                let earlier = self.axes[..at].iter().zip(&mut *unit).rev();
                for (other, unit) in earlier.take_while(|pair| pair.0.input == axis.input) {
                    *unit = other.typical.get(TYPICAL / 2).copied().unwrap_or(0.5);
                }
            }
        }
    }

    /// A function's value at the nearest point of the cube, averaged over any coordinates that are unknown.
    /// Each goes through its quantiles in an order of its own, as in a Latin hypercube.
    /// It is faded across the ends of any cyclic coordinate.
    #[inline]
    pub(crate) fn average(&self, x: &[f64], function: impl Fn(&[f64]) -> f64) -> f64 {
        // Most rows are short, and then nothing is allocated.
        let (mut short, mut long) = ([0.0; 8], Vec::new());
        let unit = short.get_mut(..self.dimension()).unwrap_or_else(|| {
            long.resize(self.dimension(), 0.0);
            &mut long
        });
        self.to_unit(x, unit);
        let circles = self.circles();
        let function = |unit: &[f64]| besov_shape::join(&circles, unit, &function);
        let unknown: Vec<usize> = (0..unit.len()).filter(|&at| unit[at].is_nan()).collect();
        if unknown.is_empty() {
            return function(unit);
        }
        let value = |draw: usize| {
            for (turn, &at) in unknown.iter().enumerate() {
                unit[at] = self.axes[at].typical[(draw * (1 + 6 * turn) + 7 * turn) % TYPICAL];
            }
            function(unit)
        };
        (0..TYPICAL).map(value).sum::<f64>() / TYPICAL as f64
    }

    /// A row's coordinates before they are brought into the cube. One that is unknown is NaN.
    pub(crate) fn beyond(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        self.axes.iter().map(|axis| axis.reading.of(x[axis.input]))
    }

    /// The inverse of [`to_unit`](Self::to_unit), for the inputs that are numbers and vary.
    pub(crate) fn to_inputs(&self, unit: &[f64], x: &mut [f64]) {
        for (unit, axis) in unit.iter().zip(&self.axes) {
            match axis.reading {
                Reading::Number { low, span } => x[axis.input] = low + unit * span,
                Reading::Logarithm { knee, low, span } => {
                    x[axis.input] = knee * (low + unit * span).sinh()
                }
                _ => {}
            }
        }
    }

    /// The inputs behind some coordinates, in order and each once.
    pub(crate) fn inputs(&self, coordinates: &[usize]) -> Vec<usize> {
        let axes = coordinates.iter().filter_map(|&at| self.axes.get(at));
        let mut inputs: Vec<usize> = axes.map(|axis| axis.input).collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }

    /// The distinct sets of inputs of a curve's terms.
    pub(crate) fn terms(&self, curve: &Curve) -> Vec<Vec<usize>> {
        let sets = curve.interactions(self.dimension());
        let mut terms: Vec<_> = sets.iter().map(|set| self.inputs(set)).collect();
        terms.retain(|inputs| !inputs.is_empty());
        terms.sort();
        terms.dedup();
        terms
    }

    /// Whether one that was loaded can read rows of this many inputs under these settings.
    pub(crate) fn is_valid(&self, inputs: usize, settings: &Settings) -> bool {
        let is_sound = |Axis {
                            input,
                            reading,
                            typical,
                        }: &Axis| {
            let is_known =
                typical.len() == TYPICAL && typical.iter().all(|u| (0.0..=1.0).contains(u));
            let is_plain = !settings.missing_inputs && typical.is_empty();
            *input < inputs
                && match reading {
                    Reading::Number { low, span } => {
                        (is_known || is_plain) && usable(*low) && *span > 0.0 && usable(span / 2.0)
                    }
                    Reading::Logarithm { knee, low, span } => {
                        (is_known || is_plain)
                            && usable(*low)
                            && [knee, span].iter().all(|&&size| size > 0.0 && usable(size))
                    }
                    Reading::Level { labels, levels } => {
                        is_known && labels.iter().all(|label| label.1 < *levels)
                    }
                    Reading::Missing | Reading::Phase(_) => is_known || is_plain,
                    Reading::Cyclic { period, .. } => {
                        (is_known || is_plain) && *period > 0.0 && usable(*period)
                    }
                }
        };
        self.axes.iter().all(is_sound)
    }
}

/// The [`TYPICAL`] quantiles of the values that are not NaN.
pub(super) fn quantiles(values: impl ExactSizeIterator<Item = f64>) -> Vec<f64> {
    let mut cells = vec![(0_usize, f64::INFINITY); MOST_CELLS.min(64 * values.len() + 1)];
    let last = cells.len() - 1;
    for value in values.filter(|value| !value.is_nan()) {
        let (count, least) = &mut cells[((value * last as f64) as u32 as usize).min(last)];
        (*count, *least) = (*count + 1, least.min(value));
    }
    let total: usize = cells.iter().map(|cell| cell.0).sum();
    let (mut found, mut below) = (Vec::new(), 0);
    for (count, least) in cells {
        below += count;
        while (2 * found.len() + 1) * total < 2 * TYPICAL * below {
            found.push(least.clamp(0.0, 1.0));
        }
    }
    found.resize(TYPICAL, 0.5);
    found
}
