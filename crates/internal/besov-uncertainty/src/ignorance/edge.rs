//! What the function may do beyond the outermost row of one coordinate.

use super::profile::Profile;
use super::variogram::Variogram;
use crate::doubt::Doubt;

/// Further out than this many widths of the data, the doubt stops growing, and so stays finite.
const FURTHEST: f64 = 1e6;

/// The doubt beyond one end of a coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    /// The coordinate.
    pub axis: usize,
    /// Its outermost value.
    pub place: f64,
    /// Whether that is the greatest, and not the least.
    pub is_upper: bool,
    /// For each of some increasing lags: that lag, and the variance, the fall and the rise of a [`Doubt`].
    pub rungs: Vec<[f64; 4]>,
}

impl Edge {
    /// There is none if the function is level along the coordinate.
    pub(super) fn of(profile: &Profile, variogram: &Variogram, is_upper: bool) -> Option<Self> {
        let places = &profile.places;
        let end = if is_upper { places.len() - 1 } else { 0 };
        let (place, span) = (places[end], places[places.len() - 1] - places[0]);
        let (mut rungs, mut fall, mut rise) = (Vec::new(), 0.0_f64, 0.0_f64);
        for rung in variogram.beyond(place, is_upper) {
            let back = match is_upper {
                true => places.partition_point(|&x| x <= place - rung.lag).max(1) - 1,
                false => places
                    .partition_point(|&x| x < place + rung.lag)
                    .min(places.len() - 1),
            };
            let stretch = rung.lag / (place - places[back]).abs();
            for heights in &profile.heights {
                let trend = rung.persistence * stretch * (heights[end] - heights[back]);
                (fall, rise) = (fall.max(-trend), rise.max(trend));
            }
            // The drift of a random walk is itself estimated, from one span of rows.
            rungs.push([
                rung.lag,
                rung.variance * (1.0 + rung.lag / span),
                fall,
                rise,
            ]);
        }
        if rungs.is_empty() && span > 0.0 {
            rungs.push([span, profile.scatter(), 0.0, 0.0]);
        }
        // Within the cube, as at an hour never observed, the fit goes on in a way of its own, to either side.
        if place > 0.0 && place < 1.0 {
            for [_, variance, fall, rise] in &mut rungs {
                (*variance, *fall, *rise) = (*variance + fall.max(*rise).powi(2), 0.0, 0.0);
            }
        }
        let edge = Self {
            axis: profile.axis,
            place,
            is_upper,
            rungs,
        };
        let varies = edge.rungs.last()?[1..].iter().any(|&size| size > 0.0);
        (varies && edge.is_valid(profile.axis + 1)).then_some(edge)
    }

    /// The doubt at a value of the coordinate. One that is NaN lies inside.
    pub(super) fn at(&self, value: f64) -> Doubt {
        let lag = if self.is_upper {
            value - self.place
        } else {
            self.place - value
        };
        let (Some(&last), true) = (self.rungs.last(), lag > 0.0) else {
            return Doubt::default();
        };
        let lag = lag.min(FURTHEST);
        let above = self.rungs.partition_point(|rung| rung[0] < lag);
        let [_, variance, fall, rise] = match self.rungs.get(above) {
            Some(high) => {
                let low = above
                    .checked_sub(1)
                    .map_or([0.0; 4], |below| self.rungs[below]);
                let share = (lag - low[0]) / (high[0] - low[0]);
                std::array::from_fn(|k| low[k] + share * (high[k] - low[k]))
            }
            None => {
                let [_, variance, fall, rise] = last.map(|size| size * lag / last[0]);
                [lag, variance * (1.0 + lag) / (1.0 + last[0]), fall, rise]
            }
        };
        Doubt {
            variance,
            fall,
            rise,
        }
    }

    pub(super) fn is_valid(&self, dimension: usize) -> bool {
        let is_moderate = |size: &f64| (0.0..1e100).contains(size);
        self.axis < dimension
            && (0.0..=1.0).contains(&self.place)
            && self.rungs.as_flattened().iter().all(is_moderate)
            && self.rungs.first().is_some_and(|first| first[0] > 1e-100)
            && self.rungs.is_sorted_by(|a, b| a[0] < b[0])
    }
}
