//! The checks of a saved aggregator.

use super::games::{Adversary, Game};
use super::{Battery, Load, Outcome, Save, ensure, feed, identical, sound};
use crate::Aggregator;

impl<A: Aggregator> Battery<'_, A> {
    /// One run is saved and loaded before every round, and the other never.
    pub(super) fn resuming(&self, save: &Save<A>, load: &Load<A>) -> Outcome {
        for game in Game::all(self.unit_losses) {
            let (mut unbroken, mut resumed) = (self.fresh(4)?, self.fresh(4)?);
            let mut adversary = Adversary::new(game, self.seed);
            for round in 0..130 {
                resumed = load(&save(&resumed))
                    .ok_or_else(|| format!("{game:?}: cannot load after round {round}"))?;
                ensure(identical(&unbroken, &resumed), || {
                    format!("{game:?}: the runs differ after round {round}")
                })?;
                let losses = adversary.losses(unbroken.weights());
                feed(&mut unbroken, &losses)?;
                feed(&mut resumed, &losses)?;
            }
        }
        Ok(())
    }

    pub(super) fn loading(&self, save: &Save<A>, load: &Load<A>) -> Outcome {
        let mut aggregator = self.fresh(3)?;
        let mut adversary = Adversary::new(Game::Biased, self.seed);
        for _ in 0..10 {
            let losses = adversary.losses(aggregator.weights());
            feed(&mut aggregator, &losses)?;
        }
        let bytes = save(&aggregator);
        for place in 0..bytes.len() {
            for damaged in damage(&bytes, place) {
                let Some(mut loaded) = load(&damaged) else {
                    continue;
                };
                let works = sound(&loaded).and_then(|()| {
                    (0..3).try_for_each(|_| {
                        let losses = adversary.losses(loaded.weights());
                        feed(&mut loaded, &losses)
                    })
                });
                works.map_err(|detail| {
                    format!("loaded bytes damaged at offset {place}, then {detail}")
                })?;
            }
        }
        Ok(())
    }
}

/// Copies of `bytes` that are cut, flipped, or overwritten with an awkward number at `place`.
fn damage(bytes: &[u8], place: usize) -> Vec<Vec<u8>> {
    let numbers = [f64::NAN, f64::INFINITY, f64::MAX, -1.0, 0.0, -0.0, 5e-324];
    let patches = numbers
        .map(|number| number.to_le_bytes().to_vec())
        .into_iter();
    let patches = patches.chain([
        vec![bytes[place] ^ 1],
        vec![bytes[place] ^ 0x80],
        vec![b'-'],
    ]);
    let patched = patches.map(|patch| {
        let mut copy = bytes.to_vec();
        copy[place..]
            .iter_mut()
            .zip(patch)
            .for_each(|(byte, new)| *byte = new);
        copy
    });
    patched.chain([bytes[..place].to_vec()]).collect()
}
