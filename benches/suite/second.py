#!/usr/bin/env python3
"""Write the second suite, in the layout of generate.py: other functions, noises and designs, and few rows.

Usage: second.py DIR        (needs numpy)
"""

import sys
import zlib
from pathlib import Path
from typing import TypeAlias

import numpy as np

from generate import Case, draw_noise, write_table

Array: TypeAlias = np.ndarray
TEST_POINTS = 4096
WALK = np.random.RandomState(7).standard_normal(1 << 14).cumsum()


def cusp(x: Array) -> Array:
    return np.abs(x[:, 0] - 0.37) ** 0.5


def peak(x: Array) -> Array:
    return x[:, 0] + 3 * np.exp(-(((x[:, 0] - 0.62) / 0.012) ** 2))


def walk(x: Array) -> Array:
    return np.interp(x[:, 0], np.linspace(0, 1, len(WALK)), WALK)


def line(x: Array) -> Array:
    return x[:, 0]


def logistic(x: Array) -> Array:
    return np.tanh(8 * (x[:, 0] - 0.4))


def decay(x: Array) -> Array:
    return np.exp(-4 * x[:, 0]) * np.cos(14 * x[:, 0])


def waves(x: Array) -> Array:
    return np.sin(50 * x[:, 0]) + 2 * x[:, 0]


def saw(x: Array) -> Array:
    return (3.3 * x[:, 0]) % 1 + np.sin(5 * x[:, 0])


def step(x: Array) -> Array:
    return (x[:, 0] > 0.58) * 1.0


def hill(x: Array) -> Array:
    return np.sin(3 * x[:, 0]) * np.cos(2 * x[:, 1]) + x[:, 1] ** 2


def stripes(x: Array) -> Array:
    return np.sin(40 * x[:, 0]) * (1 + x[:, 1])


def terrace(x: Array) -> Array:
    return np.floor(5 * x[:, 1] + 0.3) % 2 + x[:, 0]


def fault(x: Array) -> Array:
    return (x[:, 1] > 0.3 + 0.5 * x[:, 0]) + np.sin(4 * x[:, 0])


def cone(x: Array) -> Array:
    return np.exp(-5 * np.hypot(x[:, 0] - 0.6, x[:, 1] - 0.4))


def swirl(x: Array) -> Array:
    return np.sin(4 * x[:, 0] * x[:, 1] + 2 * x[:, 2]) + x[:, 2] ** 2


def corner(x: Array) -> Array:
    return ((x[:, 0] > 0.4) & (x[:, 1] < 0.7)) + x[:, 2]


def sparse(x: Array) -> Array:
    return np.abs(x[:, 1] - 0.5) * 3 + (x[:, 3] > 0.3) + 2 * x[:, 0] * x[:, 4]


CASES = [
    *(Case(f, 1, n) for f in (cusp, logistic, decay, walk, saw, step) for n in (50, 200, 500)),
    *(Case(f, 1, n) for f in (peak, waves) for n in (200, 500, 4000)),
    *(Case(f, 1, 4000) for f in (cusp, walk, saw, logistic)),
    *(Case(line, 1, n, 1) for n in (50, 500)),
    *(Case(f, 1, n, 2, noise) for f, n in ((decay, 300), (saw, 3000)) for noise in ("skewed", "uneven", "t2.5")),
    *(Case(f, 1, 400, design=design) for f in (decay, cusp) for design in ("grid", "tied", "lognormal")),
    *(Case(f, 1, 400, 30) for f in (decay, walk, cusp)),
    *(Case(f, 2, n) for f in (hill, fault, cone) for n in (200, 2000)),
    *(Case(f, 2, 3000) for f in (stripes, terrace)),
    Case(cone, 2, 1600, design="grid"),
    Case(hill, 2, 1000, 2, "skewed", "tied"),
    *(Case(f, 3, n) for f in (swirl, corner) for n in (400, 3000)),
    *(Case(sparse, d, n) for d, n in ((5, 400), (12, 3000))),
]


def draw_inputs(case: Case, rng: np.random.RandomState, n: int, training: bool) -> Array:
    x = rng.random_sample((n, case.d))
    if case.design == "tied":
        return np.round(x * 20) / 20
    if case.design == "lognormal":
        return np.exp(rng.standard_normal(x.shape)) / 10
    if case.design == "grid" and training:
        axis = np.linspace(0, 1, round(n ** (1 / case.d)))
        return np.stack(np.meshgrid(*[axis] * case.d), axis=-1).reshape(-1, case.d)
    return x


def write_suite(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for case in CASES:
        rng = np.random.RandomState(zlib.crc32(case.name.encode()))
        x = draw_inputs(case, rng, TEST_POINTS, training=False)
        scale = case.function(x).std()
        write_table(folder / f"{case.name}.1.test.csv", x, case.function(x) / scale)
        x = draw_inputs(case, rng, case.n, training=True)
        y = case.function(x) / scale + draw_noise(case, rng, x) / case.snr
        write_table(folder / f"{case.name}.1.train.csv", x, y)


if __name__ == "__main__":
    write_suite(Path(sys.argv[1]))
