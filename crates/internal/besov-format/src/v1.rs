//! The wire types of format 1. They are frozen: postcard stores fields and variants by position.

use std::collections::BTreeMap;

/// Declares wire types, which are plain data.
macro_rules! wire {
    ($($item:item)*) => { $(#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)] $item)* };
}
pub(super) use wire;

pub type Range = (f64, f64);

wire! {
    pub struct File { pub state: State, pub fit: Option<Fit> }

    pub struct State {
        pub inputs: usize,
        pub settings: Settings,
        pub schema: Option<Schema>,
        pub rows_outside_box: u64,
        pub engine: Engine,
    }
    pub enum Engine { Latest(Store), Online(Box<Online>) }

    // What the user chose.
    pub struct Settings {
        pub preset: Preset,
        pub seed: u64,
        pub input_box: Option<Vec<Range>>,
        pub expected_rows: Option<u64>,
        pub memory_cap: u64,
        pub bounds: Option<[f64; 3]>,
        pub grids: Grids,
    }
    pub enum Preset { Default, Averaged, Paper }
    pub struct Grids {
        pub thinned: bool,
        pub start_levels: Option<Vec<u32>>,
        pub start_values: StartValues,
        pub margins: Option<Vec<f64>>,
        pub thresholds: Option<Vec<f64>>,
        pub max_depth: Option<u32>,
    }
    pub enum StartValues { Zero, Shared, Separate }
    pub struct Schema { pub inputs: Vec<Column>, pub target: Column }
    pub struct Column { pub name: String, pub kind: Kind }
    pub enum Kind { Number, Time }

    // The rows.
    pub struct Store {
        pub rows: u64,
        pub ranges: Vec<Range>,
        pub single: Vec<f64>,
        pub pooled: Vec<f64>,
        pub thinning: u32,
        pub coin: u64,
        pub capacity: u64,
    }

    // The fitted function.
    pub struct Fit {
        pub frame: Frame,
        pub curve: Sum,
        pub fringe: Vec<Range>,
        pub log_scale: Sum,
        pub quantiles: Vec<f64>,
        pub summary: Summary,
    }
    pub struct Frame { pub axes: Vec<(usize, f64, f64)>, pub centre: f64, pub scale: f64, pub range: Range }
    pub struct Sum { pub constant: f64, pub terms: Vec<Term> }
    pub struct Term { pub weight: f64, pub coordinates: Vec<usize>, pub shape: Shape }
    pub enum Shape { Line(Line), Cells(Cells), Grid(Grid), Spline(Spline) }
    pub struct Line { pub knots: Vec<f64>, pub order: usize, pub coefficients: Vec<f64> }
    pub struct Cells { pub dimension: usize, pub degree: usize, pub patches: Vec<Patch>, pub leaves: Vec<f64> }
    pub enum Patch { Split { axis: u8, at: f64, high: u32 }, Leaf(u32) }
    pub struct Grid { pub sides: Vec<usize>, pub values: Vec<f64> }
    pub struct Spline { pub warps: Vec<Warp>, pub sides: Vec<usize>, pub coefficients: Vec<f64> }
    pub enum Warp { Identity, Asinh { centre: f64, scale: f64, low: f64, span: f64 } }
    pub struct Summary {
        pub rows: u64,
        pub rows_outside_box: u64,
        pub points: u64,
        pub input_box: Vec<Range>,
        pub depth: u32,
        pub noise: f64,
        pub error: f64,
        pub clipping: Option<f64>,
        pub wild_rows: u64,
        pub terms: Vec<Vec<usize>>,
        pub weights: Vec<(String, f64)>,
    }

    // A run of the `averaged` or the `paper` preset.
    pub struct Online {
        pub store: Store,
        pub finished: Vec<(u64, Average)>,
        pub stage: Option<Stage>,
        pub stage_end: u64,
        pub tally: Tally,
        pub recent: Vec<f64>,
    }
    pub enum Average { Paper(PaperAverage), Averaged(AveragedAverage) }
    pub enum Stage { Paper(PaperStage), Averaged(AveragedStage) }
    pub struct Tally {
        pub rounds: u64,
        pub unit: f64,
        pub total: f64,
        pub forecast: f64,
        pub variance: f64,
        pub targets: Option<Range>,
        pub reach: Option<Range>,
    }
    pub struct AveragedAverage { pub frame: Frame, pub curves: Vec<Option<Sum>>, pub totals: Vec<f64> }
    pub struct AveragedStage {
        pub average: AveragedAverage,
        pub names: Vec<String>,
        pub weigher: Weigher,
        pub unit: f64,
        pub clipping: Option<f64>,
        pub rounds: u64,
    }
    pub enum Weigher { Standard(Boa) }
    pub struct Units { pub input_box: Vec<Range>, pub centre: f64, pub scale: f64, pub limits: Range }
    pub struct PaperAverage {
        pub units: Units,
        pub scaling: BTreeMap<u32, BTreeMap<u64, f64>>,
        pub wavelets: BTreeMap<u32, BTreeMap<u64, f64>>,
    }
    pub struct PaperStage {
        pub units: Units,
        pub depth: u32,
        pub families: Vec<Family>,
        pub aggregator: Boa,
        pub rounds: u64,
    }
    pub struct Family { pub start_level: u32, pub separate: bool, pub experts: Vec<SeriesExpert> }
    pub struct SeriesExpert { pub clipping: Clipping, pub start: u64, pub learner: ClippedLearner, pub peaks: Vec<f64> }
    pub enum Clipping { Margin(f64), Threshold(f64) }

    // The state of `experts::Boa`.
    pub struct Boa {
        pub prior: Vec<f64>,
        pub forgetting: f64,
        pub proven: bool,
        pub current_range: f64,
        pub first_range: f64,
        pub scores: Vec<f64>,
        pub variances: Vec<f64>,
    }

    // The state of `ocl::ClippedLearner`.
    pub struct ClippedLearner {
        pub blocks: Vec<Coordinates>,
        pub bound: f64,
        pub margin: Margin,
        pub rounds: u64,
        pub total_weight: f64,
        pub clipping_cost: f64,
    }
    pub enum Margin { Fixed(f64), Schedule { nu: f64, mu: f64, delta: f64 } }
    pub struct Coordinates { pub block: Block, pub fresh: Option<FreeGrad>, pub slots: Vec<(u64, Slot)> }
    pub struct Block { pub count: u64, pub diameter: f64, pub start: f64, pub wealth: f64, pub scale: f64, pub bound: Option<f64> }
    pub struct Slot { pub learner: FreeGrad, pub integral: f64, pub settled_at: f64 }
    pub struct FreeGrad { pub endowment: f64, pub hint: f64, pub log_wealth: f64, pub sum: f64, pub variance: f64 }
}
