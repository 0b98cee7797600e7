//! Puts main effects in order, and lets correlated coordinates make up for the change.
//!
//! Of two inputs that go together, a free fit may give one a falling effect and the other a steeper one. To flatten
//! the first alone would spoil every prediction. Backfitting finds the least change over the rows.

use besov_curve::{Curve, isotonic};
use besov_learners::Sample;
use besov_learners::statistics::mean;

use super::profile::Profile;
use super::terms::broken_line;
use crate::marginal::{Marginal, between, locate};

/// The knots of a coordinate's amendment. Few keep it smooth.
const KNOTS: usize = 9;
/// The most free coordinates that are amended.
const MOST_AMENDED: usize = 8;
/// A coordinate must explain this many times more of the change than chance would.
const CLEAR: f64 = 3.0;
/// Sweeps end when one takes less than this share off the squared change. Near copies of an input take hundreds.
const LEAST_GAIN: f64 = 1e-3;
const MOST_SWEEPS: usize = 500;

/// A broken line in one coordinate, or a value for each level, and where the rows lie on it.
struct Amendment {
    coordinate: usize,
    knots: Vec<f64>,
    places: Vec<(usize, f64)>,
    heights: Vec<f64>,
}

impl Amendment {
    fn new(rows: &Sample, coordinate: usize) -> Self {
        let knots = match rows.levels(coordinate) {
            Some(levels) => {
                let centres = (0..levels).map(|level| (level as f64 + 0.5) / levels as f64);
                [0.0].into_iter().chain(centres).chain([1.0]).collect()
            }
            None => Marginal::of(rows, coordinate).quantiles(KNOTS),
        };
        let places = rows.column(coordinate).map(|x| locate(&knots, x)).collect();
        Self {
            coordinate,
            heights: vec![0.0; knots.len()],
            knots,
            places,
        }
    }

    /// The mean of some values around each knot, less their overall mean. One more row at that mean steadies a rare level.
    fn means(&self, values: &[f64]) -> Vec<f64> {
        let (mut sums, centre) = (vec![(0.0, 1.0); self.knots.len()], mean(values));
        for (&(piece, share), value) in self.places.iter().zip(values) {
            for (sum, weight) in sums[piece..].iter_mut().zip([1.0 - share, share]) {
                *sum = (sum.0 + weight * (value - centre), sum.1 + weight);
            }
        }
        sums.iter().map(|sum| sum.0 / sum.1).collect()
    }

    /// Takes up some of the change at the rows.
    fn absorb(&mut self, change: &mut [f64]) {
        let means = self.means(change);
        change
            .iter_mut()
            .zip(&self.places)
            .for_each(|(value, &place)| *value -= between(&means, place));
        self.heights
            .iter_mut()
            .zip(means)
            .for_each(|(height, mean)| *height -= mean);
    }

    /// The share of the change's variance that one step would take up, less what chance gives.
    fn promise(&self, change: &[f64]) -> f64 {
        let means = self.means(change);
        let left: Vec<f64> = change
            .iter()
            .zip(&self.places)
            .map(|(value, &place)| value - between(&means, place))
            .collect();
        1.0 - variance(&left) / variance(change)
            - CLEAR * self.knots.len() as f64 / change.len() as f64
    }
}

/// Sets the ordered heights of each profile, and gives what is to be added in the free coordinates.
pub(super) fn put_in_order(profiles: &mut [Profile], rows: &Sample) -> Curve {
    let place = |profile: &Profile| {
        Vec::from_iter(
            rows.column(profile.coordinate)
                .map(|x| locate(&profile.knots, x)),
        )
    };
    let places: Vec<_> = profiles.iter().map(place).collect();
    let shares: Vec<_> = profiles
        .iter()
        .map(|profile| profile.rows.shares(&profile.knots))
        .collect();
    // The ordered curve less the fitted one, at each row.
    let mut change = vec![0.0; rows.len()];
    let order = |index: usize, profile: &mut Profile, mut aim: Vec<f64>, change: &mut [f64]| {
        let sign = profile.direction.sign();
        aim.iter_mut().for_each(|height| *height *= sign);
        isotonic(&mut aim, |knot| shares[index][knot]);
        aim.iter_mut().for_each(|height| *height *= sign);
        for (value, &place) in change.iter_mut().zip(&places[index]) {
            *value += between(&aim, place) - between(&profile.ordered, place);
        }
        profile.ordered = aim;
    };
    for (index, profile) in profiles.iter_mut().enumerate() {
        order(index, profile, profile.fitted.clone(), &mut change);
    }
    if rows.dimension() == 1 || variance(&change) == 0.0 {
        return Curve::default();
    }

    let is_free = |coordinate: &usize| {
        profiles
            .iter()
            .all(|profile| profile.coordinate != *coordinate)
    };
    let free = (0..rows.dimension())
        .filter(is_free)
        .map(|coordinate| Amendment::new(rows, coordinate));
    let mut free: Vec<_> = free
        .map(|own| (own.promise(&change), own))
        .filter(|pair| pair.0 > 0.0)
        .collect();
    free.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut free: Vec<Amendment> = free
        .into_iter()
        .take(MOST_AMENDED)
        .map(|pair| pair.1)
        .collect();
    let own: Vec<_> = profiles
        .iter()
        .map(|profile| Amendment::new(rows, profile.coordinate))
        .collect();
    for _ in 0..MOST_SWEEPS {
        let before = variance(&change);
        free.iter_mut()
            .for_each(|amendment| amendment.absorb(&mut change));
        for (index, (profile, coarse)) in profiles.iter_mut().zip(&own).enumerate() {
            let by_others = |(value, &place): (&f64, _)| {
                value - between(&profile.ordered, place) + between(&profile.fitted, place)
            };
            let means = coarse.means(&Vec::from_iter(
                change.iter().zip(&places[index]).map(by_others),
            ));
            let aim =
                |(&x, height): (&f64, &f64)| height - between(&means, locate(&coarse.knots, x));
            let aim = profile.knots.iter().zip(&profile.fitted).map(aim).collect();
            order(index, profile, aim, &mut change);
        }
        if variance(&change) >= (1.0 - LEAST_GAIN) * before {
            break;
        }
    }
    Curve::blend(
        free.iter()
            .map(|own| (1.0, broken_line(own.coordinate, &own.knots, &own.heights))),
    )
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum::<f64>()
        / values.len() as f64
}
