//! All that is remembered of the rows: sums over the cells of a lattice that grows with them.

use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::lattice::{Lattice, Overlaps, Point, WEYL_STEPS};
use super::sums::Sums;
use super::targets::Extremes;

/// So many first rows stay unbinned, until the box and the range of the targets have settled.
/// It is also the most points in the sample of the inputs.
const EARLY: u64 = 1024;
/// The narrow clipping margin, in local standard deviations of the residuals.
const NARROW: f64 = 2.0;
/// The unit while all targets are alike.
const LEAST_UNIT: f64 = 1e-300;
/// Whatever the memory, a cell's index fits in 32 bits.
const MOST_CELLS: u64 = 1 << 30;

/// A row that is not yet in the sums, with the forecast that was made for it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Row {
    x: Point,
    target: f64,
    forecast: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Record {
    pub rows: u64,
    /// The box of the inputs.
    pub ranges: Vec<(f64, f64)>,
    pub extremes: Extremes,
    pub frame: Frame,
    pub lattice: Lattice,
    /// Under the wide margin, which clips only wild targets, and under the narrow one.
    pub sums: [Sums; 2],
    /// The unit of the residuals: the width of the tame targets' range.
    pub unit: f64,
    most_cells: u64,
    waiting: Vec<Row>,
    /// The inputs of every `2^k`th row.
    sample: Vec<Point>,
}

impl Record {
    pub fn new(dimension: usize, most_cells: u64) -> Self {
        let lattice = Lattice::within(dimension, 1);
        Self {
            rows: 0,
            ranges: vec![(0.0, 0.0); dimension],
            extremes: Extremes::default(),
            frame: Frame::affine(&vec![(0.0, 0.0); dimension]),
            lattice,
            sums: [Sums::new(lattice), Sums::new(lattice)],
            unit: LEAST_UNIT,
            most_cells: most_cells.clamp(1, MOST_CELLS),
            waiting: Vec::new(),
            sample: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, x: Point, target: f64, forecast: f64) {
        for (range, x) in self.ranges.iter_mut().zip(x) {
            *range = if self.rows == 0 {
                (x, x)
            } else {
                (range.0.min(x), range.1.max(x))
            };
        }
        let stride = (self.rows / EARLY + 1).next_power_of_two();
        if self.rows & (stride - 1) == 0 {
            if self.sample.len() as u64 >= EARLY {
                self.sample = self.sample.iter().copied().step_by(2).collect();
            }
            self.sample.push(x);
        }
        self.extremes.note(target);
        self.waiting.push(Row {
            x,
            target,
            forecast,
        });
        self.rows = self.rows.saturating_add(1);
    }

    /// Whether the rows that wait take as much memory as they may.
    pub fn is_full(&self) -> bool {
        self.waiting.len() as u64 >= self.most_cells.max(2 * EARLY)
    }

    /// The lattice that so many rows call for.
    pub fn lattice_for(&self, rows: u64) -> Lattice {
        let (dimension, rows) = (self.ranges.len(), rows as f64);
        // Rounding down to a whole level leaves about one cell for each row. Small tables can afford four.
        let cells = f64::from(3 << dimension) / 4.0 * (rows + (3.0 * rows).clamp(32.0, 3000.0));
        Lattice::within(dimension, (cells as u64).min(self.most_cells))
    }

    /// Puts the waiting rows into the sums, on cells fine enough for `horizon` rows in all.
    pub fn bin(&mut self, horizon: u64) {
        let binned = self.rows - self.waiting.len() as u64;
        self.fit_cells(binned == 0, horizon);
        let (low, high) = self.extremes.tame(self.rows);
        let unit = (high - low).max(LEAST_UNIT);
        let freshness = |row: u64| (row as f64 / self.rows as f64).powi(3);
        for sums in &mut self.sums {
            match binned {
                0 => *sums = Sums::new(self.lattice),
                _ => sums.fade(freshness(binned), (self.unit / unit).min(1e50)),
            }
        }
        self.unit = unit;

        let coarse = self
            .lattice
            .at(Lattice::within(self.ranges.len(), self.rows / 2)
                .depth
                .min(self.lattice.depth));
        let points = self.waiting_points(binned);
        let add = |sums: &mut Sums, limit: &dyn Fn(&Point) -> f64| {
            for ((row, point), number) in self.waiting.iter().zip(&points).zip(binned + 1..) {
                let (size, limit) = (
                    (row.target - row.forecast.clamp(low, high)).abs() / unit,
                    limit(point),
                );
                let weight = if size > limit { limit / size } else { 1.0 };
                sums.add(
                    self.lattice.cell(point),
                    row.target,
                    weight,
                    size.min(limit),
                    freshness(number),
                );
            }
        };
        let [wide, narrow] = &mut self.sums;
        add(wide, &|_| (high - low) / unit);
        let variances = wide.variances(self.lattice, coarse.depth, 16.0);
        add(narrow, &|point| {
            NARROW * variances[coarse.cell(point)].sqrt()
        });
        if self.rows > EARLY {
            self.waiting.clear();
        }
    }

    /// The waiting rows in the cube, after so many that are `binned`.
    ///
    /// A prediction interpolates between two cells, and a tied value would only ever teach one of them.
    /// So along an axis with many ties, rows are spread evenly over a cell's width around their place.
    fn waiting_points(&self, binned: u64) -> Vec<Point> {
        let mut points: Vec<Point> = self
            .waiting
            .iter()
            .map(|row| self.frame.point(&row.x))
            .collect();
        for (axis, step) in WEYL_STEPS.into_iter().enumerate().take(self.ranges.len()) {
            let mut values: Vec<f64> = self.sample.iter().map(|x| x[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            if 8 * values.len() < 7 * self.sample.len() {
                for (point, row) in points.iter_mut().zip(binned..) {
                    point[axis] += ((row as f64 * step).fract() - 0.5) / self.lattice.side() as f64;
                }
            }
        }
        points
    }

    /// Takes finer cells once there are rows for them, and a new frame once the rows have left the old one.
    fn fit_cells(&mut self, is_unbinned: bool, horizon: u64) {
        let is_early = self.rows <= EARLY;
        let (old, new) = (
            self.lattice,
            self.lattice_for(if is_early {
                self.rows
            } else {
                self.rows.max(horizon)
            }),
        );
        // Moving sums blurs them, so a frame has room to spare, and rows just past a face count in the cell on it.
        let spare = if is_early {
            0.0
        } else {
            3.0 / self.rows as f64
        };
        let has_left =
            self.frame.ranges().zip(&self.ranges).any(|(held, seen)| {
                (held.0 - seen.0).max(seen.1 - held.1) > spare * (held.1 - held.0)
            });
        let widened =
            |&(low, high): &(f64, f64)| (low - spare * (high - low), high + spare * (high - low));
        let frame = match is_unbinned || has_left {
            true => Frame::fitted(
                &Vec::from_iter(self.ranges.iter().map(widened)),
                &self.sample,
            ),
            false => self.frame.clone(),
        };
        if !is_unbinned && (new != old || has_left) {
            let (before, after) = (&self.frame, &frame);
            let along = |axis| Overlaps(old, new, move |u| after.unit(axis, before.input(axis, u)));
            let overlaps: Vec<_> = (0..new.dimension).map(along).collect();
            self.sums
                .iter_mut()
                .for_each(|sums| sums.rebin(old, new, &overlaps));
        }
        (self.frame, self.lattice) = (frame, new);
    }

    pub fn is_valid(&self, dimension: usize) -> bool {
        let usable = |value: &f64| value.abs() <= 1e150;
        let is_row = |row: &Row| row.x.iter().chain([&row.target, &row.forecast]).all(usable);
        self.ranges.len() == dimension
            && self
                .ranges
                .iter()
                .all(|(low, high)| usable(low) && usable(high) && low <= high)
            && self.extremes.is_valid(self.rows)
            && self.frame.is_valid(dimension)
            && self
                .sums
                .iter()
                .all(|sums| sums.is_valid(self.lattice, dimension))
            && self.unit >= LEAST_UNIT
            && self.unit <= 2e150
            && (1..=MOST_CELLS).contains(&self.most_cells)
            && self.waiting.len() as u64 <= self.rows
            && self.waiting.iter().all(is_row)
            && self.sample.iter().all(|x| {
                self.ranges
                    .iter()
                    .zip(x)
                    .all(|(range, x)| (range.0..=range.1).contains(x))
            })
    }
}
