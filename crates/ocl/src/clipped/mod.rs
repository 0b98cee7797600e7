//! The paper's learners in a box, from clipped noisy gradients: Algorithm 1, adaptive clipping,
//! and their theorems.

mod adaptive;
mod algorithm;
mod block;
mod coordinates;
mod entry;
mod margin;
mod store;
pub mod theory;

pub use adaptive::AdaptiveClipping;
pub use algorithm::ClippedLearner;
pub use block::Block;
pub use entry::Entry;
pub use margin::{Margin, doubling_margins, unit_margins};
