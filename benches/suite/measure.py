"""What the scripts share: CPU time, and the test error of the `besov` command."""

import csv
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np


def least_seconds(work: Callable[[], object], tries: int) -> float:
    """The least CPU time that this process spends on the work."""

    def seconds() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(seconds() for _ in range(tries))


def child_seconds() -> float:
    """The CPU time of all the child processes that have ended."""
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def score_command(besov: str, train: Path, flags: list[str]) -> tuple[float, float]:
    """The mean squared error on the test file beside `train`, and the CPU seconds of the fit.

    The target is the last column. A refused table, or a row with no prediction, gives an infinite error.
    """

    def call(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([besov, *arguments], capture_output=True, text=True, check=False)

    with train.with_name(train.name.replace(".train.", ".test.")).open() as file:
        rows = list(csv.reader(file))
    with tempfile.TemporaryDirectory() as folder:
        model, inputs = Path(folder, "model"), Path(folder, "inputs.csv")
        with inputs.open("w", newline="") as file:
            csv.writer(file).writerows(row[:-1] for row in rows)
        start = child_seconds()
        fit = call("fit", train, "-o", model, *flags)
        seconds = child_seconds() - start
        if fit.returncode:
            print(fit.stderr.strip(), file=sys.stderr)
        output = call("predict", model, inputs).stdout
    guess = [float(row["prediction"] or "inf") for row in csv.DictReader(output.splitlines())]
    truth = [float(row[-1]) for row in rows[1:]]
    return float(np.mean(np.subtract(guess, truth) ** 2)) if len(guess) == len(truth) else np.inf, seconds
