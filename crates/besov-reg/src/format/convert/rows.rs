//! The rows that are kept, and the sums of those that are not.

use besov_format::v2;
use besov_sums::{Parts, Sums};

use super::wired::{Wired, same_fields};
use crate::data::{Retention, Store};
use crate::engine::batch::overflow::{Overflow, Pilot};
use crate::error::{Error, damaged};
use crate::settings::Settings;

/// Moves a store's fields between its parts and its wire type, which name them alike.
macro_rules! moved {
    ($from:expr => $($to:ident)::+) => {
        moved!($from => $($to)::+ { rows ranges single weights groups scores pooled thinning coin capacity })
    };
    ($from:expr => $($to:ident)::+ { $($field:ident)* }) => {{
        let from = $from;
        $($to)::+ { $($field: from.$field),* }
    }};
}

pub(super) fn save_store(store: &Store) -> v2::Store<'_> {
    moved!(store.parts() => v2::Store)
}

pub(super) fn load_store(wire: v2::Store, settings: &Settings) -> Store {
    Store::from_parts(moved!(wire => besov_store::Parts), settings)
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
