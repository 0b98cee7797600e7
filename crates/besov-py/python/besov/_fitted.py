"""What a fitted estimator can tell of itself."""

from typing import TYPE_CHECKING

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from . import _arguments
from ._box import Range, show_box
from ._cells import Values
from ._columns import Layout
from ._native import Model

if TYPE_CHECKING:
    from ._native import Summary


class Fitted(BaseEstimator):
    """The attributes of an estimator. Reading one brings the fit up to date, if it depends on the fit."""

    _model: Model
    n_jobs: int | None

    @property
    def kinds_(self) -> dict[str, str]:
        """How each column of X is read: as a number, time, clock, category, ordered or yes/no.

        One that is left out is an identifier, or empty. The columns of an unnamed array are x1, x2, ...
        """
        return {column.name: column.shown_kind for column in self._layout.columns}

    @property
    def levels_(self) -> dict[str, list[str]]:
        """The levels of each category, as text, in the order in which they came. Ordered ones are lowest first."""
        columns = self._layout.columns
        return {column.name: list(column.levels) for column in columns if column.kind in ("category", "ordered")}

    @property
    def feature_importances_(self) -> Values:
        """For each column of X, the standard deviation of the predictions that is due to it, in the target's units."""
        if (preset := self._fitted.preset()) != "default":
            raise AttributeError(f"the {preset} preset has no feature_importances_")
        layout = self._layout
        importances = np.zeros(len(layout.columns))
        importances[layout.places], _ = self._fitted.effects(self._threads)
        return importances

    @property
    def link_(self) -> str:
        """The scale on which the terms add up: "identity", "log" or "log-odds"."""
        return self._summary["link"]

    @property
    def family_(self) -> str:
        """The kind of target that was recognised: "real", "binary", "count", "non-negative" or "positive"."""
        return self._summary["family"]

    @property
    def n_samples_seen_(self) -> int:
        """The number of rows learnt."""
        return self._fitted.rows()

    @property
    def n_points_(self) -> int:
        """The number of points that the model holds: one for each row, until the memory cap."""
        return self._summary["points"]

    @property
    def retention_(self) -> dict[str, int] | None:
        """How many rows were "kept", and past the memory cap "pooled", "summed" or "dropped". None if online."""
        counts = self._summary["retention"]
        return None if counts is None else dict(zip(["kept", "pooled", "summed", "dropped"], counts, strict=True))

    @property
    def n_outside_box_(self) -> int:
        """The number of rows that lay outside `input_box`."""
        return self._summary["rows_outside_box"]

    @property
    def n_wild_rows_(self) -> int:
        """The number of rows so far from all their neighbours that they were set aside."""
        return self._summary["wild_rows"]

    @property
    def outlier_share_(self) -> float:
        """The share of the target's weighted total that lay in those rows, and that the predictions lack."""
        return self._summary["outlier_share"]

    @property
    def no_better_than_constant_(self) -> bool:
        """Whether the fit beat a constant by less than a standard error on rows that it had not learnt."""
        return self._summary["no_better_than_constant"]

    @property
    def n_repeated_rows_(self) -> int:
        """The number of rows that were copies of another, or further readings that share its noise."""
        return self._summary["repeated_rows"]

    @property
    def follows_rows_(self) -> bool:
        """Whether the fit passes almost exactly through rows that it could not foresee.

        If that detail is noise, say so with `correlated_noise`, `min_scale` or `groups`.
        """
        return self._summary["follows_rows"]

    @property
    def input_box_(self) -> list[Range]:
        """The range of each column over which the function is learnt. Dates are in UTC, and labels have None."""
        return show_box(self._summary["input_box"], self._layout)

    @property
    def depth_(self) -> int:
        """The finest level in use: the smallest detail spans about 2**-depth_ of the box's side."""
        return self._summary["depth"]

    @property
    def noise_(self) -> float:
        """The estimated standard deviation of the noise."""
        return self._summary["noise"]

    @property
    def error_(self) -> float:
        """The root mean squared error on rows predicted before they were learnt, noise included."""
        return self._summary["error"]

    @property
    def clipping_(self) -> float | None:
        """The typical size past which a residual is clipped, if experts that clip carry weight."""
        return self._summary["clipping"]

    @property
    def terms_(self) -> list[list[int]]:
        """The function is a sum of terms. These are the columns of each, counted from 0."""
        places = self._layout.places
        return [[places[at] for at in term] for term in self._summary["terms"]]

    @property
    def weights_(self) -> list[tuple[str, float]]:
        """The experts that carry weight, by name, heaviest first."""
        return self._summary["weights"]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    @property
    def _fitted(self) -> Model:
        check_is_fitted(self)
        return self._model

    @property
    def _layout(self) -> Layout:
        return Layout.of(self._fitted)

    @property
    def _summary(self) -> "Summary":
        return self._fitted.summary(self._threads)

    @property
    def _threads(self) -> int:
        return _arguments.threads(self.n_jobs)
