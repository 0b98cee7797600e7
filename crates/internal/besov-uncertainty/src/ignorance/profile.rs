//! The fitted function along one coordinate, at values that rows have.

use besov_learners::Sample;

/// The values of a function at points of the unit cube, which are laid one after another.
pub(crate) type Function<'a> = &'a (dyn Fn(&[f64]) -> Vec<f64> + Sync);

/// A coordinate's values are told apart to within one of this many equal cells for each row, or in all.
const CELLS_PER_ROW: usize = 16;
const MOST_CELLS: usize = 1 << 14;
/// The other coordinates are held at those of this many rows, which shows some of any interaction.
const BACKGROUNDS: usize = 4;
/// The function is evaluated once for this many rows, within these limits, so that it costs little beside the fit.
const ROWS_PER_VALUE: usize = 8;
const VALUES: (usize, usize) = (384, 8192);
/// However many coordinates share those values, each gets enough places for three lags.
const FEWEST_PLACES: usize = 9;

pub(super) struct Profile<'a> {
    sample: &'a Sample,
    function: Function<'a>,
    pub(super) axis: usize,
    /// The least and the greatest value in each cell that has any, in order.
    pub(super) occupied: Vec<(f64, f64)>,
    /// Some of the values, evenly spread over those cells, from the first to the last.
    pub(super) places: Vec<f64>,
    /// For each background, the function at each place.
    pub(super) heights: Vec<Vec<f64>>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(sample: &'a Sample, function: Function<'a>, axis: usize) -> Self {
        let count = MOST_CELLS.min(CELLS_PER_ROW * sample.len());
        let mut cells = vec![(f64::INFINITY, f64::NEG_INFINITY); count + 1];
        for value in sample.column(axis) {
            let (low, high) = &mut cells[(value * count as f64) as usize];
            (*low, *high) = (low.min(value), high.max(value));
        }
        cells.retain(|(low, high)| low <= high);

        let values = (sample.len() / ROWS_PER_VALUE).clamp(VALUES.0, VALUES.1);
        let affordable = values / (sample.dimension() * backgrounds(sample));
        let steps = affordable.max(FEWEST_PLACES).min(cells.len()) - 1;
        let mut places: Vec<f64> = (0..steps)
            .map(|step| cells[step * (cells.len() - 1) / steps].0)
            .collect();
        places.push(cells[cells.len() - 1].1);
        let mut profile = Self {
            sample,
            function,
            axis,
            occupied: cells,
            places,
            heights: Vec::new(),
        };
        profile.heights = profile.at(&profile.places);
        profile
    }

    /// For each background, the function at these values of the coordinate.
    pub(super) fn at(&self, places: &[f64]) -> Vec<Vec<f64>> {
        let (count, mut points) = (backgrounds(self.sample), Vec::new());
        for background in 0..count {
            // Points are in Z-order, so these lie far apart.
            let row = (2 * background + 1) * self.sample.len() / (2 * count);
            for &place in places {
                let start = points.len();
                points.extend(self.sample.point(row));
                points[start + self.axis] = place;
            }
        }
        let heights = (self.function)(&points);
        let rows = heights.chunks_exact(places.len().max(1));
        rows.map(<[f64]>::to_vec).collect()
    }

    /// The expected squared distance of a fresh place's height from the mean, if their order means nothing.
    pub(super) fn scatter(&self) -> f64 {
        let count = self.places.len() as f64;
        let squares = |heights: &Vec<f64>| {
            let mean = besov_learners::statistics::mean(heights);
            heights.iter().map(|h| (h - mean).powi(2)).sum::<f64>()
        };
        let mean = self.heights.iter().map(squares).sum::<f64>() / self.heights.len() as f64;
        mean / (count - 1.0).max(1.0) * (1.0 + 1.0 / count)
    }
}

fn backgrounds(sample: &Sample) -> usize {
    match sample.dimension() {
        1 => 1,
        _ => BACKGROUNDS,
    }
}
