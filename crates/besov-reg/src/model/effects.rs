//! The function taken apart for a reader: what each input contributes, and its terms in one and two inputs.

use std::collections::{BTreeMap, BTreeSet};

use besov_curve::{Curve, Line, Shape};
use besov_learners::statistics::mean;

use super::function::Function;

/// The parts are measured on at most this many rows.
pub(crate) const MOST_ROWS: usize = 2048;
/// About this many predictions go into the importances, and at least so many rows for each input.
const PREDICTIONS: usize = 1 << 14;
const FEWEST_ROWS: usize = 32;
/// The pieces of a main effect that is read off an interaction. Few keep it smooth.
const PIECES: usize = 8;
const SWEEPS: usize = 24;
/// A term that varies by less than this share of the whole function is left in the rest.
const LEAST_SHARE: f64 = 0.005;

/// What the inputs contribute to a fitted function. See [`Regressor::effects`](crate::Regressor::effects).
///
/// ```
/// use besov_reg::{Regressor, Settings};
///
/// let x: Vec<f64> = (0..1200_u64).map(|i| (i.pow(3) % 1009) as f64 / 1009.0).collect();
/// let y: Vec<f64> = x.chunks(4).map(|x| x[0] - 5.0 * x[2]).collect();
/// let regressor = Regressor::fit(4, Settings::new(), &x, &y)?;
/// let effects = regressor.effects()?;
/// assert_eq!(effects.terms().collect::<Vec<_>>(), [[2], [0]]);
/// assert!(effects.importances()[2] > 1.0 && effects.importances()[1] < 0.01);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Effects {
    pub(crate) importances: Vec<f64>,
    pub(crate) terms: Vec<Effect>,
}

/// A term on the scale of the link, with a mean of zero over the rows.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub(crate) inputs: Vec<usize>,
    pub(crate) curve: Curve,
}

impl Effects {
    /// For each input, the standard deviation of the predictions that is due to it, alone or with
    /// others, in the target's units. It is measured by giving each row another row's value.
    pub fn importances(&self) -> &[f64] {
        &self.importances
    }

    /// The one or two inputs of each term, counted from 0. The term that varies most is first.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.terms.iter().map(|term| &term.inputs[..])
    }

    /// From at least one row, in random order.
    pub(crate) fn of(function: &Function, rows: &[&[f64]]) -> Self {
        let (importances, terms) =
            besov_parallel::join(|| importances(function, rows), || terms(function, rows));
        Self { importances, terms }
    }

    /// Each term at `x`, and then what is left of the prediction on the scale of the link.
    pub(crate) fn at(&self, function: &Function, x: &[f64], parts: &mut [f64]) {
        let mut rest = function.link.apply(function.predict_one(x));
        for (part, term) in parts.iter_mut().zip(&self.terms) {
            *part =
                function.scaling.scale * function.encoding.average(x, |unit| term.curve.at(unit));
            rest -= *part;
        }
        parts[self.terms.len()] = rest;
    }

    pub(super) fn is_valid(&self, inputs: usize, dimension: usize) -> bool {
        let fits = |term: &Effect| {
            term.curve.is_finite_in(dimension) && term.inputs.iter().all(|&input| input < inputs)
        };
        self.importances.len() == inputs
            && self
                .importances
                .iter()
                .all(|size| size.is_finite() && *size >= 0.0)
            && self.terms.iter().all(fits)
    }
}

fn importances(function: &Function, rows: &[&[f64]]) -> Vec<f64> {
    let used: BTreeSet<usize> = function
        .encoding
        .terms(&function.curve)
        .into_iter()
        .flatten()
        .collect();
    let rows = &rows[..rows
        .len()
        .min((PREDICTIONS / used.len().max(1)).max(FEWEST_ROWS))];
    let (table, inputs) = (rows.concat(), rows[0].len());
    let plain = function.predict_many(&table, inputs);
    let importance = |input: usize| {
        let mut swapped = table.clone();
        for (row, next) in swapped
            .chunks_exact_mut(inputs)
            .zip(rows.iter().cycle().skip(1))
        {
            row[input] = next[input];
        }
        let changes = function
            .predict_many(&swapped, inputs)
            .into_iter()
            .zip(&plain);
        let length = changes.fold(0.0, |length: f64, (new, old)| length.hypot(new - old));
        length / (2.0 * rows.len() as f64).sqrt()
    };
    besov_parallel::map(inputs, |input| {
        if used.contains(&input) {
            importance(input)
        } else {
            0.0
        }
    })
}

/// The curve's own terms, with the main effects that lie within an interaction moved to their inputs.
fn terms(function: &Function, rows: &[&[f64]]) -> Vec<Effect> {
    let (encoding, dimension) = (&function.encoding, function.encoding.dimension());
    let mut points = vec![0.0; rows.len() * dimension];
    for (row, unit) in rows.iter().zip(points.chunks_exact_mut(dimension)) {
        encoding.to_unit(row, unit);
    }
    // Terms in more than two inputs all go under the empty set.
    let mut groups = BTreeMap::<Vec<usize>, Vec<(f64, Curve)>>::new();
    for term in function.curve.terms() {
        let inputs = Some(encoding.inputs(term.coordinates())).filter(|inputs| inputs.len() <= 2);
        groups
            .entry(inputs.unwrap_or_default())
            .or_default()
            .push((1.0, term.clone().into()));
    }
    let mut moved = Vec::new();
    for (inputs, parts) in groups.iter_mut().filter(|group| group.0.len() != 1) {
        let values = Curve::blend(parts.clone()).values(&points, dimension);
        let axes = encoding.axes.iter().zip(encoding.levels()).enumerate();
        let axes = axes.filter(|(_, (axis, _))| inputs.is_empty() || inputs.contains(&axis.input));
        let effects = axes.map(|(at, (_, levels))| MainEffect::new(&points, dimension, at, levels));
        for (at, curve) in project(values, effects.collect()) {
            parts.push((-1.0, curve.clone()));
            moved.push((encoding.inputs(&[at]), curve));
        }
    }
    groups.remove(&[][..]);
    for (inputs, curve) in moved {
        groups.entry(inputs).or_default().push((1.0, curve));
    }
    let moments = |curve: &Curve| {
        let values = curve.values(&points, dimension);
        let centre = mean(&values);
        let squares: Vec<f64> = values
            .iter()
            .map(|value| (value - centre).powi(2))
            .collect();
        (centre, mean(&squares).sqrt())
    };
    let least = LEAST_SHARE * moments(&function.curve).1;
    let centred = |(inputs, parts): (Vec<usize>, Vec<(f64, Curve)>)| {
        let curve = Curve::blend(parts).compact();
        let (centre, size) = moments(&curve);
        let curve = Curve::blend([(1.0, curve), (-centre, Curve::constant(1.0))]);
        (size > least).then_some((size, Effect { inputs, curve }))
    };
    let mut sized: Vec<_> = groups.into_iter().filter_map(centred).collect();
    sized.sort_by(|a, b| b.0.total_cmp(&a.0));
    sized.into_iter().map(|pair| pair.1).collect()
}

/// Backfits main effects to some values, and gives each with its coordinate.
fn project(
    mut left: Vec<f64>,
    mut effects: Vec<MainEffect>,
) -> impl Iterator<Item = (usize, Curve)> {
    for _ in 0..SWEEPS {
        effects
            .iter_mut()
            .for_each(|effect| effect.update(&mut left));
    }
    effects
        .into_iter()
        .filter_map(|effect| Some((effect.coordinate, effect.curve()?)))
}

/// A value for each level of a category, or a broken line through quantiles of a number.
struct MainEffect {
    coordinate: usize,
    is_category: bool,
    knots: Vec<f64>,
    heights: Vec<f64>,
    /// For each point, the knot before it and its share of the way to the next.
    places: Vec<(usize, f64)>,
}

impl MainEffect {
    fn new(points: &[f64], dimension: usize, coordinate: usize, levels: usize) -> Self {
        let column = || points[coordinate..].iter().step_by(dimension).copied();
        let mut knots: Vec<f64> = (0..=levels)
            .map(|level| level as f64 / levels as f64)
            .collect();
        if levels == 0 {
            let mut sorted: Vec<f64> = column().collect();
            sorted.sort_by(f64::total_cmp);
            let inner = (1..PIECES).map(|k| sorted[k * sorted.len() / PIECES]);
            knots = [0.0].into_iter().chain(inner).chain([1.0]).collect();
            knots.dedup();
        }
        let place = |x: f64| {
            let piece = knots[1..knots.len() - 1].partition_point(|&knot| knot <= x);
            let share = (x - knots[piece]) / (knots[piece + 1] - knots[piece]);
            (piece, if levels == 0 { share } else { 0.0 })
        };
        Self {
            coordinate,
            is_category: levels > 0,
            places: column().map(place).collect(),
            heights: vec![0.0; knots.len()],
            knots,
        }
    }

    /// Raises each knot by the mean of what is left around it.
    fn update(&mut self, left: &mut [f64]) {
        let mut sums = vec![(0.0, f64::MIN_POSITIVE); self.knots.len()];
        let centre = mean(left);
        for (&(piece, share), value) in self.places.iter().zip(&*left) {
            for (sum, weight) in sums[piece..].iter_mut().zip([1.0 - share, share]) {
                *sum = (sum.0 + weight * (value - centre), sum.1 + weight);
            }
        }
        let steps: Vec<f64> = sums.iter().map(|sum| sum.0 / sum.1).collect();
        for (&(piece, share), value) in self.places.iter().zip(left) {
            *value -= (1.0 - share) * steps[piece] + share * steps[piece + 1];
        }
        self.heights
            .iter_mut()
            .zip(steps)
            .for_each(|(height, step)| *height += step);
    }

    fn curve(&self) -> Option<Curve> {
        let piece = |ends: &[f64]| match self.is_category {
            true => [ends[0], 0.0],
            false => [(ends[0] + ends[1]) / 2.0, (ends[1] - ends[0]) / 2.0],
        };
        let line = Line::new(
            self.knots.clone(),
            2,
            self.heights.windows(2).flat_map(piece).collect(),
        );
        Some(
            Curve::from_shape(Shape::Line(line))
                .ok()?
                .reading(&[self.coordinate]),
        )
    }
}
