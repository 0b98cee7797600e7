//! Saving, and loading that validates.

/// Implements `Serialize` and `Deserialize`. The fields listed, in order, are the stored format.
///
/// Loading ends with the type's own `fn restore(self) -> Result<Self>`, which checks the stored
/// fields and recomputes those listed as `derived`.
macro_rules! persist {
    (
        $name:ident $(<$($param:ident: $bound:path),*>)?
        { $($field:ident: $type:ty),* $(,)? }
        $(derived { $($derived:ident),* })?
    ) => {
        #[cfg(feature = "serde")]
        impl $(<$($param: serde::Serialize),*>)? serde::Serialize for $name $(<$($param),*>)? {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                use serde::ser::SerializeStruct;
                let count = [$(stringify!($field)),*].len();
                let mut stored = serializer.serialize_struct("Stored", count)?;
                $(stored.serialize_field(stringify!($field), &self.$field)?;)*
                stored.end()
            }
        }

        #[cfg(feature = "serde")]
        impl<'de $($(, $param: $bound + serde::Deserialize<'de>)*)?> serde::Deserialize<'de>
            for $name $(<$($param),*>)?
        {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Stored $(<$($param: $bound),*>)? { $($field: $type),* }

                let Stored { $($field),* } = Stored::deserialize(deserializer)?;
                let loaded = Self { $($field,)* $($($derived: Default::default()),*)? };
                loaded.restore().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(crate) use persist;
