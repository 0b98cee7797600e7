//! The mean of a mixed model: a sum of products of simple factors, as features with a prior variance for each.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::ridge::Belief;

/// The cosines span this much more than the unit interval at each end, so that its ends are not mirrors.
const MARGIN: f64 = 0.3;
/// The spectrum falls at least with this power, as that of a cubic spline. Rougher is left to the noise.
const LEAST_POWER: f64 = 2.0;
/// The prior on the log variance of the slopes and levels, and on the log of the power above the least.
const COMMON_BELIEFS: [Belief; 2] = [(0.0, 8.0), (1.5, 1.5)];
/// The prior on each term's log height and log length.
const TERM_BELIEFS: [Belief; 2] = [(0.0, 8.0), (-1.2, 1.0)];
/// The first length, times the number of cosines.
const FIRST_LENGTH: f64 = 4.0;

/// Some functions of one coordinate.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Factor {
    Slope,
    /// An indicator for each of the first `count` of so many `levels`.
    Levels {
        count: usize,
        levels: usize,
    },
    /// A jump after this value.
    Step(f64),
    /// The first `count` cosines: of the coordinate, or of its rank among some `quantiles` if there are any.
    Cosines {
        count: usize,
        quantiles: Arc<[f64]>,
    },
}

impl Factor {
    /// The most cosines that have no wave shorter than `span`.
    pub(super) fn cosines_over(span: f64) -> usize {
        (2.0 * (1.0 + 2.0 * MARGIN) / span) as usize
    }

    pub(super) fn size(&self) -> usize {
        match *self {
            Self::Slope | Self::Step(_) => 1,
            Self::Levels { count, .. } | Self::Cosines { count, .. } => count,
        }
    }

    fn extend(&self, x: f64, values: &mut Vec<f64>) {
        match self {
            Self::Slope => values.push(2.0 * x - 1.0),
            Self::Step(at) => values.push(f64::from(x > *at) - 0.5),
            Self::Levels { count, levels } => {
                let level = (x * *levels as f64) as usize;
                values.extend((0..*count).map(|each| f64::from(each == level)));
            }
            Self::Cosines { count, quantiles } => {
                let first = (PI * (rank(quantiles, x) + MARGIN) / (1.0 + 2.0 * MARGIN)).cos();
                // Chebyshev's recurrence.
                let pairs = std::iter::successors(Some((1.0, first)), |&(last, next)| {
                    Some((next, 2.0 * first * next - last))
                });
                values.extend(pairs.take(*count).map(|pair| pair.1));
            }
        }
    }
}

/// The place of `x` among increasing quantiles, from 0 to 1, or `x` itself if there are none.
fn rank(quantiles: &[f64], x: f64) -> f64 {
    let [_, inner @ .., _] = quantiles else {
        return x;
    };
    let piece = inner.partition_point(|&quantile| quantile <= x);
    let share = (x - quantiles[piece]) / (quantiles[piece + 1] - quantiles[piece]);
    (piece as f64 + share) / (quantiles.len() - 1) as f64
}

/// The tensor product of some factors, each with its coordinate, in the order of those.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term(pub(super) Vec<(usize, Factor)>);

impl Term {
    pub(super) fn size(&self) -> usize {
        self.0.iter().map(|pair| pair.1.size()).product()
    }

    pub(super) fn is_jump(&self) -> bool {
        matches!(self.0[..], [(_, Factor::Step(_))])
    }

    /// Appends the features of a point.
    pub(super) fn extend(&self, point: &[f64], values: &mut Vec<f64>) {
        self.product(
            values,
            1.0,
            |a, b| a * b,
            |(c, factor), values| factor.extend(point[*c], values),
        );
    }

    /// Appends the log of each feature's prior variance at height 1: a Matérn spectrum of this length and power.
    pub(super) fn spectrum(&self, length: f64, power: f64, logs: &mut Vec<f64>) {
        let turn = length * PI / (1.0 + 2.0 * MARGIN);
        self.product(
            logs,
            0.0,
            |a, b| a + b,
            |(_, factor), logs| {
                let is_smooth = f64::from(matches!(factor, Factor::Cosines { .. }));
                let log =
                    |k: usize| -is_smooth * power * ((turn * k as f64).powi(2) / power).ln_1p();
                logs.extend((1..=factor.size()).map(log));
            },
        );
    }

    /// A length at which all the cosines have some weight.
    pub(super) fn first_length(&self) -> f64 {
        let counts = self.0.iter().map(|pair| match pair.1 {
            Factor::Cosines { count, .. } => count,
            _ => 1,
        });
        (FIRST_LENGTH / counts.max().unwrap_or(1) as f64).min(TERM_BELIEFS[1].0.exp())
    }

    /// Appends what `join` makes of each choice of one value from every factor.
    fn product(
        &self,
        values: &mut Vec<f64>,
        unit: f64,
        join: impl Fn(f64, f64) -> f64,
        extend: impl Fn(&(usize, Factor), &mut Vec<f64>),
    ) {
        if let [only] = &self.0[..] {
            return extend(only, values);
        }
        let start = values.len();
        values.push(unit);
        for factor in &self.0 {
            let middle = values.len();
            extend(factor, values);
            let end = values.len();
            for i in start..middle {
                (middle..end).for_each(|j| values.push(join(values[i], values[j])));
            }
            values.drain(start..end);
        }
    }
}

/// A constant, a linear part, and terms that each have a height and a length of their own.
#[derive(Clone, Debug)]
pub(super) struct Terms {
    /// The slope or the levels of every coordinate, which share one prior variance.
    pub(super) linear: Vec<Term>,
    pub(super) list: Vec<Term>,
    /// The log variance of the constant, which says next to nothing of it.
    vague: f64,
    pub(super) parameters: Vec<f64>,
}

impl Terms {
    pub(super) fn new(linear: Vec<Term>, noise_variance: f64) -> Self {
        Self {
            linear,
            list: Vec::new(),
            vague: -noise_variance.ln(),
            parameters: vec![0.0, COMMON_BELIEFS[1].0],
        }
    }

    /// With one more term, at this log height.
    pub(super) fn with(mut self, term: Term, height: f64) -> Self {
        self.parameters.extend([height, term.first_length().ln()]);
        self.list.push(term);
        self
    }

    pub(super) fn without(mut self, index: usize) -> Self {
        self.list.remove(index);
        self.parameters.drain(2 * index + 2..2 * index + 4);
        self
    }

    pub(super) fn beliefs(&self) -> Vec<Belief> {
        [&COMMON_BELIEFS[..], &TERM_BELIEFS.repeat(self.list.len())].concat()
    }

    pub(super) fn size(&self) -> usize {
        let terms = self.linear.iter().chain(&self.list);
        1 + terms.map(Term::size).sum::<usize>()
    }

    pub(super) fn log_variances(&self, parameters: &[f64]) -> Vec<f64> {
        let mut logs = vec![parameters[0]; 1 + self.linear.iter().map(Term::size).sum::<usize>()];
        logs[0] = self.vague;
        for (term, own) in self.list.iter().zip(parameters[2..].chunks_exact(2)) {
            let start = logs.len();
            term.spectrum(own[1].exp(), LEAST_POWER + parameters[1].exp(), &mut logs);
            logs[start..].iter_mut().for_each(|log| *log += own[0]);
        }
        logs
    }

    /// Appends the features of a point.
    pub(super) fn extend(&self, point: &[f64], values: &mut Vec<f64>) {
        values.push(1.0);
        for term in self.linear.iter().chain(&self.list) {
            term.extend(point, values);
        }
    }
}
