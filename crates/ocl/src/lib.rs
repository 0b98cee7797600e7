//! Comparator-adaptive online convex learning, with no learning rate.

mod clipped;
mod error;
mod learner;
mod learners;
mod persist;
mod wrappers;

pub use clipped::{Block, ClippedLearner, Entry, Margin};
pub use error::Error;
pub use learner::{ComparatorAdaptive, Factors, Learner, MAX_PREDICTION, ParameterFree};
pub use learners::FreeGrad;
pub use wrappers::{Interval, StartAt};
