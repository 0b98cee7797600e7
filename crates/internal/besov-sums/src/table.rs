//! The count and the total score of the rows in each cell of a grid over one, two or three inputs.

use crate::axis::Axis;
use crate::kept::read;

/// A count of rows, and the sum of their scores.
pub(crate) type Cell = [f64; 2];

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Each input, with the number of cells along it. A cell is a run of the input's bins, and the last is for blanks.
    pub(crate) sides: Vec<(usize, usize)>,
    /// The last side varies fastest.
    pub(crate) cells: Vec<Cell>,
}

impl Table {
    /// About this many empty cells. An input of few bins leaves more for the others.
    pub(crate) fn new(inputs: &[usize], axes: &[Axis], cells: usize) -> Self {
        let mut sides: Vec<_> = inputs.iter().map(|&at| (at, axes[at].bins())).collect();
        sides.sort_by_key(|side| side.1);
        let mut room = cells as f64;
        for (done, (_, side)) in sides.iter_mut().enumerate() {
            let even = room.powf(1.0 / (inputs.len() - done) as f64);
            let values = (even.round() as usize).clamp(1, *side - 1);
            (*side, room) = (values + 1, room / values as f64);
        }
        sides.sort_unstable();
        let cells = vec![[0.0; 2]; sides.iter().map(|side| side.1).product()];
        Self { sides, cells }
    }

    pub(crate) fn inputs(&self) -> Vec<usize> {
        self.sides.iter().map(|side| side.0).collect()
    }

    /// The cell of a row whose bin of each input is `bin(input)`.
    #[inline]
    pub(crate) fn cell(&self, axes: &[Axis], bin: impl Fn(usize) -> usize) -> usize {
        self.sides.iter().fold(0, |cell, &(input, side)| {
            cell * side + bin(input) * (side - 1) / (axes[input].bins() - 1)
        })
    }

    /// The cell of each row.
    pub(crate) fn places<'a>(
        &self,
        axes: &[Axis],
        rows: impl Iterator<Item = &'a [f64]>,
    ) -> Vec<u32> {
        let place = |row| self.cell(axes, |input| axes[input].bin(read(row, input))) as u32;
        rows.map(place).collect()
    }

    /// For each of the rows at these places, an equal part of its cell.
    pub(crate) fn shares(&self, places: &[u32]) -> Vec<Cell> {
        let mut rows = vec![0.0; self.cells.len()];
        places.iter().for_each(|&at| rows[at as usize] += 1.0);
        let share = |&at: &u32| self.cells[at as usize].map(|sum| sum / rows[at as usize]);
        places.iter().map(share).collect()
    }

    #[inline]
    pub(crate) fn add(&mut self, cell: usize, [count, score]: Cell) {
        let sums = &mut self.cells[cell];
        *sums = [sums[0] + count, sums[1] + score];
    }

    pub(crate) fn is_valid(&self, axes: &[Axis]) -> bool {
        let fits = |&(input, side): &(usize, usize)| {
            (axes.get(input)).is_some_and(|axis| (2..=axis.bins()).contains(&side))
        };
        let size = (self.sides.iter()).try_fold(1_usize, |size, side| size.checked_mul(side.1));
        let is_sound = |cell: &Cell| cell[0] >= 0.0 && cell.iter().all(|sum| sum.abs() < 1e200);
        (1..=3).contains(&self.sides.len())
            && self.sides.is_sorted_by(|a, b| a.0 < b.0)
            && self.sides.iter().all(fits)
            && size == Some(self.cells.len())
            && self.cells.iter().all(is_sound)
    }
}
