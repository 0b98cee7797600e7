//! Rows that are there more than once, as after a careless join or a bootstrap. A copy says nothing new.

use besov_learners::Sample;

/// Of the points that have several rows, at most this share may have different targets by chance.
const MOST_MIXED: f64 = 0.1;
/// So many of the others must have had different targets, had their rows been independent.
const CLEAR: f64 = 5.0;

/// The sample with one row of each set of copies. Rows that agree by chance, as counts do, all stay.
pub fn removed(sample: Sample) -> Sample {
    let (y, mut is_copy) = (sample.targets(), Vec::new());
    let (mut points, mut changes, mut pure, mut mixed) = (0.0, 0.0, 0.0, 0.0);
    for run in runs(&sample) {
        points += 1.0;
        changes += f64::from(run.start == 0 || y[run.start] != y[run.start - 1]);
        let is_first = |i: usize| {
            (y[i], sample.group(i), sample.count(i)) == (y[run.start], sample.group(run.start), 1.0)
        };
        match run.len() {
            1 => {}
            _ if run.clone().all(is_first) => {
                pure += 1.0;
                is_copy.resize(run.start + 1, false);
                is_copy.resize(run.end, true);
            }
            _ => mixed += 1.0,
        }
    }
    // Neighbouring points show how often independent rows differ.
    let (differ, repeated) = (changes / points, pure + mixed);
    if pure * differ < CLEAR || mixed > MOST_MIXED * differ * repeated {
        return sample;
    }
    sample
        .filter(|i| is_copy.get(i) != Some(&true))
        .unwrap_or(sample)
}

/// The rows at each distinct point.
pub(crate) fn runs(sample: &Sample) -> impl Iterator<Item = std::ops::Range<usize>> {
    let from = |start: usize| {
        let differs = |&i: &usize| sample.point(i) != sample.point(start);
        (start < sample.len()).then(|| {
            start
                ..(start + 1..sample.len())
                    .find(differs)
                    .unwrap_or(sample.len())
        })
    };
    std::iter::successors(from(0), move |run| from(run.end))
}
