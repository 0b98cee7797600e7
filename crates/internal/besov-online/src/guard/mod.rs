//! The guard: the one expert with a proven regret bound, which the aggregator carries over to the blend.
//!
//! It is a single dyadic tree that learns every row as it is, in the user's units, and forgets
//! nothing. `docs/paper.md` has the proof, whose steps the comments here follow.

pub(crate) mod basis;
pub(crate) mod cell;

use self::cell::Cell;
use crate::memory::{ALLOCATION, Memory};
use crate::{MAX_INPUTS, Settings};

pub(crate) const SPLIT_BYTES: i64 = 2 * size_of::<Cell>() as i64 + ALLOCATION;
/// A leaf is halved after this many times the root of the rows in the box, so the tree has about
/// as many cells as that root.
const SPLIT_ROWS: f64 = 2.0;
/// A cell this deep stays a leaf, which bounds the recursion.
pub(crate) const MAX_DEPTH: usize = 256;
/// A box that saw no more rows than this adds one row's largest loss to the bound for each, which is less than its
/// tree's bound.
const BRIEF: u64 = 32;

/// The range of the earlier targets and weights. A row is clamped to it when learnt, and then widens it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seen {
    pub first_target: f64,
    pub low: f64,
    pub high: f64,
    pub first_weight: f64,
    pub heaviest: f64,
    pub total_weight: f64,
}

impl Seen {
    pub fn new(y: f64, weight: f64) -> Self {
        Self {
            first_target: y,
            low: y,
            high: y,
            first_weight: weight,
            heaviest: weight,
            total_weight: weight,
        }
    }

    /// The largest loss of a forecast within the range.
    pub fn worst_loss(&self) -> f64 {
        self.heaviest * (self.high - self.low).powi(2)
    }

    pub fn widen(&mut self, y: f64, weight: f64) {
        (self.low, self.high) = (self.low.min(y), self.high.max(y));
        self.heaviest = self.heaviest.max(weight);
        self.total_weight += weight;
    }

    /// A forecast within the range, from a cell's estimate of the target less the first one.
    fn forecast(&self, estimate: f64) -> f64 {
        (self.first_target + estimate).max(self.low).min(self.high)
    }

    /// The rate at which the square loss is exp-concave on the range.
    fn rate(&self) -> f64 {
        (0.5 / self.worst_loss()).clamp(f64::MIN_POSITIVE, f64::MAX)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    /// The box, with `None` for an input that has always been missing.
    pub ranges: Vec<Option<(f64, f64)>>,
    pub root: Cell,
    /// The rows learnt in this box.
    pub rows: u64,
    /// The earlier boxes that were not brief, and the rows of those that were.
    pub boxes: u64,
    pub brief_rows: u64,
    /// For each depth, the largest loss that a cell has gathered as a leaf.
    pub leaf_losses: Vec<f64>,
    pub memory: Memory,
}

/// A row on its way down the tree.
struct Walk<'a> {
    /// Its coordinates in the present cell, from -1 to 1.
    u: &'a mut [f64],
    seen: &'a Seen,
    rate: f64,
}

struct Update<'a> {
    target: f64,
    weight: f64,
    split_rows: f64,
    leaf_losses: &'a mut Vec<f64>,
    memory: &'a mut Memory,
}

/// Calls a method of [`Walk`] with the basis for its number of inputs.
macro_rules! with_basis {
    ($walk:ident.$method:ident($($argument:expr),*)) => {
        match basis::degree($walk.u.len()) {
            3 => $walk.$method(basis::cubic, $($argument),*),
            2 => $walk.$method(basis::quadratic, $($argument),*),
            1 => $walk.$method(basis::linear, $($argument),*),
            _ => $walk.$method(basis::constant, $($argument),*),
        }
    };
}

impl Guard {
    pub fn new(settings: &Settings, room: u64) -> Self {
        let given = |input: usize| settings.input_box.as_ref().map(|ranges| ranges[input]);
        Self {
            ranges: (0..settings.inputs).map(given).collect(),
            root: Cell::NEW,
            rows: 0,
            boxes: 0,
            brief_rows: 0,
            leaf_losses: Vec::new(),
            memory: Memory::new(room),
        }
    }

    /// A missing input lies at the centre of the box.
    fn coordinates(&self, x: &[f64]) -> [f64; MAX_INPUTS] {
        let mut u = [0.0; MAX_INPUTS];
        for ((u, x), range) in u.iter_mut().zip(x).zip(&self.ranges) {
            if let Some((low, high)) = range.filter(|(low, high)| low < high && !x.is_nan()) {
                *u = (2.0 * (x - low) / (high - low) - 1.0).clamp(-1.0, 1.0);
            }
        }
        u
    }

    pub fn predict(&self, x: &[f64], seen: &Seen) -> f64 {
        let mut walk = Walk {
            u: &mut self.coordinates(x)[..x.len()],
            seen,
            rate: seen.rate(),
        };
        with_basis!(walk.predict(&self.root, 0))
    }

    /// Learns a row, and returns the forecast that it had for it.
    pub fn learn(&mut self, x: &[f64], y: f64, weight: f64, seen: &Seen) -> f64 {
        let outside = |(range, x): (&Option<(f64, f64)>, &f64)| {
            range.is_some_and(|(low, high)| *x < low || *x > high)
        };
        let from_old_box = self.ranges.iter().zip(x).any(outside).then(|| {
            let forecast = self.predict(x, seen);
            self.restart();
            forecast
        });
        self.cover(x);
        self.rows = self.rows.saturating_add(1);
        let mut walk = Walk {
            u: &mut self.coordinates(x)[..x.len()],
            seen,
            rate: seen.rate(),
        };
        let mut update = Update {
            target: y.clamp(seen.low, seen.high),
            weight: weight.min(seen.heaviest),
            split_rows: SPLIT_ROWS * (self.rows as f64).sqrt(),
            leaf_losses: &mut self.leaf_losses,
            memory: &mut self.memory,
        };
        let forecast = with_basis!(walk.learn(&mut self.root, 0, &mut update));
        from_old_box.unwrap_or(forecast)
    }

    /// Doubles the box until it holds the row.
    pub fn cover(&mut self, x: &[f64]) {
        for (range, &x) in self.ranges.iter_mut().zip(x).filter(|(_, x)| !x.is_nan()) {
            let (low, high) = range.get_or_insert((x, x));
            if low == high {
                (*low, *high) = (low.min(x), high.max(x));
            }
            while x < *low {
                *low = (*low - (*high - *low)).min(low.next_down());
            }
            while x > *high {
                *high = (*high + (*high - *low)).max(high.next_up());
            }
        }
    }

    fn restart(&mut self) {
        (self.boxes, self.brief_rows) = self.charged();
        (self.root, self.rows, self.memory.used) = (Cell::NEW, 0, 0);
    }

    /// The boxes that add their tree's bound to the regret bound, and the rows that add to it one by one.
    pub fn charged(&self) -> (u64, u64) {
        if self.rows <= BRIEF {
            (self.boxes, self.brief_rows.saturating_add(self.rows))
        } else {
            (self.boxes.saturating_add(1), self.brief_rows)
        }
    }
}

impl Walk<'_> {
    /// Moves to the half that holds the row. The axes are halved in turn.
    fn step(&mut self, depth: usize) -> usize {
        let u = &mut self.u[depth % self.u.len()];
        let side = usize::from(*u >= 0.0);
        *u = 2.0 * *u + 1.0 - 2.0 * side as f64;
        side
    }

    fn predict<const P: usize>(
        &mut self,
        basis: impl Fn(&[f64]) -> [f64; P],
        cell: &Cell,
        depth: usize,
    ) -> f64 {
        let own = self.seen.forecast(cell.regression.predict(basis(self.u)));
        let Some(halves) = &cell.halves else {
            return own;
        };
        let half = &halves[self.step(depth)];
        cell.blend(own, self.predict(basis, half, depth + 1), self.rate)
    }

    fn learn<const P: usize>(
        &mut self,
        basis: impl Fn(&[f64]) -> [f64; P],
        cell: &mut Cell,
        depth: usize,
        update: &mut Update,
    ) -> f64 {
        let (target, weight) = (update.target, update.weight);
        let relative = weight / self.seen.first_weight;
        let own = self.seen.forecast(cell.regression.learn(
            basis(self.u),
            target - self.seen.first_target,
            relative,
        ));
        let add = |total: f64, loss: f64| (total + weight * loss).clamp(-f64::MAX, f64::MAX);
        if let Some(halves) = &mut cell.halves {
            let half = &mut halves[self.step(depth)];
            let below = self.learn(basis, half, depth + 1, update);
            let forecast = cell.blend(own, below, self.rate);
            cell.loss = add(cell.loss, (own - target).powi(2) - (below - target).powi(2));
            return forecast;
        }
        cell.loss = add(cell.loss, (own - target).powi(2));
        cell.rows = cell.rows.saturating_add(1);
        if update.leaf_losses.len() <= depth {
            update.leaf_losses.resize(depth + 1, 0.0);
        }
        update.leaf_losses[depth] = update.leaf_losses[depth].max(cell.loss);
        if cell.rows as f64 >= update.split_rows
            && depth < MAX_DEPTH
            && update.memory.take(SPLIT_BYTES)
        {
            (cell.halves, cell.loss) = (Some(Box::new([Cell::NEW; 2])), 0.0);
        }
        own
    }
}
