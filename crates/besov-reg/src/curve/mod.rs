//! A learnt function on the unit cube: a sum of terms, each a shape in a few coordinates.

mod cells;
mod grid;
mod line;
mod spline;
mod warp;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::cells::{Cells, Patch};
pub(crate) use self::grid::Grid;
pub(crate) use self::line::Line;
pub(crate) use self::spline::Spline;
pub(crate) use self::warp::Warp;
use crate::{MAX_TENSOR_INPUTS, parallel};

/// A function on the unit cube, as an [`Expert`](crate::Expert) returns it.
///
/// ```
/// use besov_reg::Curve;
///
/// let curve = Curve::blend([(0.5, Curve::constant(2.0)), (3.0, Curve::from_fn(|x| x[0] * x[1]))]);
/// assert_eq!(curve.value(&[0.5, 0.5]), Some(1.75));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Curve(pub(crate) Sum);

/// The stored form of a curve. It is a separate type so that only a checked model file can make one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sum {
    constant: f64,
    terms: Vec<Term>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Term {
    weight: f64,
    coordinates: Vec<usize>,
    shape: Shape,
}

/// New variants go before `Custom` and after the others: the model file stores their positions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Shape {
    Line(Line),
    Cells(Cells),
    Grid(Grid),
    Spline(Spline),
    #[serde(skip)]
    Custom(Function),
}

#[derive(Clone)]
pub(crate) struct Function(Arc<Closure>);
type Closure = dyn Fn(&[f64]) -> f64 + Send + Sync;

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Function")
    }
}

impl Shape {
    /// The number of coordinates that it reads. A custom shape reads the whole point.
    fn dimension(&self) -> usize {
        match self {
            Self::Line(_) => 1,
            Self::Cells(cells) => cells.dimension(),
            Self::Grid(grid) => grid.dimension(),
            Self::Spline(spline) => spline.dimension(),
            Self::Custom(_) => 0,
        }
    }

    fn finest(&self) -> f64 {
        match self {
            Self::Line(line) => line.finest(),
            Self::Cells(cells) => cells.finest(),
            Self::Grid(grid) => grid.finest(),
            Self::Spline(spline) => spline.finest(),
            Self::Custom(_) => 1.0,
        }
    }

    fn is_valid(&self) -> bool {
        match self {
            Self::Line(line) => line.is_valid(),
            Self::Cells(cells) => cells.is_valid(),
            Self::Grid(grid) => grid.is_valid(),
            Self::Spline(spline) => spline.is_valid(),
            Self::Custom(_) => false,
        }
    }
}

/// Whether stored numbers are small enough that no sum or product of a few of them overflows.
fn moderate(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() < 1e100)
}

impl Term {
    fn add_to(&self, points: &[f64], dimension: usize, values: &mut [f64]) {
        let pairs = points.chunks_exact(dimension).zip(values);
        let own = |point: &[f64]| -> [f64; MAX_TENSOR_INPUTS] {
            std::array::from_fn(|axis| self.coordinates.get(axis).map_or(0.0, |&c| point[c]))
        };
        match &self.shape {
            Shape::Line(line) => pairs.for_each(|(point, sum)| {
                *sum += self.weight * line.value(point[self.coordinates[0]])
            }),
            Shape::Cells(cells) => {
                pairs.for_each(|(point, sum)| *sum += self.weight * cells.value(&own(point)))
            }
            Shape::Grid(grid) => {
                pairs.for_each(|(point, sum)| *sum += self.weight * grid.value(&own(point)))
            }
            Shape::Spline(spline) => {
                pairs.for_each(|(point, sum)| *sum += self.weight * spline.value(&own(point)))
            }
            Shape::Custom(function) => {
                pairs.for_each(|(point, sum)| *sum += self.weight * function.0(point))
            }
        }
    }
}

impl Curve {
    /// A constant function.
    pub fn constant(value: f64) -> Self {
        Self(Sum {
            constant: value,
            terms: Vec::new(),
        })
    }

    /// Any function of the point.
    pub fn from_fn(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::from_shape(Shape::Custom(Function(Arc::new(function))))
    }

    /// The sum of curves, each with its weight.
    pub fn blend(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut sum = Sum::default();
        for (weight, Self(part)) in parts.into_iter().filter(|part| part.0 != 0.0) {
            sum.constant += weight * part.constant;
            sum.terms.extend(part.terms.into_iter().map(|term| Term {
                weight: weight * term.weight,
                ..term
            }));
        }
        Self(sum)
    }

    /// The value at a point, or `None` if it is outside the unit cube or has too few coordinates.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let inside = !point.is_empty() && point.iter().all(|x| (0.0..=1.0).contains(x));
        (inside && self.0.reads_within(point.len())).then(|| self.0.value(point))
    }

    /// A shape in the first coordinates.
    pub(crate) fn from_shape(shape: Shape) -> Self {
        let coordinates = (0..shape.dimension()).collect();
        Self(Sum {
            constant: 0.0,
            terms: vec![Term {
                weight: 1.0,
                coordinates,
                shape,
            }],
        })
    }

    /// The same function of other coordinates: where it read coordinate `i`, it reads `coordinates[i]`.
    pub(crate) fn reading(mut self, coordinates: &[usize]) -> Self {
        let read = self
            .0
            .terms
            .iter_mut()
            .flat_map(|term| &mut term.coordinates);
        read.for_each(|coordinate| *coordinate = coordinates[*coordinate]);
        self
    }

    /// The values at points laid one after another.
    pub(crate) fn values(&self, points: &[f64], dimension: usize) -> Vec<f64> {
        let mut values = vec![0.0; points.len() / dimension];
        parallel::blocks(&mut values, 1 << 13, |start, block| {
            self.0.write(&points[start * dimension..], dimension, block)
        });
        values
    }

    /// The same function, quicker to evaluate: all the terms in any one coordinate become one.
    pub(crate) fn compact(self) -> Self {
        let mut lines = std::collections::BTreeMap::<_, Vec<_>>::new();
        let mut terms = Vec::new();
        for term in self.0.terms {
            match term.shape {
                Shape::Line(line) => lines
                    .entry(term.coordinates)
                    .or_default()
                    .push((term.weight, line)),
                _ => terms.push(term),
            }
        }
        let sums = lines.into_iter().map(|(coordinates, lines)| Term {
            weight: 1.0,
            coordinates,
            shape: Shape::Line(Line::sum(&lines)),
        });
        terms.extend(sums);
        Self(Sum {
            constant: self.0.constant,
            terms,
        })
    }
}

impl Sum {
    pub(crate) fn value(&self, point: &[f64]) -> f64 {
        let mut value = [0.0];
        self.write(point, point.len(), &mut value);
        value[0]
    }

    /// Fills `values` from as many points.
    pub(crate) fn write(&self, points: &[f64], dimension: usize, values: &mut [f64]) {
        values.fill(self.constant);
        self.terms
            .iter()
            .for_each(|term| term.add_to(points, dimension, values));
    }

    /// The dyadic level of the smallest piece.
    pub(crate) fn depth(&self) -> u32 {
        let finest = self
            .terms
            .iter()
            .map(|term| term.shape.finest())
            .fold(1.0, f64::min);
        (-finest.log2()).round() as u32
    }

    /// The distinct sets of coordinates that the terms read, leaving out any that is part of another.
    pub(crate) fn terms(&self, dimension: usize) -> Vec<Vec<usize>> {
        let read = |term: &Term| {
            if term.coordinates.is_empty() {
                (0..dimension).collect()
            } else {
                term.coordinates.clone()
            }
        };
        let sets: std::collections::BTreeSet<Vec<usize>> = self.terms.iter().map(read).collect();
        let within =
            |a: &[usize], b: &[usize]| a.len() < b.len() && a.iter().all(|c| b.contains(c));
        sets.iter()
            .filter(|set| !sets.iter().any(|other| within(set, other)))
            .cloned()
            .collect()
    }

    fn reads_within(&self, dimension: usize) -> bool {
        self.terms
            .iter()
            .flat_map(|term| &term.coordinates)
            .all(|&coordinate| coordinate < dimension)
    }

    pub(crate) fn is_valid(&self, dimension: usize) -> bool {
        let whole = |term: &Term| {
            moderate(&[term.weight])
                && term.shape.is_valid()
                && term.coordinates.len() == term.shape.dimension()
        };
        moderate(&[self.constant]) && self.reads_within(dimension) && self.terms.iter().all(whole)
    }
}
