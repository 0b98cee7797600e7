//! One term of a model's sum.

use super::levels::{LEVEL_BYTES, Levels};
use crate::memory::Memory;
use crate::scaling::{Axis, Point};
use crate::tree::forest::Estimate;
use crate::tree::{Forest, MAX_DIMENSION, Update};

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Forest(Forest),
    /// The levels of the term's one input, or a single level if it has none.
    Levels(Levels),
}

/// A function of up to three inputs.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub inputs: Vec<usize>,
    /// If set, the term is zero but on the rows that lack this input.
    pub missing_input: Option<usize>,
    pub body: Body,
    /// Its value at the row being learnt.
    pub value: f64,
}

impl Term {
    pub fn new(inputs: Vec<usize>, body: Body) -> Self {
        Self {
            inputs,
            missing_input: None,
            body,
            value: 0.0,
        }
    }

    /// The memory that it holds, counted afresh.
    pub fn bytes(&self) -> i64 {
        /// The term itself, its spare room in a vector, its inputs, and a map's first node.
        const FIXED: i64 = 768;
        FIXED
            + match &self.body {
                Body::Forest(forest) => forest.bytes(),
                Body::Levels(levels) => LEVEL_BYTES * levels.levels.len() as i64,
            }
    }

    #[inline]
    fn gather(&self, default: f64, value: impl Fn(usize) -> f64) -> [f64; MAX_DIMENSION] {
        std::array::from_fn(|axis| self.inputs.get(axis).map_or(default, |&input| value(input)))
    }

    /// A bit for each of its axes whose input passes the test.
    #[inline]
    pub fn axes_where(&self, test: impl Fn(usize) -> bool) -> u32 {
        self.inputs
            .iter()
            .rev()
            .fold(0, |bits, &input| bits << 1 | u32::from(test(input)))
    }

    /// The span of each of its inputs so far.
    #[inline]
    pub fn spans(&self, axes: &[Axis]) -> [f64; MAX_DIMENSION] {
        self.gather(1.0, |input| axes[input].span())
    }

    #[inline]
    pub fn predict(&self, point: &Point) -> Estimate {
        if self
            .missing_input
            .is_some_and(|input| point.missing >> input & 1 == 0)
        {
            return Estimate::default();
        }
        let z = self.gather(0.0, |input| point.z[input]);
        match &self.body {
            Body::Forest(forest) => forest.predict(z),
            Body::Levels(levels) => Estimate {
                value: levels.predict(z[0]).unwrap_or(0.0),
                disagreement: 0.0,
            },
        }
    }

    /// Learns a row, unless one of its inputs was imputed. Returns whether its value there may have changed.
    #[inline]
    pub fn learn(
        &mut self,
        point: &Point,
        axes: &[Axis],
        update: &Update,
        memory: &mut Memory,
    ) -> bool {
        let lacks = |input: usize| point.missing >> input & 1 == 1;
        if !self
            .missing_input
            .map_or_else(|| !self.inputs.iter().any(|&input| lacks(input)), lacks)
        {
            return false;
        }
        let z = self.gather(0.0, |input| point.z[input]);
        let spans = self.spans(axes);
        match &mut self.body {
            Body::Forest(forest) => forest.learn(z, spans, update, memory),
            Body::Levels(levels) => {
                levels.learn(z[0], update, memory);
                true
            }
        }
    }
}
