#!/usr/bin/env python3
"""Time `besov.river` and River's Mondrian forest side by side, predicting each row and then learning it.

Usage: streams_speed.py STREAM.csv...

For each stream, prints the rows a CPU second of the forest and then of besov. Needs besov and river.
"""

import sys
import time
from collections.abc import Hashable

import numpy as np
from river import base

from besov.river import OnlineRegressor
from streams_peers import PEERS, noise_level

# The forest slows as it grows, so stopping it here flatters it.
FOREST_ROWS = 10_000


def speed(model: base.Regressor, x: np.ndarray, y: np.ndarray) -> float:
    inputs: list[dict[Hashable, float]] = [dict(enumerate(values)) for values in x.tolist()]
    rows = list(zip(inputs, y.tolist(), strict=True))
    start = time.process_time()
    for row, target in rows:
        model.predict_one(row)
        model.learn_one(row, target)
    return len(rows) / (time.process_time() - start)


def main() -> None:
    for path in sys.argv[1:]:
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        table = (table - table.mean(axis=0)) / table.std(axis=0)
        x, y = table[:, :-1], table[:, -1]
        forest = PEERS["mondrian_forest"](noise_level(x, y), x.shape[1])
        print(speed(forest, x[:FOREST_ROWS], y[:FOREST_ROWS]), speed(OnlineRegressor(), x, y))


if __name__ == "__main__":
    main()
