"""The time of a fit through Python beside the same fit through Rust: CPU seconds on one thread, best of 15."""

import subprocess
import time
from pathlib import Path

import numpy as np

from besov import BesovRegressor

CRATE = Path(__file__).parents[1]
RUST = ["cargo", "run", "--quiet", "--release", "--example", "time_fit", "--"]


def compare(rows: int, inputs: int) -> tuple[float, float]:
    random = np.random.default_rng(0)
    X = random.uniform(size=(rows, inputs))
    y = np.sin(6 * X.sum(axis=1)) + (X[:, 0] > 0.6) + random.normal(scale=0.3, size=rows)
    python, rust = [], []
    for _ in range(15):
        start = time.process_time()
        model = BesovRegressor(n_jobs=1).fit(X, y)
        python.append(time.process_time() - start)
        del model
        rust.append(float(subprocess.check_output([*RUST, str(inputs)], input=X.tobytes() + y.tobytes(), cwd=CRATE)))
    return min(python), min(rust)


if __name__ == "__main__":
    print("| rows | inputs | Python | Rust | ratio |\n|---|---|---|---|---|")
    for rows, inputs in [(1000, 1), (100_000, 1), (1_000_000, 1), (10_000, 2)]:
        python, rust = compare(rows, inputs)
        print(f"| {rows:,} | {inputs} | {python:.3f} s | {rust:.3f} s | {python / rust:.2f} |", flush=True)
