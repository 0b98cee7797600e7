//! A map from coordinate indices that costs memory only for those in use.

use rustc_hash::FxHashMap;

/// Indices below this are looked up in a table: small blocks fill up, and need no hashing.
const TABLE_SIZE: u64 = 256;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Store<T> {
    table: Vec<Option<T>>,
    map: FxHashMap<u64, T>,
}

impl<T> Store<T> {
    pub fn new() -> Self {
        Self {
            table: Vec::new(),
            map: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn get(&self, index: u64) -> Option<&T> {
        if index < TABLE_SIZE {
            self.table.get(index as usize)?.as_ref()
        } else {
            self.map.get(&index)
        }
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, index: u64, create: impl FnOnce() -> T) -> &mut T {
        if index >= TABLE_SIZE {
            return self.map.entry(index).or_insert_with(create);
        }
        let index = index as usize;
        if index >= self.table.len() {
            self.table.resize_with(index + 1, || None);
        }
        self.table[index].get_or_insert_with(create)
    }

    pub fn len(&self) -> usize {
        self.table.iter().flatten().count() + self.map.len()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.table.iter_mut().flatten().chain(self.map.values_mut())
    }

    /// The contents by rising index, so that nothing depends on the history of the hash table.
    pub fn sorted(&self) -> Vec<(u64, &T)> {
        let table = (0..)
            .zip(&self.table)
            .filter_map(|(index, value)| Some((index, value.as_ref()?)));
        let mut all: Vec<_> = table
            .chain(self.map.iter().map(|(&index, value)| (index, value)))
            .collect();
        all.sort_unstable_by_key(|&(index, _)| index);
        all
    }
}

#[cfg(feature = "serde")]
impl<T: serde::Serialize> serde::Serialize for Store<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.sorted().serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for Store<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let pairs = Vec::<(u64, T)>::deserialize(deserializer)?;
        crate::error::consistent(
            pairs.is_sorted_by(|a, b| a.0 < b.0),
            "stored coordinates are repeated or out of order",
        )
        .map_err(serde::de::Error::custom)?;
        let mut store = Self::new();
        for (index, value) in pairs {
            store.get_or_insert_with(index, || value);
        }
        Ok(store)
    }
}
