"""Learn a function from noisy rows, with no tuning."""

import importlib
from types import ModuleType

from ._aggregate import Aggregation, Blend, Expert, Oracles, Switching, aggregate
from ._classifier import BesovClassifier
from ._native import __version__
from ._notes import InputWarning
from ._regressor import BesovRegressor

__all__ = [
    "Aggregation",
    "BesovClassifier",
    "BesovRegressor",
    "Blend",
    "Expert",
    "InputWarning",
    "Oracles",
    "Switching",
    "__version__",
    "aggregate",
]


def __getattr__(name: str) -> ModuleType:
    # Dask is optional and slow to import, so `besov.dask` waits for its first use.
    if name == "dask":
        return importlib.import_module("besov.dask")
    raise AttributeError(f"module 'besov' has no attribute {name!r}")
