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
    # Dask and River are optional and slow to import, so their modules wait for their first use.
    if name in ("dask", "river"):
        return importlib.import_module(f"besov.{name}")
    raise AttributeError(f"module 'besov' has no attribute {name!r}")
