//! From stored rows to a model, with one objective, one split and one pool.
//!
//! ```text
//! rows -> encode -> pilot -> race the pool -> blend -> refit -> calibrate -> model
//! ```

use super::quantile::Steps;
use super::task::Task;
use super::{calibrate, model, pilot, refit};
use crate::error::Error;
use crate::model::Model;

/// Fits a store that is not empty.
pub(super) fn fit(task: Task) -> Result<Model, Error> {
    let encoded = &pilot::encoded(task)?;
    let objective = &pilot::objective(task, encoded)?;
    let (pool, limits) = (
        &task.pool_for(encoded),
        model::limits(task, encoded, objective),
    );
    let fit = match objective.quantile {
        None => {
            let fit = refit::learn(pool, objective.working(&encoded.rows, &encoded.split)?)?;
            calibrate::mean(fit, encoded, objective, limits)?
        }
        Some(level) => Steps {
            pool,
            encoded,
            objective,
        }
        .fit(level)?,
    };
    model::model(task, encoded, objective, fit, limits)
}
