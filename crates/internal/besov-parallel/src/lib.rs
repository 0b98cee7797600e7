#![doc = include_str!("../README.md")]

mod once;

pub use once::InitLock;
#[cfg(feature = "rayon")]
use rayon::prelude::*;

/// `work(0), ..., work(count - 1)`. Any idle thread can take any one of them.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    halve(&mut results, 0, 1, &|index, result| {
        result[0] = Some(work(index))
    });
    results.into_iter().flatten().collect()
}

/// Loops this short are not worth sharing, when each step is a few instructions.
const GRAIN: usize = 1 << 14;

/// As [`map`], for many cheap steps.
pub fn collect<T: Send>(count: usize, step: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "rayon")]
    if count > GRAIN {
        return (0..count)
            .into_par_iter()
            .with_min_len(GRAIN)
            .with_max_len(2 * GRAIN)
            .map(step)
            .collect();
    }
    (0..count).map(step).collect()
}

/// The results of two pieces of work.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    both(&mut || a = first.take().map(|work| work()), &mut || {
        b = second.take().map(|work| work())
    });
    a.zip(b).expect("each piece has run")
}

/// The loops meet here. Rayon's code for each closure of their callers would be a quarter of what those compile.
fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    #[cfg(feature = "rayon")]
    rayon::join(first, second);
    #[cfg(not(feature = "rayon"))]
    {
        first();
        second();
    }
}

/// Calls `work` on each block of `size` values, at least one, with the index at which the block starts.
pub fn blocks<T: Send>(
    values: &mut [T],
    size: usize,
    work: impl Fn(usize, &mut [T]) + Sync + Send,
) {
    halve(values, 0, size.max(1), &work);
}

/// What is done to a block, given the index at which it starts.
type Work<'a, T> = &'a (dyn Fn(usize, &mut [T]) + Sync);

fn halve<T: Send>(values: &mut [T], start: usize, size: usize, work: Work<T>) {
    match values.len().div_ceil(size) {
        0 => {}
        1 => work(start, values),
        count => {
            let middle = count / 2 * size;
            let (low, high) = values.split_at_mut(middle);
            both(&mut || halve(low, start, size, work), &mut || {
                halve(high, start + middle, size, work)
            });
        }
    }
}

/// Sorts values whose keys are all distinct.
pub fn sort_by_key<T: Send, K: Ord>(values: &mut [T], key: impl Fn(&T) -> K + Sync) {
    // Asking for the number of threads starts them, which a short list does not need.
    #[cfg(feature = "rayon")]
    let threads = if values.len() > GRAIN {
        rayon::current_num_threads()
    } else {
        1
    };
    #[cfg(not(feature = "rayon"))]
    let threads = 1;
    sort_in_parts(values, &key, 2 * threads - 1);
}

/// Rayon's own sort is slower on each part than the standard library's.
fn sort_in_parts<T: Send, K: Ord>(values: &mut [T], key: &(impl Fn(&T) -> K + Sync), parts: usize) {
    if parts < 2 || values.len() <= GRAIN {
        return values.sort_unstable_by_key(key);
    }
    let (low, _, high) = values.select_nth_unstable_by_key(values.len() / 2, key);
    both(
        &mut || sort_in_parts(low, key, parts.div_ceil(2)),
        &mut || sort_in_parts(high, key, parts.div_ceil(2)),
    );
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 8,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn each_loop_gives_what_a_plain_one_does(count in 0..70_000_usize, size in 0..9000_usize) {
            let scramble = |i: usize| (i as u32).wrapping_mul(0x9e37_79b9);
            let mut plain: Vec<u32> = (0..count).map(scramble).collect();
            let mut filled = vec![0; count];
            super::blocks(&mut filled, size, |start, block| {
                (start..).zip(block).for_each(|(i, value)| *value = scramble(i));
            });
            prop_assert_eq!(&filled, &plain);
            prop_assert_eq!(&super::collect(count, scramble), &plain);
            prop_assert_eq!(&super::map(count / 100, scramble), &plain[..count / 100]);
            super::sort_by_key(&mut filled, |&value| value);
            plain.sort();
            prop_assert_eq!(filled, plain);
        }
    }
}
