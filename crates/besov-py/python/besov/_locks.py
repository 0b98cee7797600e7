"""One lock for each estimator that is being changed. It is kept apart, so that copies and pickles need not know."""

import os
import threading
from contextlib import AbstractContextManager
from weakref import WeakValueDictionary

from . import _native

_guard = threading.Lock()
_locks: WeakValueDictionary[int, threading.RLock] = WeakValueDictionary()


def lock_of(estimator: object) -> AbstractContextManager[bool]:
    with _guard:
        return _locks.setdefault(id(estimator), threading.RLock())


def _after_fork_in_child() -> None:
    """The threads that held the locks stayed in the parent, and left each model whole."""
    global _guard, _locks
    _guard, _locks = threading.Lock(), WeakValueDictionary()
    _native.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.before_fork, after_in_parent=_native.after_fork, after_in_child=_after_fork_in_child
    )
