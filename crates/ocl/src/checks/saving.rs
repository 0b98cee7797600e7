//! The checks of saving and loading.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::adversary::Adversary;
use super::{Battery, Failure, Outcome, observe};
use crate::VectorLearner;

fn save(learner: &impl Serialize) -> Outcome<Vec<u8>> {
    postcard::to_stdvec(learner)
        .map_err(|error| Failure::Resumption(format!("cannot save: {error}")))
}

impl<V: VectorLearner + Clone + Serialize + DeserializeOwned> Battery<'_, V> {
    /// A learner that is saved and loaded in every round matches an unbroken run bit for bit.
    /// State with a NaN, an infinity or -1 written anywhere fails to load, or still works.
    ///
    /// # Errors
    /// The runs differ, or damaged state gave a learner that is not finite.
    pub fn resumption(&self) -> Outcome {
        for adversary in [Adversary::Biased, Adversary::Luring] {
            for mut game in self.games(adversary, 1.0)? {
                let mut resumed = game.clone();
                for _ in 0..self.rounds {
                    let failure = |what: &str| {
                        Failure::Resumption(format!("{what} after {}", game.describe()))
                    };
                    let bytes = save(&resumed.learner)?;
                    resumed.learner =
                        postcard::from_bytes(&bytes).map_err(|_| failure("cannot load"))?;
                    if bytes != save(&game.learner)?
                        || observe(&resumed.learner)? != observe(&game.learner)?
                    {
                        return Err(failure("the runs differ"));
                    }
                    game.play()?;
                    resumed.play()?;
                }
                load_damaged(&game.learner)?;
            }
        }
        Ok(())
    }
}

fn load_damaged<V: VectorLearner + Serialize + DeserializeOwned>(learner: &V) -> Outcome {
    let bytes = save(learner)?;
    let gradient = vec![1e-3; learner.predict()?.len()];
    for offset in 0..bytes.len().saturating_sub(7) {
        for bad in [f64::NAN, f64::INFINITY, -1.0] {
            let mut damaged = bytes.clone();
            damaged[offset..offset + 8].copy_from_slice(&bad.to_le_bytes());
            let loaded = postcard::from_bytes::<V>(&damaged).ok();
            let Some(mut loaded) =
                loaded.filter(|loaded| loaded.dimension() == learner.dimension())
            else {
                continue;
            };
            // Damage may leave a valid learner with a smaller hint, which is right to refuse.
            if observe(&loaded).is_err()
                || (loaded.update(&gradient).is_ok() && observe(&loaded).is_err())
            {
                return Err(Failure::Resumption(format!(
                    "state with {bad} at byte {offset} was loaded, and is not finite"
                )));
            }
        }
    }
    Ok(())
}
