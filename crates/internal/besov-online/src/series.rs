//! The paper's own expert: a wavelet series, learnt by Algorithm 1 at the margins of Theorem 2.

use std::sync::OnceLock;

use experts::Boa;
use ocl::{AdaptiveClipping, Block, Entry, doubling_margins};
use wavelets::{Basis, Filter, Kind, Periodized};

use crate::scaling::{Axis, Point};
use crate::tree::MAX_DIMENSION;

/// For one to three inputs, the wavelets' vanishing moments and the number of their levels. A row
/// touches at most 21 wavelets, of at most 511.
const SHAPES: [(usize, u32); MAX_DIMENSION] = [(2, 7), (1, 4), (1, 3)];
/// The paper's B, in standard units, in which the first targets span 4.
const RADIUS: f64 = 8.0;
/// The bound on the mean slope of the loss, and the smallest margin beyond it.
const SLOPE: f64 = 2.0;
const MARGINS: usize = 3;
/// The box leaves this share of the span free on each side. That keeps opposite faces apart, and
/// makes it rare that the box must grow.
const SPARE: f64 = 0.25;
/// What the coefficients of all margins can take, with the spare room of their tables.
pub(crate) const BYTES: u64 = 200_000;

fn basis(dimension: usize) -> Option<&'static Periodized> {
    static BASES: [OnceLock<Option<Periodized>>; MAX_DIMENSION] =
        [const { OnceLock::new() }; MAX_DIMENSION];
    let make = || {
        Periodized::new(
            &Filter::daubechies(SHAPES[dimension - 1].0).ok()?,
            dimension,
        )
        .ok()
    };
    BASES
        .get(dimension.checked_sub(1)?)?
        .get_or_init(make)
        .as_ref()
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// The coordinates that the unit cube stands for.
    pub ranges: Vec<(f64, f64)>,
    pub learner: AdaptiveClipping,
}

impl Series {
    /// A series over the present range of the inputs, unless they are too many.
    pub fn new(axes: &[Axis]) -> Option<Self> {
        let basis = basis(axes.len())?;
        let block = |kind: Kind, level: u32| {
            let growth = f64::from(1 << (level * axes.len() as u32)).sqrt();
            let block = Block::new(basis.count(kind, level).ok()?, RADIUS / growth);
            Some(block.scale(basis.constants(kind).sup_norm * growth))
        };
        let levels = (0..SHAPES[axes.len() - 1].1).map(|level| block(Kind::Wavelet, level));
        let blocks: Option<Vec<_>> = [block(Kind::Scaling, 0)]
            .into_iter()
            .chain(levels)
            .collect();
        let margins = doubling_margins(SLOPE, MARGINS);
        let widened = |axis: &Axis| {
            let spare = SPARE * if axis.span() > 0.0 { axis.span() } else { 1.0 };
            (axis.low - spare, axis.high + spare)
        };
        Some(Self {
            ranges: axes.iter().map(widened).collect(),
            learner: AdaptiveClipping::new(blocks?, SLOPE, margins, Boa::new(MARGINS).ok()?)
                .ok()?,
        })
    }

    /// Whether the box still holds the inputs' range.
    pub fn covers(&self, axes: &[Axis]) -> bool {
        self.ranges
            .iter()
            .zip(axes)
            .all(|(&(low, high), axis)| low <= axis.low && axis.high <= high)
    }

    fn features(&self, point: &Point) -> Option<Vec<Entry>> {
        let dimension = self.ranges.len();
        let mut cube = [0.0; MAX_DIMENSION];
        for ((u, z), (low, high)) in cube.iter_mut().zip(point.z).zip(&self.ranges) {
            *u = ((z - low) / (high - low)).clamp(0.0, 1.0);
        }
        let mut features = Vec::with_capacity(32);
        let push = |kind, level, index, value| {
            let block = if kind == Kind::Scaling {
                0
            } else {
                level as usize + 1
            };
            features.push(Entry::new(block, index, value));
        };
        basis(dimension)?
            .visit_series(0..SHAPES[dimension - 1].1, &cube[..dimension], push)
            .ok()?;
        features.sort_unstable_by_key(|entry| (entry.block, entry.index));
        Some(features)
    }

    pub fn predict(&self, point: &Point) -> Option<f64> {
        self.learner.dot(&self.features(point)?).ok()
    }

    /// Learns a row, and returns what it predicted for it.
    pub fn learn(&mut self, point: &Point, target: f64, weight: f64) -> Option<f64> {
        let mut blended = None;
        // The first slope asked for is that at the blend of the margins.
        let slope = |prediction: f64| {
            blended.get_or_insert(prediction);
            2.0 * weight * (prediction - target)
        };
        self.learner
            .update_linear(&self.features(point)?, slope)
            .ok()?;
        blended
    }
}
