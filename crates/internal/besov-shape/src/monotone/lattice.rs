//! The joint terms of some monotone coordinates, as a lattice.
//!
//! Between two nodes the lattice follows the main effect, at all its knots. So it needs nodes only for the way
//! in which rows depart from that effect, and a coordinate from which none departs needs one.

use std::collections::BTreeSet;

use besov_curve::{Curve, Monotone, Ramp};
use besov_learners::statistics::mean;

use super::profile::{Direction, Profile};
use super::terms::{broken_line, is_costly, shaped};

/// The most nodes of a lattice that is worked out once, and of one that is worked out at each point.
const FIXED_NODES: usize = 1 << 16;
const NODES: usize = 256;
/// As that, for costly terms.
const COSTLY_NODES: usize = 32;
/// A slope that is added to a main effect, so that the way between two nodes is known where it is flat.
const LEAST_SLOPE: f64 = 1e-9;

/// The `joint` terms with the main effects of their monotone coordinates, whose profiles are in order.
pub(super) fn build(joint: Curve, family: &[&Profile], dimension: usize, tolerance: f64) -> Curve {
    let coordinates: Vec<usize> = match joint.terms().iter().any(|term| term.is_closure()) {
        true => (0..dimension).collect(),
        false => BTreeSet::from_iter(joint.interactions(dimension).concat())
            .into_iter()
            .collect(),
    };
    let budget = match (coordinates.len() == family.len(), is_costly(&joint)) {
        (true, _) => FIXED_NODES,
        (false, false) => NODES,
        (false, true) => COSTLY_NODES,
    };
    let budget = budget.min(Monotone::MOST_VALUES / coordinates.len().max(1));
    let axis = |coordinate: usize| coordinates.partition_point(|&own| own < coordinate);
    let (mut parts, mut inner, mut ramps) = (Vec::new(), vec![(1.0, joint)], Vec::new());
    for (profile, nodes) in family.iter().zip(share_out(family, budget, tolerance)) {
        ramps.push(ramp(profile, &nodes, axis(profile.coordinate)));
        if nodes.len() == 1 {
            parts.push((1.0, main_effect(profile)));
        } else {
            // What the lines add at the nodes, now that the main effect is in order.
            let added = |&x: &f64| profile.at(&profile.ordered, x) - profile.at(&profile.joint, x);
            inner.push((
                1.0,
                broken_line(
                    profile.coordinate,
                    &nodes,
                    &Vec::from_iter(nodes.iter().map(added)),
                ),
            ));
        }
    }
    if !coordinates.is_empty() {
        let inner = Curve::blend(inner).reading(&Vec::from_iter((0..dimension).map(axis)));
        parts.push((
            1.0,
            shaped(
                Curve::from_monotone(Monotone::new(coordinates.len(), ramps), inner),
                &coordinates,
            ),
        ));
    }
    Curve::blend(parts)
}

/// The ordered main effect alone, as a lattice of two nodes.
fn main_effect(profile: &Profile) -> Curve {
    let ends = [0.0, 1.0];
    let heights = ends.map(|x| profile.at(&profile.ordered, x));
    let lattice = Monotone::new(1, vec![ramp(profile, &ends, 0)]);
    let curve = Curve::from_monotone(lattice, broken_line(0, &ends, &heights));
    shaped(curve, &[profile.coordinate])
}

/// Some of a profile's stops, in order, and the mean squared error with which they give the departures at all.
#[derive(Clone)]
struct Nodes {
    stops: Vec<usize>,
    error: f64,
    /// The stop that they miss most.
    worst: usize,
}

impl Nodes {
    fn new(profile: &Profile, stops: Vec<usize>) -> Self {
        let (places, departures) = (places(profile, &stops), &profile.departures);
        let at_stop = |(&x, values): (&f64, &Vec<f64>)| {
            let position = position(profile, &places, x);
            let [low, high] =
                [position.floor(), position.ceil()].map(|node| &departures[stops[node as usize]]);
            let miss = |((value, low), high): ((&f64, &f64), &f64)| {
                (value - low - position.fract() * (high - low)).powi(2)
            };
            values.iter().zip(low).zip(high).map(miss).sum::<f64>() / values.len() as f64
        };
        let errors: Vec<f64> = profile.stops.iter().zip(departures).map(at_stop).collect();
        let others = (0..errors.len()).filter(|stop| stops.binary_search(stop).is_err());
        let worst = others
            .max_by(|&a, &b| errors[a].total_cmp(&errors[b]))
            .unwrap_or(0);
        Self {
            stops,
            error: mean(&errors),
            worst,
        }
    }

    /// For each count from 1, until the error is within the tolerance: evenly spread nodes, which suit a smooth
    /// interaction, or else those that were each put where the others missed most.
    fn options(profile: &Profile, budget: usize, tolerance: f64) -> Vec<Self> {
        let last = profile.stops.len() - 1;
        let (mut options, mut greedy) = (vec![Self::new(profile, vec![last / 2])], vec![0, last]);
        for count in 2..=budget.min(last + 1) {
            if options.last().is_some_and(|nodes| nodes.error <= tolerance) {
                break;
            }
            let even = Self::new(
                profile,
                (0..count).map(|k| k * last / (count - 1)).collect(),
            );
            let placed = Self::new(profile, greedy.clone());
            greedy.insert(
                greedy.partition_point(|&stop| stop < placed.worst),
                placed.worst,
            );
            options.push(if even.error < placed.error {
                even
            } else {
                placed
            });
        }
        options
    }
}

fn places(profile: &Profile, stops: &[usize]) -> Vec<f64> {
    stops.iter().map(|&stop| profile.stops[stop]).collect()
}

/// The nodes of each coordinate. They go, a step at a time, where they take most off the error for their cost.
fn share_out(family: &[&Profile], budget: usize, tolerance: f64) -> Vec<Vec<f64>> {
    let options = besov_parallel::map(family.len(), |index| {
        Nodes::options(family[index], budget, tolerance)
    });
    let mut counts = vec![1; family.len()];
    loop {
        let total: usize = counts.iter().product();
        let offers = options
            .iter()
            .zip(&counts)
            .enumerate()
            .flat_map(|(index, (own, &count))| {
                let gain = move |next: usize| {
                    (own[count - 1].error - own[next - 1].error) / (next as f64 / count as f64).ln()
                };
                (count + 1..=own.len().min(budget / (total / count)))
                    .map(move |next| (gain(next), index, next))
            });
        let Some((_, index, next)) = offers
            .filter(|offer| offer.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            let chosen =
                |index: usize| places(family[index], &options[index][counts[index] - 1].stops);
            return (0..family.len()).map(chosen).collect();
        };
        counts[index] = next;
    }
}

/// The position of `x` among increasing nodes, which between two goes by the ordered main effect.
fn position(profile: &Profile, nodes: &[f64], x: f64) -> f64 {
    if nodes.len() == 1 {
        return 0.0;
    }
    let piece = nodes[1..nodes.len() - 1].partition_point(|&node| node <= x);
    let height = |x: f64| profile.direction.sign() * profile.at(&profile.ordered, x);
    let rise =
        |x: f64| (height(x) - height(nodes[piece])).max(0.0) + LEAST_SLOPE * (x - nodes[piece]);
    piece as f64 + (rise(x) / rise(nodes[piece + 1])).min(1.0)
}

fn ramp(profile: &Profile, nodes: &[f64], axis: usize) -> Ramp {
    let mut highest = 0.0_f64;
    let mut knots: Vec<(f64, f64)> = Vec::new();
    for &x in if nodes.len() == 1 {
        &[0.0, 1.0][..]
    } else {
        &profile.knots
    } {
        highest = highest.max(position(profile, nodes, x));
        knots.push((x, highest));
    }
    let mut weighted: Vec<(f64, f64)> = nodes
        .iter()
        .copied()
        .zip(profile.rows.shares(nodes))
        .collect();
    if profile.direction == Direction::Decreasing {
        weighted.reverse();
        knots
            .iter_mut()
            .for_each(|knot| knot.1 = (nodes.len() - 1) as f64 - knot.1);
    }
    Ramp::new(axis, weighted, knots)
}
