//! The paper's experts: truncated wavelet series whose coefficients Algorithm 1 learns.

use ocl::{ClippedLearner, Entry, ParameterFree};
use wavelets::{Basis, Kind};

use crate::error::Error;
use crate::series::Series;

/// Where an expert clips the derivative of the loss.
#[derive(Clone, Copy, Debug)]
pub enum Clipping {
    /// This far past the paper's G.
    Margin(f64),
    /// At this level.
    Threshold(f64),
}

/// `2^(jd/2)`, the height of a level's functions.
pub fn growth(basis: &impl Basis, level: u32) -> f64 {
    (f64::from(level) * basis.dimension() as f64 / 2.0).exp2()
}

/// The experts of one start level, which see the same features.
///
/// Their blocks are the wavelet levels from finest to coarsest and then the scaling functions, so
/// that the features of every family begin alike.
#[derive(Clone, Debug)]
pub struct Family<L> {
    /// The level of the scaling functions, `j0`.
    pub start_level: u32,
    /// Whether each scaling coefficient has a block, and so a start value, of its own.
    pub separate: bool,
    /// At least one.
    pub experts: Vec<SeriesExpert<L>>,
    /// The functions that do not vanish at the latest row.
    pub features: Vec<Entry>,
}

/// One truncated wavelet series.
#[derive(Clone, Debug)]
pub struct SeriesExpert<L> {
    /// How its learner clips.
    pub clipping: Clipping,
    /// The position of its start values in their grid.
    pub start: u64,
    /// Algorithm 1, on its coefficients.
    pub learner: ClippedLearner<L>,
    /// The largest size that a coefficient has had on each wavelet level, and then among the scaling functions.
    pub peaks: Vec<f64>,
}

/// The wavelets of the levels from `depth` down to `coarsest` that do not vanish at `point`.
pub(crate) fn active_wavelets(
    basis: &impl Basis,
    coarsest: u32,
    depth: u32,
    point: &[f64],
) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::with_capacity(
        (depth - coarsest + 1) as usize * basis.max_active(Kind::Wavelet).min(1 << 12),
    );
    for (block, level) in (coarsest..=depth).rev().enumerate() {
        let first = entries.len();
        basis.visit(Kind::Wavelet, level, point, |index, value| {
            entries.push(Entry::new(block, index, value))
        })?;
        entries[first..].sort_unstable_by_key(|entry| entry.index);
    }
    Ok(entries)
}

impl<L: ParameterFree> Family<L> {
    fn wavelet_blocks(&self, depth: u32) -> usize {
        (depth - self.start_level + 1) as usize
    }

    /// The block and the index of a scaling coefficient.
    fn scaling_place(&self, depth: u32, index: u64) -> (usize, u64) {
        let first = self.wavelet_blocks(depth);
        if self.separate {
            (first + index as usize, 0)
        } else {
            (first, index)
        }
    }

    /// Writes the features at `point`, given its [`active_wavelets`].
    pub(crate) fn gather(
        &self,
        basis: &impl Basis,
        depth: u32,
        point: &[f64],
        wavelets: &[Entry],
        features: &mut Vec<Entry>,
    ) -> Result<(), Error> {
        let shared = wavelets.partition_point(|entry| entry.block < self.wavelet_blocks(depth));
        features.clear();
        features.extend(&wavelets[..shared]);
        basis.visit(Kind::Scaling, self.start_level, point, |index, value| {
            let (block, index) = self.scaling_place(depth, index);
            features.push(Entry::new(block, index, value));
        })?;
        features[shared..].sort_unstable_by_key(|entry| (entry.block, entry.index));
        Ok(())
    }

    /// Adds each expert's average to `series`, in proportion to its share of all `rounds`.
    pub(crate) fn add_averages(
        &self,
        basis: &impl Basis,
        depth: u32,
        rounds: f64,
        series: &mut Series,
    ) -> Result<(), Error> {
        for SeriesExpert { learner, .. } in &self.experts {
            let share = learner.total_weight() / rounds;
            for entry in learner
                .averages()
                .take_while(|entry| entry.block < self.wavelet_blocks(depth))
            {
                series.add(
                    Kind::Wavelet,
                    depth - entry.block as u32,
                    entry.index,
                    share * entry.value,
                );
            }
            for index in 0..basis.count(Kind::Scaling, self.start_level)? {
                let (block, place) = self.scaling_place(depth, index);
                series.add(
                    Kind::Scaling,
                    self.start_level,
                    index,
                    share * learner.average(block, place)?,
                );
            }
        }
        Ok(())
    }

    /// A bound on each expert's every iterate so far, from the sizes that its coefficients have had.
    pub(crate) fn sup_norms(&self, basis: &impl Basis, depth: u32) -> impl Iterator<Item = f64> {
        let [scaling, wavelet] =
            [Kind::Scaling, Kind::Wavelet].map(|kind| basis.constants(kind).overlap);
        let (step, height) = (growth(basis, 1), growth(basis, self.start_level));
        let wavelet_blocks = self.wavelet_blocks(depth);
        self.experts.iter().map(move |SeriesExpert { peaks, .. }| {
            let details = peaks[..wavelet_blocks]
                .iter()
                .fold(0.0, |sum, peak| sum * step + peak);
            height * (wavelet * details + scaling * peaks[wavelet_blocks])
        })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = String> {
        let has_starts = self.experts.iter().any(|expert| expert.start > 0);
        self.experts.iter().map(move |expert| {
            let start = if has_starts {
                format!(", start {}", expert.start)
            } else {
                String::new()
            };
            match expert.clipping {
                Clipping::Margin(margin) => format!(
                    "series from level {}{start}, margin {margin:.2}",
                    self.start_level
                ),
                Clipping::Threshold(level) => format!(
                    "series from level {}{start}, threshold {level:.2}",
                    self.start_level
                ),
            }
        })
    }

    /// Whether a loaded family has the shape that the basis gives it.
    pub(crate) fn is_valid(&self, basis: &impl Basis, depth: u32) -> bool {
        let Ok(scaling @ 1..) = basis.count(Kind::Scaling, self.start_level) else {
            return false;
        };
        let fits = |SeriesExpert { learner, peaks, .. }: &SeriesExpert<L>| {
            let ends_at = |(block, last): (usize, u64)| {
                learner.value(block, last).is_ok() && learner.value(block, last + 1).is_err()
            };
            let mut levels = (self.start_level..=depth).rev().enumerate();
            let first = if self.separate { 0 } else { scaling - 1 };
            levels.all(|(block, level)| {
                basis
                    .count(Kind::Wavelet, level)
                    .is_ok_and(|count| ends_at((block, count - 1)))
            }) && (first..scaling).all(|index| ends_at(self.scaling_place(depth, index)))
                && peaks.len() == self.wavelet_blocks(depth) + 1
                && peaks
                    .iter()
                    .all(|peak| (0.0..=ocl::MAX_PREDICTION).contains(peak))
        };
        self.start_level <= depth
            && scaling <= 1 << 32
            && !self.experts.is_empty()
            && self.experts.iter().all(fits)
    }
}

impl<L: ParameterFree> SeriesExpert<L> {
    /// Learns from the derivative of its own loss, which Algorithm 1 clips.
    pub(crate) fn learn(&mut self, slope: f64, features: &[Entry]) -> Result<(), Error> {
        self.learner.update_linear(slope, features)?;
        let scaling = self.peaks.len() - 1;
        for entry in features {
            let peak = &mut self.peaks[entry.block.min(scaling)];
            *peak = peak.max(self.learner.value(entry.block, entry.index)?.abs());
        }
        Ok(())
    }
}
