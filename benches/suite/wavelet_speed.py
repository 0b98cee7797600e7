#!/usr/bin/env python3
"""Time `besov fit --preset wavelet` and River's Mondrian forest side by side, learning the same rows.

Usage: wavelet_speed.py BESOV TABLE.csv...

For each table of numbers, prints the rows a CPU second of the forest and of the command, and their ratio.
The command's time includes reading the table, sizing the intervals and writing the model. Needs river.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Hashable
from pathlib import Path

import numpy as np
from river import forest


def forest_seconds(table: np.ndarray) -> float:
    inputs: list[dict[Hashable, float]] = [dict(enumerate(values)) for values in table[:, :-1].tolist()]
    model, start = forest.AMFRegressor(10, seed=1), time.process_time()
    for row, target in zip(inputs, table[:, -1].tolist(), strict=True):
        model.learn_one(row, target)
    return time.process_time() - start


def command_seconds(besov: str, path: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        command = [besov, "fit", path, "--preset", "wavelet", "-o", str(Path(folder, "model"))]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env={**os.environ, "RAYON_NUM_THREADS": "1"})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    besov, *paths = sys.argv[1:]
    for path in paths:
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        theirs, ours = forest_seconds(table), min(command_seconds(besov, path) for _ in range(3))
        print(f"{Path(path).name:52} {len(table) / theirs:8.0f} {len(table) / ours:8.0f} {theirs / ours:5.1f}")


if __name__ == "__main__":
    main()
