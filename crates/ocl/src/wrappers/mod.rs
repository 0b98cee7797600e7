//! Wrappers that turn one learner into another.

mod auto_clip;
mod averaged;
mod clip;
pub(crate) mod clippable;
mod hint_free;
pub(crate) mod interval;
mod start_at;

pub use auto_clip::AutoClip;
pub use averaged::{Averaged, AveragedVector, Weighting};
pub use clip::Clip;
pub use hint_free::HintFree;
pub use interval::Interval;
pub use start_at::StartAt;
