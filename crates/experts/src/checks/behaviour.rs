//! The checks of a running aggregator.

use super::games::{Adversary, Game};
use super::{Battery, Outcome, ensure, feed, identical, on_simplex, sound};
use crate::{Aggregator, MAX_LOSS};

const ROUNDS: usize = 400;
const LONG_RUN: usize = 50_000;

impl<A: Aggregator> Battery<'_, A> {
    pub(super) fn simplex(&self) -> Outcome {
        for experts in [1, 2, 3, 20] {
            let mut aggregator = self.fresh(experts)?;
            let start = aggregator.weights().to_vec();
            for loss in [0.0, 0.0, 0.1, 1.0, 1.0 / 3.0, 0.0, 0.7] {
                feed(&mut aggregator, &vec![loss; experts])?;
            }
            let alike = |weights: &[f64]| weights.iter().all(|w| (w - weights[0]).abs() < 1e-12);
            let weights = aggregator.weights();
            ensure(!alike(&start) || alike(weights), || {
                format!("identical experts have the weights {weights:?}")
            })?;
        }
        Ok(())
    }

    pub(super) fn refusal(&self) -> Outcome {
        // Wide enough for a bad value to fall in each lane of a vector, and in the remainder.
        const EXPERTS: usize = 11;
        let (mut tried, mut spared) = (self.fresh(EXPERTS)?, self.fresh(EXPERTS)?);
        let mut adversary = Adversary::new(Game::Biased, self.seed);
        for round in 0..2 * EXPERTS {
            let losses = adversary.losses(spared.weights());
            let awake = [1.0; EXPERTS];
            let spoil = |values: &[f64], value: f64| {
                let mut values = values.to_vec();
                values[round % EXPERTS] = value;
                values
            };
            let lengths = [0, EXPERTS - 1, EXPERTS + 1].map(|length| vec![0.5; length]);
            let non_finite =
                [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(|bad| spoil(&losses, bad));
            for bad in lengths.iter().chain(&non_finite) {
                let refused =
                    tried.update(bad).is_err() && tried.update_awake(bad, &awake).is_err();
                ensure(refused, || format!("accepted the losses {bad:?}"))?;
            }
            let out_of_range = [f64::NAN, -0.1, 1.1].map(|bad| spoil(&awake, bad));
            for bad in lengths
                .iter()
                .chain(&out_of_range)
                .chain(&[vec![0.0; EXPERTS]])
            {
                let refused = tried.update_awake(&losses, bad).is_err()
                    && tried.awake_weights(bad, &mut [0.0; EXPERTS]).is_err();
                ensure(refused, || format!("accepted the confidences {bad:?}"))?;
            }
            feed(&mut tried, &losses)?;
            feed(&mut spared, &losses)?;
            ensure(identical(&tried, &spared), || {
                format!("refused input changed the state in round {round}")
            })?;
        }
        Ok(())
    }

    /// The largest ratio of regret to bound.
    pub(super) fn regret(&self) -> Outcome<Option<f64>> {
        let mut ratios = Vec::new();
        for game in Game::all(self.unit_losses) {
            for (experts, sleepers) in [(2, false), (5, false), (16, false), (2, true), (5, true)] {
                let ratio = self.play(game, experts, sleepers);
                ratios.extend(ratio.map_err(|detail| {
                    format!("{game:?}, {experts} experts, sleepers {sleepers}: {detail}")
                })?);
            }
        }
        Ok(ratios.into_iter().reduce(f64::max))
    }

    fn play(&self, game: Game, experts: usize, sleepers: bool) -> Outcome<Option<f64>> {
        let mut aggregator = self.fresh(experts)?;
        let mut adversary = Adversary::new(game, self.seed);
        let (mut regrets, mut played) = (vec![0.0; experts], vec![0.0; experts]);
        let (mut rounding, mut tightness) = (0.0, None);
        for round in 1..=ROUNDS {
            let confidences = if sleepers {
                adversary.confidences(experts)
            } else {
                vec![1.0; experts]
            };
            aggregator
                .awake_weights(&confidences, &mut played)
                .map_err(|error| error.to_string())?;
            on_simplex(&played)?;
            let rests = played
                .iter()
                .zip(&confidences)
                .all(|(&w, &c)| c > 0.0 || w == 0.0);
            ensure(rests, || format!("a sleeper has weight in round {round}"))?;

            let losses = adversary.losses(&played);
            let learnt = if sleepers {
                aggregator.update_awake(&losses, &confidences)
            } else {
                aggregator.update(&losses)
            };
            learnt.map_err(|error| error.to_string())?;
            on_simplex(aggregator.weights())?;
            let mean: f64 = played.iter().zip(&losses).map(|(w, loss)| w * loss).sum();
            rounding += 1e-12 * losses.iter().map(|loss| loss.abs()).sum::<f64>();
            for (k, regret) in regrets.iter_mut().enumerate() {
                *regret += confidences[k] * (mean - losses[k]);
                let Some(bound) = aggregator.regret_bound(k) else {
                    continue;
                };
                ensure(*regret <= bound + rounding, || {
                    format!(
                        "in round {round} the regret against expert {k} is {regret}, above the bound {bound}"
                    )
                })?;
                let ratio = if *regret > rounding {
                    *regret / bound
                } else {
                    0.0
                };
                tightness = Some(ratio.max(tightness.unwrap_or(0.0)));
            }
        }
        Ok(tightness)
    }

    pub(super) fn extremes(&self) -> Outcome {
        let sizes = [0.0, 5e-324, 1e-310, 1e-200, 1.0, 1e150, -1e300, MAX_LOSS];
        let sizes = &sizes[..if self.unit_losses { 5 } else { sizes.len() }];
        for &first in sizes {
            for &second in sizes {
                let mut aggregator = self.fresh(3)?;
                let mut adversary = Adversary::new(Game::RewardLaggard, self.seed);
                for size in [first, second, 1.0].into_iter().flat_map(|size| [size; 30]) {
                    let mut losses = adversary.losses(aggregator.weights());
                    let low = if self.unit_losses { 0.0 } else { -size };
                    losses
                        .iter_mut()
                        .for_each(|loss| *loss = if *loss > 0.0 { size } else { low });
                    feed(&mut aggregator, &losses)?;
                }
            }
        }

        let mut aggregator = self.fresh(3)?;
        for _ in 0..LONG_RUN {
            aggregator
                .update(&[0.0, 1.0, 0.9])
                .map_err(|error| error.to_string())?;
        }
        sound(&aggregator)?;
        // By now the weights of the two losers may have underflowed.
        let mut played = [0.0; 3];
        aggregator
            .awake_weights(&[0.0, 1.0, 1.0], &mut played)
            .map_err(|error| error.to_string())?;
        on_simplex(&played)?;
        feed(&mut aggregator, &[1.0, 0.0, 0.5])
    }

    pub(super) fn rescaling(&self) -> Outcome {
        let games = Game::all(self.unit_losses);
        for game in
            games.filter(|game| [Game::Biased, Game::Sparse, Game::HeavyTails].contains(game))
        {
            let factors = [1e-150, 1e-9, 0.3, 1e9, 1e150].into_iter();
            for factor in factors.filter(|&factor| factor <= 1.0 || !self.unit_losses) {
                let (mut plain, mut scaled) = (self.fresh(5)?, self.fresh(5)?);
                let mut adversary = Adversary::new(game, self.seed);
                for round in 1..=100 {
                    let losses = adversary.losses(plain.weights());
                    feed(&mut plain, &losses)?;
                    feed(
                        &mut scaled,
                        &losses.iter().map(|loss| loss * factor).collect::<Vec<_>>(),
                    )?;
                    let same = plain
                        .weights()
                        .iter()
                        .zip(scaled.weights())
                        .all(|(a, b)| (a - b).abs() < 1e-9);
                    ensure(same, || {
                        format!("{game:?} times {factor:e} gives other weights in round {round}")
                    })?;
                }
            }
        }
        Ok(())
    }
}
