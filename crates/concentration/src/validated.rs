//! Saving and loading, for types that have invariants.

/// Declares a struct that, with the `serde` feature, loads only if its `validate` method agrees.
macro_rules! validated {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($(#[$note:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        $vis struct $name { $($(#[$note])* $field: $type,)* }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Stored { $($field: $type,)* }

                let Stored { $($field,)* } = Stored::deserialize(from)?;
                Self { $($field,)* }.validate().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(crate) use validated;
