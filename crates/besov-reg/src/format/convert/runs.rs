//! The runs of the `averaged`, `paper` and `wavelet` presets.

use besov_format::{transcode, v1, v2};
use besov_paper::estimator::{Estimator, standard_bases};
use besov_paper::{Clipping, Ensemble, Family, Series, SeriesExpert};
use experts::Boa;
use ocl::{ClippedLearner, FreeGrad, SpikeAndSlab};

use super::wired::{Wired, same_fields, same_variants};
use crate::data::Store;
use crate::engine::averaged::{AveragedStage, Blend, Weigher};
use crate::engine::certificate::Tally;
use crate::engine::paper::stage::{Expansion, PaperStage, Units};
use crate::engine::pool::{Member, Treated};
use crate::engine::staged::{Run, Stage};
use crate::engine::wavelet::WaveletEstimator;
use crate::engine::wavelet::stage::WaveletStage;
use crate::error::{Error, damaged};

type WireRun<S> = v2::Run<<S as Wired>::Wire, <<S as Stage>::Finished as Wired>::Wire>;

pub(super) fn save<S: Wired + Stage<Finished: Wired>>(run: &Run<S>) -> Result<WireRun<S>, Error> {
    Ok(v2::Run {
        finished: run.finished.save()?,
        stage: run.stage.save()?,
        stage_end: run.stage_end,
        tally: run.tally.save()?,
        recent: run.recent.clone().into(),
    })
}

pub(super) fn load<S: Wired + Stage<Finished: Wired>>(
    wire: WireRun<S>,
    store: Store,
) -> Result<Run<S>, Error> {
    Ok(Run {
        store,
        finished: Wired::load(wire.finished)?,
        stage: Wired::load(wire.stage)?,
        stage_end: wire.stage_end,
        tally: Wired::load(wire.tally)?,
        recent: wire.recent.into(),
    })
}

same_fields!(Tally as v1::Tally { rounds, unit, total, forecast, variance, targets, reach });
same_fields!(Blend as v2::Blend { totals; encoding, scaling, curves });
same_fields!(AveragedStage as v2::AveragedStage { unit, clipping, rounds; average, members, weigher });
same_fields!(Units as v1::Units { input_box, centre, scale, limits });
same_fields!(SeriesExpert<FreeGrad> as v1::SeriesExpert { start, peaks; clipping, learner });
same_variants!(Clipping as v1::Clipping { Margin(margin), Threshold(threshold) });

impl Wired for Member {
    type Wire = v2::Member;

    fn save(&self) -> Result<v2::Member, Error> {
        Ok(v2::Member {
            name: self.name.clone(),
            clipped: self.treatment == Treated::Clipped,
        })
    }

    fn load(v2::Member { name, clipped }: v2::Member) -> Result<Self, Error> {
        let treatment = if clipped {
            Treated::Clipped
        } else {
            Treated::No
        };
        Ok(Self { name, treatment })
    }
}

impl Wired for Weigher {
    type Wire = v1::Boa;

    fn save(&self) -> Result<v1::Boa, Error> {
        match self {
            Self::Standard(boa) => Ok(transcode(boa)?),
            Self::Custom(_) => Err(Error::CustomPool),
        }
    }

    fn load(wire: v1::Boa) -> Result<Self, Error> {
        Ok(Self::Standard(transcode::<Boa>(&wire)?))
    }
}

impl Wired for ClippedLearner {
    type Wire = v1::ClippedLearner;

    fn save(&self) -> Result<v1::ClippedLearner, Error> {
        Ok(transcode(self)?)
    }

    fn load(wire: v1::ClippedLearner) -> Result<Self, Error> {
        Ok(transcode(&wire)?)
    }
}

impl Wired for Family<FreeGrad> {
    type Wire = v1::Family;

    fn save(&self) -> Result<v1::Family, Error> {
        Ok(v1::Family {
            start_level: self.start_level,
            separate: self.separate,
            experts: self.experts.save()?,
        })
    }

    fn load(wire: v1::Family) -> Result<Self, Error> {
        Ok(Self {
            start_level: wire.start_level,
            separate: wire.separate,
            experts: Wired::load(wire.experts)?,
            features: Vec::new(),
        })
    }
}

impl Wired for PaperStage {
    type Wire = v1::PaperStage;

    fn save(&self) -> Result<v1::PaperStage, Error> {
        Ok(v1::PaperStage {
            units: self.units.save()?,
            depth: self.ensemble.depth,
            families: self.ensemble.families.save()?,
            aggregator: transcode(&self.ensemble.aggregator)?,
            rounds: self.ensemble.rounds,
        })
    }

    fn load(wire: v1::PaperStage) -> Result<Self, Error> {
        Ok(Self {
            units: Wired::load(wire.units)?,
            ensemble: Ensemble {
                depth: wire.depth,
                families: Wired::load(wire.families)?,
                aggregator: transcode(&wire.aggregator)?,
                rounds: wire.rounds,
            },
        })
    }
}

impl Wired for WaveletStage {
    type Wire = v2::WaveletStage;

    fn save(&self) -> Result<v2::WaveletStage, Error> {
        let estimator = &self.estimator;
        Ok(v2::WaveletStage {
            inputs: estimator.inputs(),
            state: v2::WaveletState::First(estimator.state.to_bytes().map_err(damaged)?),
            tallies: estimator
                .tallies
                .iter()
                .map(Wired::save)
                .collect::<Result<_, _>>()?,
            forecasts: self.forecasts.clone().into(),
        })
    }

    fn load(wire: v2::WaveletStage) -> Result<Self, Error> {
        let (bases, v2::WaveletState::First(bytes)) =
            (standard_bases(wire.inputs).map_err(damaged)?, wire.state);
        let estimator = WaveletEstimator {
            state: Estimator::from_bytes(&bytes, bases)
                .ok_or_else(|| damaged("invalid wavelet estimator"))?,
            bases: bases.to_vec(),
            learner: SpikeAndSlab::default(),
            tallies: Vec::load(wire.tallies)?.into(),
        };
        Ok(Self {
            estimator,
            forecasts: wire.forecasts.into(),
        })
    }
}

impl Wired for Expansion {
    type Wire = v1::PaperAverage;

    fn save(&self) -> Result<v1::PaperAverage, Error> {
        let Series { scaling, wavelets } = self.series.clone();
        Ok(v1::PaperAverage {
            units: self.units.save()?,
            scaling,
            wavelets,
        })
    }

    fn load(
        v1::PaperAverage {
            units,
            scaling,
            wavelets,
        }: v1::PaperAverage,
    ) -> Result<Self, Error> {
        Ok(Self {
            units: Wired::load(units)?,
            series: Series { scaling, wavelets },
        })
    }
}
