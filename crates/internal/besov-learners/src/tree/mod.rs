//! Tree experts: polynomials on the cells of shifted dyadic trees, weighted by how well they explain the rows.

mod axis;
mod cell;
mod coarsen;
mod collapse;
mod condense;
mod grow;
mod monomials;
mod prior;
mod regression;
mod windows;

use self::cell::{Cell, Row};
use self::collapse::collapse;
use self::grow::Grower;
use self::prior::{Lanes, NAMES, Prior, SPARSE, VARIANTS, only_variant};
pub(crate) use self::windows::local_variances;
use crate::expert::Expert;
use crate::sample::Sample;
use besov_curve::Curve;

/// The shifted trees of a rough fit. Counts are odd: see [`Cell::root`].
const FEW_TREES: usize = 3;
/// The trees of a fit made for cross-validation. From `MANY_ROWS` on, `FEW_TREES` are enough.
const VALIDATION_TREES: usize = 5;
const MANY_ROWS: usize = 1 << 17;
/// The memory for all the curves of one fit. Without noise, a tree would otherwise have a leaf for every few rows.
const BYTES_PER_ROW: usize = 96;
const LEAST_BYTES: usize = 16 << 20;

/// Experts that are sharp at jumps and spikes, for up to three inputs.
///
/// Each averages, over several shifted dyadic trees, over all ways to prune a tree and over the
/// degree of the polynomial in each cell. They differ in what they penalise for detail.
///
/// ```
/// use besov_learners::{Expert, Sample, TreeExperts};
///
/// let x: Vec<f64> = (0..200).map(|i| f64::from(i) / 199.0).collect();
/// let y = x.iter().map(|&x| f64::from(x > 0.39)).collect();
/// let curves = TreeExperts::new().learn(&Sample::new(1, x, y)?);
/// assert_eq!(TreeExperts::new().names()[2], "trees, steps");
/// assert!(curves[2].at(&[0.385]) < 0.01 && curves[2].at(&[0.395]) > 0.99);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TreeExperts {}

impl TreeExperts {
    /// The tree experts of the standard pool.
    pub fn new() -> Self {
        Self {}
    }

    /// A quick fit that shows only clear detail, with polynomials up to this degree.
    pub(crate) fn sketch(sample: &Sample, max_degree: usize) -> Curve {
        let curves = Self::forest(sample, FEW_TREES, max_degree, &[only_variant(SPARSE)]);
        Curve::blend(curves.into_iter().map(|curve| (1.0, curve)))
    }

    /// For each of `blends`, the mean over `count` trees of that blend of the variants.
    fn forest(sample: &Sample, count: usize, max_degree: usize, blends: &[Lanes]) -> Vec<Curve> {
        let prior = Prior::new(sample.dimension, max_degree);
        let trees = match sample.dimension {
            1 => curves(&prior, sample, &condense::rows(sample), count, blends),
            2 => curves::<2>(&prior, sample, &coarsen::rows(sample), count, blends),
            _ => curves::<3>(&prior, sample, &coarsen::rows(sample), count, blends),
        };
        let mut trees: Vec<_> = trees.into_iter().map(Vec::into_iter).collect();
        let mean = |_| {
            Curve::blend(
                trees
                    .iter_mut()
                    .flat_map(Iterator::next)
                    .map(|curve| (1.0 / count as f64, curve)),
            )
        };
        blends.iter().map(mean).collect()
    }
}

fn curves<const D: usize>(
    prior: &Prior,
    sample: &Sample,
    rows: &[Row<D>],
    count: usize,
    blends: &[Lanes],
) -> Vec<Vec<Curve>> {
    let bytes = (BYTES_PER_ROW * sample.len()).max(LEAST_BYTES) / (count * blends.len());
    besov_parallel::map(count, |index| {
        let root = Cell::root(index, count);
        let tree = Grower::grow(prior, sample.noise_variance, &mut rows.to_vec(), root);
        blends
            .iter()
            .map(|&weights| collapse(&tree, root, prior.max_degree, weights, bytes))
            .collect()
    })
}

impl Expert for TreeExperts {
    fn names(&self) -> Vec<String> {
        NAMES.map(String::from).into()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        if !self.accepts(sample) {
            return vec![Curve::constant(sample.mean()); VARIANTS];
        }
        let count = if sample.len() < MANY_ROWS {
            VALIDATION_TREES
        } else {
            FEW_TREES
        };
        Self::forest(
            sample,
            count,
            usize::MAX,
            &std::array::from_fn::<_, VARIANTS, _>(only_variant),
        )
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_surface()
    }

    /// This is the final fit, so it averages more trees than [`learn`](Self::learn).
    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        if !self.accepts(sample) {
            return Curve::constant(sample.mean() * weights.iter().sum::<f64>());
        }
        // Shifts must cover a plane or a volume, so surfaces get more trees while those are cheap.
        let count = match (sample.dimension, sample.len()) {
            (1, _) => 13,
            (_, ..20_000) => 21,
            (_, ..200_000) => 13,
            _ => 7,
        };
        let weights = std::array::from_fn(|v| weights.get(v).copied().unwrap_or(0.0));
        Self::forest(sample, count, usize::MAX, &[weights])
            .pop()
            .unwrap_or_default()
    }
}
