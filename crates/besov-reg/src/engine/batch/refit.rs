//! Step 5. The experts that carry weight learn every row, and their blend is put under the constraints.

use besov_learners::{Curve, Sample};
use besov_shape::Direction;

use super::blend::Blend;
use crate::data::Scaling;
use crate::engine::pool::{Member, Pool};
use crate::error::Error;
use crate::objective::{Split, Working};

/// A function on the scale of the link, with what it would have predicted of the rows had it not learnt them.
pub(super) struct Fit {
    /// What was learnt. Its scaling is the curve's.
    pub(super) working: Working,
    pub(super) curve: Curve,
    /// Of each held-out row, on the scale of the link.
    pub(super) forecast: Vec<f64>,
    /// Heaviest first.
    pub(super) weights: Vec<(Member, f64)>,
    /// The margin of any clipping and the variance of the noise, in standardised units.
    pub(super) margin: Option<f64>,
    pub(super) noise_variance: f64,
}

/// Steps 3 to 5: what a pool makes of a least-squares problem.
pub(super) fn learn(pool: &Pool, working: Working) -> Result<Fit, Error> {
    Ok(Fit::of(Blend::of(pool, working)?))
}

impl Fit {
    fn of(blend: Blend) -> Self {
        let (members, mut weights) = (blend.members(), Vec::new());
        for &(member, treatment) in &members {
            let names = member
                .expert
                .names()
                .into_iter()
                .map(|name| Member { name, treatment });
            weights.extend(
                names
                    .zip(member.weights.iter().copied())
                    .filter(|pair| pair.1 > 0.0),
            );
        }
        if weights.is_empty() {
            weights.push((Member::constant(), 1.0));
        }
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        let curve = Curve::blend(besov_parallel::map(members.len(), |k| {
            (1.0, members[k].0.learn())
        }));
        Self {
            curve: besov_shape::seamless(&curve, blend.working.points(), blend.noise_variance),
            weights,
            margin: blend.margin(),
            noise_variance: blend.noise_variance,
            forecast: blend.forecast,
            working: blend.working,
        }
    }

    /// Its value at each point of a sample.
    pub(super) fn at(&self, points: &Sample) -> Vec<f64> {
        let Scaling { centre, scale, .. } = self.working.scaling;
        let values = self.curve.values(points.points(), points.dimension());
        values
            .into_iter()
            .map(|value| centre + scale * value)
            .collect()
    }

    /// Its value at each of its rows: the forecast, for one that was held out.
    pub(super) fn values(&self, split: &Split) -> Vec<f64> {
        if self.forecast.len() == self.working.rows.len() {
            return self.forecast.clone();
        }
        let mut values = self.at(&self.working.rows);
        split
            .held
            .iter()
            .zip(&self.forecast)
            .for_each(|(&i, &value)| values[i] = value);
        values
    }

    /// Adds a constant.
    pub(super) fn shift(&mut self, offset: f64) {
        self.working.scaling.centre += offset;
        self.forecast.iter_mut().for_each(|value| *value += offset);
    }

    /// Adds a multiple of another fit of the same held-out rows. One of a constant target stays as it is.
    pub(super) fn add(&mut self, weight: f64, other: &Self) {
        let (ours, theirs) = (self.working.scaling, other.working.scaling);
        if ours.scale > 0.0 {
            let size = weight * theirs.scale / ours.scale;
            self.curve = Curve::blend([
                (1.0, std::mem::take(&mut self.curve)),
                (size, other.curve.clone()),
            ]);
            self.working.scaling.centre += weight * theirs.centre;
            (self.forecast.iter_mut().zip(&other.forecast))
                .for_each(|(value, other)| *value += weight * other);
        }
    }

    /// The nearest fit that goes each way along its coordinate. The forecasts move as far as the curve does.
    pub(super) fn constrained(
        mut self,
        directions: &[(usize, Direction)],
        split: &Split,
    ) -> Result<Self, Error> {
        if !directions.is_empty() {
            let held = split.validation(&self.working.rows)?;
            let old = self.at(&held);
            self.curve = besov_shape::monotone(
                &self.curve,
                self.working.points(),
                self.noise_variance,
                directions,
            );
            let new = self.at(&held);
            (self.forecast.iter_mut().enumerate()).for_each(|(i, value)| *value += new[i] - old[i]);
        }
        Ok(self)
    }
}
