//! What a user may choose before learning.

mod assumptions;
mod bounds;
mod choices;
mod grids;
mod preset;
mod stored;

pub(crate) use self::assumptions::Assumptions;
pub use self::bounds::Bounds;
pub use self::choices::Settings;
pub use self::grids::{Grids, StartValues};
pub use self::preset::Preset;
