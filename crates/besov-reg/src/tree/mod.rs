//! Tree experts: polynomials on the cells of shifted dyadic trees, weighted by how well they explain the rows.

mod cell;
mod collapse;
mod grow;
mod monomials;
mod regression;

use self::cell::{Cell, Row};
use self::collapse::collapse;
use self::grow::{Grower, Tree};
use self::monomials::Monomials;
use self::regression::Regression;
use crate::{Curve, Expert, MAX_TENSOR_INPUTS, Sample, parallel, tune};

/// The variants share the trees' sums, and differ in what they charge for detail.
pub(crate) const VARIANTS: usize = 4;
type Lanes = [f64; VARIANTS];

#[derive(Clone, Debug)]
struct Prior {
    max_degree: usize,
    trust: Lanes,
    cost: [Lanes; 10],
    split: Lanes,
    stretch: [f64; MAX_TENSOR_INPUTS],
    ridge: f64,
    ridge_power: f64,
    rows_per_term: f64,
    gate: f64,
    lazy: f64,
    min_lazy: usize,
}

/// Experts that are sharp at jumps and spikes, for up to three inputs.
///
/// Each averages, over several shifted dyadic trees, over all ways to prune a tree and over the
/// degree of the polynomial in each cell. They differ in what they charge for detail.
///
/// ```
/// use besov_reg::{Pool, Regressor, Settings, TreeExperts};
///
/// let x: Vec<f64> = (0..200).map(f64::from).collect();
/// let y: Vec<f64> = x.iter().map(|&x| if x < 77.5 { 0.0 } else { 1.0 }).collect();
/// let mut regressor = Regressor::with_pool(1, Settings::new(), Pool::empty().with(TreeExperts::new()))?;
/// regressor.learn_many(&x, &y)?;
/// assert!(regressor.predict_one(&[76.0])? < 0.01 && regressor.predict_one(&[79.0])? > 0.99);
/// # Ok::<(), besov_reg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TreeExperts {
    trees: usize,
    max_degree: usize,
    /// How much finer than the others each axis is cut.
    stretch: [f64; MAX_TENSOR_INPUTS],
}

impl Default for TreeExperts {
    fn default() -> Self {
        Self::new()
    }
}

impl TreeExperts {
    /// The tree experts of the standard pool.
    pub fn new() -> Self {
        Self {
            trees: tune("trees", 8.0) as usize,
            max_degree: usize::MAX,
            stretch: [1.0; MAX_TENSOR_INPUTS],
        }
    }

    /// Fewer trees of a low degree, for a function that need only be roughly right.
    pub(crate) fn rough() -> Self {
        Self {
            trees: 4,
            max_degree: 2,
            ..Self::new()
        }
    }

    fn prior(&self, dimension: usize) -> Prior {
        let table = Monomials::of(dimension);
        let lanes = |name: &str, values: Lanes| -> Lanes {
            std::array::from_fn(|v| tune(&format!("{name}{v}"), values[v]))
        };
        let (term, degree_cost, base) = (
            lanes("term", [2.5, 1.25, 1.25, 0.5]),
            lanes("dc", [0.0, 0.0, 3.0, 0.0]),
            lanes("base", [2.0, 2.0, 1.0, 2.0]),
        );
        let cost = std::array::from_fn(|degree| {
            let terms = table.up_to[degree.min(table.max_degree)] as f64;
            std::array::from_fn(|v| base[v] + term[v] * terms + degree_cost[v] * degree as f64)
        });
        Prior {
            max_degree: self.max_degree.min(table.max_degree),
            trust: lanes("trust", [1.0, 1.0, 1.0, 1.0]),
            cost,
            split: lanes("split", [0.0; 4]),
            stretch: self.stretch,
            ridge: tune("ridge", 0.3),
            ridge_power: tune("rp", 0.0),
            rows_per_term: tune("rpt", 1.0),
            gate: tune("gate", 1.5),
            lazy: tune("lazy", 0.06),
            min_lazy: tune("minlazy", 4.0) as usize,
        }
    }

    /// Grows each tree, and gives for each of `blends` the mean over the trees of that blend of the variants.
    fn forest(&self, sample: &Sample, blends: &[Lanes]) -> Vec<Curve> {
        let prior = self.prior(sample.dimension);
        let trees = parallel::map(self.trees, |index| match sample.dimension {
            1 => curves::<1>(&prior, sample, index, blends),
            2 => curves::<2>(&prior, sample, index, blends),
            _ => curves::<3>(&prior, sample, index, blends),
        });
        let share = 1.0 / self.trees as f64;
        let mut trees: Vec<_> = trees.into_iter().map(Vec::into_iter).collect();
        blends
            .iter()
            .map(|_| {
                Curve::blend(
                    trees
                        .iter_mut()
                        .filter_map(|tree| Some((share, tree.next()?))),
                )
            })
            .collect()
    }

    /// How well one tree explains the sample.
    fn evidence(&self, sample: &Sample) -> f64 {
        let prior = self.prior(sample.dimension);
        let of = |index| match sample.dimension {
            2 => grow::<2>(&prior, sample, index).evidence[1],
            _ => grow::<3>(&prior, sample, index).evidence[1],
        };
        of(0) + of(1)
    }
}

/// The root of a tree, shifted along a low-discrepancy sequence.
fn root<const D: usize>(index: usize) -> Cell<D> {
    let step = |k: usize| {
        (0.5 + (index + 1) as f64
            * [
                0.618_033_988_749_895,
                0.414_213_562_373_095,
                0.732_050_807_568_877,
                0.236_067_977_499_79,
                0.645_751_311_064_591,
                0.316_624_790_355_4,
            ][k])
            .fract()
    };
    let width: [f64; D] =
        std::array::from_fn(|axis| 2.0 * (tune("dilate", 1.0) * step([2, 4, 5][axis])).exp2());
    let low: [f64; D] = std::array::from_fn(|axis| -step([0, 1, 3][axis]) * (width[axis] - 1.0));
    Cell {
        low,
        high: std::array::from_fn(|axis| low[axis] + width[axis]),
    }
}

fn grow<const D: usize>(prior: &Prior, sample: &Sample, index: usize) -> Tree {
    let mut rows: Vec<Row<D>> = (0..sample.len()).map(|i| Row::of(sample, i)).collect();
    Grower::grow(prior, sample.noise_variance, &mut rows, root(index))
}

fn curves<const D: usize>(
    prior: &Prior,
    sample: &Sample,
    index: usize,
    blends: &[Lanes],
) -> Vec<Curve> {
    let tree = grow::<D>(prior, sample, index);
    blends
        .iter()
        .map(|&weights| collapse(&tree, root::<D>(index), prior.max_degree, weights))
        .collect()
}

impl Expert for TreeExperts {
    fn names(&self) -> Vec<String> {
        [
            "trees, sparse",
            "trees, balanced",
            "trees, steps",
            "trees, dense",
        ]
        .map(String::from)
        .into()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let alone = |variant: usize| std::array::from_fn(|v| f64::from(v == variant));
        self.forest(sample, &std::array::from_fn::<_, VARIANTS, _>(alone))
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.dimension <= MAX_TENSOR_INPUTS
    }

    /// Stretches each axis in turn for as long as that explains the rows better.
    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        if sample.dimension == 1 {
            return None;
        }
        let sample = sample.thinned(1 << 13);
        let (mut best, mut evidence) = (self.clone(), self.evidence(&sample));
        for axis in 0..if sample.dimension == 2 {
            1
        } else {
            sample.dimension
        } {
            for factor in [4.0, 0.25] {
                for _ in 0..4 {
                    let mut next = best.clone();
                    next.stretch[axis] *= factor;
                    let found = next.evidence(&sample);
                    if found < evidence + 4.0 {
                        break;
                    }
                    (best, evidence) = (next, found);
                }
            }
        }
        Some(Box::new(best))
    }

    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        let weights = std::array::from_fn(|v| weights.get(v).copied().unwrap_or(0.0));
        self.forest(sample, &[weights]).pop().unwrap_or_default()
    }
}

/// The residual variance of a quadratic on each of many small windows of neighbours.
pub(crate) fn local_variances(sample: &Sample) -> Vec<f64> {
    match sample.dimension {
        1 => window_variances::<1>(sample),
        2 => window_variances::<2>(sample),
        _ => window_variances::<3>(sample),
    }
}

fn window_variances<const D: usize>(sample: &Sample) -> Vec<f64> {
    let mut regression = Regression::new(D);
    let terms = regression.table.up_to[2];
    let size = 2 * terms;
    let starts = (sample.len() + 1).saturating_sub(size);
    let variance = |start: usize| {
        let row = |i: usize| Row {
            y: sample.y[i] - sample.y[start],
            ..Row::of(sample, i)
        };
        let rows: Vec<Row<D>> = (start..start + size).map(row).collect();
        regression.sum(&rows, &Cell::around(&rows), 2);
        regression.solve(terms, 0.0);
        let squares: f64 = rows.iter().map(|row| row.weight * row.y * row.y).sum();
        let rank = regression.pivots[..terms]
            .iter()
            .filter(|&&pivot| pivot > 0.0)
            .count();
        (squares - regression.gains[..terms].iter().sum::<f64>()).max(0.0) / (size - rank) as f64
    };
    (0..starts)
        .step_by(starts.div_ceil(1 << 13).max(2))
        .map(variance)
        .collect()
}
