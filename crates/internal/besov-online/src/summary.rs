//! What a learner has found, to be read back.

use crate::learner::Experts;
use crate::model::term::Body;
use crate::noise::MEAN_SIZE;
use crate::{Error, Learner};

/// What a [`Learner`] has found so far, in the user's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The experts' names and present weights, which sum to 1.
    pub weights: Vec<(&'static str, f64)>,
    /// The standard deviation of the latest rows' noise, at weight 1.
    pub noise: f64,
    /// The root of the weighted mean squared error of all predictions, each made before its row was learnt.
    pub error: f64,
    /// The typical size past which a residual of weight 1 is now clipped, if any is.
    pub clipping: Option<f64>,
    /// The outliers: rows so far from their prediction that they were given next to no weight.
    pub wild_rows: u64,
    /// The function is a sum of terms. These are the inputs of each.
    pub terms: Vec<Vec<usize>>,
    /// The smallest detail that carries weight spans about `2^-depth` of an input's range.
    pub depth: u32,
    /// The range of each input, or `None` if it has always been missing.
    pub ranges: Vec<Option<(f64, f64)>>,
}

impl Learner {
    /// What the learner has found so far. This visits its cells, so it costs more than a row.
    ///
    /// # Errors
    /// Nothing has been learnt.
    pub fn summary(&self) -> Result<Summary, Error> {
        let Experts {
            trees,
            series,
            pool,
            ranges,
            mean_loss,
            ..
        } = self.experts()?;
        let series_awake = series.is_some() && pool.series_cusum.is_significant();
        let [all_trees, series, guard] = pool.weights([true, series_awake, pool.guard_awake]);
        let [steady, drifting] = trees.weights();
        let (scaling, model, size) = (&trees.scaling, &trees.models[0], trees.noise.size);
        let in_units =
            |standard: f64| (scaling.unit * scaling.weight.sqrt() * standard).min(f64::MAX);
        // The steady model's estimate rests on more rows, but counts drift as noise.
        let noise = if steady > drifting {
            model.noise.sqrt()
        } else {
            size / MEAN_SIZE
        };
        let terms = || {
            model
                .terms
                .iter()
                .filter(|term| term.missing_input.is_none())
        };
        let depths = terms().filter_map(|term| match &term.body {
            Body::Forest(forest) => Some(forest.depth(term.spans(&scaling.axes))),
            Body::Levels(_) => None,
        });
        let margin = trees.noise.clipping.best_margin();
        Ok(Summary {
            weights: vec![
                ("trees, steady", all_trees * steady),
                ("trees, drifting", all_trees * drifting),
                ("wavelet series", series),
                ("guard", guard),
            ],
            noise: in_units(noise),
            error: mean_loss.abs().sqrt(),
            clipping: margin.is_finite().then(|| in_units(margin * size)),
            wild_rows: trees.noise.wild_rows,
            terms: terms().map(|term| term.inputs.clone()).collect(),
            depth: depths.max().unwrap_or(0),
            ranges: ranges.clone(),
        })
    }
}
