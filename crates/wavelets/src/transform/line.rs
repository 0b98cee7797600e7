//! One level of the decimated transform along a contiguous line, whose samples may have a few
//! channels each, as the pixels of a colour image do.

use std::ops::Range;

use super::kernel::{deinterleave, interleave, mix};
use super::{Boundary, Sample, pair_taps};
use crate::filter::Filter;

/// Pairs of samples handled at a time, so that the scratch stays in the first-level cache.
const BLOCK: usize = 512;

/// With more channels, one sample fills enough vectors to be filtered as a slab of its own.
pub(super) const MAX_CHANNELS: usize = 32;

/// A filter pair at the signal's precision, and how it meets the boundary.
#[derive(Debug, Clone)]
pub(super) struct Bank<T> {
    pub boundary: Boundary,
    /// Coefficient `k` reads the samples from `2k − lead` on.
    pub lead: isize,
    /// For each of those samples, its weights in the approximation and in the detail.
    pub analysis: Vec<[T; 2]>,
    /// Samples `2p − lead` and the next read coefficients `p − reach` to `p`. These are their
    /// weights on each, the approximation and the detail in turn.
    pub synthesis: Vec<[T; 2]>,
}

impl<T: Sample> Bank<T> {
    pub fn new(filter: &Filter, boundary: Boundary) -> Self {
        let (low, high) = (filter.low_pass(), filter.high_pass());
        let pairs = low.as_chunks::<2>().0.iter().zip(high.as_chunks::<2>().0);
        Self {
            boundary,
            lead: boundary.lead(low.len()) as isize,
            analysis: pair_taps(filter.dual_low_pass(), filter.dual_high_pass()),
            synthesis: pairs
                .rev()
                .flat_map(|(low, high)| [low.map(T::narrow), high.map(T::narrow)])
                .collect(),
        }
    }

    pub fn taps(&self) -> usize {
        self.analysis.len()
    }

    pub fn reach(&self) -> usize {
        self.taps() / 2 - 1
    }

    /// The pairs `p` that cover a signal of `length` samples.
    pub fn pairs(&self, length: usize) -> Range<usize> {
        self.lead as usize / 2..(length + self.lead as usize).div_ceil(2)
    }

    pub fn scratch_len(&self, channels: usize) -> usize {
        4 * (BLOCK / channels + self.reach()) * channels
    }

    #[inline(always)]
    pub fn analyze(
        &self,
        line: &[T],
        channels: usize,
        low: &mut [T],
        high: &mut [T],
        scratch: &mut [T],
    ) {
        let (block, length) = (BLOCK / channels, line.len() / channels);
        let (even, odd) = scratch.split_at_mut((block + self.reach()) * channels);
        let blocks = low
            .chunks_mut(block * channels)
            .zip(high.chunks_mut(block * channels));
        for (start, (low, high)) in (-self.lead..).step_by(2 * block).zip(blocks) {
            let count = low.len() / channels + self.reach();
            let inside = pairs_inside(start, count, length);
            for pair in (0..inside.start).chain(inside.end..count) {
                for (index, phase) in (start + 2 * pair as isize..).zip([&mut *even, &mut *odd]) {
                    let terms = self.boundary.terms(index, length);
                    for channel in 0..channels {
                        let term = |(place, weight): (usize, f64)| {
                            line[place * channels + channel] * T::narrow(weight)
                        };
                        phase[pair * channels + channel] = match self.boundary.extrapolates() {
                            true => term(terms[0]) + term(terms[1]) + term(terms[2]),
                            false => term(terms[0]),
                        };
                    }
                }
            }
            if !inside.is_empty() {
                let samples = &line[(start + 2 * inside.start as isize) as usize * channels..];
                let inside = inside.start * channels..inside.end * channels;
                deinterleave(
                    samples,
                    channels,
                    &mut even[inside.clone()],
                    &mut odd[inside],
                );
            }
            let phases = [&*even, &*odd];
            let row = |tap: usize| (&phases[tap % 2][tap / 2 * channels..], self.analysis[tap]);
            mix(self.taps(), row, low, high);
        }
    }

    #[inline(always)]
    pub fn synthesize(
        &self,
        low: &[T],
        high: &[T],
        channels: usize,
        line: &mut [T],
        scratch: &mut [T],
    ) {
        let (block, length) = (BLOCK / channels, line.len() / channels);
        let (phases, copies) = scratch.split_at_mut(2 * block * channels);
        let (even, odd) = phases.split_at_mut(block * channels);
        let (low_copy, high_copy) = copies.split_at_mut((block + self.reach()) * channels);
        let pairs = self.pairs(length);
        for first in pairs.clone().step_by(block) {
            let count = block.min(pairs.end - first);
            let from = (first as isize - self.reach() as isize) * channels as isize;
            let read = (count + self.reach()) * channels;
            let bands = [
                wrapped(low, from, &mut low_copy[..read]),
                wrapped(high, from, &mut high_copy[..read]),
            ];
            let row = |tap: usize| (&bands[tap % 2][tap / 2 * channels..], self.synthesis[tap]);
            mix(
                self.taps(),
                row,
                &mut even[..count * channels],
                &mut odd[..count * channels],
            );

            let start = 2 * first as isize - self.lead;
            let inside = pairs_inside(start, count, length);
            for pair in (0..inside.start).chain(inside.end..count) {
                for (index, phase) in (start + 2 * pair as isize..).zip([&*even, &*odd]) {
                    if (0..length as isize).contains(&index) {
                        line[index as usize * channels..][..channels]
                            .copy_from_slice(&phase[pair * channels..][..channels]);
                    }
                }
            }
            if !inside.is_empty() {
                let samples = &mut line[(start + 2 * inside.start as isize) as usize * channels..];
                let inside = inside.start * channels..inside.end * channels;
                interleave(&even[inside.clone()], &odd[inside], channels, samples);
            }
        }
    }
}

/// Of `count` pairs of samples from `start` on, those wholly within `0..length`.
fn pairs_inside(start: isize, count: usize, length: usize) -> Range<usize> {
    let first = ((1 - start) / 2).clamp(0, count as isize);
    let end = ((length as isize - start) / 2).clamp(first, count as isize);
    first as usize..end as usize
}

/// As many values as `copy` holds of the periodic `band`, from `start` on. They are copied only
/// if they wrap around.
fn wrapped<'a, T: Sample>(band: &'a [T], start: isize, copy: &'a mut [T]) -> &'a [T] {
    let start = start.rem_euclid(band.len() as isize) as usize;
    if let Some(values) = band[start..].get(..copy.len()) {
        return values;
    }
    let (head, tail) = copy.split_at_mut(band.len() - start);
    head.copy_from_slice(&band[start..]);
    for chunk in tail.chunks_mut(band.len()) {
        chunk.copy_from_slice(&band[..chunk.len()]);
    }
    copy
}
