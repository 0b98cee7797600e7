"""Threads, forks and signals."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from besov import BesovRegressor
from besov._arguments import threads

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals and affinity")


def test_other_threads_run_during_the_native_work(draw):
    X, y = draw(20_000)
    model = BesovRegressor().partial_fit(X, y)._model
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Only a release of the lock now lets the other thread in.
    try:
        other.start()
        go.set()
        assert not ran
        model.summary(1)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_can_share_an_estimator(draw):
    X, y = draw(800)
    model = BesovRegressor().fit(X[:100], y[:100])
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(lambda at: model.partial_fit(X[at : at + 100], y[at : at + 100]).predict(X), range(100, 800, 100))
        )
    assert_array_equal(model.predict(X), BesovRegressor().fit(X, y).predict(X))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_forked_process_can_fit(draw):
    X, y = draw(500)
    model = BesovRegressor().fit(X, y)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        forked = pool.apply_async(BesovRegressor().fit, (X, y)).get(timeout=60)
    assert_array_equal(forked.predict(X), model.predict(X))


@pytest.mark.filterwarnings("error")
def test_threads_that_make_the_first_calls_lose_no_row(draw):
    X, y = draw(2000)
    start = threading.Barrier(4)

    def learn(model, thread):
        rows = pd.DataFrame({"a": X[:, 0], "thread": f"thread {'abcd'[thread]}"})
        start.wait()
        model.partial_fit(rows, y)

    with ThreadPoolExecutor(4) as pool:
        for model in [BesovRegressor() for _ in range(10)]:
            list(pool.map(learn, [model] * 4, range(4)))
            assert (model.n_samples_seen_, len(model.levels_["thread"])) == (8000, 4)


@on_linux
@pytest.mark.parametrize(("preset", "rows"), [("default", 200_000), ("averaged", 500), ("averaged", 2000)])
def test_a_fork_while_another_thread_learns(draw, preset, rows):
    X, y = draw(rows)
    model, stop = BesovRegressor(preset=preset, memory_cap=2**20).partial_fit(X, y), threading.Event()

    def learn():
        while not stop.is_set():
            model.partial_fit(X, y)

    def child():
        assert model.partial_fit(X[:1], y[:1]).n_samples_seen_ % rows == 1

    learner = threading.Thread(target=learn)
    learner.start()
    children = [multiprocessing.get_context("fork").Process(target=child, daemon=True) for _ in range(3)]
    for process in children:
        process.start()
    stop.set()
    learner.join()
    for process in children:
        process.join(60)
        assert process.exitcode == 0


@on_linux
@pytest.mark.parametrize("preset", ["default", "averaged"])
def test_ctrl_c_ends_a_fit_and_leaves_the_estimator_as_it_was(draw, preset):
    model, (X, y) = BesovRegressor(preset=preset).fit(*draw(50, inputs=2)), draw(20_000, inputs=2)
    expected, calls = model.predict(X[:9]), []

    def on_alarm(*_):
        # Pending signals count as one, so only a fit that handles them as it runs sees several.
        calls.append(sys._getframe(1).f_lasti)
        if len(calls) > 2 and len(set(calls[-3:])) == 1:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, on_alarm)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
        with pytest.raises(KeyboardInterrupt):
            model.fit(X, y)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert_array_equal(model.predict(X[:9]), expected)


@on_linux
def test_n_jobs_keeps_within_the_cores_given(monkeypatch):
    monkeypatch.delenv("RAYON_NUM_THREADS", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    cores = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, [min(cores)])
        assert threads(-1) == threads(8) == 1
    finally:
        os.sched_setaffinity(0, cores)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    assert [threads(jobs) for jobs in [-1, -2, None, 4]] == [8, 7, 1, 4]
    with joblib.parallel_config(n_jobs=3):
        assert [threads(jobs) for jobs in [-1, None, 4]] == [3, 3, 4]
    workers = joblib.Parallel(n_jobs=2, backend="threading")
    assert workers(joblib.delayed(threads)(jobs) for jobs in [-1, 4]) == [2, 4]
