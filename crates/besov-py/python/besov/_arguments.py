"""Checks on the types of settings. Their ranges are checked in Rust."""

import os
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import joblib
import numpy as np
from sklearn.utils import check_random_state


def count(name: str, value: Any) -> int:
    if not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise ValueError(f"{name} must be an integer from 0 to 2**64 - 1, not {value!r}")
    return int(value)


def number(name: str, value: Any) -> float:
    if not isinstance(value, Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def places(name: str, keys: Any, names: Sequence[str] | None, width: int) -> set[int]:
    """The places of the columns of X that a parameter names, counts or marks."""
    if keys is None:
        return set()
    chosen = list(keys) if isinstance(keys, Iterable) and not isinstance(keys, str) else [keys]
    if len(chosen) == width and all(isinstance(key, bool | np.bool_) for key in chosen):
        return set(np.flatnonzero(chosen).tolist())
    found = set()
    for key in chosen:
        if isinstance(key, str) and names and key in names:
            found.add(names.index(key))
        elif isinstance(key, Integral) and not isinstance(key, bool) and -width <= int(key) < width:
            found.add(int(key) % width)
        else:
            raise ValueError(f"{name} holds {key!r}, which is not the name or the place of a column of X")
    return found


def seed(random_state: Any) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    return count("random_state", random_state)


def threads(n_jobs: Any) -> int:
    """Reads `n_jobs` as scikit-learn does, within the cores and the limits that the process was given."""
    backend, configured = joblib.parallel.get_active_backend()
    if n_jobs is None:
        n_jobs, configured = configured or 1, None
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be None or an integer other than 0, not {n_jobs!r}")
    jobs, cores = int(n_jobs), int(joblib.cpu_count())
    if jobs > 0:
        return min(jobs, cores)
    # joblib tells each of its workers its share of the cores in OpenMP's variable.
    names = ["RAYON_NUM_THREADS", *(["OMP_NUM_THREADS"] if backend.nesting_level else [])]
    limits = [int(text) for name in names if (text := os.environ.get(name, "")).isdecimal() and int(text)]
    if configured:
        limits.append(configured if configured > 0 else cores + 1 + configured)
    return max(1, min([cores + 1 + jobs, *limits]))
