//! Tells a label from a number or a time that is spelt in a way that is not read.

use super::date::MONTHS;
use super::scanner::Scanner;
use super::unit;

/// What a cell looks like that is neither missing nor a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// north, A12, 18-24
    Label,
    /// <5, 2 rooms, 1.2k: labels if there are few of them, and measurements if there are many.
    NumberLike,
    /// 3/4, 13h30, 5-Jan, 2024-13-01, 1.5D+03
    Value,
}

impl Spelling {
    pub fn of(cell: &str) -> Self {
        // The cell as runs of digits, and the text before each and after the last.
        let (mut text, mut gaps, mut runs) = (Scanner(cell), Vec::new(), Vec::new());
        loop {
            gaps.push(text.take(|c| !c.is_ascii_digit()));
            match text.digits() {
                "" => break,
                run => runs.push(run),
            }
        }
        if runs.is_empty() {
            return Self::Label;
        }
        let (before, between, after) = (gaps[0], &gaps[1..runs.len()], gaps[runs.len()]);
        let has_letter = |text: &str| text.contains(char::is_alphabetic);
        let is_bare = !has_letter(before) && !has_letter(after);
        let is_decimal =
            |gaps: &[&str]| gaps.iter().all(|gap| matches!(*gap, "." | "," | "_" | "'"));
        let is_odd_number = match between {
            // 3/4, 1 1/2, 5'11" and Fortran's 1.5D+03.
            ["/"] | [" ", "/"] | ["'" | "' "] | [".", "D+" | "D-" | "d+" | "d-"] => {
                is_bare && runs[0].len() < 4
            }
            ["_", ..] => is_bare && is_decimal(between) && runs[1].len() == 3,
            [] => matches!((before, after), ("", "½" | "¼" | "¾")),
            _ => false,
        };
        if is_odd_number || is_time(&gaps, &runs) {
            return Self::Value;
        }
        let has_fraction = between.iter().any(|gap| matches!(*gap, "." | ","));
        let is_one_number =
            is_decimal(between) && between.iter().filter(|gap| **gap == ".").count() < 2;
        let is_measure = match (has_letter(before), has_letter(after)) {
            (true, _) => has_fraction && before.ends_with(' '),
            (_, true) => {
                has_fraction
                    || (after.starts_with(' ') && !after.trim().contains(' '))
                    || matches!(after, "k" | "K" | "M" | "bn")
                    || unit::names_a_unit(after) && after.len() > 1
                    || !unit::split(cell).1.is_empty()
            }
            _ => before != "#",
        };
        if is_one_number && is_measure {
            Self::NumberLike
        } else {
            Self::Label
        }
    }
}

fn is_time(gaps: &[&str], runs: &[&str]) -> bool {
    let is_year = |run: &str| run.len() == 4 && matches!(&run[..2], "18" | "19" | "20");
    let is_field = |run: &&str| run.len() <= 2 || is_year(run);
    let words = || {
        gaps.iter()
            .flat_map(|gap| gap.split(|c: char| !c.is_alphabetic()))
            .filter(|word| !word.is_empty())
    };
    let is_month = |word| Scanner(word).name(&MONTHS).is_some() && word.is_ascii();
    let is_period = |word: &str| {
        ["week", "wk", "w", "kw", "q", "qtr", "quarter"].contains(&&*word.to_lowercase())
    };
    let has_year = runs.iter().any(|run| is_year(run));
    let has_clock = (1..runs.len())
        .any(|at| matches!(gaps[at], ":" | "h") && runs[at - 1].len() <= 2 && runs[at].len() == 2);
    // A range of times, as 08:00-09:00, is a label.
    let is_range =
        matches!(gaps, [_, ":", dash, ":", _] if matches!(dash.trim(), "-" | "–" | "to"));
    let is_few_words = words().count() <= 3 && !is_range;
    match runs.len() {
        _ if has_clock && is_few_words && (gaps[0].is_empty() || has_year) => true,
        _ if !runs.iter().all(is_field) => false,
        _ if words().count() == 1 && words().all(is_month) => true,
        2 => {
            has_year
                && (gaps[0].is_empty() && gaps[1] == "年"
                    || words().count() == 1 && words().all(is_period))
        }
        3 if has_year => {
            gaps[0].is_empty()
                && words().count() <= 3
                && runs.iter().filter(|run| is_year(run)).count() == 1
        }
        3 => {
            gaps[0].is_empty()
                && gaps[3].is_empty()
                && gaps[1] == gaps[2]
                && runs.iter().all(|run| run.len() == 2)
        }
        _ => false,
    }
}
