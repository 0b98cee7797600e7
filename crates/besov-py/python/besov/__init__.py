"""Learn a function of a few variables from noisy rows, with no tuning."""

import importlib
from types import ModuleType

from ._aggregate import Aggregation, Blend, Expert, Oracles, Switching, aggregate
from ._native import __version__
from ._regressor import BesovRegressor

__all__ = ["Aggregation", "BesovRegressor", "Blend", "Expert", "Oracles", "Switching", "__version__", "aggregate"]


def __getattr__(name: str) -> ModuleType:
    # Dask is optional and slow to import, so `besov.dask` waits for its first use.
    if name == "dask":
        return importlib.import_module("besov.dask")
    raise AttributeError(f"module 'besov' has no attribute {name!r}")
