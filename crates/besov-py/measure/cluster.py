"""`besov.dask.fit` on two local worker processes: `cluster.py error` or `cluster.py memory`."""

import resource
import sys

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import besov.dask
from besov import BesovRegressor

PARTITIONS = 16
SEEDS = 3


def doppler(x: np.ndarray) -> np.ndarray:
    return np.sqrt(x * (1 - x)) * np.sin(2.1 * np.pi / (x + 0.05))


def error_ratio(rows: int, settings: BesovRegressor) -> float:
    """The mean squared distance to the true function, over that of one fit. Partitions are sorted and uneven."""
    grid, errors = np.linspace(0, 1, 50_000)[:, None], np.zeros(2)
    for seed in range(SEEDS):
        random = np.random.default_rng(seed)
        X = np.sort(random.uniform(size=(rows, 1)), axis=0)
        y = doppler(X[:, 0]) + random.normal(scale=0.1, size=rows)
        chunks = (0, *random.multinomial(rows, random.dirichlet(np.ones(PARTITIONS - 1))).tolist())
        spread = besov.dask.fit(da.from_array(X, chunks=(chunks, 1)), da.from_array(y, chunks=(chunks,)), settings)
        errors += [np.mean((model.predict(grid) - doppler(grid[:, 0])) ** 2) for model in [spread, settings.fit(X, y)]]
    return float(errors[0] / errors[1])


def error() -> None:
    print("| preset | rows | memory cap | ratio |\n|---|---|---|---|")
    for preset, rows, cap in [
        ("default", 10**5, 512),
        ("default", 10**6, 16),
        ("averaged", 10**5, 512),
        ("paper", 10**5, 512),
    ]:
        ratio = error_ratio(rows, BesovRegressor(memory_cap=cap << 20).set_params(preset=preset))
        print(f"| `{preset}` | {rows:,} | {cap} MiB | {ratio:.2f} |", flush=True)


def memory() -> None:
    """The peak so far of this process, which holds the client and the scheduler. Linux counts it in KiB."""
    print("| rows | peak of the client |\n|---|---|")
    for rows in [2 * 10**6, 10**7, 10**8]:
        random = da.random.default_rng(0)
        X = random.uniform(size=(rows, 1), chunks=10**6)
        besov.dask.fit(X, doppler(X[:, 0]) + random.normal(scale=0.1, size=rows, chunks=10**6))
        print(f"| {rows:,} | {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB |", flush=True)


if __name__ == "__main__":
    part = {"error": error, "memory": memory}[sys.argv[1]]
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster):
        part()
