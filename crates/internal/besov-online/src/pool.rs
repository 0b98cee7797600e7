//! Algorithm 2's aggregation of the trees, the series and the guard, which never forgets.
//!
//! The series and the guard are sleeping experts while they lose to the others. The guard wakes when the blend's regret
//! against it exceeds the largest loss of one row. BOA then restarts, so that regret stays bounded.

use experts::{Aggregator, Boa, gradient_trick};

use crate::drift::detector::Cusum;
use crate::guard::Seen;

pub(crate) const EXPERTS: usize = 3;
const GUARD: usize = 2;
/// A forecast may leave the range of the earlier targets by this share of it, to follow a trend.
const OVERHANG: f64 = 1.0 / 16.0;

/// The forecasts of the trees, the series and the guard, or `None` for one that sleeps.
pub(crate) type Forecasts = [Option<f64>; EXPERTS];

#[derive(Clone, Debug)]
pub(crate) struct Pool {
    pub aggregator: Boa,
    /// The CUSUM of the series against the trees.
    pub series_cusum: Cusum,
    /// The blend's regret against the guard, over all rows.
    pub regret: f64,
    pub guard_awake: bool,
    /// Since the guard woke, how far the linearised regret has overstated the true one.
    pub curvature: f64,
}

/// The forecasts after clamping, and their blend.
pub(crate) struct Blend {
    forecasts: [f64; EXPERTS],
    confidences: [f64; EXPERTS],
    pub value: f64,
}

fn aggregator() -> Boa {
    Boa::new(EXPERTS).expect("there are experts")
}

impl Pool {
    pub fn new() -> Self {
        Self {
            aggregator: aggregator(),
            series_cusum: Cusum::default(),
            regret: 0.0,
            guard_awake: false,
            curvature: 0.0,
        }
    }

    /// The weights of the experts, of which the trees are always awake.
    pub fn weights(&self, awake: [bool; EXPERTS]) -> [f64; EXPERTS] {
        let mut weights = [1.0, 0.0, 0.0];
        if awake[1..].contains(&true) {
            // This cannot fail: the lengths agree, and some expert is awake.
            self.aggregator
                .awake_weights(&awake.map(f64::from), &mut weights)
                .ok();
        }
        weights
    }

    /// `support` holds every target so far, and no forecast leaves it.
    pub fn blend(&self, forecasts: Forecasts, seen: &Seen, support: (f64, f64)) -> Blend {
        let overhang = OVERHANG * (seen.high - seen.low);
        let (low, high) = (
            (seen.low - overhang).max(support.0),
            (seen.high + overhang).min(support.1),
        );
        let within = |forecast: f64| forecast.max(low).min(high);
        let awake = forecasts.map(|forecast| forecast.is_some());
        let forecasts = forecasts.map(|forecast| forecast.map_or(0.0, within));
        let value = forecasts
            .iter()
            .zip(self.weights(awake))
            .map(|(forecast, weight)| forecast * weight)
            .sum();
        Blend {
            forecasts,
            confidences: awake.map(f64::from),
            value: within(value),
        }
    }

    /// Learns from a row, which `seen` already holds. `guard` is the guard's forecast, asleep or not.
    pub fn learn(&mut self, blend: &Blend, guard: f64, y: f64, weight: f64, seen: &Seen) {
        let add = |total: f64, square: f64| (total + weight * square).clamp(-f64::MAX, f64::MAX);
        if blend.confidences[1..].contains(&1.0) {
            let mut losses = blend.forecasts;
            gradient_trick(2.0 * weight * (blend.value - y), blend.value, &mut losses);
            // Only losses that overflow are refused, and the bound is then infinite.
            self.aggregator
                .update_awake(&losses, &blend.confidences)
                .ok();
        }
        self.curvature = add(self.curvature, (blend.value - guard).powi(2));
        self.regret = add(
            self.regret,
            (blend.value - guard) * (blend.value + guard - 2.0 * y),
        );
        let behind = self.regret > seen.worst_loss();
        if behind && !self.guard_awake {
            (self.aggregator, self.curvature) = (aggregator(), 0.0);
        }
        self.guard_awake = behind;
    }

    /// A bound on the blend's regret against the guard.
    pub fn regret_bound(&self, seen: &Seen) -> f64 {
        let worst = seen.worst_loss();
        if !self.guard_awake {
            return worst;
        }
        let linearised = self
            .aggregator
            .regret_bound(GUARD)
            .filter(|_| worst < experts::MAX_LOSS / 4.0);
        let since_waking =
            linearised.map_or(f64::INFINITY, |bound| (bound - self.curvature).max(0.0));
        worst + (1.0 + OVERHANG).powi(2) * worst + since_waking
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guard::Guard;
    use crate::{Guarantee, Settings, random};

    /// The proof asks nothing of the trees, so it must survive ones that stand still or lie.
    #[test]
    fn the_guard_keeps_the_bound_whatever_the_trees_say() {
        let step = |x: f64| if x < 0.75 { 0.0 } else { 1.0 };
        let faults: [fn(u64, f64) -> f64; 3] = [
            |_, _| 0.5,
            |_, y| 1.0 - y,
            |round, y| if round % 2000 < 1000 { y } else { 1e9 },
        ];
        for fault in faults {
            let mut guard = Guard::new(&Settings::new(1).input_box([(0.0, 1.0)]), 1 << 20);
            let (mut seen, mut pool) = (Seen::new(0.0, 1.0), Pool::new());
            let (mut loss, mut unguarded, mut bound) = (0.0, 0.0, 0.0);
            for round in 0..8000 {
                let (x, weight) = ([random::uniform(round)], 0.5 + random::uniform(!round));
                let (y, awake) = (
                    step(x[0]),
                    pool.guard_awake.then(|| guard.predict(&x, &seen)),
                );
                let blend = pool.blend(
                    [Some(fault(round, y)), None, awake],
                    &seen,
                    (f64::MIN, f64::MAX),
                );
                let forecast = guard.learn(&x, y, weight, &seen);
                assert!(awake.is_none_or(|awake| awake == forecast));
                seen.widen(y, weight);
                pool.learn(&blend, forecast, y, weight, &seen);

                loss += weight * (blend.value - y).powi(2);
                unguarded += weight * (fault(round, y).min(1.0) - y).powi(2);
                let guarantee = Guarantee::new(&guard, seen, pool.regret_bound(&seen));
                bound = guarantee.regret_bound(3, (0.0, 1.0)).unwrap();
                assert!(
                    pool.regret <= pool.regret_bound(&seen) && loss <= bound,
                    "round {round}"
                );
            }
            assert!(unguarded > 2.0 * bound, "{unguarded} against {bound}");
        }
    }

    /// BOA pays `ln ln` of the ratio of its largest regret to its first, so no multiple of the worst loss bounds the price.
    #[test]
    fn the_price_of_blending_grows_as_the_first_gap_shrinks() {
        let (mut seen, rounds) = (Seen::new(0.0, 1.0), 2000);
        seen.widen(1.0, 1.0);
        let prices = [1.0, 1e-10, 1e-300].map(|first_gap: f64| {
            // With this much regret behind it, the guard stays awake.
            let mut pool = Pool {
                regret: 1e9,
                guard_awake: true,
                ..Pool::new()
            };
            let mut price: f64 = 0.0;
            for round in 0..rounds {
                let trees = if round == 0 {
                    first_gap
                } else {
                    random::uniform(round)
                };
                let blend = pool.blend([Some(trees), None, Some(0.0)], &seen, (0.0, 1.0));
                pool.learn(
                    &blend,
                    0.0,
                    f64::from(blend.value < 0.25 || round == 0),
                    1.0,
                    &seen,
                );
                price = price.max(pool.regret_bound(&seen));
            }
            // The first regret is at least half the gap, and none is above 2.
            let gamma = (4.0 / first_gap * (rounds as f64).sqrt()).ln().ln_1p();
            assert!(
                price <= 1.2 * (4.0 + gamma).powi(2),
                "{price} at {first_gap}"
            );
            price
        });
        assert!(prices.is_sorted_by(|a, b| a + 1.0 < *b), "{prices:?}");
    }
}
