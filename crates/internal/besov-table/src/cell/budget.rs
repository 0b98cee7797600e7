//! Decides which new levels are kept, when there is no room for them all.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// A level's name is held in this many places, whose entries take so many bytes beside it.
const COPIES: usize = 4;
const ENTRY_BYTES: usize = 400;
/// One waiting level is counted for each so many bytes of the budget. It takes about a tenth of that.
const BYTES_PER_COUNT: usize = 256;

/// Room for levels. The first half goes to whichever come first. After that a level must recur to
/// be admitted, and the more often the less room is left, so a common one that comes late still finds some.
///
/// A level is never dropped, since rows that were learnt hold its code.
#[derive(Clone, Debug)]
pub struct Budget {
    bytes: usize,
    left: usize,
    /// How often each waiting level was seen of late, by a hash of its name. As in TinyLFU, all are halved now and then.
    counts: HashMap<u64, usize>,
    pub has_refused: bool,
}

impl Budget {
    /// So many bytes, of which these levels already take some.
    pub fn new(bytes: usize, names: &[String]) -> Self {
        Self {
            bytes,
            left: bytes.saturating_sub(names.iter().map(|name| cost(name)).sum()),
            counts: HashMap::new(),
            has_refused: false,
        }
    }

    /// Counts a row of a level that is not kept, and tells whether to keep it from now on.
    pub fn admits(&mut self, name: &str) -> bool {
        let left = self.left.saturating_sub(cost(name));
        let needed = self.bytes.checked_div(left).unwrap_or(usize::MAX);
        let is_admitted = needed <= 1 || self.count(name) >= needed;
        if is_admitted {
            self.left = left;
        }
        self.has_refused |= !is_admitted;
        is_admitted
    }

    fn count(&mut self, name: &str) -> usize {
        let most = (self.bytes / BYTES_PER_COUNT).max(1);
        if self.counts.len() >= most {
            while self.counts.len() > most / 2 {
                self.counts.retain(|_, count| {
                    *count /= 2;
                    *count > 0
                });
            }
        }
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(name);
        let count = self.counts.entry(hash).or_default();
        *count += 1;
        *count
    }
}

fn cost(name: &str) -> usize {
    COPIES * name.len() + ENTRY_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_that_recurs_finds_room_after_any_number_that_do_not() {
        let (bytes, mut kept) = (100_000, Vec::new());
        let mut budget = Budget::new(bytes, &[]);
        for row in 0..50_000 {
            let is_regular = row > 40_000 && row % 2 == 0;
            let name = match is_regular {
                true => format!("regular {}", row % 40),
                false => format!("visitor {row}"),
            };
            if !kept.contains(&name) && budget.admits(&name) {
                kept.push(name);
            }
            assert!(budget.counts.len() <= bytes / BYTES_PER_COUNT);
        }
        assert_eq!(
            kept.iter()
                .filter(|name| name.starts_with("regular"))
                .count(),
            20
        );
        assert!(kept.iter().map(|name| cost(name)).sum::<usize>() <= bytes);
    }
}
