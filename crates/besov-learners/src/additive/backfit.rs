//! A sum of smooth terms, each refitted in turn to what the others leave.

use super::linear::{Linear, Slope};
use super::pairs::Screen;
use super::view::{Residuals, View};
use crate::gaussian_process::{Role, Smoother};
use crate::sample::Sample;
use besov_curve::Curve;

const MOST_PAIRS: usize = 24;
const MOST_SWEEPS: usize = 12;

/// A term in one or two inputs.
pub(super) struct Term {
    pub(super) inputs: Vec<usize>,
    pub(super) smoother: Smoother,
    pub(super) view: View,
    curve: Curve,
    /// The curve on the view's cells.
    pub(super) values: Vec<f64>,
}

impl Term {
    pub(super) fn new(sample: &Sample, inputs: &[usize], smoother: Smoother) -> Self {
        let view = View::new(sample, inputs);
        let values = vec![0.0; view.points().len() / inputs.len()];
        Self {
            inputs: inputs.to_vec(),
            smoother,
            view,
            curve: Curve::default(),
            values,
        }
    }

    /// Chooses the smoother anew. It stays flat unless another has `doubt` more log evidence.
    fn tune(&mut self, residuals: &mut Residuals, doubt: f64) {
        self.smoother = Smoother::tuned(
            &self.view.gather(residuals, &self.values),
            Role::Term { doubt },
        );
        self.update(residuals);
    }

    fn update(&mut self, residuals: &mut Residuals) {
        self.curve = if self.smoother.is_flat() {
            Curve::default()
        } else {
            self.smoother
                .fit(&self.view.gather(residuals, &self.values))
        };
        let values = self.curve.values(self.view.points(), self.inputs.len());
        self.view.replace(residuals, &self.values, &values);
        self.values = values;
    }
}

pub(super) struct Backfit<'a> {
    sample: &'a Sample,
    pub(super) linear: Linear,
    /// Those in one input come first.
    pub(super) terms: Vec<Term>,
    pub(super) residuals: Residuals<'a>,
}

impl<'a> Backfit<'a> {
    pub(super) fn new(sample: &'a Sample, slopes: Vec<Slope>, terms: Vec<Term>) -> Self {
        let residuals = Residuals {
            values: sample.y.clone(),
            weights: &sample.weights,
        };
        let mut backfit = Self {
            sample,
            linear: Linear::new(sample, slopes),
            terms,
            residuals,
        };
        backfit.settle();
        backfit
    }

    /// A term for each input on which the rows clearly depend, past a straight line.
    pub(super) fn main_effects(sample: &'a Sample) -> Self {
        let terms = (0..sample.dimension)
            .map(|input| Term::new(sample, &[input], Smoother::flat()))
            .collect();
        let mut backfit = Self::new(sample, Slope::candidates(sample), terms);
        backfit.tune();
        backfit
    }

    /// The log odds against a term in this many inputs: the more candidates, the more one may fit by luck.
    fn doubt(&self, inputs: usize) -> f64 {
        let dimension = self.sample.dimension as f64;
        match inputs {
            1 => 1.0 + dimension.ln(),
            _ => (dimension * (dimension - 1.0) / 2.0).ln() - 1.0,
        }
    }

    /// Chooses every term's smoothness again, now that the others leave less.
    pub(super) fn tune(&mut self) {
        self.linear.choose(&self.residuals);
        self.linear.update(&mut self.residuals);
        for index in 0..self.terms.len() {
            let doubt = self.doubt(self.terms[index].inputs.len());
            self.terms[index].tune(&mut self.residuals, doubt);
        }
        self.settle();
    }

    /// Tries the likeliest pairs that are not yet terms, and tells whether any was kept.
    pub(super) fn add_pairs(&mut self, screen: &Screen) -> bool {
        let (doubt, before) = (self.doubt(2), self.terms.len());
        let mut failures = 0;
        for (score, pair) in screen.ranked(&self.residuals) {
            if score < doubt.max(2.0)
                || failures == 3
                || self.terms.len() >= self.sample.dimension + MOST_PAIRS
            {
                break;
            }
            if self.terms.iter().any(|term| term.inputs == pair) {
                continue;
            }
            let mut term = Term::new(self.sample, &pair, Smoother::flat());
            term.smoother = Smoother::tuned(
                &term.view.gather(&self.residuals, &term.values),
                Role::Term { doubt },
            );
            if term.smoother.is_flat() {
                failures += 1;
            } else {
                term.update(&mut self.residuals);
                self.terms.push(term);
            }
        }
        self.terms.len() > before
    }

    /// Sweeps until the fit moves by much less than its own error.
    fn settle(&mut self) {
        for _ in 0..MOST_SWEEPS {
            let mut change = self.residuals.clone();
            self.linear.update(&mut self.residuals);
            for term in self
                .terms
                .iter_mut()
                .filter(|term| !term.smoother.is_flat())
            {
                term.update(&mut self.residuals);
            }
            change
                .values
                .iter_mut()
                .zip(&self.residuals.values)
                .for_each(|(old, new)| *old -= new);
            if change.variance() * self.sample.len() as f64
                <= 0.1 * (1 + self.terms.len()) as f64 * self.residuals.variance()
            {
                break;
            }
        }
    }

    /// Every piece of the sum: its inputs, and a curve in that many coordinates.
    pub(super) fn pieces(&self) -> Vec<(&[usize], Curve)> {
        let terms = self
            .terms
            .iter()
            .map(|term| (&term.inputs[..], term.curve.clone()));
        self.linear.curves().chain(terms).collect()
    }

    pub(super) fn curve(&self) -> Curve {
        let pieces = self
            .pieces()
            .into_iter()
            .map(|(inputs, curve)| (1.0, curve.reading(inputs)));
        Curve::blend(pieces.chain([(self.linear.constant(), Curve::constant(1.0))])).compact()
    }
}
