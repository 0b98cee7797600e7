//! Columns that are lined up with spaces, where a blank cell shows only by its place.

use std::ops::Range;

const TAB_STOP: usize = 8;

/// The characters that each column spans. It is empty if the table is not lined up.
#[derive(Default)]
pub struct Alignment(Vec<Range<usize>>);

impl Alignment {
    /// From those of `lines` that have all `width` cells, unless two columns overlap.
    pub fn of<'a>(lines: impl IntoIterator<Item = &'a str>, width: usize) -> Option<Self> {
        let full = lines
            .into_iter()
            .map(words)
            .filter(|words| words.len() == width);
        let spans = full.reduce(|spans, words| {
            let join = |(span, word): (Range<usize>, Range<usize>)| {
                span.start.min(word.start)..span.end.max(word.end)
            };
            spans.into_iter().zip(words).map(join).collect()
        })?;
        spans
            .is_sorted_by(|left, right| left.end <= right.start)
            .then_some(Self(spans))
    }

    /// The column of each cell in a line that has fewer than `width`, unless that is in doubt.
    pub fn columns(&self, line: &str, width: usize) -> Option<Vec<usize>> {
        // With one space for a separator, as pandas writes it, a blank cell leaves two in a row.
        let by_single_spaces = || {
            let cells = || line.split(' ').enumerate();
            (cells().count() == width).then(|| {
                cells()
                    .filter(|(_, cell)| !cell.is_empty())
                    .map(|(at, _)| at)
                    .collect()
            })
        };
        let under = |word: Range<usize>| {
            let first = self.0.partition_point(|span| span.end <= word.start);
            (self.0.partition_point(|span| span.start < word.end) == first + 1).then_some(first)
        };
        let by_place = words(line)
            .into_iter()
            .map(under)
            .collect::<Option<Vec<_>>>();
        match (
            by_place.filter(|columns| columns.is_sorted_by(|left, right| left < right)),
            by_single_spaces(),
        ) {
            (Some(one), Some(other)) if one != other => None,
            (one, other) => one.or(other),
        }
    }
}

fn words(line: &str) -> Vec<Range<usize>> {
    let (mut words, mut place) = (Vec::<Range<usize>>::new(), 0);
    for character in line.chars() {
        match (character, words.last_mut()) {
            ('\t', _) => place += TAB_STOP - 1 - place % TAB_STOP,
            (' ', _) => {}
            (_, Some(word)) if word.end == place => word.end += 1,
            _ => words.push(place..place + 1),
        }
        place += 1;
    }
    words
}
