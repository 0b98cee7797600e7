//! The memory cap.

/// What an allocator takes beyond the size asked for, at most.
pub(crate) const ALLOCATION: i64 = 16;
/// Pruning begins when less than this share of the room is free.
const RESERVE: f64 = 0.1;
/// The factor by which a row raises or lowers the pressure: it doubles in 350 rows.
const PRESSURE_STEP: f64 = 1.002;
/// At this pressure every cell may be pruned.
pub(crate) const MAX_PRESSURE: f64 = 1e3;

/// The bytes that cells and levels may take. Nothing is made unless it fits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub room: i64,
    pub used: i64,
    /// The factor on the weight that a cell needs to be made or kept. It is 1 while there is room.
    pub pressure: f64,
}

impl Memory {
    pub fn new(room: u64) -> Self {
        Self {
            room: i64::try_from(room).unwrap_or(i64::MAX),
            used: 0,
            pressure: 1.0,
        }
    }

    /// Takes the bytes, if they are free.
    pub fn take(&mut self, bytes: i64) -> bool {
        let fits = bytes <= self.room - self.used;
        self.used += if fits { bytes } else { 0 };
        fits
    }

    pub fn is_short(&self) -> bool {
        self.used as f64 > (1.0 - RESERVE) * self.room as f64
    }

    /// Moves the pressure, once a row, toward that which keeps the reserve free.
    pub fn regulate(&mut self) {
        let step = if self.is_short() {
            PRESSURE_STEP
        } else {
            1.0 / PRESSURE_STEP
        };
        self.pressure = (self.pressure * step).clamp(1.0, MAX_PRESSURE);
    }
}
