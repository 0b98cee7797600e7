//! One level of the decimated transform in any dimension.
//!
//! The first axis is filtered two slabs at a time, and each slab goes through the later axes
//! while it is still in cache. So a level passes over memory once, and nothing is transposed.

use super::kernel::mix;
use super::line::Bank;
use super::{Sample, rough_volume, volume};

/// The axes still to do, with their lengths in the signal and in the bands.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step<'a, T> {
    pub bank: &'a Bank<T>,
    pub signal: &'a [usize],
    pub band: &'a [usize],
}

/// The bands of a level: the approximation, and the details one after another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bands<Slice> {
    pub approximation: Slice,
    pub details: Slice,
}

impl<'a, T> Bands<&'a [T]> {
    fn get(self, orientation: usize) -> &'a [T] {
        let size = self.approximation.len();
        match orientation {
            0 => self.approximation,
            _ => &self.details[(orientation - 1) * size..][..size],
        }
    }
}

impl<T> Bands<&mut [T]> {
    /// The bands of an even `orientation` and of the next.
    fn pair(&mut self, orientation: usize) -> (&mut [T], &mut [T]) {
        let size = self.approximation.len();
        match orientation {
            0 => (self.approximation, &mut self.details[..size]),
            _ => self.details[(orientation - 1) * size..][..2 * size].split_at_mut(size),
        }
    }
}

impl<T: Sample> Step<'_, T> {
    fn later(self) -> Self {
        Self {
            signal: &self.signal[1..],
            band: &self.band[1..],
            ..self
        }
    }

    /// The scratch that either direction needs. The inverse needs more: a slab of all the bands
    /// is at least as large as one of the signal.
    pub fn scratch_len(self) -> f64 {
        let slabs = |axis: usize| {
            ((self.band.len() - axis) as f64).exp2() * rough_volume(&self.band[axis..])
        };
        (1..self.band.len())
            .map(|axis| 2.0 * slabs(axis))
            .sum::<f64>()
            + self.bank.scratch_len() as f64
    }

    /// Transforms `input`, which the earlier axes have given an `orientation` and a row-major
    /// `position` within the bands.
    pub fn analyze(
        self,
        input: &[T],
        (orientation, position): (usize, usize),
        bands: &mut Bands<&mut [T]>,
        scratch: &mut [T],
    ) {
        let (bank, rows) = (self.bank, self.band[0]);
        if self.band.len() == 1 {
            let (low, high) = bands.pair(2 * orientation);
            let line = position * rows..(position + 1) * rows;
            return bank.analyze(input, &mut low[line.clone()], &mut high[line], scratch);
        }
        let slab = volume(&self.signal[1..]);
        let (slabs, scratch) = scratch.split_at_mut(2 * slab);
        let (low, high) = slabs.split_at_mut(slab);
        for k in 0..rows {
            let row = |tap: usize| match bank
                .boundary
                .source((2 * k + tap) as isize - bank.lead, self.signal[0])
            {
                Some(index) => (&input[index * slab..], bank.analysis[tap]),
                None => (input, [T::default(); 2]),
            };
            mix(bank.taps(), row, low, high);
            for (digit, slab) in [&*low, &*high].into_iter().enumerate() {
                self.later().analyze(
                    slab,
                    (2 * orientation + digit, position * rows + k),
                    bands,
                    scratch,
                );
            }
        }
    }

    pub fn synthesize(self, bands: Bands<&[T]>, output: &mut [T], scratch: &mut [T]) {
        let (bank, rows) = (self.bank, self.band[0]);
        if self.band.len() == 1 {
            return bank.synthesize(bands.approximation, bands.details, output, scratch);
        }
        let (slab, output_slab) = (volume(&self.band[1..]), volume(&self.signal[1..]));
        let orientations = 1 << (self.band.len() - 1);
        let (slabs, scratch) = scratch.split_at_mut(2 * orientations * slab);
        let (even, odd) = slabs.split_at_mut(orientations * slab);
        for pair in bank.pairs(self.signal[0]) {
            let first = pair as isize - bank.reach() as isize;
            for (orientation, (even, odd)) in
                even.chunks_mut(slab).zip(odd.chunks_mut(slab)).enumerate()
            {
                let row = |tap: usize| {
                    let index = (first + tap as isize / 2).rem_euclid(rows as isize) as usize;
                    (
                        &bands.get(orientation + tap % 2 * orientations)[index * slab..],
                        bank.synthesis[tap],
                    )
                };
                mix(bank.taps(), row, even, odd);
            }
            for (index, slabs) in (2 * pair as isize - bank.lead..).zip([&*even, &*odd]) {
                if (0..self.signal[0] as isize).contains(&index) {
                    let (approximation, details) = slabs.split_at(slab);
                    let output = &mut output[index as usize * output_slab..][..output_slab];
                    self.later().synthesize(
                        Bands {
                            approximation,
                            details,
                        },
                        output,
                        scratch,
                    );
                }
            }
        }
    }
}
