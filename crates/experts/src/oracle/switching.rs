//! The cheapest path through a table of costs, with a limit on its changes of column.

use crate::Error;

/// The most back-pointers kept, 2 GiB of them.
const MAX_POINTERS: usize = 1 << 27;

/// The last straight stretch of a path.
#[derive(Clone, Copy, Default)]
struct Stretch {
    column: usize,
    start: usize,
}

/// The column of each row. Costs are finite, and there is a row and a column at least.
pub(super) fn best_path(
    rows: usize,
    columns: usize,
    switches: usize,
    cost: impl Fn(usize, usize) -> f64,
) -> Result<Vec<usize>, Error> {
    let greedy: Vec<usize> = (0..rows)
        .map(|row| cheapest((0..columns).map(|k| cost(row, k))).0)
        .collect();
    if greedy.windows(2).filter(|pair| pair[0] != pair[1]).count() <= switches {
        return Ok(greedy);
    }
    let levels = switches + 1;
    if rows.saturating_mul(levels) > MAX_POINTERS {
        let expected = "small enough for rows times switches to stay below 2^27";
        return Err(Error::Setting {
            name: "number of switches",
            value: switches as f64,
            expected,
        });
    }

    // For each allowance of switches and each column: the cheapest path that ends there.
    let mut paths = vec![vec![(0.0, 0); columns]; levels];
    let mut best_costs = vec![0.0; levels];
    let mut endings = vec![Stretch::default(); rows * levels];
    let mut costs = vec![0.0; columns];
    for row in 0..rows {
        costs
            .iter_mut()
            .enumerate()
            .for_each(|(k, value)| *value = cost(row, k));
        // Downwards, so that the level below still describes the row before.
        for level in (0..levels).rev() {
            let by_switching = if level == 0 {
                f64::INFINITY
            } else {
                best_costs[level - 1]
            };
            for ((total, start), cost) in paths[level].iter_mut().zip(&costs) {
                if by_switching < *total {
                    (*total, *start) = (by_switching, row);
                }
                *total += cost;
            }
            let (column, total) = cheapest(paths[level].iter().map(|path| path.0));
            best_costs[level] = total;
            endings[row * levels + level] = Stretch {
                column,
                start: paths[level][column].1,
            };
        }
    }

    let (mut path, mut end) = (greedy, rows);
    for level in (0..levels).rev() {
        if end > 0 {
            let Stretch { column, start } = endings[(end - 1) * levels + level];
            path[start..end].fill(column);
            end = start;
        }
    }
    Ok(path)
}

/// The place and value of the first minimum.
pub(super) fn cheapest(costs: impl Iterator<Item = f64>) -> (usize, f64) {
    costs.enumerate().fold((0, f64::INFINITY), |best, next| {
        if next.1 < best.1 { next } else { best }
    })
}
