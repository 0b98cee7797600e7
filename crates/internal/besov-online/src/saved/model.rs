//! Additive models, their terms and their trees, to and from the format.

use super::check::{Result, array, finite, intact, within};
use super::v1;
use crate::Error;
use crate::forgetting::{ERA, Forgetting};
use crate::least_squares::Ridge;
use crate::model::levels::{Level, Levels};
use crate::model::term::{Body, Term};
use crate::model::{Model, Role};
use crate::tree::cell::{Cell, Cost, Split};
use crate::tree::forest::with_trees;
use crate::tree::region::Region;
use crate::tree::walk::Tree;
use crate::tree::{Forest, MAX_DIMENSION};

/// Each of three axes can be halved 150 times between the widest box and the narrowest cell.
const MAX_DEPTH: usize = 500;
/// The radius of a root, which begins near 1 and doubles to hold coordinates up to 1e30.
const ROOT_RADIUS: std::ops::RangeInclusive<f64> = 0.5..=1e33;

pub(super) fn save_ridge(ridge: &Ridge) -> v1::Ridge {
    let Ridge {
        gram,
        cross,
        coefficients,
    } = ridge.clone();
    v1::Ridge {
        gram,
        cross,
        coefficients,
    }
}

pub(super) fn load_ridge(saved: v1::Ridge, features: usize) -> Result<Ridge> {
    let v1::Ridge {
        gram,
        cross,
        coefficients,
    } = saved;
    let lengths = [gram.len(), cross.len(), coefficients.len()];
    intact(
        lengths == [features * (features + 1) / 2, features, features],
        "the size of a regression",
    )?;
    finite(
        gram.iter().chain(&cross).chain(&coefficients),
        "a regression",
    )?;
    Ok(Ridge {
        gram,
        cross,
        coefficients,
    })
}

pub(super) fn save(model: &Model) -> v1::Model {
    v1::Model {
        seed: model.seed,
        inflation: model.forgetting.inflation,
        era: model.forgetting.era,
        rows: model.rows,
        noise: model.noise,
        linear: model.linear.as_ref().map(save_ridge),
        unfitted: model.unfitted,
        terms: model.terms.iter().map(save_term).collect(),
    }
}

pub(super) fn load(saved: v1::Model, role: Role, inputs: usize) -> Result<Model> {
    intact(!saved.terms.is_empty(), "a model's terms")?;
    Ok(Model {
        role,
        seed: saved.seed,
        forgetting: Forgetting {
            inflation: within(saved.inflation, 1.0..=ERA, "a model's clock")?,
            era: saved.era,
        },
        rows: within(saved.rows, 0.0..=f64::MAX, "a model's rows")?,
        noise: within(saved.noise, 0.0..=f64::MAX, "a model's noise")?,
        linear: saved
            .linear
            .map(|linear| load_ridge(linear, inputs + 1))
            .transpose()?,
        unfitted: within(saved.unfitted, 0.0..=f64::MAX, "a model's rows")?,
        terms: saved
            .terms
            .into_iter()
            .map(|term| load_term(term, role, inputs))
            .collect::<Result<_>>()?,
    })
}

pub(super) fn save_inputs(inputs: &[usize]) -> Vec<u8> {
    inputs.iter().map(|&input| input as u8).collect()
}

pub(super) fn load_inputs(saved: &[u8], inputs: usize) -> Result<Vec<usize>> {
    let known = saved.iter().all(|&input| usize::from(input) < inputs);
    intact(known && saved.len() <= MAX_DIMENSION, "a term's inputs")?;
    Ok(saved.iter().copied().map(usize::from).collect())
}

fn save_term(term: &Term) -> v1::Term {
    let save_level = |(&key, level): (&u64, &Level)| v1::Level {
        key,
        era: level.era,
        numbers: [level.weight, level.mean, level.effect],
    };
    let body = match &term.body {
        Body::Forest(forest) => {
            v1::Body::Forest(with_trees!(forest, trees => trees.iter().map(save_tree).collect()))
        }
        Body::Levels(Levels {
            levels,
            variance,
            repeats,
        }) => v1::Body::Levels {
            levels: levels.iter().map(save_level).collect(),
            variance: *variance,
            repeats: *repeats,
        },
    };
    v1::Term {
        inputs: save_inputs(&term.inputs),
        missing_input: term.missing_input.map(|input| input as u8),
        body,
    }
}

fn load_term(saved: v1::Term, role: Role, inputs: usize) -> Result<Term> {
    let load_level = |saved: &v1::Level| {
        let [weight, mean, effect] = array(&saved.numbers, "a level")?;
        intact(weight > 0.0, "a level's weight")?;
        Ok((
            saved.key,
            Level {
                weight,
                mean,
                effect,
                era: saved.era,
            },
        ))
    };
    let body = match saved.body {
        v1::Body::Forest(saved_trees) => {
            intact(
                !saved_trees.is_empty() && !saved.inputs.is_empty(),
                "a forest",
            )?;
            let mut forest = Forest::new(saved.inputs.len(), role != Role::Steady, 0, 0.0);
            with_trees!(&mut forest, trees => *trees = saved_trees.iter().map(load_tree).collect::<Result<_>>()?);
            Body::Forest(forest)
        }
        v1::Body::Levels {
            levels,
            variance,
            repeats,
        } => Body::Levels(Levels {
            levels: levels.iter().map(load_level).collect::<Result<_>>()?,
            variance: within(variance, f64::MIN..=f64::MAX, "the levels' variance")?,
            repeats: within(repeats, 0.0..=f64::MAX, "the levels' rows")?,
        }),
    };
    let missing_input = load_inputs(saved.missing_input.as_slice(), inputs)?.pop();
    Ok(Term {
        missing_input,
        ..Term::new(load_inputs(&saved.inputs, inputs)?, body)
    })
}

fn save_tree<const D: usize, const P: usize, const M: usize>(tree: &Tree<D, P, M>) -> v1::Tree {
    let save_cell = |cell: &Cell<D, P, M>| {
        let terms = cell
            .polynomial
            .iter()
            .rposition(|term| term.to_bits() != 0)
            .map_or(0, |last| last + 1);
        v1::Cell {
            split: cell.split.as_ref().map(|split| v1::Split {
                axis: split.axis as u8,
                halves: split.halves.each_ref().map(Option::is_some),
                retired: cell.retired,
                stop: cell.stop,
                early: [split.early.fit, split.early.penalty],
            }),
            degree: cell.degree as u8,
            era: cell.era,
            numbers: [
                cell.cost.fit,
                cell.cost.penalty,
                cell.unfitted,
                cell.rows,
                cell.origin,
                cell.squares,
            ],
            extent: cell.extent.to_vec(),
            curvature: cell.curvature.to_vec(),
            polynomial: cell.polynomial[..terms].to_vec(),
            cross: cell.cross.to_vec(),
            moments: cell.moments.to_vec(),
        }
    };
    v1::Tree {
        centre: tree.region.centre.to_vec(),
        radius: tree.region.radius.to_vec(),
        cells: tree.cells().map(save_cell).collect(),
    }
}

fn load_tree<const D: usize, const P: usize, const M: usize>(
    saved: &v1::Tree,
) -> Result<Tree<D, P, M>> {
    let region = Region::new(
        array(&saved.centre, "a tree's box")?,
        array(&saved.radius, "a tree's box")?,
    );
    let placed = |(centre, radius): (&f64, &f64)| {
        ROOT_RADIUS.contains(radius) && centre.abs() <= radius + 1.0
    };
    intact(
        region.centre.iter().zip(&region.radius).all(placed),
        "a tree's box",
    )?;
    let mut cells = saved.cells.iter();
    let root = (!saved.cells.is_empty())
        .then(|| load_branch(&mut cells, 0))
        .transpose()?;
    intact(cells.next().is_none(), "a tree's shape")?;
    Ok(Tree { region, root })
}

fn load_branch<const D: usize, const P: usize, const M: usize>(
    cells: &mut std::slice::Iter<v1::Cell>,
    depth: usize,
) -> Result<Box<Cell<D, P, M>>> {
    let saved = cells
        .next()
        .filter(|_| depth <= MAX_DEPTH)
        .ok_or(Error::Damaged("a tree's shape"))?;
    let mut cell = load_cell(saved)?;
    if let Some(split) = &saved.split {
        let ([fit, penalty], axis) = (
            array(&split.early, "a cell's cost")?,
            usize::from(split.axis),
        );
        intact(axis < D, "a cell's axis")?;
        let mut halves = [None, None];
        for (half, exists) in halves.iter_mut().zip(split.halves) {
            *half = exists.then(|| load_branch(cells, depth + 1)).transpose()?;
        }
        cell.split = Some(Split {
            axis,
            halves,
            early: Cost { fit, penalty },
        });
        (cell.stop, cell.retired) = (
            within(split.stop, 0.0..=1.0, "a cell's weight")?,
            split.retired,
        );
    }
    Ok(cell)
}

/// Kept out of the recursion, whose frames stay small.
#[inline(never)]
fn load_cell<const D: usize, const P: usize, const M: usize>(
    saved: &v1::Cell,
) -> Result<Box<Cell<D, P, M>>> {
    let [fit, penalty, unfitted, rows, origin, squares] = array(&saved.numbers, "a cell's sums")?;
    finite(saved.extent.as_flattened(), "a cell's extent")?;
    let mut polynomial = saved.polynomial.clone();
    polynomial.resize(polynomial.len().max(P), 0.0);
    let cell = Box::new(Cell {
        split: None,
        stop: 1.0,
        retired: false,
        extent: saved.extent[..]
            .try_into()
            .map_err(|_| Error::Damaged("a cell's extent"))?,
        polynomial: array(&polynomial, "a cell's polynomial")?,
        degree: usize::from(saved.degree),
        curvature: array(&saved.curvature, "a cell's bend")?,
        cost: Cost { fit, penalty },
        unfitted,
        rows,
        era: saved.era,
        origin,
        squares,
        cross: array(&saved.cross, "a cell's sums")?,
        moments: array(&saved.moments, "a cell's sums")?,
    });
    intact(cell.weight() > 0.0 && rows >= 0.0, "a cell's rows")?;
    Ok(cell)
}
