//! An input cut into bins of about equal count. A value that recurs often has a bin to itself, and so have blanks.

/// A bin of several values is crowded once it holds this many times its share of the rows.
const CROWDING: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    /// The least value of each bin but the first.
    pub(crate) edges: Vec<f64>,
}

impl Axis {
    /// About this many bins of these values, or one for each value if they are fewer.
    pub(crate) fn new(values: impl Iterator<Item = f64>, bins: usize) -> Self {
        let mut sorted: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let runs = || sorted.chunk_by(|a, b| a == b);
        let share = match runs().count() <= bins {
            true => 0,
            false => sorted.len().div_ceil(bins),
        };
        let (mut edges, mut held) = (Vec::new(), 0);
        for run in runs() {
            if held > 0 && held + run.len() > share {
                edges.push(run[0]);
                held = 0;
            }
            held += run.len();
        }
        Self { edges }
    }

    /// The number of bins. The last is that of blanks.
    pub(crate) fn bins(&self) -> usize {
        self.edges.len() + 2
    }

    #[inline]
    pub(crate) fn bin(&self, value: f64) -> usize {
        match value.is_nan() {
            true => self.edges.len() + 1,
            false => self.edges.partition_point(|&edge| edge <= value),
        }
    }

    /// Whether values of which a bin should hold `share` have moved to where the bins are too few.
    pub(crate) fn is_crowded(&self, values: impl Iterator<Item = f64>, share: usize) -> bool {
        let mut bins = vec![(0, f64::INFINITY, f64::NEG_INFINITY); self.bins()];
        for value in values {
            let (count, low, high) = &mut bins[self.bin(value)];
            (*count, *low, *high) = (*count + 1, low.min(value), high.max(value));
        }
        bins.iter()
            .any(|&(count, low, high)| low < high && count > CROWDING * share)
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.edges.iter().all(|edge| edge.is_finite()) && self.edges.is_sorted_by(|a, b| a < b)
    }
}
