//! The tie between a type in memory and its wire type.

use crate::error::{Error, damaged};

pub(super) trait Wired: Sized {
    type Wire;

    fn save(&self) -> Result<Self::Wire, Error>;
    fn load(wire: Self::Wire) -> Result<Self, Error>;
}

/// Ties two structs by the names of their fields: those after `;` through their own ties, and the
/// others as they are. A field added to either one does not compile until it is given a place.
macro_rules! same_fields {
    ($memory:ty as $wire:ty { $($plain:ident),* $(; $($wired:ident),*)? }) => {
        impl Wired for $memory {
            type Wire = $wire;

            fn save(&self) -> Result<$wire, Error> {
                Ok(Self::Wire { $($plain: self.$plain.clone(),)* $($($wired: self.$wired.save()?,)*)? })
            }

            fn load(wire: $wire) -> Result<Self, Error> {
                Ok(Self { $($plain: wire.$plain,)* $($($wired: Wired::load(wire.$wired)?,)*)? })
            }
        }
    };
}
pub(super) use same_fields;

/// Ties two enums by the names of their variants, each of which holds at most one plain value.
macro_rules! same_variants {
    ($memory:ty as $wire:ty { $($variant:ident $(($value:ident))?),* }) => {
        impl Wired for $memory {
            type Wire = $wire;

            fn save(&self) -> Result<$wire, Error> {
                Ok(match *self { $(Self::$variant $(($value))? => Self::Wire::$variant $(($value))?,)* })
            }

            fn load(wire: $wire) -> Result<Self, Error> {
                Ok(match wire { $(Self::Wire::$variant $(($value))? => Self::$variant $(($value))?,)* })
            }
        }
    };
}
pub(super) use same_variants;

impl<T: Wired> Wired for Option<T> {
    type Wire = Option<T::Wire>;

    fn save(&self) -> Result<Self::Wire, Error> {
        self.as_ref().map(T::save).transpose()
    }

    fn load(wire: Self::Wire) -> Result<Self, Error> {
        wire.map(T::load).transpose()
    }
}

impl<T: Wired> Wired for Vec<T> {
    type Wire = Vec<T::Wire>;

    fn save(&self) -> Result<Self::Wire, Error> {
        self.iter().map(T::save).collect()
    }

    fn load(wire: Self::Wire) -> Result<Self, Error> {
        wire.into_iter().map(T::load).collect()
    }
}

impl<T: Wired> Wired for (u64, T) {
    type Wire = (u64, T::Wire);

    fn save(&self) -> Result<Self::Wire, Error> {
        Ok((self.0, self.1.save()?))
    }

    fn load(wire: Self::Wire) -> Result<Self, Error> {
        Ok((wire.0, T::load(wire.1)?))
    }
}

/// A section that the file must have.
pub(super) fn needed<T>(section: Option<T>, what: &str) -> Result<T, Error> {
    section.ok_or_else(|| damaged(format_args!("it lacks its {what}")))
}
