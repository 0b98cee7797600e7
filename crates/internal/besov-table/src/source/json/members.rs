//! The members of a JSON object, with their values left as text.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

pub type Member<'a> = (String, &'a RawValue);

pub fn members(object: &str) -> serde_json::Result<Vec<Member<'_>>> {
    serde_json::Deserializer::from_str(object).deserialize_map(Members)
}

/// Reads an object's members in their order, which a map would lose.
struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<Member<'a>>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
