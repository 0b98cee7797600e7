//! One level of the decimated transform in any dimension.
//!
//! The first axis is filtered two slabs at a time, and each slab goes through the later axes
//! while it is still in cache. So a level passes over memory once, and nothing is transposed.

use super::boundary::TERMS;
use super::kernel::mix;
use super::line::{Bank, MAX_CHANNELS};
use super::{Sample, rough_volume, volume};

/// The axes still to do, with their lengths in the signal and in the bands.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step<'a, T> {
    pub bank: &'a Bank<T>,
    pub signal: &'a [usize],
    pub band: &'a [usize],
    /// Bit `i` says whether axis `i` of these is transformed.
    pub chosen: u32,
}

/// What a step does with its first axis.
enum Action {
    /// No chosen axis is left.
    Copy,
    /// The axis is not chosen.
    Skip,
    /// It is the last chosen one, and each of its samples is this few channels.
    Line(usize),
    /// It is filtered slab by slab.
    Slabs,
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
    fn pair(&mut self, orientation: usize) -> [&mut [T]; 2] {
        let size = self.approximation.len();
        match orientation {
            0 => [self.approximation, &mut self.details[..size]],
            _ => self.details[(orientation - 1) * size..][..2 * size]
                .split_at_mut(size)
                .into(),
        }
    }
}

impl<T: Sample> Step<'_, T> {
    fn later(self) -> Self {
        Self {
            signal: &self.signal[1..],
            band: &self.band[1..],
            chosen: self.chosen >> 1,
            ..self
        }
    }

    fn action(self) -> Action {
        match self.chosen {
            0 => Action::Copy,
            1 if volume(&self.signal[1..]) <= MAX_CHANNELS => {
                Action::Line(volume(&self.signal[1..]))
            }
            chosen if chosen & 1 == 0 => Action::Skip,
            _ => Action::Slabs,
        }
    }

    /// The scratch that either direction needs. The inverse needs more: a slab of all the bands
    /// is at least as large as one of the signal.
    pub fn scratch_len(self) -> f64 {
        match self.action() {
            Action::Copy => 0.0,
            Action::Skip => self.later().scratch_len(),
            Action::Line(channels) => self.bank.scratch_len(channels) as f64,
            Action::Slabs => {
                f64::from(self.chosen.count_ones()).exp2() * rough_volume(&self.band[1..])
                    + self.later().scratch_len()
            }
        }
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
        let (bank, rows, slab) = (self.bank, self.band[0], input.len() / self.signal[0]);
        match self.action() {
            Action::Copy => {
                let band = &mut bands.pair(orientation & !1)[orientation & 1];
                band[position * input.len()..][..input.len()].copy_from_slice(input);
            }
            Action::Skip => {
                for (row, input) in input.chunks(slab).enumerate() {
                    self.later().analyze(
                        input,
                        (orientation, position * rows + row),
                        bands,
                        scratch,
                    );
                }
            }
            Action::Line(channels) => {
                let size = rows * channels;
                let [low, high] = bands
                    .pair(2 * orientation)
                    .map(|band| &mut band[position * size..][..size]);
                // A constant 1 spares short lines of plain samples the divisions.
                match channels {
                    1 => bank.analyze(input, 1, low, high, scratch),
                    _ => bank.analyze(input, channels, low, high, scratch),
                }
            }
            Action::Slabs => {
                let (slabs, scratch) = scratch.split_at_mut(2 * slab);
                let (low, high) = slabs.split_at_mut(slab);
                for row in 0..rows {
                    self.analyze_row(input, row, low, high);
                    for (digit, slab) in [&*low, &*high].into_iter().enumerate() {
                        let place = (2 * orientation + digit, position * rows + row);
                        self.later().analyze(slab, place, bands, scratch);
                    }
                }
            }
        }
    }

    /// Writes slab `row` of the two bands of the first axis.
    fn analyze_row(self, input: &[T], row: usize, low: &mut [T], high: &mut [T]) {
        let (bank, length, slab) = (self.bank, self.signal[0], low.len());
        let start = 2 * row as isize - bank.lead;
        let inside = start >= 0 && start as usize + bank.taps() <= length;
        let term = |tap: usize, term: usize| {
            let (index, weight) = bank.boundary.terms(start + tap as isize, length)[term];
            (
                &input[index * slab..],
                bank.analysis[tap].map(|tap| tap * T::narrow(weight)),
            )
        };
        if inside || !bank.boundary.extrapolates() {
            mix(bank.taps(), |tap| term(tap, 0), low, high);
        } else {
            mix(
                TERMS * bank.taps(),
                |index| term(index / TERMS, index % TERMS),
                low,
                high,
            );
        }
    }

    /// Writes `output` from the part of each of `bands` that begins at `offset`.
    pub fn synthesize(
        self,
        bands: Bands<&[T]>,
        offset: usize,
        output: &mut [T],
        scratch: &mut [T],
    ) {
        let band = |orientation| &bands.get(orientation)[offset..][..volume(self.band)];
        let (bank, rows) = (self.bank, self.band[0]);
        let (slab, output_slab) = (volume(&self.band[1..]), volume(&self.signal[1..]));
        match self.action() {
            Action::Copy => output.copy_from_slice(band(0)),
            Action::Skip => {
                for (row, output) in output.chunks_mut(output_slab).enumerate() {
                    self.later()
                        .synthesize(bands, offset + row * slab, output, scratch);
                }
            }
            Action::Line(1) => bank.synthesize(band(0), band(1), 1, output, scratch),
            Action::Line(channels) => bank.synthesize(band(0), band(1), channels, output, scratch),
            Action::Slabs => {
                let orientations = 1 << self.later().chosen.count_ones();
                let (slabs, scratch) = scratch.split_at_mut(2 * orientations * slab);
                let (even, odd) = slabs.split_at_mut(orientations * slab);
                for pair in bank.pairs(self.signal[0]) {
                    let first = pair as isize - bank.reach() as isize;
                    for (orientation, (even, odd)) in
                        even.chunks_mut(slab).zip(odd.chunks_mut(slab)).enumerate()
                    {
                        let inputs = [band(orientation), band(orientation + orientations)];
                        let row = |tap: usize| {
                            let index =
                                (first + tap as isize / 2).rem_euclid(rows as isize) as usize;
                            (&inputs[tap % 2][index * slab..], bank.synthesis[tap])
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
                                0,
                                output,
                                scratch,
                            );
                        }
                    }
                }
            }
        }
    }
}
