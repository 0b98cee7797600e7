//! The plainest learners. The standard pool always has the first two, so that it never does clearly worse than they do.

use besov_learners::{Curve, Expert, Folds, RidgeExpert, Sample, Validation, sketch};

/// The weighted mean.
#[derive(Debug)]
pub(super) struct Constant;

impl Expert for Constant {
    fn names(&self) -> Vec<String> {
        vec!["constant".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        vec![Curve::constant(sample.mean())]
    }
}

/// Ridge regression, on curves and surfaces too.
#[derive(Debug)]
pub(super) struct Linear;

impl Expert for Linear {
    fn names(&self) -> Vec<String> {
        RidgeExpert::new().names()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        RidgeExpert::new().learn(sample)
    }

    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        (sample.len() > 1).then(|| RidgeExpert::new().validate(sample, folds))?
    }
}

/// A quick fit that shows only clear detail.
#[derive(Debug)]
pub(super) struct Sketch;

impl Expert for Sketch {
    fn names(&self) -> Vec<String> {
        vec!["sketch".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        vec![sketch(sample, usize::MAX)]
    }
}
