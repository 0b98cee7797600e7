//! The label of a group of rows, which is the same in every table.

use unicode_normalization::UnicodeNormalization;

use super::notation::Notation;
use super::{date, label};
use crate::options::DateOrder;

/// The offset and the prime of the 64-bit FNV-1a hash. Model files hold these labels, so they never change.
const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;

/// A hash of what the cell means, or 0 if it is missing.
pub fn group_label(cell: &str, notation: &Notation) -> u64 {
    let cell = cell.trim();
    if notation.is_missing_label(cell) {
        return 0;
    }
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
    spelling(cell, notation)
        .bytes()
        .fold(FNV_OFFSET, step)
        .max(1)
}

/// One spelling for each number, truth value and ISO date, since programs write them differently.
fn spelling(cell: &str, notation: &Notation) -> String {
    let digits = cell.trim_start_matches('-');
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        // An identifier can have more digits than a float holds.
        return cell
            .parse::<i128>()
            .map_or_else(|_| cell.to_owned(), |whole| whole.to_string());
    }
    // A code such as 12E3 is a number only by accident.
    let number = cell
        .parse::<f64>()
        .ok()
        .filter(|_| cell.contains(['.', '-', '+']));
    let is_iso = cell.get(4..5) == Some("-");
    let time = is_iso.then(|| date::parse(cell, DateOrder::Ymd, notation.first_year));
    match (number, time.flatten(), label::truth(cell)) {
        (Some(number), ..) if number.is_finite() => (number + 0.0).to_string(),
        (_, Some(time), _) => format!("{} s", time.seconds),
        (.., Some(truth)) if cell.eq_ignore_ascii_case(&truth.to_string()) => truth.to_string(),
        _ => cell.nfc().collect(),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::options::Options;

    #[test]
    fn labels_agree_just_where_cells_mean_the_same() {
        let label = |cell: &&str| group_label(cell, &Notation::new(&Options::default()));
        let meanings: [&[&str]; 10] = [
            &["", " ", "NA"],
            &["7", "7.0", " 007", "7e+0"],
            &["0.00001", "1e-05"],
            &["9007199254740993"],
            &["9007199254740992"],
            &["True", "TRUE"],
            &["T"],
            &["12E3"],
            &["12000"],
            &["2024-01-31T10:00", "2024-01-31 10:00:00"],
        ];
        let labels = meanings.map(|cells| BTreeSet::from_iter(cells.iter().map(label)));
        assert!(labels.iter().all(|same| same.len() == 1));
        assert_eq!(BTreeSet::from(labels).len(), meanings.len());
        // The published test vector of FNV-1a.
        assert_eq!([label(&""), label(&"foobar")], [0, 0x8594_4171_f739_67e8]);
    }
}
