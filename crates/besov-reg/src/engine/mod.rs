//! The presets: each turns rows into a model in its own way. They know nothing of files.

pub(crate) mod averaged;
mod baselines;
pub(crate) mod batch;
pub(crate) mod certificate;
mod interface;
pub(crate) mod online;
pub(crate) mod paper;
pub(crate) mod pool;
pub(crate) mod staged;
pub(crate) mod wavelet;

use self::averaged::AveragedStage;
use self::batch::Batch;
pub use self::certificate::Certificate;
pub(crate) use self::interface::{Engine, Recipe};
use self::online::Online;
pub use self::paper::WaveletRegression;
use self::paper::stage::PaperStage;
pub use self::pool::Pool;
use self::staged::Run;
use self::wavelet::stage::WaveletStage;
use crate::error::{Error, intact};
use crate::settings::{Preset, Settings};

/// The engine of any preset.
#[derive(Clone, Debug)]
pub(crate) enum AnyEngine {
    Batch(Batch),
    Averaged(Box<Run<AveragedStage>>),
    Paper(Box<Run<PaperStage>>),
    Online(Box<Online>),
    Wavelet(Box<Run<WaveletStage>>),
}

impl AnyEngine {
    /// An engine that has learnt nothing, for settings that have been checked.
    pub(crate) fn new(inputs: usize, settings: &Settings) -> Result<Self, Error> {
        Ok(match settings.preset {
            Preset::Default => Self::Batch(Batch::new(inputs, settings)),
            Preset::Averaged => Self::Averaged(Box::new(Run::new(inputs, settings))),
            Preset::Paper => Self::Paper(Box::new(Run::new(inputs, settings))),
            Preset::Online => Self::Online(Box::new(Online::new(inputs, settings)?)),
            Preset::Wavelet => Self::Wavelet(Box::new(WaveletStage::run(inputs, settings)?)),
        })
    }

    pub(crate) fn preset(&self) -> Preset {
        match self {
            Self::Batch(_) => Preset::Default,
            Self::Averaged(_) => Preset::Averaged,
            Self::Paper(_) => Preset::Paper,
            Self::Online(_) => Preset::Online,
            Self::Wavelet(_) => Preset::Wavelet,
        }
    }

    pub(crate) fn get(&self) -> &dyn Engine {
        match self {
            Self::Batch(batch) => batch,
            Self::Averaged(run) => run.as_ref(),
            Self::Paper(run) => run.as_ref(),
            Self::Online(online) => online.as_ref(),
            Self::Wavelet(run) => run.as_ref(),
        }
    }

    pub(crate) fn get_mut(&mut self) -> &mut dyn Engine {
        match self {
            Self::Batch(batch) => batch,
            Self::Averaged(run) => run.as_mut(),
            Self::Paper(run) => run.as_mut(),
            Self::Online(online) => online.as_mut(),
            Self::Wavelet(run) => run.as_mut(),
        }
    }

    /// Replaces each level `l` of a category by `labels[l]`, before a merge. Only `default` merges categories.
    pub(crate) fn relabel(&mut self, input: usize, labels: &[f64], settings: &Settings) {
        if let Self::Batch(batch) = self {
            batch.relabel(input, labels, settings);
        }
    }

    /// Adds all that another engine of the same preset has learnt.
    pub(crate) fn merge(&mut self, other: &Self, recipe: Recipe) -> Result<(), Error> {
        match (self, other) {
            (Self::Batch(ours), Self::Batch(theirs)) => ours.merge(theirs, recipe),
            (Self::Averaged(ours), Self::Averaged(theirs)) => ours.merge(theirs, recipe),
            (Self::Paper(ours), Self::Paper(theirs)) => ours.merge(theirs, recipe),
            (Self::Online(ours), Self::Online(theirs)) => ours.merge(theirs, recipe),
            (Self::Wavelet(ours), Self::Wavelet(theirs)) => ours.merge(theirs, recipe),
            _ => intact(false, "preset"),
        }
    }
}
