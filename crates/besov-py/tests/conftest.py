import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def command():
    """Runs the `besov` command that BESOV names, or else that of `cargo build`."""
    program = Path(os.environ.get("BESOV", ROOT / "target/debug/besov"))
    assert program.exists(), f"{program} is missing: run `cargo build`, or set BESOV"

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def co2_path():
    return ROOT / "crates/besov-cli/examples/co2.csv"


@pytest.fixture(scope="session")
def truth():
    """A wave with a jump, of the first input."""
    return lambda X: np.sin(6 * X[:, 0]) + (X[:, 0] > 0.6)


@pytest.fixture(scope="session")
def draw(truth):
    def draw(rows, inputs=1, seed=0):
        random = np.random.default_rng(seed)
        X = random.uniform(size=(rows, inputs))
        return X, truth(X) + random.normal(scale=0.2, size=rows)

    return draw


@pytest.fixture
def shops():
    """Sales by area, town and opening, with blanks in two inputs. The noise is 0.1."""
    random = np.random.default_rng(0)
    area, town, is_open = random.uniform(size=240).round(3), random.integers(3, size=240), random.random(240) < 0.5
    X = pd.DataFrame({"area": area, "town": np.array(["Oslo", "Ayr", "Köln"])[town], "open": is_open})
    X.loc[5::40, "area"] = X.loc[7::40, "town"] = np.nan
    return X, pd.Series(area + 2 * town - is_open + random.normal(scale=0.1, size=240), name="sales").round(3)
