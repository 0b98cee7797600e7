//! Algorithm 1 of the paper: coordinate-wise learning in a box, from clipped noisy gradients.

mod algorithm;
mod block;
mod coordinates;
mod entry;
mod margin;
mod store;

pub use algorithm::ClippedLearner;
pub use block::Block;
pub use entry::Entry;
pub use margin::Margin;
