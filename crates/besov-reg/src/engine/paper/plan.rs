//! The size of a pool, worked out before anything is allocated.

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

    /// The steps of the grid of start values on each side of zero.
    pub(super) fn steps(&self) -> u64 {
        (self.rows - 1).isqrt() + 1
    }

    /// How many values an expert of this start level picks from the grid.
    pub(super) fn free_values(&self, basis: &impl Basis, level: u32) -> Result<u64, Error> {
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
