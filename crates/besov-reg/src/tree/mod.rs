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
    ld: Lanes,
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
            trees: tune("trees", 13.0) as usize,
            max_degree: usize::MAX,
            stretch: [1.0; MAX_TENSOR_INPUTS],
        }
    }

    /// Fewer trees, for a first fit.
    pub(crate) fn quick() -> Self {
        Self { trees: tune("ptrees", 5.0) as usize, ..Self::new() }
    }

    /// Fewer trees of a low degree, for a function that need only be roughly right.
    pub(crate) fn rough() -> Self {
        Self {
            trees: 3,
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
            lanes("term", [2.5, 1.25, 2.0, 0.8]),
            lanes("dc", [0.0, 0.0, 3.0, 0.0]),
            lanes("base", [2.0, 2.0, 1.0, 0.5]),
        );
        let cost = std::array::from_fn(|degree| {
            let terms = table.up_to[degree.min(table.max_degree)] as f64;
            std::array::from_fn(|v| base[v] + term[v] * terms + degree_cost[v] * degree as f64)
        });
        Prior {
            max_degree: self.max_degree.min(table.max_degree),
            trust: lanes("trust", [1.0, 1.0, 1.0, 1.0]),
            cost,
            ld: lanes("ld", [0.0; 4]),
            split: lanes("split", [0.0; 4]),
            stretch: self.stretch,
            ridge: tune("ridge", 1.0),
            ridge_power: tune("rp", 0.0),
            rows_per_term: tune("rpt", 1.0),
            gate: tune("gate", 1.5),
            lazy: tune("lazy", 0.06),
            min_lazy: tune("minlazy", 4.0) as usize,
        }
    }

    /// Grows each tree, and gives for each of `blends` the mean over the trees of that blend of the variants.
    fn forest(&self, sample: &Sample, count: usize, blends: &[Lanes]) -> Vec<Curve> {
        let prior = self.prior(sample.dimension);
        let trees = parallel::map(count, |index| match sample.dimension {
            1 => curves::<1>(&prior, sample, root(index, count), blends),
            2 => curves::<2>(&prior, sample, root(index, count), blends),
            _ => curves::<3>(&prior, sample, root(index, count), blends),
        });
        let share = 1.0 / count as f64;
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
            2 => grow::<2>(&prior, sample, root(index, 3)).evidence[1],
            _ => grow::<3>(&prior, sample, root(index, 3)).evidence[1],
        };
        of(0) + of(1)
    }
}

/// The root of tree `index` of `count`.
///
/// Shifts are multiples of `1 / count` on a lattice. Doubling permutes those when `count` is odd,
/// so the cells' edges are evenly spread at every level.
fn root<const D: usize>(index: usize, count: usize) -> Cell<D> {
    let groups = if count > 11 { tune("groups", 1.0) as usize } else { 1 };
    let (group, index, count) = (index % groups, index / groups, count / groups);
    let width = 2.0 * (group as f64 / groups as f64).exp2();
    let step = match count { 3 => 2, 5 => 2, 7 => if D == 2 { 3 } else { 2 }, 9 => 4, 11 => 3, 13 => if D == 2 { 5 } else { 3 }, 21 => if D == 2 { 8 } else { 4 }, _ => 4_usize };
    let low: [f64; D] = std::array::from_fn(|axis| {
        let shift = (index * step.pow(axis as u32) % count) as f64 / count as f64;
        -(shift + [0.041_421_356_2, 0.073_205_080_8, 0.023_606_797_7][axis]).fract() * width / 2.0
    });
    Cell { low, high: low.map(|low| low + width) }
}

fn grow<const D: usize>(prior: &Prior, sample: &Sample, root: Cell<D>) -> Tree {
    let mut rows: Vec<Row<D>> = (0..sample.len()).map(|i| Row::of(sample, i)).collect();
    Grower::grow(prior, sample.noise_variance, &mut rows, root)
}

fn curves<const D: usize>(prior: &Prior, sample: &Sample, root: Cell<D>, blends: &[Lanes]) -> Vec<Curve> {
    let tree = grow::<D>(prior, sample, root);
    blends.iter().map(|&weights| collapse(&tree, root, prior.max_degree, weights)).collect()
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
        self.forest(sample, tune("vtrees", 5.0) as usize, &std::array::from_fn::<_, VARIANTS, _>(alone))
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
        self.forest(sample, self.trees, &[weights]).pop().unwrap_or_default()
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
