//! Which rows follow each other in a series. A table may stack several: one for each group, or for each level of a category.

use besov_kriging::mixed::APART;
use besov_learners::statistics::median;
use besov_learners::{Expert, RidgeExpert, Sample};

/// A category parts the series if that leaves less than this share of the steps from one residual to the next.
const SMOOTHER: f64 = 0.95;
/// A gap is measured against the median of a run of this many.
const GAPS: usize = 32;

/// The rows series by series, and the place of each along one chain.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) order: Vec<usize>,
    pub(crate) places: Vec<f64>,
}

impl Layout {
    /// For groups alone, or for series along a coordinate.
    pub(crate) fn of(sample: &Sample, series: Option<usize>) -> Self {
        let mut best = Self::parted(sample, series, &[]);
        let categories = Vec::from_iter(series.into_iter().flat_map(|axis| discrete(sample, axis)));
        if categories.is_empty() {
            return best;
        }
        // A more flexible fit would follow the noise, and hide what its neighbours share.
        let fitted =
            RidgeExpert::new().learn(sample)[0].values(sample.points(), sample.dimension());
        let residuals = Vec::from_iter(
            sample
                .targets()
                .iter()
                .zip(fitted)
                .map(|(y, fitted)| y - fitted),
        );
        let mut parting = Vec::new();
        // Two crossed categories may only show the series together, so all of them at once are tried too.
        for tried in categories.chunks(1).chain([&categories[..]]) {
            let both = [&parting, tried].concat();
            let layout = Self::parted(sample, series, &both);
            if layout.roughness(&residuals) < SMOOTHER * best.roughness(&residuals) {
                (best, parting) = (layout, both);
            }
        }
        best
    }

    /// The number of series.
    pub(crate) fn chains(&self) -> usize {
        self.places.chunk_by(|a, b| b - a < APART).count()
    }

    /// With a series for each group and each combination of the levels of some coordinates.
    fn parted(sample: &Sample, series: Option<usize>, categories: &[usize]) -> Self {
        let along = |i: usize| series.map_or(0.0, |axis| sample.point(i)[axis]);
        let levels = |i: usize| categories.iter().map(move |&c| level(sample, i, c));
        let compare = |a: usize, b: usize| {
            sample
                .group(a)
                .cmp(&sample.group(b))
                .then_with(|| levels(a).cmp(levels(b)))
        };
        let mut order = Vec::from_iter(0..sample.len());
        order.sort_by(|&a, &b| compare(a, b).then(along(a).total_cmp(&along(b))));

        let is_linked = |&a: &usize, &b: &usize| {
            compare(a, b).is_eq() && (series.is_some() || sample.group(a).is_some())
        };
        let (mut places, mut place) = (Vec::with_capacity(order.len()), 0.0);
        for rows in order.chunk_by(is_linked) {
            place += APART;
            places.push(place);
            let gaps = Vec::from_iter(rows.windows(2).map(|pair| along(pair[1]) - along(pair[0])));
            // Steps are counted in rows, however their spacing changes, but a hole counts for the rows that it lacks.
            for gaps in gaps.chunks(GAPS) {
                let mut positive = Vec::from_iter(gaps.iter().copied().filter(|&gap| gap > 0.0));
                let usual = if positive.is_empty() {
                    1.0
                } else {
                    median(&mut positive)
                };
                for &gap in gaps {
                    place += f64::from(gap > 0.0) * (gap / usual).round().clamp(1.0, APART / 2.0);
                    places.push(place);
                }
            }
        }
        Self { order, places }
    }

    /// The sum of the steps between successive residuals. The first of a series steps from a row that is far away.
    fn roughness(&self, residuals: &[f64]) -> f64 {
        let count = self.order.len();
        let step = |k: usize| {
            let follows = k > 0 && self.places[k] - self.places[k - 1] < APART;
            let last = if follows {
                k - 1
            } else {
                (k + count / 2) % count
            };
            (residuals[self.order[k]] - residuals[self.order[last]]).abs()
        };
        (0..count).map(step).sum()
    }
}

/// The categories and the yes/no coordinates, but for those that are made from the same input as the series.
pub(crate) fn discrete(sample: &Sample, series: usize) -> impl Iterator<Item = usize> {
    (0..sample.dimension()).filter(move |&c| {
        let first = sample.point(0)[c];
        let is_binary = || sample.column(c).all(|x| x == first || x == 1.0 - first);
        sample.input(c) != sample.input(series) && (sample.levels(c).is_some() || is_binary())
    })
}

/// A label for the value of one of those at a point.
pub(crate) fn level(sample: &Sample, point: usize, coordinate: usize) -> u64 {
    sample.point(point)[coordinate].to_bits()
}
