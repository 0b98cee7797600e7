//! The paper's pool of experts. Its size is worked out before anything is allocated.

use besov_paper::{Clipping, Ensemble, Family, SeriesExpert, growth};
use experts::Aggregator;
use ocl::{Block, ClippedLearner, Margin, ParameterFree};
use wavelets::{Basis, Kind};

use crate::error::Error;
use crate::settings::{Bounds, Grids, StartValues};

/// What a stored coefficient takes, with the slack of its table, and what a group of them takes.
const COEFFICIENT_BYTES: f64 = 160.0;
const BLOCK_BYTES: f64 = 256.0;
/// Thinned grids stop before the level whose functions have fewer rows each: they would hardly move.
const ROWS_PER_FUNCTION: u64 = 32;

/// A pool that fits in memory.
pub(super) struct Plan<'a> {
    pub(super) bounds: Bounds,
    pub(super) grids: &'a Grids,
    pub(super) rows: u64,
    pub(super) start_levels: Vec<u32>,
    pub(super) depth: u32,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        basis: &impl Basis,
        bounds: Bounds,
        grids: &'a Grids,
        rows: u64,
        memory_cap: u64,
    ) -> Result<Self, Error> {
        grids.check()?;
        if rows == 0 {
            return Err(Error::setting("the expected row count", "at least 1", rows));
        }
        let start_levels = grids.levels(*basis.levels().start(), basis.dimension().max(1), rows);
        let least = start_levels[start_levels.len() - 1];
        let depth = bounds
            .depth(basis, rows)
            .min(grids.max_depth.unwrap_or(u32::MAX))
            .max(least);
        let mut plan = Self {
            bounds,
            grids,
            rows,
            start_levels,
            depth,
        };
        while grids.is_thinned()
            && plan.depth > least
            && (basis.count(Kind::Wavelet, plan.depth)? > rows / ROWS_PER_FUNCTION
                || plan.size(basis)?.1 > memory_cap as f64)
        {
            plan.depth -= 1;
        }
        match plan.size(basis)? {
            (experts, bytes) if bytes > memory_cap as f64 => Err(Error::PoolTooLarge {
                experts,
                bytes,
                cap: memory_cap,
            }),
            _ => Ok(plan),
        }
    }

    /// The pool before its first round.
    pub(super) fn ensemble<L: ParameterFree, A: Aggregator>(
        &self,
        basis: &impl Basis,
        aggregator: impl FnOnce(usize) -> Result<A, experts::Error>,
    ) -> Result<Ensemble<L, A>, Error> {
        let families = self
            .start_levels
            .iter()
            .map(|&level| self.family(basis, level));
        Ok(Ensemble::new(
            self.depth,
            families.collect::<Result<_, _>>()?,
            aggregator,
        )?)
    }

    /// The experts of one start level, with the paper's diameters.
    fn family<L: ParameterFree>(
        &self,
        basis: &impl Basis,
        start_level: u32,
    ) -> Result<Family<L>, Error> {
        let bounds = self.bounds;
        // Each coefficient may lose its initial wealth, so a level shares one diameter among all of them.
        let block = |kind: Kind, level: u32, count: u64, diameter: f64| {
            let wealth = bounds.diameter(basis, level) / basis.count(kind, level)? as f64;
            let height = basis.constants(kind).sup_norm * growth(basis, level);
            Ok::<_, Error>(Block::new(count, diameter).wealth(wealth).scale(height))
        };
        let wavelets = |level| {
            block(
                Kind::Wavelet,
                level,
                basis.count(Kind::Wavelet, level)?,
                bounds.diameter(basis, level),
            )
        };
        let wavelets = (start_level..=self.depth)
            .rev()
            .map(wavelets)
            .collect::<Result<Vec<_>, _>>()?;

        let (free, steps) = (self.free_values(basis, start_level)? as u32, self.steps());
        let diameter = bounds.scaling_diameter(basis, start_level)?;
        let count = basis.count(Kind::Scaling, start_level)? / u64::from(free.max(1));
        let scaling = block(Kind::Scaling, start_level, count, diameter)?;
        let gradient_bound = bounds.gradient_bound(basis, self.depth)?;

        let (points, mut experts) = (2 * steps + 1, Vec::new());
        for start in 0..points.pow(free) {
            // The digits of `start` pick each block's point of the grid.
            let digits = (0..free).map(|place| start / points.pow(place) % points);
            let mut values: Vec<f64> = digits
                .map(|digit| (digit as f64 / steps as f64 - 1.0) * diameter)
                .collect();
            values.resize(free.max(1) as usize, 0.0);
            let mut peaks = vec![0.0; wavelets.len()];
            peaks.push(values.iter().fold(0.0, |peak, value| value.abs().max(peak)));
            for clipping in self.grids.clippings(bounds.radius, self.rows) {
                let (bound, margin) = match clipping {
                    Clipping::Margin(margin) => (gradient_bound, margin),
                    Clipping::Threshold(threshold) => (threshold, 0.0),
                };
                let blocks = wavelets
                    .iter()
                    .copied()
                    .chain(values.iter().map(|&value| scaling.start(value)));
                let learner = ClippedLearner::new(blocks, bound, Margin::fixed(margin)?)?;
                experts.push(SeriesExpert {
                    clipping,
                    start,
                    learner,
                    peaks: peaks.clone(),
                });
            }
        }
        Ok(Family {
            start_level,
            separate: free > 1,
            experts,
            features: Vec::new(),
        })
    }

    /// The steps of the grid of start values on each side of zero.
    fn steps(&self) -> u64 {
        (self.rows - 1).isqrt() + 1
    }

    /// How many values an expert of this start level picks from the grid.
    fn free_values(&self, basis: &impl Basis, level: u32) -> Result<u64, Error> {
        Ok(match self.grids.start_values {
            StartValues::Zero => 0,
            StartValues::Shared => 1,
            StartValues::Separate => basis.count(Kind::Scaling, level)?,
        })
    }

    /// The number of experts, and their bytes once every row has come.
    fn size(&self, basis: &impl Basis) -> Result<(f64, f64), Error> {
        let clippings = self
            .grids
            .clippings(self.bounds.radius, self.rows)
            .size_hint()
            .0 as f64;
        let (mut experts, mut bytes) = (0.0, 0.0);
        for &start in &self.start_levels {
            let free = self.free_values(basis, start)? as f64;
            let mut each =
                free * BLOCK_BYTES + basis.count(Kind::Scaling, start)? as f64 * COEFFICIENT_BYTES;
            for level in start..=self.depth {
                let touched = self
                    .rows
                    .saturating_mul(basis.max_active(Kind::Wavelet) as u64);
                each += BLOCK_BYTES
                    + basis.count(Kind::Wavelet, level)?.min(touched) as f64 * COEFFICIENT_BYTES;
            }
            let count = clippings * ((2 * self.steps() + 1) as f64).powf(free);
            experts += count;
            bytes += count * each;
        }
        Ok((experts.min(f64::MAX), bytes.min(f64::MAX)))
    }
}
