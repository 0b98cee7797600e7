"""Fits on a cluster of local processes, all of whose ports are on the loopback address."""

import os

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import besov
from besov import BesovClassifier, BesovRegressor, InputWarning

GRID = np.linspace(0, 1, 5000)[:, None]


@pytest.fixture(scope="module", autouse=True)
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        yield client


def sorted_and_uneven(X, y):
    order, rows = np.argsort(X[:, 0]), len(y)
    sizes = [0, 1, rows // 2, 0, *[rows // 20] * 8]
    chunks = (*sizes, rows - sum(sizes), 0)
    return da.from_array(X[order], chunks=(chunks, 1)), da.from_array(y[order], chunks=rows // 3)


def test_every_port_is_on_the_loopback_address():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_below_the_memory_cap_it_is_the_one_fit(draw):
    X, y = draw(2000, inputs=2)
    model, whole = besov.dask.fit(*sorted_and_uneven(X, y)), BesovRegressor().fit(X, y)
    assert_array_equal(model.predict(X), whole.predict(X))
    assert model.input_box_ == whole.input_box_


def test_past_the_memory_cap_it_is_as_accurate(draw, truth):
    X, y = draw(100_000)
    settings = BesovRegressor(memory_cap=2**22)
    model = besov.dask.fit(*sorted_and_uneven(X, y), settings)
    assert model.n_samples_seen_ == 100_000
    assert model.n_points_ < 20_000
    ours, whole = (np.abs(fitted.predict(GRID) - truth(GRID)).mean() for fitted in [model, settings.fit(X, y)])
    assert ours < 1.2 * whole


def test_past_the_memory_cap_every_row_of_a_wide_table_counts():
    random = np.random.default_rng(0)
    X, slopes = random.random((100_000, 4)), np.arange(1.0, 5.0)
    y = X @ slopes + random.standard_normal(len(X))
    model = besov.dask.fit(da.from_array(X, chunks=(25_000, 4)), da.from_array(y), BesovRegressor(memory_cap=2**22))
    assert model.retention_["summed"] == 100_000 - model.n_points_ > 80_000
    # Least squares on five coefficients has a risk of five over the number of rows.
    assert np.mean((model.predict(X) - X @ slopes) ** 2) < 15 / 100_000


@pytest.mark.parametrize("preset", ["wavelet", "averaged", "paper"])
def test_presets_that_need_random_order(draw, truth, preset):
    X, y = draw(8000)
    settings = BesovRegressor(preset=preset)
    model = besov.dask.fit(*sorted_and_uneven(X, y), settings)
    assert model.n_samples_seen_ == 8000
    ours, whole = (np.abs(fitted.predict(GRID) - truth(GRID)).mean() for fitted in [model, settings.fit(X, y)])
    assert ours < 1.2 * whole


def test_frames_keep_their_names_and_dates(co2_path):
    weeks = pd.read_csv(co2_path, parse_dates=["date"]).dropna()[:600]
    frame = dd.from_pandas(weeks, npartitions=6)
    frame, weeks = frame[frame["date"] > "1962"], weeks[weeks["date"] > "1962"]
    expected = BesovRegressor().fit(weeks[["date"]], weeks["co2"]).predict(weeks[["date"]])
    for X, y in [(frame, "co2"), (frame[["date"]], frame["co2"]), (frame[["date"]], frame["co2"].to_dask_array())]:
        model = besov.dask.fit(X, y)
        assert list(model.feature_names_in_) == ["date"]
        assert_array_equal(model.predict(weeks[["date"]]), expected)


@pytest.mark.filterwarnings("error::besov.InputWarning")
def test_partitions_with_levels_and_blanks_of_their_own(shops):
    X, y = shops
    rows = X.assign(sales=y, weight=np.arange(240) % 3).sort_values("town", na_position="first", ignore_index=True)
    frame = dd.from_pandas(rows, chunksize=60).repartition(divisions=[0, 3, 60, 200, 239])
    whole = BesovRegressor().fit(rows[X.columns], rows["sales"], rows["weight"])
    for arguments in [(frame, "sales", None, "weight"), (frame[list(X)], frame["sales"], None, frame["weight"])]:
        model = besov.dask.fit(*arguments)
        assert (model.kinds_, model.n_samples_seen_) == (whole.kinds_, 160)
        assert_allclose(model.predict(X), whole.predict(X))


def test_a_classifier_whose_partitions_each_hold_one_class(shops):
    X, y = shops
    rows = X.assign(size=np.where(y > 2, "large", "small")).sort_values("size", ignore_index=True)
    model = besov.dask.fit(dd.from_pandas(rows, npartitions=5), "size", BesovClassifier(complete_rows=True))
    whole = BesovClassifier(complete_rows=True).fit(rows[X.columns], rows["size"])
    assert model.classes_.tolist() == ["large", "small"]
    assert_allclose(model.predict_proba(X), whole.predict_proba(X))


def test_the_workers_notes_and_faults_reach_the_client():
    rows = pd.DataFrame({"id": [f"s{row}" for row in range(60)], "a": np.arange(60).astype(str), "y": 1.0})
    with pytest.warns(InputWarning) as caught:
        besov.dask.fit(dd.from_pandas(rows, npartitions=3), "y")
    assert ["left out column 'id'" in str(warning.message) for warning in caught] == [True, False]
    rows.loc[45, "a"] = "unknown"
    with pytest.raises(ValueError, match="partition 2: row 5, column 'a' of X: 'unknown' is not a number"):
        besov.dask.fit(dd.from_pandas(rows, npartitions=3), "y")


def test_targets_stay_with_their_rows_after_a_shuffle():
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"key": random.integers(8, size=400), "a": random.uniform(size=400)})
    frame = dd.from_pandas(rows.assign(y=2 * rows["a"] - 1), npartitions=4).set_index("key")
    assert besov.dask.fit(frame[["a"]], frame["y"]).error_ < 1e-3
    with pytest.warns(InputWarning, match="y may be in another order"):
        besov.dask.fit(frame[["a"]], frame["y"].to_dask_array())


def test_an_empty_partition_is_predicted(shops):
    X, y = (part[:60] for part in shops)
    frame = dd.from_pandas(X.assign(row=range(60)), npartitions=3)
    kept, model = frame[frame["row"] >= 20][list(X)], BesovRegressor().fit(X, y)
    predicted = kept.map_partitions(lambda rows: pd.Series(model.predict(rows), rows.index), meta=(None, float))
    assert_array_equal(predicted.compute(), model.predict(X[20:]))
    assert np.shape(model.predict_interval(X[:0])) == (2, 0)
    assert BesovClassifier().fit(np.eye(4), [0, 1, 0, 1]).predict(np.empty((0, 4))).shape == (0,)


def test_targets_with_another_index():
    X, y = pd.DataFrame({"a": np.arange(9.0)}), pd.Series(np.arange(9.0))
    frame = dd.from_pandas(X, npartitions=1)
    with pytest.raises(ValueError, match="index of y is that of X in another order"):
        besov.dask.fit(frame, dd.from_pandas(y[::-1], npartitions=1, sort=False))
    with pytest.warns(InputWarning, match="paired by place"):
        besov.dask.fit(frame, dd.from_pandas(y.set_axis(range(9, 18)), npartitions=1))


@pytest.mark.parametrize(
    ("X", "y", "cause"),
    [
        (np.ones((4, 1)), da.ones(4), "must be a Dask array"),
        (da.ones(4), da.ones(4), "two dimensions"),
        (da.ones((4, 1)), da.ones(5), "4 rows, and y has 5"),
        (da.ones((4, 1)), "y", "no column named 'y'"),
        (da.ones((0, 1)), da.ones(0), "every partition is empty"),
        (da.ones((4, 1), chunks=2), da.from_array([1, 1, 1, np.nan]), "partition 1: y is nan in row 1"),
    ],
)
def test_bad_input(X, y, cause):
    with pytest.raises(ValueError, match=cause):
        besov.dask.fit(X, y)


def test_a_worker_is_lost_midway(client, draw, tmp_path):
    X, y = draw(2400)
    log, died = tmp_path / "log", tmp_path / "died"

    def read(block):
        with log.open("a") as file:
            print(os.getpid(), file=file)
        # By its fifth partition, the worker has made models of its own.
        if log.read_text().split().count(str(os.getpid())) == 5 and not died.exists():
            died.touch()
            os._exit(1)
        return block

    inputs = da.from_array(X, chunks=100).map_blocks(read, meta=X[:0])
    model = besov.dask.fit(inputs, da.from_array(y))
    assert died.exists()
    assert_array_equal(model.predict(X), BesovRegressor().fit(X, y).predict(X))
