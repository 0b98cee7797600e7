"""LightGBM and scipy on the cases of the part `situations`. Prints a case, a peer and its loss on each line.

Usage: peers.py FOLDER, where cases.csv lists each case with its task and the task's number.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from scipy.interpolate import make_smoothing_spline

# Boosting stops on a fifth of the rows, and then learns all of them.
STOPPED = {"learning_rate": 0.05, "num_leaves": 15}


def boosted(train: pd.DataFrame, test: pd.DataFrame, objective: dict[str, object]) -> Iterator[tuple[str, np.ndarray]]:
    """With LightGBM's defaults, and with early stopping. A column named c1, c2, ... is a category."""
    x, y, fixed = train.drop(columns="y"), train["y"], {**objective, "verbose": -1, "num_threads": 1, "seed": 0}
    categories = [name for name in x if name.startswith("c")]

    def rows(kept: np.ndarray) -> lightgbm.Dataset:
        return lightgbm.Dataset(x[kept], y[kept], categorical_feature=categories)

    every, held = np.full(len(y), True), np.random.default_rng(0).random(len(y)) < 0.2
    yield "lightgbm", lightgbm.train(fixed, rows(every)).predict(test[x.columns])
    stop = [lightgbm.early_stopping(50, verbose=False)]
    trees = lightgbm.train(fixed | STOPPED, rows(~held), 2000, [rows(held)], callbacks=stop).best_iteration
    yield "lightgbm_stopped", lightgbm.train(fixed | STOPPED, rows(every), max(trees, 1)).predict(test[x.columns])


def losses(task: str, number: float, train: pd.DataFrame, test: pd.DataFrame) -> Iterator[tuple[str, float]]:
    y = test["y"].to_numpy()
    if task == "quantile":
        for peer, forecast in boosted(train, test, {"objective": "quantile", "alpha": number}):
            yield peer, np.maximum(number * (y - forecast), (number - 1) * (y - forecast)).mean()
    elif task == "monotone":
        signs = [int(place < number) for place in range(train.shape[1] - 1)]
        for peer, forecast in boosted(train, test, {"objective": "l2", "monotone_constraints": signs}):
            yield peer, np.mean((y - forecast) ** 2)
    elif task == "slope":
        # Inputs that nearly coincide make its equations singular, so they are pooled.
        cells = train.groupby((train["x1"] / np.ptp(train["x1"]) * 1000).round())
        spline = make_smoothing_spline(cells["x1"].mean(), cells["y"].mean(), cells.size())
        yield "scipy", np.mean((y - spline.derivative()(test["x1"])) ** 2)


def main() -> None:
    folder = Path(sys.argv[1])
    for name, task, number in pd.read_csv(folder / "cases.csv").itertuples(index=False):
        train, test = (pd.read_csv(folder / f"{name}.{part}.csv") for part in ["train", "test"])
        for peer, loss in losses(task, number, train, test):
            print(f"{name},{peer},{loss:.6g}", flush=True)


if __name__ == "__main__":
    main()
