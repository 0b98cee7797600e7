#!/usr/bin/env python3
"""Time one peer of the speed table, and print its rows per CPU second.

Usage: speed.py vw|amf|interp FILE.csv        (the columns x1..xd in [0, 1], then y)
Only the peer's own work is timed: preparing its input is not.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from river import forest
from vowpalwabbit import Workspace

Array: TypeAlias = np.ndarray
LEVELS = 12
KNOTS = 4096
AMF_ROWS = 100_000


def seconds(work: Callable[[], object], tries: int) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(tries))


def vw(x: Array, y: Array) -> float:
    """Coin betting on a text file that names each row's dyadic cell on 12 levels, in one namespace."""
    cells = [np.minimum(x[:, 0] * 2**level, 2**level - 1).astype(int) + 2**level for level in range(1, LEVELS + 1)]
    layout = "%.6f |" + " %d" * LEVELS + "\n"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows")
        path.write_text("".join(layout % row for row in zip(y.tolist(), *(cell.tolist() for cell in cells))))

        def learn() -> None:
            workspace = Workspace(arg_list=["--quiet", "--coin", "-d", str(path)])
            learnt = workspace.get_weighted_examples()
            workspace.finish()
            if learnt != len(y):
                raise RuntimeError(f"Vowpal Wabbit learnt {learnt} of {len(y)} rows")

        return len(y) / seconds(learn, 3)


def amf(x: Array, y: Array) -> float:
    """Ten trees on the first rows only. The forest slows as it grows, so this flatters it."""
    rows = [(dict(enumerate(row)), target) for row, target in zip(x[:AMF_ROWS].tolist(), y.tolist())]

    def learn() -> None:
        model = forest.AMFRegressor(10, seed=1)
        for row, target in rows:
            model.learn_one(row, target)

    return len(rows) / seconds(learn, 1)


def interp(x: Array, y: Array) -> float:
    points, knots, values = np.ascontiguousarray(x[:, 0]), np.linspace(0, 1, KNOTS), y[:KNOTS].copy()
    return len(points) / seconds(lambda: np.interp(points, knots, values), 5)


if __name__ == "__main__":
    table = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1)
    print({"vw": vw, "amf": amf, "interp": interp}[sys.argv[1]](table[:, :-1], table[:, -1]))
