//! What pandas, Dask and fastparquet say of a frame in a file's metadata.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::meaning::Meaning;
use super::period::Period;
use crate::cell::YEARS;

/// An index that is stored only as its start and its step.
#[derive(Clone)]
pub struct RangeIndex {
    /// Empty if it has none.
    pub name: String,
    pub start: i64,
    pub step: i64,
}

#[derive(Default)]
pub struct Frame {
    /// The columns that hold the index.
    pub index: HashSet<String>,
    pub range: Option<RangeIndex>,
    pub meanings: HashMap<String, Meaning>,
}

impl Frame {
    pub fn of(metadata: Option<&str>, rows: i64) -> Self {
        let Some(metadata) = metadata.and_then(|text| serde_json::from_str::<Value>(text).ok())
        else {
            return Self::default();
        };
        let list = |key: &str| metadata[key].as_array().into_iter().flatten();
        let meaning = |column: &Value| {
            let frequency = column["numpy_type"]
                .as_str()?
                .strip_prefix("period[")?
                .strip_suffix(']')?;
            Some((
                column["field_name"].as_str()?.to_owned(),
                Meaning::Period(Period::of(frequency)?),
            ))
        };
        Self {
            index: list("index_columns")
                .filter_map(Value::as_str)
                .map(str::to_owned)
                .collect(),
            range: list("index_columns").find_map(|index| range(index, rows)),
            meanings: list("columns").filter_map(meaning).collect(),
        }
    }
}

/// A range that has a name or holds years. Any other only numbers the rows.
fn range(index: &Value, rows: i64) -> Option<RangeIndex> {
    let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
    let (start, stop, step) = (start?, stop?, step?);
    let last = start.checked_add(step.checked_mul(rows.checked_sub(1)?)?)?;
    // A program that filters the rows may leave the metadata as it was.
    let is_current = (1..=i128::from(step).abs())
        .contains(&((i128::from(stop) - i128::from(last)) * i128::from(step.signum())));
    let name = match &index["name"] {
        Value::Null if YEARS.contains(&start) && YEARS.contains(&last) => String::new(),
        Value::Null => return None,
        Value::String(name) => name.clone(),
        other => other.to_string(),
    };
    is_current.then_some(RangeIndex { name, start, step })
}
