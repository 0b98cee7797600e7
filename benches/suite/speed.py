#!/usr/bin/env python3
"""Time one peer of the speed table, and print its CPU seconds.

Usage: speed.py vw|lightgbm|interp FILE.csv        (the columns x1..xd in [0, 1], then y)
Only the peer's own work is timed: preparing its input is not. LightGBM also prints its error on FILE.truth.
"""

import sys
import tempfile
from pathlib import Path

import lightgbm as lgb
import numpy as np
from vowpalwabbit import Workspace

from measure import least_seconds

# The levels of dyadic cells, by the number of inputs.
LEVELS = {1: 12, 2: 8}
KNOTS = 4096


def read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    return table[:, :-1], table[:, -1]


def vw(path: Path) -> list[float]:
    """Coin betting on a text file that names each row's dyadic cell on every level, in one namespace."""
    x, y = read(path)
    cells = []
    for side in 2 ** np.arange(1, LEVELS[x.shape[1]] + 1):
        corners = np.minimum(x * side, side - 1).astype(int)
        cells.append((np.ravel_multi_index(tuple(corners.T), (side,) * x.shape[1]) + side ** x.shape[1]).tolist())
    layout = "%.6f |" + " %d" * len(cells) + "\n"
    with tempfile.TemporaryDirectory() as folder:
        rows, model = Path(folder, "rows"), Path(folder, "model")
        rows.write_text("".join(layout % row for row in zip(y.tolist(), *cells)))

        def learn() -> None:
            workspace = Workspace(arg_list=["--quiet", "--coin", "-d", str(rows), "-f", str(model)])
            learnt = workspace.get_weighted_examples()
            workspace.finish()
            if learnt != len(y):
                raise RuntimeError(f"Vowpal Wabbit learnt {learnt} of {len(y)} rows")

        return [least_seconds(learn, 3)]


def lightgbm(path: Path) -> list[float]:
    """Its defaults on one thread, from the file to a saved model."""
    settings = {"num_threads": 1, "verbose": -1, "header": True, "label_column": "name:y"}
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model")
        spent = least_seconds(lambda: lgb.train(settings, lgb.Dataset(path, params=settings)).save_model(model), 2)
        x, y = read(path.with_suffix(".truth"))
        return [spent, float(np.mean((np.asarray(lgb.Booster(model_file=model).predict(x)) - y) ** 2))]


def interp(path: Path) -> list[float]:
    x, y = read(path)
    points, knots, values = np.ascontiguousarray(x[:, 0]), np.linspace(0, 1, KNOTS), y[:KNOTS].copy()
    return [least_seconds(lambda: np.interp(points, knots, values), 5)]


if __name__ == "__main__":
    print(*{"vw": vw, "lightgbm": lightgbm, "interp": interp}[sys.argv[1]](Path(sys.argv[2])))
