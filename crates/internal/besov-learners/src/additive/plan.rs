//! Which terms a sum has, and how each is to be fitted.

use besov_curve::Curve;

use super::backfit::{Backfit, Choice, Term};
use super::factors::Factor;
use super::pairs::Screen;
use super::sharpen::{self, Shares, sharpen};
use super::slopes::Slope;
use crate::sample::Sample;
use crate::screening;

/// Terms are chosen on at most this many rows, among at most this many coordinates.
const MOST_ROWS: usize = 1 << 17;
const MOST_COORDINATES: usize = 48;
/// The rounds of the search for pairs, each on the residuals of the last.
const ROUNDS: usize = 4;
/// A surface is taken not to be additive if the residual variance is this many times that of the noise.
const MISFIT: f64 = 1.5;

#[derive(Clone, Debug)]
pub(super) struct Plan {
    coordinates: Vec<usize>,
    slopes: Vec<Slope>,
    factors: Vec<(usize, f64)>,
    terms: Vec<(Choice, Option<Shares>)>,
}

impl Plan {
    pub(super) fn new(sample: &Sample) -> Self {
        let (is_table, coordinates) = (
            sample.is_table(),
            screening::relevant(sample, MOST_COORDINATES),
        );
        let sample = &sample
            .thinned(if is_table { MOST_ROWS } else { MOST_ROWS / 8 })
            .project(&coordinates);
        let mut backfit = Backfit::main_effects(sample);
        // With two inputs, a term in both is the whole surface, which other experts fit.
        let screen = (sample.dimension > 2).then(|| Screen::new(sample));
        for round in 0..ROUNDS {
            let grew = screen
                .as_ref()
                .is_some_and(|screen| backfit.add_pairs(screen));
            if !is_table && backfit.residuals.variance() > MISFIT * sample.noise_variance {
                // The function is not additive, so no more time is spent on it.
                backfit.terms.clear();
                break;
            }
            if !grew && round > usize::from(is_table) {
                break;
            }
            backfit.tune();
        }
        backfit.terms.retain(|term| !term.choice.smoother.is_flat());
        let mut terms = Vec::new();
        sharpen(&backfit, |index, sample, whole| {
            let term = &backfit.terms[index];
            let shares = sharpen::shares(term, sample, whole);
            terms.push((term.choice.clone(), shares.clone()));
            shares
        });
        Self {
            coordinates,
            slopes: backfit.linear.chosen(),
            factors: backfit.factors.iter().filter_map(Factor::chosen).collect(),
            terms,
        }
    }

    /// Whether screening kept every coordinate.
    pub(super) fn reads_all(&self, sample: &Sample) -> bool {
        self.coordinates.len() == sample.dimension
    }

    /// The number of coordinates that it judged, and of the slopes, categories and smooth terms that it took.
    pub(super) fn choices(&self) -> usize {
        self.coordinates.len() + self.slopes.len() + self.factors.len() + self.terms.len()
    }

    pub(super) fn fit(&self, sample: &Sample) -> Curve {
        let projected = (!self.reads_all(sample)).then(|| sample.project(&self.coordinates));
        let sample = projected.as_ref().unwrap_or(sample);
        let terms = besov_parallel::map(self.terms.len(), |i| {
            Term::new(sample, self.terms[i].0.clone())
        });
        let factor =
            |&(coordinate, variance): &(usize, f64)| Factor::new(sample, coordinate, variance);
        let backfit = Backfit::new(
            sample,
            self.slopes.clone(),
            self.factors.iter().filter_map(factor).collect(),
            terms,
        );
        let correction = sharpen(&backfit, |index, _, _| self.terms[index].1.clone());
        Curve::blend([(1.0, backfit.curve()), (1.0, correction)])
            .compact()
            .reading(&self.coordinates)
    }
}

/// A quick sum of smooth terms in one input each.
pub(crate) fn main_effects(sample: &Sample) -> Curve {
    let sample = sample.thinned(1 << 13);
    let coordinates = screening::relevant(&sample, MOST_COORDINATES / 4);
    Backfit::main_effects(&sample.project(&coordinates))
        .curve()
        .reading(&coordinates)
}
