//! A sum of smooth terms, each refitted in turn to what the others leave.

use super::factors::Factor;
use super::pairs::Screen;
use super::slopes::{Linear, Slope};
use super::view::{Residuals, View};
use crate::gaussian_process::{Role, Smoother};
use crate::sample::Sample;
use crate::statistics::range;
use besov_curve::Curve;

const MOST_PAIRS: usize = 12;
/// On a table, boosting takes up weak interactions more safely and far sooner. So a pair must gain this
/// much more log evidence, and this much for each row, which is about 1% of the residuals' variance.
const TABLE_DOUBT: f64 = 6.0;
const TABLE_DOUBT_PER_ROW: f64 = 0.005;
const MOST_SWEEPS: usize = 12;

/// How a term in one or two inputs is fitted.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) inputs: Vec<usize>,
    pub(super) smoother: Smoother,
}

pub(super) struct Term {
    pub(super) choice: Choice,
    pub(super) view: View,
    curve: Curve,
    /// The curve on the view's cells.
    pub(super) values: Vec<f64>,
}

impl Term {
    pub(super) fn new(sample: &Sample, choice: Choice) -> Self {
        let view = View::new(sample, &choice.inputs, choice.smoother.is_rough());
        Self {
            values: vec![0.0; view.points().len() / choice.inputs.len()],
            choice,
            view,
            curve: Curve::default(),
        }
    }

    fn flat(sample: &Sample, inputs: &[usize]) -> Self {
        let (inputs, smoother) = (inputs.to_vec(), Smoother::flat());
        Self::new(sample, Choice { inputs, smoother })
    }

    /// Chooses the smoother anew. It stays flat unless another has `doubt` more log evidence.
    fn tune(&mut self, residuals: &mut Residuals, doubt: f64) {
        let was_flat = self.choice.smoother.is_flat();
        let tamed = residuals.tamed();
        let role = Role::Term {
            doubt,
            pieces: self.view.pieces,
        };
        self.choice.smoother = Smoother::tuned(&self.view.gather(&tamed, &self.values), role);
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
                .fit(&self.view.gather(residuals, &self.values)),
        };
        let values = self
            .curve
            .values(self.view.points(), self.choice.inputs.len());
        self.view.replace(residuals, &self.values, &values);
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
        backfit.settle();
        backfit
    }

    /// A term for each input on which the rows clearly depend, past a straight line.
    pub(super) fn main_effects(sample: &'a Sample) -> Self {
        // Through two values, a straight line is all there is.
        let can_bend = |&input: &usize| {
            let (low, high) = range(sample.column(input));
            sample.levels(input).is_none() && sample.column(input).any(|x| low < x && x < high)
        };
        let terms = (0..sample.dimension)
            .filter(can_bend)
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

    /// The log odds against a term in this many inputs: the more candidates, the more one may fit by luck.
    fn doubt(&self, inputs: usize) -> f64 {
        let dimension = self.sample.dimension as f64;
        match inputs {
            1 => 1.0 + dimension.ln(),
            _ => {
                let margin = TABLE_DOUBT + TABLE_DOUBT_PER_ROW * self.sample.len() as f64;
                (dimension * (dimension - 1.0) / 2.0).ln() - 1.0
                    + if self.sample.is_table() { margin } else { 0.0 }
            }
        }
    }

    /// Chooses every term's smoothness again, now that the others leave less.
    pub(super) fn tune(&mut self) {
        self.linear.choose(&self.residuals);
        self.linear.update(&mut self.residuals);
        self.factors
            .iter_mut()
            .for_each(|factor| factor.update(&mut self.residuals, true));
        for index in 0..self.terms.len() {
            let doubt = self.doubt(self.terms[index].choice.inputs.len());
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
            term.tune(&mut self.residuals, doubt);
            if term.choice.smoother.is_flat() {
                failures += 1;
            } else {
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
