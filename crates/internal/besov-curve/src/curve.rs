//! A function on the unit cube: a sum of terms, each a shape in a few coordinates.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use crate::are_moderate;
use crate::line::Line;
use crate::monotone::Monotone;
use crate::shape::{InvalidShape, Shape, read};

/// Points are evaluated this many at a time, on one thread.
const BLOCK: usize = 1 << 11;

/// A function on the unit cube: a constant plus a weighted sum of terms.
///
/// ```
/// use besov_curve::Curve;
///
/// let curve = Curve::blend([(0.5, Curve::constant(2.0)), (3.0, Curve::from_fn(|x| x[0] * x[1]))]);
/// assert_eq!(curve.value(&[0.5, 0.5]), Some(1.75));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Curve {
    constant: f64,
    terms: Vec<Term>,
}

/// One weighted shape of a [`Curve`], and the coordinates that it reads.
#[derive(Clone, Debug)]
pub struct Term {
    weight: f64,
    coordinates: Vec<usize>,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Shape(Arc<Shape>),
    Monotone(Arc<(Monotone, Curve)>),
    Function(Function),
}

#[derive(Clone)]
struct Function(Arc<Closure>);
type Closure = dyn Fn(&[f64]) -> f64 + Send + Sync;

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Function")
    }
}

impl Term {
    /// The factor on the shape.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The coordinate behind each axis of the shape. A closure has none: it reads the whole point.
    pub fn coordinates(&self) -> &[usize] {
        &self.coordinates
    }

    /// The shape, unless the term is a closure or a lattice.
    pub fn shape(&self) -> Option<&Shape> {
        match &self.body {
            Body::Shape(shape) => Some(shape),
            _ => None,
        }
    }

    /// The lattice and the curve that it makes monotone, if the term is one.
    pub fn monotone(&self) -> Option<&(Monotone, Curve)> {
        match &self.body {
            Body::Monotone(parts) => Some(parts),
            _ => None,
        }
    }

    /// Whether it may depend on a coordinate. A closure may read any.
    pub fn reads(&self, coordinate: usize) -> bool {
        self.is_closure() || self.coordinates.contains(&coordinate)
    }

    /// Whether it came from [`Curve::from_fn`].
    pub fn is_closure(&self) -> bool {
        matches!(self.body, Body::Function(_))
    }

    pub(crate) fn add_to(&self, points: &[f64], dimension: usize, sums: &mut [f64]) {
        let points = points.chunks_exact(dimension.max(1));
        match &self.body {
            Body::Shape(shape) => shape.add_to(self.weight, &self.coordinates, points, sums),
            Body::Monotone(parts) => points.zip(sums).for_each(|(point, sum)| {
                let own = Vec::from_iter(self.coordinates.iter().map(|&c| read(point, c)));
                // On this thread alone, since others may be waiting for the lattice's heights.
                let inner =
                    |nodes: &[f64], heights: &mut [f64]| parts.1.write(nodes, own.len(), heights);
                *sum += self.weight * parts.0.value(&own, inner);
            }),
            Body::Function(function) => points
                .zip(sums)
                .for_each(|(point, sum)| *sum += self.weight * function.0(point)),
        }
    }
}

impl From<Term> for Curve {
    fn from(term: Term) -> Self {
        Self {
            constant: 0.0,
            terms: vec![term],
        }
    }
}

impl Curve {
    /// A constant function.
    pub fn constant(value: f64) -> Self {
        Self {
            constant: value,
            terms: Vec::new(),
        }
    }

    /// Any function of the point.
    pub fn from_fn(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::of(Vec::new(), Body::Function(Function(Arc::new(function))))
    }

    /// A shape in the first coordinates.
    ///
    /// # Errors
    /// If the shape's parts do not fit together.
    pub fn from_shape(shape: Shape) -> Result<Self, InvalidShape> {
        shape.check()?;
        let coordinates = (0..shape.dimension()).collect();
        Ok(Self::of(coordinates, Body::Shape(Arc::new(shape))))
    }

    /// A curve in the first coordinates, made monotone by a lattice.
    ///
    /// # Errors
    /// If the lattice's parts do not fit together, or `inner` reads other coordinates or has a lattice of its own.
    pub fn from_monotone(lattice: Monotone, inner: Self) -> Result<Self, InvalidShape> {
        let dimension = lattice.parts().0;
        let is_nested = inner.terms.iter().any(|term| term.monotone().is_some());
        if !lattice.is_valid() || !inner.reads_within(dimension) || is_nested {
            return Err(InvalidShape("monotone lattice"));
        }
        Ok(Self::of(
            (0..dimension).collect(),
            Body::Monotone(Arc::new((lattice, inner))),
        ))
    }

    fn of(coordinates: Vec<usize>, body: Body) -> Self {
        Self::from(Term {
            weight: 1.0,
            coordinates,
            body,
        })
    }

    /// The sum of curves, each with its weight.
    pub fn blend(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut sum = Self::default();
        for (weight, part) in parts.into_iter().filter(|part| part.0 != 0.0) {
            sum.constant += weight * part.constant;
            sum.terms.extend(part.terms.into_iter().map(|term| Term {
                weight: weight * term.weight,
                ..term
            }));
        }
        sum
    }

    /// The same function of other coordinates: where it read coordinate `i`, it reads `coordinates[i]`.
    /// Coordinates past the end of the list stay as they are.
    #[must_use]
    pub fn reading(mut self, coordinates: &[usize]) -> Self {
        for own in self.terms.iter_mut().flat_map(|term| &mut term.coordinates) {
            *own = coordinates.get(*own).copied().unwrap_or(*own);
        }
        self
    }

    /// The same function, quicker to evaluate: all the [`Line`]s in any one coordinate become one.
    #[must_use]
    pub fn compact(self) -> Self {
        let (mut lines, mut terms) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for term in &self.terms {
            match term.shape() {
                Some(Shape::Line(line)) => lines
                    .entry(&term.coordinates)
                    .or_default()
                    .push((term.weight, line)),
                _ => terms.push(term.clone()),
            }
        }
        terms.extend(lines.into_iter().map(|(coordinates, lines)| Term {
            weight: 1.0,
            coordinates: coordinates.clone(),
            body: Body::Shape(Arc::new(Shape::Line(Line::sum(&lines)))),
        }));
        Self { terms, ..self }
    }

    /// The value at a point, or `None` if it is outside the unit cube or has too few coordinates.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let inside = !point.is_empty() && point.iter().all(|x| (0.0..=1.0).contains(x));
        (inside && self.reads_within(point.len())).then(|| self.at(point))
    }

    /// As [`value`](Self::value), with no check: a shape reads the nearest point of the cube, and 0
    /// for a coordinate that is absent.
    pub fn at(&self, point: &[f64]) -> f64 {
        let mut value = [0.0];
        self.write(point, point.len(), &mut value);
        value[0]
    }

    /// The values [`at`](Self::at) points that are laid one after another.
    pub fn values(&self, points: &[f64], dimension: usize) -> Vec<f64> {
        let mut values = vec![0.0; points.len().checked_div(dimension).unwrap_or(0)];
        besov_parallel::blocks(&mut values, BLOCK, |start, block| {
            self.write(&points[start * dimension..], dimension, block)
        });
        values
    }

    pub(crate) fn write(&self, points: &[f64], dimension: usize, values: &mut [f64]) {
        values.fill(self.constant);
        for term in &self.terms {
            term.add_to(points, dimension, values);
        }
    }

    /// The constant that is added to the terms.
    pub fn offset(&self) -> f64 {
        self.constant
    }

    /// The terms.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The dyadic level of the smallest piece.
    pub fn depth(&self) -> u32 {
        let shapes = self.terms.iter().filter_map(Term::shape);
        let own = (-shapes.map(Shape::finest).fold(1.0, f64::min).log2()).round() as u32;
        let lattices = self.terms.iter().filter_map(Term::monotone);
        lattices.map(|parts| parts.1.depth()).fold(own, u32::max)
    }

    /// The distinct sets of coordinates that the terms read, leaving out any that is part of another.
    /// A closure reads all `dimension` of them.
    pub fn interactions(&self, dimension: usize) -> Vec<Vec<usize>> {
        let read = |term: &Term| match term.body {
            Body::Function(_) => (0..dimension).collect(),
            _ => term.coordinates.clone(),
        };
        let sets: BTreeSet<Vec<usize>> = self.terms.iter().map(read).collect();
        let within =
            |a: &[usize], b: &[usize]| a.len() < b.len() && a.iter().all(|c| b.contains(c));
        sets.iter()
            .filter(|set| !sets.iter().any(|other| within(set, other)))
            .cloned()
            .collect()
    }

    /// The coordinates along which some term is [`Monotone`].
    pub fn monotone_coordinates(&self) -> BTreeSet<usize> {
        let mut coordinates = BTreeSet::new();
        for term in &self.terms {
            if let Some((lattice, _)) = term.monotone() {
                coordinates.extend(
                    lattice
                        .parts()
                        .1
                        .iter()
                        .map(|ramp| term.coordinates[ramp.parts().0]),
                );
            }
        }
        coordinates
    }

    /// Whether it has no closure, reads no more than `dimension` coordinates, and has weights
    /// too small to overflow. Its values are then finite.
    pub fn is_finite_in(&self, dimension: usize) -> bool {
        let is_sound = |term: &Term| !term.is_closure() && are_moderate(&[term.weight]);
        are_moderate(&[self.constant])
            && self.reads_within(dimension)
            && self.terms.iter().all(is_sound)
    }

    pub(crate) fn reads_within(&self, dimension: usize) -> bool {
        let mut read = self.terms.iter().flat_map(|term| &term.coordinates);
        read.all(|&coordinate| coordinate < dimension)
    }
}
