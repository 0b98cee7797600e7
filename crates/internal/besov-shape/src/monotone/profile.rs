//! How a curve goes along one coordinate: its main effect there, and how far single rows depart from that.

use besov_curve::{Curve, Shape};
use besov_learners::Sample;
use besov_learners::statistics::mean;

use super::terms::{is_costly, is_joint, only};
use crate::marginal::{Marginal, between, locate};

/// The rows that are moved along the coordinate, and the places where they stop. Costly terms get fewer.
const TRACES: (usize, usize) = (96, 129);
const COSTLY_TRACES: (usize, usize) = (96, 33);
/// A gap between stops is halved at most this many times, to find a jump.
const HALVINGS: usize = 12;
/// The knots that a main effect has at the least, by rank, and the most into which one piece of a line is cut.
const FEWEST_KNOTS: usize = 257;
const MOST_CUTS: f64 = 1024.0;
/// A broken line follows a polynomial to about this, in standardised units, so that its slope is close too.
const PRECISION: f64 = 1e-6;

/// The way in which a function goes as a coordinate grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// It never falls.
    Increasing,
    /// It never rises.
    Decreasing,
}

impl Direction {
    pub(super) fn sign(self) -> f64 {
        match self {
            Self::Increasing => 1.0,
            Self::Decreasing => -1.0,
        }
    }
}

pub(super) struct Profile {
    pub(super) coordinate: usize,
    pub(super) direction: Direction,
    pub(super) rows: Marginal,
    /// The curve's partial dependence on the coordinate is a broken line with these knots, from 0 to 1.
    pub(super) knots: Vec<f64>,
    /// Its heights as they were fitted, and once they are in order.
    pub(super) fitted: Vec<f64>,
    pub(super) ordered: Vec<f64>,
    /// The part of those heights that comes from the joint terms.
    pub(super) joint: Vec<f64>,
    /// Some of the knots, and at each the joint terms' value for some rows, less its mean.
    pub(super) stops: Vec<f64>,
    pub(super) departures: Vec<Vec<f64>>,
}

impl Profile {
    /// `probes` are points of the sample in random order, and `tolerance` a mean squared error that does no harm.
    pub(super) fn of(
        curve: &Curve,
        (coordinate, direction): (usize, Direction),
        sample: &Sample,
        probes: &[&[f64]],
        tolerance: f64,
    ) -> Self {
        let rows = Marginal::of(sample, coordinate);
        let joint = only(curve, |term| is_joint(term) && term.reads(coordinate));
        let (count, stops) = match sample.dimension() {
            1 => (1, TRACES.1),
            _ if is_costly(&joint) => COSTLY_TRACES,
            _ => TRACES,
        };
        let probes = probes[..count.min(probes.len())].concat();
        let trace = |x: f64| {
            let mut points = probes.clone();
            points
                .chunks_exact_mut(sample.dimension())
                .for_each(|point| point[coordinate] = x);
            joint.values(&points, sample.dimension())
        };
        let stops = rows.quantiles(stops);
        let mut departures: Vec<Vec<f64>> = stops.iter().map(|&x| trace(x)).collect();
        let mut means = Vec::new();
        for (&x, values) in stops.iter().zip(&mut departures) {
            let centre = mean(values);
            values.iter_mut().for_each(|value| *value -= centre);
            means.push((x, centre));
        }
        let (places, means) = refined(means, &rows, tolerance, |x| mean(&trace(x)));

        let lines = only(curve, |term| !is_joint(term) && term.reads(coordinate));
        let mut knots = [rows.quantiles(FEWEST_KNOTS), places.clone(), cuts(&lines)].concat();
        knots.sort_unstable_by(f64::total_cmp);
        knots.dedup();
        let joint: Vec<f64> = knots
            .iter()
            .map(|&x| between(&means, locate(&places, x)))
            .collect();
        let own = lines.reading(&vec![0; coordinate + 1]).values(&knots, 1);
        let fitted: Vec<f64> = own
            .iter()
            .zip(&joint)
            .map(|(own, joint)| own + joint)
            .collect();
        Self {
            coordinate,
            direction,
            rows,
            knots,
            ordered: fitted.clone(),
            fitted,
            joint,
            stops,
            departures,
        }
    }

    /// A broken line with heights at the knots, at `x`.
    pub(super) fn at(&self, heights: &[f64], x: f64) -> f64 {
        between(heights, locate(&self.knots, x))
    }
}

/// Places and the values of a function there, with more where it bends, up to three times as many.
fn refined(
    mut known: Vec<(f64, f64)>,
    rows: &Marginal,
    tolerance: f64,
    function: impl Fn(f64) -> f64,
) -> (Vec<f64>, Vec<f64>) {
    let most = 3 * known.len();
    for _ in 0..HALVINGS {
        // The squared error at each place of the chord between its neighbours, times their share of the rows.
        let bend = |around: &[(f64, f64)]| {
            let [(low, from), (x, value), (high, to)] = [around[0], around[1], around[2]];
            let share = (rows.rank(high) - rows.rank(low)) / rows.places.len() as f64;
            share * (value - from - (x - low) / (high - low) * (to - from)).powi(2)
        };
        let mut bends: Vec<(f64, usize)> = known
            .windows(3)
            .map(bend)
            .zip(1..)
            .filter(|bend| bend.0 > tolerance / most as f64)
            .collect();
        bends.sort_by(|a, b| b.0.total_cmp(&a.0));
        let halves = |&(_, at): &(f64, usize)| {
            [at - 1, at + 1].map(|side| known[at].0.midpoint(known[side].0))
        };
        let mut places: Vec<f64> = bends
            .iter()
            .take(most / 3 / HALVINGS)
            .flat_map(halves)
            .collect();
        places.sort_unstable_by(f64::total_cmp);
        places.dedup();
        known.extend(places.into_iter().map(|x| (x, function(x))));
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        known.dedup_by_key(|place| place.0);
    }
    known.into_iter().unzip()
}

/// The knots at which a broken line follows some lines, on both sides of each jump.
fn cuts(lines: &Curve) -> Vec<f64> {
    let mut cuts = Vec::new();
    for term in lines.terms() {
        let Some(Shape::Line(line)) = term.shape() else {
            continue;
        };
        let (knots, order, coefficients) = line.parts();
        for (ends, piece) in knots.windows(2).zip(coefficients.chunks_exact(order)) {
            let curvature: f64 = (0..)
                .zip(piece)
                .map(|(k, c)| f64::from(k * (k - 1)) * c.abs())
                .sum();
            let count = (term.weight().abs() * curvature / (2.0 * PRECISION))
                .sqrt()
                .ceil()
                .clamp(1.0, MOST_CUTS);
            cuts.extend(
                (0..count as usize).map(|k| ends[0] + k as f64 / count * (ends[1] - ends[0])),
            );
            let before = ends[1].next_down();
            cuts.extend(
                ((line.value(before) - line.value(ends[1])).abs() > PRECISION).then_some(before),
            );
        }
    }
    cuts
}
