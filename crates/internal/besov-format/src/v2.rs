//! The wire types of format 2. Where nothing differs, they are those of format 1.
//!
//! A released section never changes, except that an enum may gain a last variant. A later field
//! goes in a section of its own, which older files simply lack.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::sections::{Body, Sections, Tag};
use super::v1::{self, Range, wire};
use crate::error::Error;

/// Declares the sections of a file, each with its tag.
macro_rules! sections {
    ($($tag:literal $name:ident: $body:ty,)*) => {
        #[derive(Debug, Default)]
        pub struct File<'a> { $(pub $name: Option<$body>,)* }

        impl File<'_> {
            pub(crate) fn parse(payload: &[u8]) -> Result<Self, Error> {
                let mut sections = Sections::split(payload)?;
                let file = Self { $($name: sections.take($tag)?,)* };
                sections.finish().map(|()| file)
            }

            pub(crate) fn sections(&self) -> Vec<(Tag, &dyn Body)> {
                let all = [$(self.$name.as_ref().map(|body| (*$tag, body as &dyn Body)),)*];
                all.into_iter().flatten().collect()
            }
        }
    };
}

sections! {
    b"SETS" settings: Settings,
    b"ASSM" assumptions: Assumptions,
    b"OBJV" objective: Objective,
    b"COLS" columns: Schema,
    b"attr" attributes: BTreeMap<String, String>,
    b"ROWS" store: Store<'a>,
    b"SUMS" overflow: Overflow<'a>,
    b"kept" retention: [u64; 4],
    b"AVRG" averaged: Run<AveragedStage, Blend>,
    b"PAPR" paper: Run<v1::PaperStage, v1::PaperAverage>,
    b"WAVE" wavelet: Run<WaveletStage, WaveletStage>,
    b"ONLN" online: Vec<u8>,
    b"FUNC" function: Function,
    b"SPRD" spread: Spread,
    b"LIMS" limits: Limits,
    b"SUMM" summary: v1::Summary,
    b"reps" repeats: Repeats,
    b"fail" failures: Failures,
    b"efct" effects: Effects,
    b"band" band: Band,
}

wire! {
    pub struct Settings {
        pub inputs: usize,
        pub preset: Preset,
        pub seed: u64,
        pub input_box: Option<Vec<Range>>,
        pub rows_outside_box: u64,
        pub expected_rows: Option<u64>,
        pub memory_cap: u64,
        pub bounds: Option<[f64; 3]>,
        pub grids: v1::Grids,
        pub missing_inputs: bool,
        pub categories: BTreeSet<usize>,
        pub times: BTreeSet<usize>,
        pub is_predict_only: bool,
    }
    pub enum Preset { Default, Averaged, Paper, Online, Wavelet }
    pub struct Assumptions {
        pub correlated_noise: bool,
        pub min_scales: BTreeMap<usize, f64>,
        pub quantile: Option<f64>,
        pub increasing: BTreeSet<usize>,
        pub decreasing: BTreeSet<usize>,
        pub periods: BTreeMap<usize, f64>,
    }

    pub struct Objective { pub exposure: Option<usize>, pub keeps_outliers: bool }

    pub struct Schema { pub inputs: Vec<Column>, pub target: Column }
    pub struct Column { pub name: String, pub kind: Kind, pub levels: Vec<String> }
    pub enum Kind { Number, Time, Category, Binary }

    pub struct Store<'a> {
        pub rows: u64,
        pub ranges: Vec<Range>,
        pub single: Cow<'a, [f64]>,
        pub weights: Cow<'a, [f64]>,
        pub groups: Cow<'a, [u64]>,
        pub scores: Cow<'a, [f64]>,
        pub pooled: Cow<'a, [f64]>,
        pub thinning: u32,
        pub coin: u64,
        pub capacity: u64,
    }
    pub struct Overflow<'a> { pub sums: Sums, pub pending: Store<'a>, pub pilot: Option<Pilot> }
    pub struct Sums {
        pub rows: u64,
        pub size: usize,
        pub edges: Vec<Vec<f64>>,
        pub sides: Vec<Vec<(usize, usize)>>,
        pub cells: Vec<Vec<[f64; 2]>>,
    }
    pub struct Repeats { pub rows: u64, pub are_followed: bool }
    pub struct Failures { pub outlier_share: f64, pub is_no_better_than_constant: bool }
    pub struct Pilot { pub function: Function, pub family: Family, pub summary: v1::Summary }

    pub struct Run<S, F> {
        pub finished: Vec<(u64, F)>,
        pub stage: Option<S>,
        pub stage_end: u64,
        pub tally: v1::Tally,
        pub recent: Vec<f64>,
    }
    pub struct Blend { pub encoding: Encoding, pub scaling: Scaling, pub curves: Vec<Option<Curve>>, pub totals: Vec<f64> }
    pub struct AveragedStage {
        pub average: Blend,
        pub members: Vec<Member>,
        pub weigher: v1::Boa,
        pub unit: f64,
        pub clipping: Option<f64>,
        pub rounds: u64,
    }
    pub struct WaveletStage { pub inputs: usize, pub state: WaveletState, pub tallies: Vec<v1::Tally>, pub forecasts: Vec<f64> }
    // The bytes of `besov_paper::estimator::Estimator`. A new layout of them takes a new variant.
    pub enum WaveletState { First(Vec<u8>) }
    pub struct Member { pub name: String, pub clipped: bool }

    pub struct Function {
        pub encoding: Encoding,
        pub curve: Curve,
        pub extrapolation: Vec<Range>,
        pub scaling: Scaling,
        pub link: Link,
    }
    pub struct Encoding { pub axes: Vec<Axis> }
    pub struct Axis { pub input: usize, pub reading: Reading, pub typical: Vec<f64> }
    pub enum Reading {
        Number { low: f64, span: f64 },
        Missing,
        Level { labels: Vec<(f64, usize)>, levels: usize },
        Phase(Cycle),
        Cyclic { period: f64, margin: f64 },
        Logarithm { knee: f64, low: f64, span: f64 },
    }
    pub enum Cycle { Day, Week, Year }
    pub struct Scaling { pub centre: f64, pub scale: f64, pub range: Range }
    pub enum Link { Identity, Log, Logit }
    pub struct Spread { pub family: Family, pub log_scale: Curve, pub quantiles: Vec<f64>, pub unit: Unit }
    pub enum Family { Real, Binary, Count, NonNegative, Positive }
    pub enum Unit { Fixed(f64), Prediction, Exposure(f64) }
    pub struct Limits { pub sizes: Sizes, pub support: Support, pub ignorance: Ignorance }
    pub struct Sizes { pub range: Range, pub mean: Option<f64> }
    pub struct Support { pub floor: f64, pub ceiling: f64, pub is_whole: bool, pub zeros: f64 }
    pub struct Ignorance { pub inside: Curve, pub edges: Vec<Edge> }
    pub struct Edge { pub axis: usize, pub place: f64, pub is_upper: bool, pub rungs: Vec<[f64; 4]> }
    pub struct Band { pub deviation: Lattice, pub log_factor: Curve, pub log_range: Range, pub ignorance: Ignorance, pub unit: f64 }
    pub struct Lattice { pub nodes: Vec<Vec<f64>>, pub values: Vec<f32> }
    pub struct Effects { pub importances: Vec<f64>, pub terms: Vec<Effect> }
    pub struct Effect { pub inputs: Vec<usize>, pub curve: Curve }

    pub struct Curve { pub constant: f64, pub terms: Vec<Term> }
    pub struct Term { pub weight: f64, pub coordinates: Vec<usize>, pub shape: Shape }
    pub enum Shape { Line(v1::Line), Cells(v1::Cells), Grid(v1::Grid), Spline(v1::Spline), Forest(Forest), Kernel(Kernel), Monotone(Monotone) }
    pub struct Monotone { pub ramps: Vec<Ramp>, pub constant: f64, pub terms: usize }
    pub struct Ramp { pub axis: usize, pub nodes: Vec<(f64, f64)>, pub knots: Vec<(f64, f64)> }
    pub struct Feature { pub axis: usize, pub line: v1::Line }
    pub struct Forest { pub features: Vec<Feature>, pub roots: Vec<u32>, pub nodes: Vec<Node> }
    pub enum Node { Split { feature: u16, first: u8, low: u64, high: u32 }, Leaf(f32) }
    pub struct Kernel { pub features: Vec<Feature>, pub centres: Vec<f64>, pub weights: Vec<f64> }
}
