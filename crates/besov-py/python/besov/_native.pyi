from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = ["Model", "__version__", "aggregate"]
__version__: str

_Values: TypeAlias = NDArray[np.float64]
_Columns: TypeAlias = tuple[list[tuple[str, bool]], str]

@type_check_only
class Summary(TypedDict):
    rows_outside_box: int
    points: int
    input_box: list[tuple[float, float]]
    depth: int
    noise: float
    error: float
    clipping: float | None
    wild_rows: int
    terms: list[list[int]]
    weights: list[tuple[str, float]]

@final
class Model:
    def __new__(
        cls,
        inputs: int,
        columns: _Columns | None,
        preset: str,
        seed: int,
        input_box: Sequence[tuple[float, float]] | None,
        expected_rows: int | None,
        memory_cap: int | None,
    ) -> Model: ...
    def learn(self, x: _Values, y: _Values, in_order: bool, threads: int) -> None: ...
    def merge(self, other: Model, threads: int) -> None: ...
    def predict(self, x: _Values, threads: int) -> _Values: ...
    def predict_interval(self, x: _Values, level: float, threads: int) -> tuple[_Values, _Values]: ...
    def risk_bound(self, range: tuple[float, float], confidence: float) -> float: ...
    def summary(self, threads: int) -> Summary: ...
    def inputs(self) -> int: ...
    def rows(self) -> int: ...
    def columns(self) -> _Columns | None: ...
    def preset(self) -> str: ...
    def settings_json(self) -> str: ...
    def save(self, path: str | PathLike[str]) -> None: ...
    @staticmethod
    def load(path: str | PathLike[str]) -> Model: ...
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(bytes: bytes) -> Model: ...

def aggregate(
    forecasts: _Values, targets: _Values, experts: int, rows: Sequence[int], options: dict[str, Any]
) -> list[dict[str, Any]]: ...
