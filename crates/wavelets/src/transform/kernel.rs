//! The inner loops, compiled for several instruction sets and chosen at run time.
//!
//! Every transform comes down to [`mix`]: two weighted sums of the same contiguous rows. Along
//! the last axis the rows are shifted views of one line, and along the others they are slabs.

use std::ops::{Add, Mul};

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

/// The arithmetic behind [`Sample`](super::Sample).
pub trait Float: Copy + Default + Into<f64> + Add<Output = Self> + Mul<Output = Self> {
    fn narrow(value: f64) -> Self;
    fn fused(self, factor: Self, term: Self) -> Self;
    /// Whether it is below the square root of the largest float. NaN is not.
    fn moderate(self) -> bool;
}

macro_rules! impl_float {
    ($($float:ty),*) => {$(
        impl Float for $float {
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn fused(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }
            #[inline(always)]
            fn moderate(self) -> bool {
                self.abs() < <$float>::MAX.sqrt()
            }
        }
    )*};
}
impl_float!(f32, f64);

/// Gives each function a version for AVX-512, one for AVX2, and the portable one.
macro_rules! dispatched {
    ($($function:item)*) => {$(
        #[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx2+fma", "x86_64+avx2+fma"))]
        $function
    )*};
}

/// Sets `first` and `second` to the sums over the rows, weighted by each row's two weights.
///
/// `row(index)` gives a row at least as long as the outputs. `count` is even and positive.
#[inline]
pub(super) fn mix<'a, T: Float + 'a>(
    count: usize,
    row: impl Fn(usize) -> (&'a [T], [T; 2]),
    first: &mut [T],
    second: &mut [T],
) {
    // Eight rows and their weights are what the vector registers hold.
    let mut done = (count - 1) % 8 + 1;
    match done {
        2 => mix_group::<T, 2, false>(std::array::from_fn(&row), first, second),
        4 => mix_group::<T, 4, false>(std::array::from_fn(&row), first, second),
        6 => mix_group::<T, 6, false>(std::array::from_fn(&row), first, second),
        _ => mix_group::<T, 8, false>(std::array::from_fn(&row), first, second),
    }
    while done < count {
        mix_group::<T, 8, true>(
            std::array::from_fn(|index| row(done + index)),
            first,
            second,
        );
        done += 8;
    }
}

/// Deals samples of `channels` values each to `even` and `odd` in turn, until those are full.
#[inline]
pub(super) fn deinterleave<T: Float>(
    samples: &[T],
    channels: usize,
    even: &mut [T],
    odd: &mut [T],
) {
    if channels == 1 {
        return deinterleave_pairs(samples.as_chunks().0, even, odd);
    }
    let phases = even
        .chunks_exact_mut(channels)
        .zip(odd.chunks_exact_mut(channels));
    for (pair, (even, odd)) in samples.chunks_exact(2 * channels).zip(phases) {
        even.copy_from_slice(&pair[..channels]);
        odd.copy_from_slice(&pair[channels..]);
    }
}

/// The inverse of [`deinterleave`].
#[inline]
pub(super) fn interleave<T: Float>(even: &[T], odd: &[T], channels: usize, samples: &mut [T]) {
    if channels == 1 {
        return interleave_pairs(even, odd, samples.as_chunks_mut().0);
    }
    let phases = even.chunks_exact(channels).zip(odd.chunks_exact(channels));
    for (pair, (even, odd)) in samples.chunks_exact_mut(2 * channels).zip(phases) {
        pair[..channels].copy_from_slice(even);
        pair[channels..].copy_from_slice(odd);
    }
}

dispatched! {
    fn mix_group<T: Float, const ROWS: usize, const ADD: bool>(
        mut rows: [(&[T], [T; 2]); ROWS],
        first: &mut [T],
        second: &mut [T],
    ) {
        // Without the instruction, a fused multiply-add is a slow library call.
        let fuse = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
        let length = first.len();
        let second = &mut second[..length];
        for (row, _) in &mut rows {
            *row = &row[..length];
        }
        for index in 0..length {
            let mut sums = if ADD { [first[index], second[index]] } else { [T::default(); 2] };
            for (row, weights) in &rows {
                for (sum, &weight) in sums.iter_mut().zip(weights) {
                    *sum = if fuse { row[index].fused(weight, *sum) } else { row[index] * weight + *sum };
                }
            }
            [first[index], second[index]] = sums;
        }
    }

    fn deinterleave_pairs<T: Float>(pairs: &[[T; 2]], even: &mut [T], odd: &mut [T]) {
        for ((pair, even), odd) in pairs.iter().zip(even).zip(odd) {
            [*even, *odd] = *pair;
        }
    }

    fn interleave_pairs<T: Float>(even: &[T], odd: &[T], pairs: &mut [[T; 2]]) {
        for ((pair, &even), &odd) in pairs.iter_mut().zip(even).zip(odd) {
            *pair = [even, odd];
        }
    }

    pub(super) fn all_moderate<T: Float>(values: &[T]) -> bool {
        values.iter().fold(true, |all, value| all & value.moderate())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn max_error<T: Float>(count: usize, length: usize) -> f64 {
        let wave = |seed: usize| T::narrow((seed as f64 * 12.9898).sin());
        let data: Vec<T> = (0..length + 3 * count).map(wave).collect();
        let row = |index: usize| (&data[3 * index..], [wave(index + 7), wave(index + 99)]);
        let [mut first, mut second] = [(); 2].map(|()| vec![T::narrow(f64::NAN); length]);
        mix(count, row, &mut first, &mut second);
        let error = |(side, index, value): (usize, usize, T)| {
            let terms = (0..count)
                .map(row)
                .map(|(row, weights)| row[index].into() * weights[side].into());
            (terms.sum::<f64>() - value.into()).abs()
        };
        let outputs =
            (0..length).flat_map(|index| [(0, index, first[index]), (1, index, second[index])]);
        outputs.map(error).max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn the_dispatched_kernel_equals_plain_sums() {
        for count in (2..=40).step_by(2) {
            for length in (1..70).chain([255, 256, 257]) {
                let allowed = 4.0 * count as f64;
                assert!(max_error::<f64>(count, length) <= allowed * f64::EPSILON);
                assert!(max_error::<f32>(count, length) <= allowed * f64::from(f32::EPSILON));
            }
        }
    }
}
