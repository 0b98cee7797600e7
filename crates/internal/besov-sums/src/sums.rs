//! Tables of sums, which follow a uniform sample as it changes.
//!
//! Bins are cut at the sample's quantiles, so they differ from shard to shard, and move as a sorted stream goes
//! by. The sample carries the sums from one set of bins to another: each kept row takes an equal part of its old
//! cell to its new one. Scores are nearly pure noise, so little is lost when some land one cell off.

use crate::axis::Axis;
use crate::kept::{Kept, read};
use crate::table::{Cell, Table};

/// The inputs together get one bin for this many rows of the sample, which must far outnumber the cells.
const ROWS_PER_BIN: usize = 8;
/// The rows per cell of a pair and of a triple. Pairs are many, and a triple is usually alone.
const ROWS_PER_CELL: [usize; 2] = [64, 8];
/// A fit resolves no more bins of an input than this, or cells of a pair or a triple.
const MOST_CELLS: [usize; 3] = [1 << 13, 1 << 14, 1 << 16];
const FEWEST_BINS: usize = 4;
/// Up to this many inputs, every pair has a table from the start.
const FEW_INPUTS: usize = 8;
/// The most tables of several inputs. Each costs every row a visit to memory.
const MOST_SETS: usize = 48;

/// The count and the total score of all rows, in bins of each input and of some pairs and triples.
///
/// See [the crate's example](crate).
#[derive(Clone, Debug)]
pub struct Sums {
    pub(crate) rows: u64,
    /// The size of the sample that the bins were cut for.
    size: usize,
    pub(crate) axes: Vec<Axis>,
    pub(crate) tables: Vec<Table>,
}

/// [`Sums`] as plain data, to be stored.
#[derive(Clone, Debug)]
pub struct Parts {
    /// The number of rows summed.
    pub rows: u64,
    /// The size of the sample that the bins were cut for.
    pub size: usize,
    /// For each input, the least value of each bin but the first. One more bin is for blanks.
    pub edges: Vec<Vec<f64>>,
    /// For each table, its inputs, each with the number of cells along it.
    pub sides: Vec<Vec<(usize, usize)>>,
    /// For each table, the count and the total score of each cell. The last input varies fastest.
    pub cells: Vec<Vec<[f64; 2]>>,
}

impl Sums {
    /// No rows yet, in bins that suit a sample. Each input gets a table, and so does each of `sets` that has
    /// two or three inputs, in increasing order. If the inputs are few, so does every pair.
    pub fn new(inputs: usize, sample: Kept, sets: &[Vec<usize>]) -> Self {
        let size = sample.rows().len();
        let cut = |input| Axis::new(sample.column(input), bins(size, inputs));
        Self::empty(size, (0..inputs).map(cut).collect(), sets)
    }

    fn empty(size: usize, axes: Vec<Axis>, sets: &[Vec<usize>]) -> Self {
        let inputs = axes.len();
        let few = if inputs <= FEW_INPUTS { inputs } else { 0 };
        let pairs = (0..few).flat_map(|b| (0..b).map(move |a| vec![a, b]));
        let mut chosen: Vec<Vec<usize>> = (0..inputs).map(|input| vec![input]).collect();
        for set in pairs.chain(sets.iter().cloned()) {
            let is_sound = (2..=3).contains(&set.len())
                && set.is_sorted_by(|a, b| a < b)
                && set.iter().all(|&input| input < inputs);
            if is_sound && chosen.len() < inputs + MOST_SETS && !chosen.contains(&set) {
                chosen.push(set);
            }
        }
        let table = |set: &Vec<usize>| {
            let cells = match set.len() {
                1 => usize::MAX,
                // The only pair may have as many as a triple.
                2 if inputs > 2 => (size / ROWS_PER_CELL[0]).min(MOST_CELLS[1]),
                _ => (size / ROWS_PER_CELL[1]).min(MOST_CELLS[2]),
            };
            Table::new(set, &axes, cells)
        };
        Self {
            rows: 0,
            size,
            tables: chosen.iter().map(table).collect(),
            axes,
        }
    }

    /// The number of rows summed.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The inputs of each table.
    pub fn sets(&self) -> Vec<Vec<usize>> {
        self.tables.iter().map(Table::inputs).collect()
    }

    /// Adds the rows that have a score.
    pub fn add(&mut self, rows: Kept) {
        let mut bins = vec![0; self.axes.len()];
        for (row, &score) in rows.rows().zip(rows.scores) {
            for (input, (bin, axis)) in bins.iter_mut().zip(&self.axes).enumerate() {
                *bin = axis.bin(read(row, input));
            }
            for table in &mut self.tables {
                table.add(table.cell(&self.axes, |input| bins[input]), [1.0, score]);
            }
        }
        self.rows = self.rows.saturating_add(rows.scores.len() as u64);
    }

    /// No rows, in the same tables and those of `sets`. An input keeps its bins if they still suit the sample.
    #[must_use]
    pub fn blank_for(&self, sample: Kept, sets: &[Vec<usize>]) -> Self {
        let (size, inputs) = (sample.rows().len(), self.axes.len());
        let sets = [sets, &self.sets()].concat();
        if size.abs_diff(self.size) > size.min(self.size) {
            return Self::new(inputs, sample, &sets);
        }
        let bins = bins(self.size, inputs);
        let share = size.div_ceil(bins);
        let suited =
            |(input, axis): (usize, &Axis)| match axis.is_crowded(sample.column(input), share) {
                true => Axis::new(sample.column(input), bins),
                false => axis.clone(),
            };
        Self::empty(
            self.size,
            self.axes.iter().enumerate().map(suited).collect(),
            &sets,
        )
    }

    /// Adds the sums of other rows, given a uniform sample of those with their scores.
    ///
    /// Tables with the same bins add exactly. One that the other lacks is estimated from its sample.
    pub fn absorb(&mut self, other: &Self, sample: Kept) {
        self.carry(other, sample, sample, None);
    }

    /// The same sums after the values of an input have been renamed, given the sample before and after.
    #[must_use]
    pub fn relabelled(&self, input: usize, before: Kept, after: Kept) -> Self {
        let mut axes = self.axes.clone();
        if let Some(axis) = axes.get_mut(input) {
            *axis = Axis::new(after.column(input), bins(self.size, self.axes.len()));
        }
        let mut sums = Self::empty(self.size, axes, &self.sets());
        sums.carry(self, before, after, Some(input));
        sums
    }

    fn carry(&mut self, other: &Self, before: Kept, after: Kept, renamed: Option<usize>) {
        let is_same = |&(input, _): &(usize, usize)| {
            Some(input) != renamed && self.axes.get(input) == other.axes.get(input)
        };
        for table in &mut self.tables {
            let inputs = table.inputs();
            let shares: Vec<Cell> = match other.tables.iter().find(|old| old.inputs() == inputs) {
                Some(old) if old.sides == table.sides && old.sides.iter().all(is_same) => {
                    (0..)
                        .zip(&old.cells)
                        .for_each(|(at, &cell)| table.add(at, cell));
                    continue;
                }
                Some(old) => old.shares(&old.places(&other.axes, before.scored())),
                None => {
                    let each = other.rows as f64 / before.scores.len() as f64;
                    before
                        .scores
                        .iter()
                        .map(|score| [each, each * score])
                        .collect()
                }
            };
            for (at, share) in table
                .places(&self.axes, after.scored())
                .into_iter()
                .zip(shares)
            {
                table.add(at as usize, share);
            }
        }
        self.rows = self.rows.saturating_add(other.rows);
    }

    /// A copy as plain data.
    pub fn parts(&self) -> Parts {
        Parts {
            rows: self.rows,
            size: self.size,
            edges: self.axes.iter().map(|axis| axis.edges.clone()).collect(),
            sides: self
                .tables
                .iter()
                .map(|table| table.sides.clone())
                .collect(),
            cells: self
                .tables
                .iter()
                .map(|table| table.cells.clone())
                .collect(),
        }
    }

    /// The sums that gave these parts, unless they do not fit together.
    pub fn from_parts(parts: Parts) -> Option<Self> {
        let axes: Vec<Axis> = parts
            .edges
            .into_iter()
            .map(|edges| Axis { edges })
            .collect();
        let is_paired = parts.sides.len() == parts.cells.len();
        let pairs = parts.sides.into_iter().zip(parts.cells);
        let tables: Vec<Table> = pairs.map(|(sides, cells)| Table { sides, cells }).collect();
        let is_valid = is_paired
            && tables.len() <= axes.len() + MOST_SETS
            && axes.iter().all(Axis::is_valid)
            && tables.iter().all(|table| table.is_valid(&axes));
        is_valid.then_some(Self {
            rows: parts.rows,
            size: parts.size,
            axes,
            tables,
        })
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.axes.len()
    }
}

/// The bins of each input, for a sample of this size.
fn bins(size: usize, inputs: usize) -> usize {
    (size / ROWS_PER_BIN / inputs.max(1)).clamp(FEWEST_BINS, MOST_CELLS[0])
}
