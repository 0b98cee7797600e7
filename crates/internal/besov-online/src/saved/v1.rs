//! Version 1 of a saved learner. These types are the format: they are written by postcard, field
//! after field, and must never change. A later version gets a module of its own.
//!
//! Each field holds the one of the same name in the learner. The states of `experts` and `ocl` are
//! kept as the bytes of their own formats, which those crates keep open.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Learner {
    pub inputs: u32,
    pub categories: Vec<u32>,
    pub input_box: Option<Vec<(f64, f64)>>,
    pub memory_cap: u64,
    pub seed: u64,
    pub rows: u64,
    /// Each row's inputs, target and weight.
    pub warm_up: Vec<(Vec<f64>, f64, f64)>,
    pub experts: Option<Experts>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Experts {
    /// The first, lowest and highest target, and the first, largest and total weight.
    pub seen: [f64; 6],
    pub trees: Trees,
    pub series: Option<Series>,
    pub guard: Guard,
    pub pool: Pool,
    pub ranges: Vec<Option<(f64, f64)>>,
    pub mean_loss: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Series {
    pub ranges: Vec<(f64, f64)>,
    pub learner: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Pool {
    pub aggregator: Vec<u8>,
    pub series_cusum: f64,
    pub regret: f64,
    pub guard_awake: bool,
    pub curvature: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Guard {
    pub ranges: Vec<Option<(f64, f64)>>,
    /// Each before its halves, the lower first.
    pub cells: Vec<GuardCell>,
    pub rows: u64,
    pub boxes: u64,
    pub brief_rows: u64,
    pub leaf_losses: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct GuardCell {
    pub halved: bool,
    pub loss: f64,
    pub rows: u64,
    pub diagonal: Vec<f64>,
    pub upper: Vec<f64>,
    pub rotated: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Trees {
    pub axes: Vec<Axis>,
    /// The centre and unit of the targets, and the unit of the weights.
    pub units: [f64; 3],
    pub pressure: f64,
    pub rounds: u64,
    /// The steady, slow and fast models.
    pub models: [Model; 3],
    pub detector: Detector,
    pub tracker: Tracker,
    pub noise: Noise,
    pub screen: Option<Screen>,
    pub ever_missing: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Axis {
    pub origin: Option<f64>,
    /// The unit, low end, high end, mean, rows, far and last.
    pub numbers: [f64; 7],
    pub rose: bool,
    pub fell: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Detector {
    pub cusums: [f64; 2],
    pub gains: [f64; 2],
    pub stationary_rows: f64,
    pub mean_square: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Tracker {
    pub steady_means: [f64; 4],
    pub fast_mean: f64,
    pub forecasts: [f64; 3],
    pub targets: [f64; 2],
    pub mean_step: f64,
    pub last_inputs: Vec<f64>,
    pub slopes: Ridge,
    pub rounds: u64,
    pub stacks: [Ridge; 2],
    pub pool: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Ridge {
    pub gram: Vec<f64>,
    pub cross: Vec<f64>,
    pub coefficients: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Noise {
    pub size: f64,
    pub last: [f64; 2],
    pub scale_model: Model,
    /// For each margin: the squares, the rows clipped, the excess and its squares.
    pub tallies: [[f64; 4]; 8],
    pub tallied_rows: f64,
    pub peaks: [f64; 2],
    pub quantiles: [[f64; 10]; 2],
    pub wild_rows: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Screen {
    pub centres: Vec<[f64; 3]>,
    pub sums: Vec<[f64; 4]>,
    pub variance: f64,
    pub found: Vec<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Model {
    pub seed: u64,
    pub inflation: f64,
    pub era: u64,
    pub rows: f64,
    pub noise: f64,
    pub linear: Option<Ridge>,
    pub unfitted: f64,
    pub terms: Vec<Term>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Term {
    pub inputs: Vec<u8>,
    pub missing_input: Option<u8>,
    pub body: Body,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Body {
    Forest(Vec<Tree>),
    Levels {
        levels: Vec<Level>,
        variance: f64,
        repeats: f64,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Level {
    pub key: u64,
    pub era: u64,
    /// The weight, mean and effect.
    pub numbers: [f64; 3],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Tree {
    pub centre: Vec<f64>,
    pub radius: Vec<f64>,
    /// Each before its halves, the lower first.
    pub cells: Vec<Cell>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Cell {
    pub split: Option<Split>,
    pub degree: u8,
    pub era: u64,
    /// The cost's fit and penalty, then unfitted, rows, origin and squares.
    pub numbers: [f64; 6],
    pub extent: Vec<[f64; 2]>,
    pub curvature: Vec<f64>,
    /// Without the zeros at its end.
    pub polynomial: Vec<f64>,
    pub cross: Vec<f64>,
    pub moments: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Split {
    pub axis: u8,
    /// Whether the lower and the upper half exist.
    pub halves: [bool; 2],
    pub retired: bool,
    pub stop: f64,
    /// The fit and the penalty.
    pub early: [f64; 2],
}
