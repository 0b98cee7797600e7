//! The rows that are kept, and the sums of those that are not.

use besov_format::v2;
use besov_sums::{Parts, Sums};

use super::wired::{Wired, same_fields};
use crate::data::{Retention, Store};
use crate::engine::batch::overflow::{Overflow, Pilot};
use crate::error::{Error, damaged};
use crate::settings::Settings;

/// The rows are borrowed: they can be most of the memory in use.
pub(super) fn save_store(store: &Store) -> v2::Store<'_> {
    v2::Store {
        rows: store.rows,
        ranges: store.ranges.clone(),
        single: store.single[..].into(),
        weights: store.weights[..].into(),
        groups: store.groups[..].into(),
        scores: store.scores[..].into(),
        pooled: store.pooled[..].into(),
        thinning: store.thinning,
        coin: store.coin,
        capacity: store.capacity,
    }
}

pub(super) fn load_store(wire: v2::Store, settings: &Settings) -> Store {
    Store {
        can_pool: Store::can_pool(wire.ranges.len(), settings),
        weights: wire.weights.into_owned(),
        groups: wire.groups.into_owned(),
        scores: wire.scores.into_owned(),
        rows: wire.rows,
        ranges: wire.ranges,
        single: wire.single.into_owned(),
        pooled: wire.pooled.into_owned(),
        thinning: wire.thinning,
        coin: wire.coin,
        capacity: wire.capacity,
    }
}

pub(super) fn save_overflow(overflow: &Overflow) -> Result<v2::Overflow<'_>, Error> {
    Ok(v2::Overflow {
        sums: overflow.sums.parts().save()?,
        pending: save_store(&overflow.pending),
        pilot: overflow.pilot.save()?,
    })
}

pub(super) fn load_overflow(
    wire: v2::Overflow,
    settings: &Settings,
) -> Result<Box<Overflow>, Error> {
    Ok(Box::new(Overflow {
        sums: Sums::from_parts(Wired::load(wire.sums)?).ok_or_else(|| damaged("invalid sums"))?,
        pending: load_store(wire.pending, settings),
        pilot: Wired::load(wire.pilot)?,
    }))
}

same_fields!(Parts as v2::Sums { rows, size, edges, sides, cells });
same_fields!(Pilot as v2::Pilot { ; function, family, summary });

impl Wired for Retention {
    type Wire = [u64; 4];

    fn save(&self) -> Result<[u64; 4], Error> {
        Ok([self.kept(), self.pooled(), self.summed(), self.dropped()])
    }

    fn load(counts: [u64; 4]) -> Result<Self, Error> {
        Ok(Self::new(counts))
    }
}
