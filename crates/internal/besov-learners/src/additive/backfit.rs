//! Backfitting: each smooth term in turn is refitted to its partial residuals.

use super::binned::{Binned, Residuals};
use super::factors::Factor;
use super::pairs::Screen;
use super::slopes::{Linear, Slope};
use crate::gaussian_process::{Role, Smoother};
use crate::sample::Sample;
use crate::statistics::range;
use besov_curve::Curve;

const MOST_PAIRS: usize = 12;
/// On a table, boosting fits weak interactions with less risk and in less time. So a pair must gain this much more log
/// evidence, plus this much per row, which amounts to about 1% of the residual variance.
const TABLE_PENALTY: f64 = 6.0;
const TABLE_PENALTY_PER_ROW: f64 = 0.005;
const MOST_SWEEPS: usize = 12;

/// How a term in one or two inputs is fitted.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) inputs: Vec<usize>,
    pub(super) smoother: Smoother,
}

pub(super) struct Term {
    pub(super) choice: Choice,
    pub(super) binned: Binned,
    curve: Curve,
    /// The curve's value on each cell.
    pub(super) values: Vec<f64>,
}

impl Term {
    pub(super) fn new(sample: &Sample, choice: Choice) -> Self {
        let binned = Binned::new(sample, &choice.inputs, choice.smoother.is_rough());
        Self {
            values: vec![0.0; binned.points().len() / choice.inputs.len()],
            choice,
            binned,
            curve: Curve::default(),
        }
    }

    fn flat(sample: &Sample, inputs: &[usize]) -> Self {
        let (inputs, smoother) = (inputs.to_vec(), Smoother::flat());
        Self::new(sample, Choice { inputs, smoother })
    }

    /// Chooses the smoother anew. It stays flat unless another has `penalty` more log evidence.
    fn tune(&mut self, residuals: &mut Residuals, penalty: f64) {
        let was_flat = self.choice.smoother.is_flat();
        let winsorised = residuals.winsorised();
        let role = Role::Term {
            penalty,
            pieces: self.binned.pieces,
        };
        self.choice.smoother =
            Smoother::tuned(&self.binned.gather(&winsorised, &self.values), role);
        if !(was_flat && self.choice.smoother.is_flat()) {
            self.update(residuals);
        }
    }

    fn update(&mut self, residuals: &mut Residuals) {
        self.curve = match self.choice.smoother.is_flat() {
            true => Curve::default(),
            false => self
                .choice
                .smoother
                .fit(&self.binned.gather(residuals, &self.values)),
        };
        let values = self
            .curve
            .values(self.binned.points(), self.choice.inputs.len());
        self.binned.replace(residuals, &self.values, &values);
        self.values = values;
    }
}

pub(super) struct Backfit<'a> {
    sample: &'a Sample,
    pub(super) linear: Linear,
    pub(super) factors: Vec<Factor>,
    /// Those in one input come first.
    pub(super) terms: Vec<Term>,
    pub(super) residuals: Residuals<'a>,
}

impl<'a> Backfit<'a> {
    pub(super) fn new(
        sample: &'a Sample,
        slopes: Vec<Slope>,
        factors: Vec<Factor>,
        terms: Vec<Term>,
    ) -> Self {
        let residuals = Residuals {
            values: sample.y.clone(),
            weights: &sample.weights,
        };
        let mut backfit = Self {
            sample,
            linear: Linear::new(sample, slopes),
            factors,
            terms,
            residuals,
        };
        backfit.converge();
        backfit
    }

    /// A term for each input on which the rows clearly depend, past a straight line.
    pub(super) fn main_effects(sample: &'a Sample) -> Self {
        // Through two values, a straight line is all there is.
        let can_curve = |&input: &usize| {
            let (low, high) = range(sample.column(input));
            sample.levels(input).is_none() && sample.column(input).any(|x| low < x && x < high)
        };
        let terms = (0..sample.dimension)
            .filter(can_curve)
            .map(|input| Term::flat(sample, &[input]));
        let factors = (0..sample.dimension).filter_map(|input| Factor::new(sample, input, 0.0));
        let mut backfit = Self::new(
            sample,
            Slope::candidates(sample),
            factors.collect(),
            terms.collect(),
        );
        backfit.tune();
        backfit
    }

    /// The log prior odds against a term in this many inputs. They grow with the number of candidates, to correct for
    /// multiple comparisons.
    fn penalty(&self, inputs: usize) -> f64 {
        let dimension = self.sample.dimension as f64;
        match inputs {
            1 => 1.0 + dimension.ln(),
            _ => {
                let margin = TABLE_PENALTY + TABLE_PENALTY_PER_ROW * self.sample.len() as f64;
                (dimension * (dimension - 1.0) / 2.0).ln() - 1.0
                    + if self.sample.is_table() { margin } else { 0.0 }
            }
        }
    }

    /// Chooses every term's smoothness again, on its present partial residuals.
    pub(super) fn tune(&mut self) {
        self.linear.choose(&self.residuals);
        self.linear.update(&mut self.residuals);
        self.factors
            .iter_mut()
            .for_each(|factor| factor.update(&mut self.residuals, true));
        for index in 0..self.terms.len() {
            let penalty = self.penalty(self.terms[index].choice.inputs.len());
            self.terms[index].tune(&mut self.residuals, penalty);
        }
        self.converge();
    }

    /// Tries the likeliest pairs that are not yet terms, and tells whether any was kept.
    pub(super) fn add_pairs(&mut self, screen: &Screen) -> bool {
        let (penalty, before) = (self.penalty(2), self.terms.len());
        let mut failures = 0;
        for (score, pair) in screen.ranked(&self.residuals) {
            if score < penalty.max(2.0)
                || failures == 3
                || self
                    .terms
                    .iter()
                    .filter(|term| term.choice.inputs.len() == 2)
                    .count()
                    >= MOST_PAIRS
            {
                break;
            }
            if self.terms.iter().any(|term| term.choice.inputs == pair) {
                continue;
            }
            let mut term = Term::flat(self.sample, &pair);
            term.tune(&mut self.residuals, penalty);
            if term.choice.smoother.is_flat() {
                failures += 1;
            } else {
                self.terms.push(term);
            }
        }
        self.terms.len() > before
    }

    /// Repeats the backfitting sweep until it moves the fit by much less than the standard error of the fit.
    fn converge(&mut self) {
        for _ in 0..MOST_SWEEPS {
            let mut change = self.residuals.clone();
            self.linear.update(&mut self.residuals);
            self.factors
                .iter_mut()
                .for_each(|factor| factor.update(&mut self.residuals, false));
            for term in self
                .terms
                .iter_mut()
                .filter(|term| !term.choice.smoother.is_flat())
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

    /// Every smooth piece of the sum: its inputs, and a curve in that many coordinates.
    pub(super) fn pieces(&self) -> Vec<(&[usize], Curve)> {
        let terms = self
            .terms
            .iter()
            .map(|term| (&term.choice.inputs[..], term.curve.clone()));
        self.linear.curves().chain(terms).collect()
    }

    pub(super) fn curve(&self) -> Curve {
        let pieces = self
            .pieces()
            .into_iter()
            .map(|(inputs, curve)| (1.0, curve.reading(inputs)));
        Curve::blend(
            pieces
                .chain(self.factors.iter().filter_map(Factor::curve))
                .chain([(self.linear.constant(), Curve::constant(1.0))]),
        )
        .compact()
    }
}
