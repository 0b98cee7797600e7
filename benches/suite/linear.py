#!/usr/bin/env python3
"""Score an online linear model on real and made tables, beside Vowpal Wabbit in the same run.

Usage: linear.py PROGRAM FOLDER [--quick]

`PROGRAM square` and `PROGRAM logistic` read rows `TARGET INDEX:VALUE ...` from standard input, and
print each row's prediction before learning it. Each table's rows are left in FOLDER/GROUP-NAME.

This prints a line for each table, with tabs between: its group, name, loss, rows and columns; the
mean loss of the program, of Vowpal Wabbit and of the best fixed coefficients; and the CPU seconds of
the program and of Vowpal Wabbit with and without writing predictions. Vowpal Wabbit's loss is the
lower of its default and its `--coin`.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn.linear_model import LogisticRegression
from vowpalwabbit import Workspace

from linear_tables import GROUPS, IN_ORDER, Made, Table
from measure import child_seconds

TRIES = 3
QUICK_ROWS = 2000
# Keeps collinear columns solvable, and is too small to change a loss.
RIDGE = 1e-6


def mean_loss(loss: str, guess: np.ndarray, y: np.ndarray) -> float:
    return float(np.mean((guess - y) ** 2 if loss == "square" else np.logaddexp(0, guess) - y * guess))


def hindsight(loss: str, x: sparse.csr_array, y: np.ndarray) -> np.ndarray:
    """The fitted values of the best coefficients for the whole table."""
    x = sparse.hstack([x, np.ones((len(y), 1))]).tocsr()
    x = x @ sparse.diags_array(1 / np.sqrt((x * x).mean(axis=0) + np.finfo(float).tiny))
    if loss == "square":
        return x @ np.linalg.solve((x.T @ x).toarray() + RIDGE * np.eye(x.shape[1]), x.T @ y)
    model = LogisticRegression(C=1 / RIDGE, solver="newton-cholesky", fit_intercept=False)
    return model.fit(x, y).decision_function(x)


def vowpal_wabbit(loss: str, rows: Path, *flags: str) -> float:
    """Runs it, and gives its CPU seconds."""
    start = time.process_time()
    name = "squared" if loss == "square" else loss
    Workspace(arg_list=["--quiet", "--loss_function", name, "-d", str(rows), *flags]).finish()
    return time.process_time() - start


def program_seconds(program: str, loss: str, rows: Path, guesses: Path) -> float:
    start = child_seconds()
    with rows.open() as source, guesses.open("w") as sink:
        subprocess.run([program, loss], stdin=source, stdout=sink, check=True)
    return child_seconds() - start


def score(program: str, loss: str, x: sparse.csr_array, y: np.ndarray, rows: Path) -> list[float]:
    guesses = rows.with_name("guesses")
    words = [f"{index}:{value:.8g}" for index, value in zip(x.indices.tolist(), x.data.tolist())]
    features = [" ".join(words[start:end]) for start, end in pairwise(x.indptr)]

    rows.write_text("".join(f"{target} {row}\n" for target, row in zip(y, features)))
    our_seconds = min(program_seconds(program, loss, rows, guesses) for _ in range(TRIES))
    ours = mean_loss(loss, np.loadtxt(guesses), y)

    labels = y if loss == "square" else 2 * y - 1
    rows = rows.with_name("peer")
    rows.write_text("".join(f"{label} | {row}\n" for label, row in zip(labels, features)))
    theirs, writing = np.inf, np.inf
    for flags in ((), ("--coin",)):
        writing = min(writing, vowpal_wabbit(loss, rows, "-p", str(guesses), *flags))
        theirs = min(theirs, mean_loss(loss, np.loadtxt(guesses), y))
    silent = min(vowpal_wabbit(loss, rows) for _ in range(TRIES))
    return [ours, theirs, mean_loss(loss, hindsight(loss, x, y), y), our_seconds, writing, silent]


def cases() -> Iterator[tuple[str, str, Table | Made, bool]]:
    """Each case's group, name and table, and whether its rows are shuffled."""
    tables = {name: table for group in GROUPS.values() for name, table in group.items()}
    yield from ((group, name, table, True) for group in GROUPS for name, table in GROUPS[group].items())
    yield from (("unshuffled", name, tables[name], False) for name in IN_ORDER)


def main() -> None:
    program, folder = sys.argv[1], Path(sys.argv[2])
    for group, name, table, shuffle in cases():
        x, y = table.rows(shuffle)
        if "--quick" in sys.argv:
            x, y = x[:QUICK_ROWS], y[:QUICK_ROWS]
        scores = score(program, table.loss, x, y, folder / f"{group}-{name}")
        print(group, name, table.loss, *x.shape, *scores, sep="\t", flush=True)


if __name__ == "__main__":
    main()
