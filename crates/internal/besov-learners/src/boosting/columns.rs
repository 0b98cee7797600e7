//! The rows as a booster reads them: a bin for each feature.

use besov_curve::{Feature, Line};

use crate::binning;
use crate::levels::{self, Totals};
use crate::sample::Sample;

const BINS: usize = 256;
/// The slots of a histogram. A split can send any subset of them one way. For a category, the last holds all the rare
/// levels.
pub(super) const SLOTS: usize = 64;
/// A category of more levels than this also gives a number: the mean target of its level.
const FEW_LEVELS: usize = 8;
/// That target encoding is cross-fitted over this many folds, so that a row's own target does not leak into it.
const ENCODING_FOLDS: usize = 7;

pub(super) struct Column {
    pub(super) feature: Feature,
    /// The bin of each row, of `count`.
    pub(super) bins: Vec<u8>,
    pub(super) count: usize,
    pub(super) is_ordered: bool,
}

impl Column {
    /// The columns that do not depend on the targets.
    pub(super) fn plain(sample: &Sample, coordinate: usize) -> Self {
        let Some(count) = sample.levels(coordinate) else {
            let step = sample.len().div_ceil(1 << 14);
            let edges = binning::edges(sample.column(coordinate).step_by(step).collect(), BINS);
            let count = edges.len() - 1;
            return Self {
                bins: sample
                    .column(coordinate)
                    .map(|x| binning::bin(&edges, x) as u8)
                    .collect(),
                feature: Feature::new(
                    coordinate,
                    Line::new(edges, 1, (0..count).map(|bin| bin as f64).collect()),
                ),
                count,
                is_ordered: true,
            };
        };
        let common = levels::commonest(sample, coordinate, count, SLOTS - 1);
        let mut slots = vec![common.len() as f64; count];
        common
            .iter()
            .enumerate()
            .for_each(|(slot, &level)| slots[level] = slot as f64);
        Self {
            bins: levels::of(sample, coordinate, count)
                .map(|level| slots[level] as u8)
                .collect(),
            feature: Feature::new(coordinate, levels::line(slots)),
            count: common.len() + 1,
            is_ordered: false,
        }
    }

    /// For a category of many levels, each level's shrunken mean target over the rows that are learnt.
    pub(super) fn target_mean(sample: &Sample, coordinate: usize, learnt: &[u32]) -> Option<Self> {
        let count = sample
            .levels(coordinate)
            .filter(|&count| count > FEW_LEVELS)?;
        let (all, mean): (Vec<usize>, _) = (
            levels::of(sample, coordinate, count).collect(),
            sample.mean(),
        );
        let without = |part: usize| {
            let rows = learnt
                .iter()
                .enumerate()
                .filter(|pair| pair.0 % ENCODING_FOLDS != part)
                .map(|pair| *pair.1 as usize);
            Totals::new(
                count,
                rows.map(|row| (all[row], sample.y[row] - mean, sample.weights[row])),
            )
        };
        let totals = without(ENCODING_FOLDS);
        let variance = Some(totals.variance().0).filter(|&variance| variance > 0.0)?;
        let effects = totals.effects(variance);
        let unit = |effect: f64| 0.5 + effect.atan() / std::f64::consts::PI;
        let edges = binning::edges(
            all.iter()
                .step_by(all.len().div_ceil(1 << 12))
                .map(|&level| unit(effects[level]))
                .collect(),
            BINS,
        );
        let binned = |effects: Vec<f64>| -> Vec<f64> {
            effects
                .into_iter()
                .map(|effect| binning::bin(&edges, unit(effect)) as f64)
                .collect()
        };
        let table = binned(effects);
        let mut bins: Vec<u8> = all.iter().map(|&level| table[level] as u8).collect();
        for part in 0..ENCODING_FOLDS {
            let table = binned(without(part).effects(variance));
            for &row in learnt.iter().skip(part).step_by(ENCODING_FOLDS) {
                bins[row as usize] = table[all[row as usize]] as u8;
            }
        }
        Some(Self {
            feature: Feature::new(coordinate, levels::line(table)),
            bins,
            count: edges.len() - 1,
            is_ordered: true,
        })
    }
}
