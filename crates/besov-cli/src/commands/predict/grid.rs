//! The points of a regular grid over a model's inputs.

use anyhow::{Context, Result, ensure};
use besov_frame::{Kind, Variable};

const MAX_POINTS: u64 = 1_000_000_000;

pub struct Grid {
    /// For each input, its number of steps, its range and its kind.
    axes: Vec<(u64, (f64, f64), Kind)>,
    pub points: u64,
}

impl Grid {
    /// A category has a step for each level, and needs no count. There is one count for all the others, or one each.
    pub fn new(inputs: &[Variable], ranges: &[(f64, f64)], counts: &[u64]) -> Result<Self> {
        let has_levels = |input: &Variable| {
            !input.levels().is_empty() && (input.is_category() || input.is_ordered())
        };
        let counted = inputs.iter().filter(|input| !has_levels(input)).count();
        ensure!(
            [1, counted].contains(&counts.len()),
            "--grid needs one count, or one for each of the {counted} inputs that are no categories"
        );
        let mut counts = counts.iter().copied().cycle();
        let axis = |(input, &range): (&Variable, _)| match input.levels().len() as u64 {
            levels if has_levels(input) => (levels, (0.0, levels as f64 - 1.0), input.kind()),
            _ => (counts.next().unwrap_or(1), range, input.kind()),
        };
        let axes: Vec<_> = inputs.iter().zip(ranges).map(axis).collect();
        let counts: Vec<u64> = axes.iter().map(|axis| axis.0).collect();
        let points = counts
            .iter()
            .try_fold(1u64, |points, &count| points.checked_mul(count));
        let points = points
            .filter(|&points| points <= MAX_POINTS)
            .with_context(|| {
                format!("a grid of {counts:?} has more than the limit of {MAX_POINTS} points")
            })?;
        Ok(Self { axes, points })
    }

    /// Sets `point` to the one of this index. The last input varies fastest.
    pub fn locate(&self, mut index: u64, point: &mut [f64]) {
        for (value, &(count, range, kind)) in point.iter_mut().zip(&self.axes).rev() {
            *value = step(index % count, count, range, kind);
            index /= count;
        }
    }
}

/// Step `index` of `count` that run from one end of a range to the other. A single step is its middle.
fn step(index: u64, count: u64, (low, high): (f64, f64), kind: Kind) -> f64 {
    let (index, last) = if count == 1 {
        (1.0, 2.0)
    } else {
        (index as f64, (count - 1) as f64)
    };
    let value = if index == last {
        high
    } else {
        low + (high - low) * index / last
    };
    let is_whole = kind == Kind::Category
        || (matches!(kind, Kind::Time | Kind::Clock) && (high - low) / last >= 60.0);
    (if is_whole { value.round() } else { value }).clamp(low, high)
}
