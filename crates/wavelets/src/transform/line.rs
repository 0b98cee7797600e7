//! One level of the decimated transform along a contiguous line.

use std::ops::Range;

use super::kernel::{deinterleave, interleave, mix};
use super::{Boundary, Sample};
use crate::filter::Filter;

/// Pairs of samples handled at a time, so that the scratch stays in the first-level cache.
const BLOCK: usize = 512;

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
            analysis: low
                .iter()
                .zip(high)
                .map(|(&low, &high)| [low, high].map(T::narrow))
                .collect(),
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

    pub fn scratch_len(&self) -> usize {
        4 * (BLOCK + self.reach())
    }

    pub fn analyze(&self, line: &[T], low: &mut [T], high: &mut [T], scratch: &mut [T]) {
        let (even, odd) = scratch.split_at_mut(BLOCK + self.reach());
        for (block, (low, high)) in low
            .chunks_mut(BLOCK)
            .zip(high.chunks_mut(BLOCK))
            .enumerate()
        {
            let start = (2 * block * BLOCK) as isize - self.lead;
            let count = low.len() + self.reach();
            let inside = pairs_inside(start, count, line.len());
            let sample = |index| {
                self.boundary
                    .source(index, line.len())
                    .map_or(T::default(), |at| line[at])
            };
            for pair in (0..inside.start).chain(inside.end..count) {
                let index = start + 2 * pair as isize;
                (even[pair], odd[pair]) = (sample(index), sample(index + 1));
            }
            if let Some(samples) = line.get((start + 2 * inside.start as isize) as usize..) {
                deinterleave(
                    samples.as_chunks().0,
                    &mut even[inside.clone()],
                    &mut odd[inside],
                );
            }
            let phases = [&*even, &*odd];
            mix(
                self.taps(),
                |tap| (&phases[tap % 2][tap / 2..], self.analysis[tap]),
                low,
                high,
            );
        }
    }

    pub fn synthesize(&self, low: &[T], high: &[T], line: &mut [T], scratch: &mut [T]) {
        let (phases, copies) = scratch.split_at_mut(2 * BLOCK);
        let (even, odd) = phases.split_at_mut(BLOCK);
        let (low_copy, high_copy) = copies.split_at_mut(BLOCK + self.reach());
        let pairs = self.pairs(line.len());
        for first in pairs.clone().step_by(BLOCK) {
            let count = BLOCK.min(pairs.end - first);
            let from = first as isize - self.reach() as isize;
            let bands = [
                wrapped(low, from, &mut low_copy[..count + self.reach()]),
                wrapped(high, from, &mut high_copy[..count + self.reach()]),
            ];
            let row = |tap: usize| (&bands[tap % 2][tap / 2..], self.synthesis[tap]);
            mix(self.taps(), row, &mut even[..count], &mut odd[..count]);

            let start = 2 * first as isize - self.lead;
            let inside = pairs_inside(start, count, line.len());
            for pair in (0..inside.start).chain(inside.end..count) {
                for (index, value) in (start + 2 * pair as isize..).zip([even[pair], odd[pair]]) {
                    if let Some(sample) = line.get_mut(index as usize) {
                        *sample = value;
                    }
                }
            }
            if let Some(samples) = line.get_mut((start + 2 * inside.start as isize) as usize..) {
                interleave(
                    &even[inside.clone()],
                    &odd[inside],
                    samples.as_chunks_mut().0,
                );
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
