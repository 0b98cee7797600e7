//! Saving and loading. The bytes are a version number, and then that version's types.

mod check;
mod guard;
mod model;
mod trees;
mod v1;
mod v2;

use experts::{Aggregator, Boa};

use self::check::{Result, array, decode, encode, finite, intact};
use crate::drift::detector::Cusum;
use crate::guard::Seen;
use crate::learner::{Experts, WARM_UP, rooms};
use crate::noise::atom::Atom;
use crate::pool::{EXPERTS, Pool};
use crate::scaling::Row;
use crate::series::Series;
use crate::tree::MAX_DIMENSION;
use crate::{Error, Learner, MAX_VALUE, Settings};

const VERSION: u8 = 2;

impl Learner {
    /// All that the learner holds. [`load`](Self::load) goes on from it bit for bit, in this
    /// release, and every later release opens it.
    ///
    /// ```
    /// use besov_online::{Learner, Settings};
    ///
    /// let mut learner = Learner::new(Settings::new(2))?;
    /// learner.learn(&[0.5, f64::NAN], 3.0)?;
    /// assert_eq!(Learner::load(&learner.save())?.predict(&[0.0, 1.0])?, 3.0);
    /// # Ok::<(), besov_online::Error>(())
    /// ```
    pub fn save(&self) -> Vec<u8> {
        let settings = &self.settings;
        let saved = v1::Learner {
            inputs: settings.inputs as u32,
            categories: settings
                .categories
                .iter()
                .map(|&input| input as u32)
                .collect(),
            input_box: settings.input_box.clone(),
            memory_cap: settings.memory_cap,
            seed: settings.seed,
            rows: self.rows,
            warm_up: self
                .warm_up
                .iter()
                .map(|row| (row.x.clone(), row.y, row.weight))
                .collect(),
            experts: self.experts.as_deref().map(save_experts),
        };
        match self
            .experts
            .as_ref()
            .and_then(|experts| experts.trees.noise.atom)
        {
            Some(atom) => encode(&(
                VERSION,
                v2::Learner {
                    base: saved,
                    atom: save_atom(atom),
                },
            )),
            None => encode(&(1_u8, saved)),
        }
    }

    /// The learner that [`save`](Self::save) wrote.
    ///
    /// # Errors
    /// The bytes are of a later version, are cut short, or hold a state that no learner can have.
    /// They have no checksum: a changed number that is still possible goes unseen.
    pub fn load(bytes: &[u8]) -> Result<Self> {
        let (saved, atom): (v1::Learner, _) = match bytes {
            [1, rest @ ..] => (decode(rest, "its layout")?, None),
            [VERSION, rest @ ..] => {
                let v2::Learner { base, atom } = decode(rest, "its layout")?;
                (base, Some(load_atom(atom)?))
            }
            [version, ..] if *version > VERSION => return Err(Error::Version(*version)),
            _ => return Err(Error::Damaged("its version")),
        };
        let settings = Settings {
            inputs: saved.inputs as usize,
            categories: saved
                .categories
                .iter()
                .map(|&input| input as usize)
                .collect(),
            input_box: saved.input_box,
            memory_cap: saved.memory_cap,
            seed: saved.seed,
        };
        let mut learner = Self::new(settings).map_err(|_| Error::Damaged("its settings"))?;
        let kept = saved.warm_up.len();
        let counted = kept == 0 || (kept < WARM_UP && kept as u64 == saved.rows);
        intact(
            counted && saved.experts.is_some() == (saved.rows > 0),
            "its row count",
        )?;
        for (x, y, weight) in saved.warm_up {
            intact(
                learner.check(&x, y, weight).is_ok() && weight > 0.0,
                "its first rows",
            )?;
            learner.warm_up.push(Row { x, y, weight });
        }
        learner.rows = saved.rows;
        let experts = saved
            .experts
            .map(|experts| load_experts(experts, &learner.settings));
        learner.experts = experts.transpose()?.map(Box::new);
        if let Some(experts) = &mut learner.experts {
            experts.trees.noise.atom = atom;
        }
        Ok(learner)
    }
}

fn save_atom(atom: Atom) -> [f64; 8] {
    [
        atom.value,
        atom.votes,
        atom.quorum,
        atom.events,
        atom.log_mean,
        atom.log_variance,
        atom.squares,
        atom.rows,
    ]
}

fn load_atom(saved: [f64; 8]) -> Result<Atom> {
    let [
        value,
        votes,
        quorum,
        events,
        log_mean,
        log_variance,
        squares,
        rows,
    ] = array(&saved, "the targets' atom")?;
    let sums = [votes, quorum, events, log_variance, squares, rows];
    intact(
        sums.iter().all(|sum| (0.0..=MAX_VALUE).contains(sum)),
        "the targets' atom",
    )?;
    Ok(Atom {
        value,
        votes,
        quorum,
        events,
        log_mean,
        log_variance,
        squares,
        rows,
    })
}

fn save_experts(
    Experts {
        seen,
        trees,
        series,
        guard,
        pool,
        ranges,
        mean_loss,
    }: &Experts,
) -> v1::Experts {
    v1::Experts {
        seen: [
            seen.first_target,
            seen.low,
            seen.high,
            seen.first_weight,
            seen.heaviest,
            seen.total_weight,
        ],
        ranges: ranges.clone(),
        mean_loss: *mean_loss,
        trees: trees::save(trees),
        series: series.as_ref().map(|series| v1::Series {
            ranges: series.ranges.clone(),
            learner: encode(&series.learner),
        }),
        guard: guard::save(guard),
        pool: v1::Pool {
            aggregator: encode(&pool.aggregator),
            series_cusum: pool.series_cusum.0,
            regret: pool.regret,
            guard_awake: pool.guard_awake,
            curvature: pool.curvature,
        },
    }
}

fn load_experts(saved: v1::Experts, settings: &Settings) -> Result<Experts> {
    let [
        first_target,
        low,
        high,
        first_weight,
        heaviest,
        total_weight,
    ] = array(&saved.seen, "the targets' range")?;
    intact(
        [-MAX_VALUE, low, first_target, high, MAX_VALUE].is_sorted(),
        "the targets' range",
    )?;
    intact(
        first_weight > 0.0 && [first_weight, heaviest, total_weight].is_sorted(),
        "the rows' weights",
    )?;

    let v1::Pool {
        aggregator,
        series_cusum,
        regret,
        guard_awake,
        curvature,
    } = saved.pool;
    let aggregator: Boa = decode(&aggregator, "the experts' weights")?;
    intact(aggregator.experts() == EXPERTS, "the experts' weights")?;
    finite([&series_cusum, &regret, &curvature], "the experts' weights")?;

    let load_series = |v1::Series { ranges, learner }| {
        let ordered = ranges.iter().all(|(low, high)| low < high);
        intact(
            ordered && ranges.len() == settings.inputs && ranges.len() <= MAX_DIMENSION,
            "the series' box",
        )?;
        Ok(Series {
            ranges,
            learner: decode(&learner, "the series")?,
        })
    };
    let ordered = |&(low, high): &(f64, f64)| [-MAX_VALUE, low, high, MAX_VALUE].is_sorted();
    intact(
        saved.ranges.len() == settings.inputs && saved.ranges.iter().flatten().all(ordered),
        "the inputs' range",
    )?;
    finite([&saved.mean_loss], "the mean loss")?;
    let (room, guard_room) = rooms(settings);
    Ok(Experts {
        ranges: saved.ranges,
        mean_loss: saved.mean_loss,
        seen: Seen {
            first_target,
            low,
            high,
            first_weight,
            heaviest,
            total_weight,
        },
        trees: trees::load(saved.trees, settings, room)?,
        series: saved.series.map(load_series).transpose()?,
        guard: guard::load(saved.guard, settings.inputs, guard_room)?,
        pool: Pool {
            aggregator,
            series_cusum: Cusum(series_cusum),
            regret,
            guard_awake,
            curvature,
        },
    })
}
