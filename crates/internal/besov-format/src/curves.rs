//! Between curves and their wire types.

use besov_curve::{
    Cells, Curve, Feature, Forest, Grid, Kernel, Line, Monotone, Node, Patch, Ramp, Shape, Spline,
    Warp,
};

use crate::error::{Error, damaged};
use crate::{v1, v2};

impl TryFrom<&Curve> for v2::Curve {
    type Error = Error;

    fn try_from(curve: &Curve) -> Result<Self, Error> {
        curve.save()
    }
}

impl TryFrom<v2::Curve> for Curve {
    type Error = Error;

    fn try_from(wire: v2::Curve) -> Result<Self, Error> {
        Self::load(wire)
    }
}

/// A part of a curve, which has a wire type.
trait Part: Sized {
    type Wire;

    fn save(&self) -> Result<Self::Wire, Error>;
    fn load(wire: Self::Wire) -> Result<Self, Error>;
}

fn save_all<T: Part>(parts: &[T]) -> Result<Vec<T::Wire>, Error> {
    parts.iter().map(T::save).collect()
}

fn load_all<T: Part>(wires: Vec<T::Wire>) -> Result<Vec<T>, Error> {
    wires.into_iter().map(T::load).collect()
}

impl Part for Curve {
    type Wire = v2::Curve;

    /// A lattice's own terms follow it in the list. Nested in it, they could overflow a reader's stack.
    fn save(&self) -> Result<v2::Curve, Error> {
        let mut terms = Vec::new();
        for term in self.terms() {
            let shape = match term.monotone() {
                Some((lattice, inner)) => save_monotone(lattice, inner),
                None => term.shape().ok_or(Error::CustomCurve)?.save()?,
            };
            terms.push(v2::Term {
                weight: term.weight(),
                coordinates: term.coordinates().to_vec(),
                shape,
            });
            if let Some((_, inner)) = term.monotone() {
                terms.extend(inner.save()?.terms);
            }
        }
        Ok(v2::Curve {
            constant: self.offset(),
            terms,
        })
    }

    fn load(wire: v2::Curve) -> Result<Self, Error> {
        let (mut parts, mut terms) = (
            vec![(1.0, Self::constant(wire.constant))],
            wire.terms.into_iter(),
        );
        while let Some(term) = terms.next() {
            let dimension = term.coordinates.len();
            let curve = match term.shape {
                v2::Shape::Monotone(lattice) => load_monotone(lattice, dimension, &mut terms)?,
                shape => match Shape::load(shape)? {
                    shape if shape.dimension() == dimension => {
                        Self::from_shape(shape).map_err(damaged)?
                    }
                    _ => return Err(damaged("invalid curve")),
                },
            };
            parts.push((term.weight, curve.reading(&term.coordinates)));
        }
        Ok(Self::blend(parts))
    }
}

fn save_monotone(lattice: &Monotone, inner: &Curve) -> v2::Shape {
    let save = |(axis, nodes, knots): (usize, &[_], &[_])| v2::Ramp {
        axis,
        nodes: nodes.to_vec(),
        knots: knots.to_vec(),
    };
    v2::Shape::Monotone(v2::Monotone {
        ramps: lattice
            .parts()
            .1
            .iter()
            .map(Ramp::parts)
            .map(save)
            .collect(),
        constant: inner.offset(),
        terms: inner.terms().len(),
    })
}

fn load_monotone(
    wire: v2::Monotone,
    dimension: usize,
    later: impl Iterator<Item = v2::Term>,
) -> Result<Curve, Error> {
    let terms: Vec<v2::Term> = later.take(wire.terms).collect();
    if terms.len() < wire.terms
        || terms
            .iter()
            .any(|term| matches!(term.shape, v2::Shape::Monotone(_)))
    {
        return Err(damaged("invalid monotone lattice"));
    }
    let inner = Curve::load(v2::Curve {
        constant: wire.constant,
        terms,
    })?;
    let ramps = wire
        .ramps
        .into_iter()
        .map(|ramp| Ramp::new(ramp.axis, ramp.nodes, ramp.knots));
    Curve::from_monotone(Monotone::new(dimension, ramps.collect()), inner).map_err(damaged)
}

impl Part for Shape {
    type Wire = v2::Shape;

    fn save(&self) -> Result<v2::Shape, Error> {
        Ok(match self {
            Self::Line(line) => v2::Shape::Line(line.save()?),
            Self::Cells(cells) => {
                let (dimension, degree, patches, leaves) = cells.parts();
                let (patches, leaves) = (save_all(patches)?, leaves.to_vec());
                v2::Shape::Cells(v1::Cells {
                    dimension,
                    degree,
                    patches,
                    leaves,
                })
            }
            Self::Grid(grid) => {
                let (sides, values) = grid.parts();
                v2::Shape::Grid(v1::Grid {
                    sides: sides.to_vec(),
                    values: values.to_vec(),
                })
            }
            Self::Spline(spline) => {
                let (warps, sides, coefficients) = spline.parts();
                v2::Shape::Spline(v1::Spline {
                    warps: save_all(warps)?,
                    sides: sides.to_vec(),
                    coefficients: coefficients.to_vec(),
                })
            }
            Self::Forest(forest) => {
                let (features, roots, nodes) = forest.parts();
                v2::Shape::Forest(v2::Forest {
                    features: save_all(features)?,
                    roots: roots.to_vec(),
                    nodes: save_all(nodes)?,
                })
            }
            Self::Kernel(kernel) => {
                let (features, centres, weights) = kernel.parts();
                v2::Shape::Kernel(v2::Kernel {
                    features: save_all(features)?,
                    centres: centres.to_vec(),
                    weights: weights.to_vec(),
                })
            }
            _ => return Err(Error::CustomCurve),
        })
    }

    fn load(wire: v2::Shape) -> Result<Self, Error> {
        Ok(match wire {
            v2::Shape::Line(line) => Self::Line(Line::load(line)?),
            v2::Shape::Forest(v2::Forest {
                features,
                roots,
                nodes,
            }) => Self::Forest(Forest::new(load_all(features)?, roots, load_all(nodes)?)),
            v2::Shape::Kernel(v2::Kernel {
                features,
                centres,
                weights,
            }) => Self::Kernel(Kernel::new(load_all(features)?, centres, weights)),
            v2::Shape::Cells(cells) => {
                let patches = load_all(cells.patches)?;
                Self::Cells(Cells::new(
                    cells.dimension,
                    cells.degree,
                    patches,
                    cells.leaves,
                ))
            }
            v2::Shape::Monotone(_) => return Err(damaged("invalid monotone lattice")),
            v2::Shape::Grid(grid) => Self::Grid(Grid::new(grid.sides, grid.values)),
            v2::Shape::Spline(spline) => {
                let warps = load_all(spline.warps)?;
                Self::Spline(Spline::new(warps, spline.sides, spline.coefficients))
            }
        })
    }
}

impl Part for Line {
    type Wire = v1::Line;

    fn save(&self) -> Result<v1::Line, Error> {
        let (knots, order, coefficients) = self.parts();
        Ok(v1::Line {
            knots: knots.to_vec(),
            order,
            coefficients: coefficients.to_vec(),
        })
    }

    fn load(wire: v1::Line) -> Result<Self, Error> {
        Ok(Self::new(wire.knots, wire.order, wire.coefficients))
    }
}

impl Part for Feature {
    type Wire = v2::Feature;

    fn save(&self) -> Result<v2::Feature, Error> {
        let (axis, line) = self.parts();
        Ok(v2::Feature {
            axis,
            line: line.save()?,
        })
    }

    fn load(wire: v2::Feature) -> Result<Self, Error> {
        Ok(Self::new(wire.axis, Line::load(wire.line)?))
    }
}

impl Part for Node {
    type Wire = v2::Node;

    fn save(&self) -> Result<v2::Node, Error> {
        Ok(match *self {
            Self::Split {
                feature,
                first,
                low,
                high,
            } => v2::Node::Split {
                feature,
                first,
                low,
                high,
            },
            Self::Leaf(value) => v2::Node::Leaf(value),
        })
    }

    fn load(wire: v2::Node) -> Result<Self, Error> {
        Ok(match wire {
            v2::Node::Split {
                feature,
                first,
                low,
                high,
            } => Self::Split {
                feature,
                first,
                low,
                high,
            },
            v2::Node::Leaf(value) => Self::Leaf(value),
        })
    }
}

impl Part for Patch {
    type Wire = v1::Patch;

    fn save(&self) -> Result<v1::Patch, Error> {
        Ok(match *self {
            Self::Split { axis, at, high } => v1::Patch::Split { axis, at, high },
            Self::Leaf(leaf) => v1::Patch::Leaf(leaf),
        })
    }

    fn load(wire: v1::Patch) -> Result<Self, Error> {
        Ok(match wire {
            v1::Patch::Split { axis, at, high } => Self::Split { axis, at, high },
            v1::Patch::Leaf(leaf) => Self::Leaf(leaf),
        })
    }
}

impl Part for Warp {
    type Wire = v1::Warp;

    fn save(&self) -> Result<v1::Warp, Error> {
        match *self {
            Self::Identity => Ok(v1::Warp::Identity),
            Self::Asinh {
                centre,
                scale,
                low,
                span,
            } => Ok(v1::Warp::Asinh {
                centre,
                scale,
                low,
                span,
            }),
            _ => Err(Error::CustomCurve),
        }
    }

    fn load(wire: v1::Warp) -> Result<Self, Error> {
        Ok(match wire {
            v1::Warp::Identity => Self::Identity,
            v1::Warp::Asinh {
                centre,
                scale,
                low,
                span,
            } => Self::Asinh {
                centre,
                scale,
                low,
                span,
            },
        })
    }
}
