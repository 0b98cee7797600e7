//! One expert's turn: the wavelet coefficients of the working targets, each through its learner.

use std::borrow::Cow;

use ocl::{CoefficientLearner, Evidence};
use wavelets::Basis;

use super::lattice::{Interpolation, Lattice, MAX_INPUTS, Overlaps, WEYL_STEPS};
use crate::error::Error;

/// The largest bend: it stretches or squeezes the ends of an axis by this share.
const MOST_BEND: f64 = 0.4;
/// What the pilot's coefficients add to the expected energy of one: the same coefficient counts 1,
/// and these weights are shared among those beside it and among the other types at its place.
const NEIGHBOURS: f64 = 1.5;
const OTHER_TYPES: f64 = 0.3;

/// What an expert learns from, summed over the cells of every level up to that of `lattice`.
pub(super) struct Lesson<'a> {
    pub lattice: Lattice,
    /// The blend that was last played.
    pub pilot: &'a [Cow<'a, [f64]>],
    pub targets: Vec<Cow<'a, [f64]>>,
    pub precisions: Vec<Cow<'a, [f64]>>,
}

/// A smooth bend of each axis, `u + bend u (1 - u)`, which keeps the faces in place.
///
/// It moves the wavelets against the function, so the mean over many bends has no trace of their
/// grid, as in cycle spinning. Weyl's sequence spreads the bends of successive turns evenly.
fn bends(turn: u64) -> [f64; MAX_INPUTS] {
    WEYL_STEPS.map(|step| MOST_BEND * (2.0 * (turn as f64 * step).fract() - 1.0))
}

/// The function that an expert plays next, on the lesson's lattice, and the depth that it needs.
///
/// It opens a few levels more than `needed`, the depth of its last turn.
pub(super) fn refit(
    basis: &impl Basis,
    learner: &impl CoefficientLearner,
    lesson: &Lesson,
    turn: u64,
    needed: u32,
) -> Result<(Vec<f64>, u32), Error> {
    let (lattice, start) = (lesson.lattice, *basis.levels().start());
    let dimension = lattice.dimension;
    // It keeps a sixteenth of the cells, and 256, since it interpolates between them.
    let least = lattice
        .depth
        .saturating_sub(4 / dimension as u32)
        .max(8 / dimension as u32);
    let depth = (needed + 2u32.div_ceil(dimension as u32))
        .max(least)
        .min(lattice.depth);
    let own = lattice.at(depth.clamp(start, *basis.levels().end()));
    let source = lattice.at(lattice.depth.min(own.depth + 1));
    let bends = bends(turn).map(|bend| move |u: f64| u + bend * u * (1.0 - u));

    let volumes = vec![(lattice.cells() / source.cells()) as f64; source.cells()];
    let at = source.depth as usize;
    let sums = [
        &*lesson.targets[at],
        &lesson.pilot[at],
        &lesson.precisions[at],
        &volumes,
    ];
    let overlaps = bends.map(|bent| Overlaps(source, own, bent));
    let [targets, pilot, precisions, volumes] = source.map(own, &overlaps[..dimension], sums);
    let analyse = |mut steps: Vec<f64>| {
        steps
            .iter_mut()
            .zip(&volumes)
            .for_each(|(step, volume)| *step /= volume);
        basis.analyse_steps(start..own.depth, &steps)
    };
    let (mut coefficients, pilot) = (analyse(targets)?, analyse(pilot)?);
    let precisions = own.pyramid(precisions);

    let mut needed = start;
    for level in (start..own.depth).map(|depth| own.at(depth)) {
        let (cells, range) = (level.cells(), level.cells()..level.cells() << dimension);
        // An orthonormal function's square is `cells` over its own cell, and a smooth one reaches into the next.
        let spill = if basis.regularity() > 1 {
            cells as f64 / 4.0
        } else {
            0.0
        };
        let within = &precisions[level.depth as usize];
        let mut precisions: Vec<f64> = within
            .iter()
            .map(|sum| sum * (cells as f64 - 2.0 * spill))
            .collect();
        level.add_neighbours(&mut precisions, spill / dimension as f64, within);

        let squares: Vec<f64> = pilot[range.clone()]
            .iter()
            .map(|value| value * value)
            .collect();
        let energies = expected_energies(level, &squares);
        // The sparser the level, the more of a weak energy is noise that the pilot has followed.
        let clear = |squares: &[f64]| {
            squares
                .iter()
                .zip(&precisions)
                .filter(|&(square, precision)| square * precision > 2.0)
                .count()
        };
        let active: usize = squares.chunks_exact(cells).map(clear).sum();
        let doubt = 0.7 * (squares.len() as f64 / (1 + active) as f64).ln().max(0.0) + 1e-9;

        let types = coefficients[range].chunks_exact_mut(cells);
        for (values, energies) in types.zip(energies.chunks_exact(cells)) {
            for ((value, energy), &precision) in values.iter_mut().zip(energies).zip(&precisions) {
                let signal = energy * precision;
                let expected = energy * signal / (signal + doubt);
                *value =
                    learner.estimate(Evidence::new(*value, precision), expected, squares.len());
                if *value * *value * precision > 1.0 {
                    needed = level.depth + 1;
                }
            }
        }
    }
    let means = basis.cell_means(start..own.depth, &coefficients)?;
    let back = bends.map(|bent| Interpolation(own, lattice, bent));
    let [values] = own.map(lattice, &back[..dimension], [&means]);
    Ok((values, needed))
}

/// The square to expect of each wavelet coefficient of a level, from those of the pilot: large ones come together.
fn expected_energies(level: Lattice, pilot: &[f64]) -> Vec<f64> {
    let (cells, mut energies) = (level.cells(), pilot.to_vec());
    level.add_neighbours(
        &mut energies,
        NEIGHBOURS / (2 * level.dimension) as f64,
        pilot,
    );
    let share = OTHER_TYPES / (pilot.len() / cells) as f64;
    for (kind, energies) in energies.chunks_exact_mut(cells).enumerate() {
        for (_, squares) in pilot
            .chunks_exact(cells)
            .enumerate()
            .filter(|other| other.0 != kind)
        {
            energies
                .iter_mut()
                .zip(squares)
                .for_each(|(energy, square)| *energy += share * square);
        }
    }
    energies
}
