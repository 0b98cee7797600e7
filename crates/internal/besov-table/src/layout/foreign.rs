//! Text formats that would pass for a table of nonsense.

use super::sample::Line;
use crate::cell::{Notation, plain};

/// What the text is, if its first lines show that it is no table.
pub fn format(lines: &[Line]) -> Option<&'static str> {
    let rows = lines.iter().map(|line| line.raw.trim());
    let rows = Vec::from_iter(rows.filter(|row| !row.starts_with(['#', '%'])));
    let first = rows.first()?.to_ascii_lowercase();
    if first.starts_with("@relation") {
        Some("an ARFF file")
    } else if ["<?xml", "<!doctype", "<html", "<table"]
        .iter()
        .any(|tag| first.starts_with(tag))
    {
        Some("XML or HTML")
    } else if rows.len() == 1
        && first.starts_with('[')
        && first.ends_with(']')
        && first.matches('[').count() == 1
        && first.contains(',')
    {
        Some("a JSON array of single values")
    } else {
        is_sparse(&rows).then_some("a sparse LIBSVM file")
    }
}

/// A target and then `index:value` pairs, on every line. A column of times looks so too.
fn is_sparse(rows: &[&str]) -> bool {
    fn pairs(row: &str) -> impl Iterator<Item = &str> {
        row.split_whitespace()
            .skip(1)
            .take_while(|word| !word.starts_with('#'))
    }
    let is_pair = |word: &str| {
        let (index, value) = word.split_once(':').unwrap_or_default();
        (index == "qid" || index.parse::<u64>().is_ok()) && plain(value).is_some()
    };
    let is_row = |row: &&str| {
        row.split([' ', '\t', ',']).next().and_then(plain).is_some() && pairs(row).all(is_pair)
    };
    rows.iter().all(is_row)
        && rows
            .iter()
            .flat_map(|row| pairs(row))
            .any(|pair| Notation::clock(pair).is_err())
}
