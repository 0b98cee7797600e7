//! The guard, to and from the format.

use super::check::{Result, finite, intact, within};
use super::v1;
use crate::guard::cell::{Cell, Regression};
use crate::guard::{Guard, MAX_DEPTH, SPLIT_BYTES, basis};
use crate::memory::Memory;
use crate::{Error, MAX_VALUE};

/// The lengths of a regression's diagonal and of what lies above it.
fn lengths(inputs: usize) -> (usize, usize) {
    let terms = basis::size(inputs).0 as usize;
    (terms, terms * (terms - 1) / 2)
}

pub(super) fn save(guard: &Guard) -> v1::Guard {
    let (terms, above) = lengths(guard.ranges.len());
    let (mut cells, mut waiting) = (Vec::new(), vec![&guard.root]);
    while let Some(Cell {
        halves,
        loss,
        rows,
        regression,
    }) = waiting.pop()
    {
        cells.push(v1::GuardCell {
            halved: halves.is_some(),
            loss: *loss,
            rows: *rows,
            diagonal: regression.diagonal[..terms].to_vec(),
            upper: regression.upper[..above].to_vec(),
            rotated: regression.rotated[..terms].to_vec(),
        });
        waiting.extend(halves.iter().flat_map(|halves| halves.iter().rev()));
    }
    let Guard {
        rows,
        boxes,
        brief_rows,
        ..
    } = *guard;
    v1::Guard {
        ranges: guard.ranges.clone(),
        cells,
        rows,
        boxes,
        brief_rows,
        leaf_losses: guard.leaf_losses.clone(),
    }
}

pub(super) fn load(saved: v1::Guard, inputs: usize, room: u64) -> Result<Guard> {
    let v1::Guard {
        ranges,
        cells,
        rows,
        boxes,
        brief_rows,
        leaf_losses,
    } = saved;
    // A box that doubles to hold a row is at most a few times as wide as the rows' range.
    let placed = |&(low, high): &(f64, f64)| {
        -16.0 * MAX_VALUE <= low && low <= high && high <= 16.0 * MAX_VALUE
    };
    intact(
        ranges.len() == inputs && ranges.iter().flatten().all(placed),
        "the guard's box",
    )?;
    finite(&leaf_losses, "the guard's losses")?;
    let mut rest = cells.iter();
    let root = load_branch(&mut rest, lengths(inputs), 0)?;
    intact(rest.next().is_none(), "the guard's shape")?;
    let memory = Memory {
        used: SPLIT_BYTES * (cells.len() / 2) as i64,
        ..Memory::new(room)
    };
    Ok(Guard {
        ranges,
        root,
        rows,
        boxes,
        brief_rows,
        leaf_losses,
        memory,
    })
}

fn load_branch(
    cells: &mut std::slice::Iter<v1::GuardCell>,
    (terms, above): (usize, usize),
    depth: usize,
) -> Result<Cell> {
    let saved = cells
        .next()
        .filter(|_| depth <= MAX_DEPTH)
        .ok_or(Error::Damaged("the guard's shape"))?;
    let found = [saved.diagonal.len(), saved.upper.len(), saved.rotated.len()];
    intact(found == [terms, above, terms], "the guard's regressions")?;
    // These may have overflowed under extreme weights. A forecast is kept within the targets whatever they are.
    let mut regression = Regression::NEW;
    regression.diagonal[..terms].copy_from_slice(&saved.diagonal);
    regression.upper[..above].copy_from_slice(&saved.upper);
    regression.rotated[..terms].copy_from_slice(&saved.rotated);
    let mut half = || load_branch(cells, (terms, above), depth + 1);
    let halves = if saved.halved {
        Some(Box::new([half()?, half()?]))
    } else {
        None
    };
    Ok(Cell {
        halves,
        loss: within(saved.loss, f64::MIN..=f64::MAX, "the guard's losses")?,
        rows: saved.rows,
        regression,
    })
}
