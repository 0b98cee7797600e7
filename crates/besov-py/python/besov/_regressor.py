"""The scikit-learn regressor."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.metrics import r2_score

from . import _arguments
from ._cells import Values
from ._estimator import Estimator
from ._expansion import Expansion
from ._native import Model
from ._table import read_rows, read_series


class BesovRegressor(RegressorMixin, Estimator):
    """Learns a function of up to 1,024 inputs from noisy rows, with no tuning.

    The inputs are numbers, dates, text and booleans, with or without blanks, in an array or in a frame
    of pandas, polars or Arrow. A fitted estimator holds its training rows, or past `memory_cap`
    a sample and sums of them, so that it can go on learning.

    Parameters
    ----------
    preset : {"default", "online", "wavelet", "averaged", "paper"}, default="default"
        "default" is the most accurate, and "online" learns row by row. The others have proved
        guarantees, and take only complete rows of numbers and dates, with no weights. "wavelet" is
        the most accurate wavelet estimator, for up to three columns.
    categories : sequence of str, int or bool, default=None
        The columns whose values are only labels, by name, by place or as a mask. Columns of text,
        of booleans and of a categorical type need not be listed.
    complete_rows : bool, default=False
        Whether to skip each row with a missing value, and to predict NaN for it.
    correlated_noise : bool, default=False
        Whether the noise is correlated from row to row along the first column, and so is not to be followed.
    min_scale : span or dict of column to span, default=None
        Waves shorter than this, along the first column or those named, are noise. A span is in its
        column's units. For dates it is a timedelta, seconds, or a text such as "7d".
    quantile : float, default=None
        The quantile of the target to fit in place of its mean, between 0 and 1.
    increasing, decreasing : sequence of str, int or bool, default=None
        The columns along which the prediction never falls, or never rises: by name, by place or as a mask.
    cyclic : dict of column to span, default=None
        The period of each column along which the function repeats, as in {"angle": 360}.
    exposure : str or int, default=None
        The column of X to which the mean is proportional, as claims are to years insured.
    keep_outliers : bool, default=False
        Whether to set no row aside, and to clip none.
    input_box : sequence of (low, high), default=None
        The range expected of each input, with None for a category. Rows outside it are counted; only
        the "paper" preset fits on it. By default it comes from the data.
    expected_rows : int, default=None
        How many rows the calls of `partial_fit` will bring. Only "paper" and "wavelet" use it.
    memory_cap : int, default=None
        About the most bytes that learning may take: at least 1 MiB, and 512 MiB by default.
    random_state : int, RandomState or None, default=0
        The seed of every random choice.
    n_jobs : int or None, default=-1
        The number of threads: -1 is one for each core that the process may use, and None is 1 unless
        joblib is configured otherwise. No result depends on it.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : ndarray of str
        Their names, if they have any.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.linspace(0, 1, 200).reshape(-1, 1)
    >>> BesovRegressor().fit(X, 1 + (X[:, 0] > 0.5)).predict([[0.25], [0.75]]).round(2)
    array([1., 2.])
    """

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None, groups: ArrayLike | None = None
    ) -> Self:
        """Forgets what was learnt, and learns these rows. Their order does not matter.

        A weight multiplies its row's loss: a precision, a class weight or a survey weight. Zero drops the row.
        Rows with one label in `groups` share noise, as a patient's readings do.
        """
        return self._fit(read_rows(X, y, sample_weight, groups))

    def partial_fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None, groups: ArrayLike | None = None
    ) -> Self:
        """Learns more rows. The next prediction or fitted attribute brings the fit up to date.

        The first call settles the kind of each column. "wavelet", "averaged" and "paper" need the
        rows in random order.
        """
        return self._partial_fit(X, read_rows(X, y, sample_weight, groups))

    def predict(self, X: ArrayLike) -> Values:
        """The prediction for each row. Outside `input_box_` the curve levels off."""
        predictions: Values = self._answer(X, Model.predict, 1)[0]
        return predictions

    def predict_interval(self, X: ArrayLike, level: float = 0.9) -> tuple[Values, Values]:
        """The lower and the upper ends of ranges that should hold the share `level` of fresh targets."""
        level = _arguments.number("level", level)
        lower, upper = self._answer(X, lambda model, x, threads: model.predict_interval(x, level, threads), 2)
        return lower, upper

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The coefficient of determination, R², with `y` read as in `fit`: a duration as seconds, and yes as 1."""
        predictions = self.predict(X)
        cells = read_series(np.ravel(y) if np.shape(y)[1:] == (1,) else y, "y", len(predictions))
        return float(r2_score(self._fitted.encode_target(cells), predictions, sample_weight=sample_weight))

    def risk_bound(self, low: float, high: float, confidence: float = 0.95) -> float:
        """An upper bound on the mean squared error on a fresh row, for "wavelet", "averaged" and "paper".

        It holds with probability `confidence` if the rows are independent draws from one
        distribution, and every target that can occur is between `low` and `high`.
        """
        targets = _arguments.number("low", low), _arguments.number("high", high)
        return self._fitted.risk_bound(targets, _arguments.number("confidence", confidence))

    def expansion(self) -> Expansion:
        """For the "wavelet" preset, the function's coefficients, the energy of each level, and the smoothness."""
        return Expansion.of(*self._fitted.expansion(self._threads), inputs=len(self._layout.places))

    def regret_bound(self, cells: int = 1) -> float:
        """For the "online" preset, a bound on its summed squared error less that of a piecewise polynomial.

        It holds on every sequence of rows, against any `cells` dyadic pieces that stay within the targets' range.
        """
        return self._fitted.regret_bound(_arguments.count("cells", cells))

    def _check_partner(self, other: object) -> None:
        if not isinstance(other, BesovRegressor):
            raise ValueError(f"only a BesovRegressor can be merged, not a {type(other).__name__}")
