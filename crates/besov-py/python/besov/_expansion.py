"""A fitted function by its wavelet coefficients."""

from dataclasses import dataclass
from typing import Self

from ._cells import Values


@dataclass(frozen=True)
class Expansion:
    """Coefficients in the orthonormal symlets on the interval with four vanishing moments, over the inputs' box.

    Attributes
    ----------
    scaling : ndarray
        Those of the scaling functions, with one axis for each input.
    wavelets : dict of int to ndarray
        Those of each level j: an axis for the 2^d - 1 types, and one of length 2^j for each input.
    smoothness : float or None
        The s for which the energy falls like 4^(-js), if three levels stand out from the noise. Jumps give 0.5.
    """

    scaling: Values
    wavelets: dict[int, Values]
    smoothness: float | None

    @classmethod
    def of(cls, start: int, coefficients: Values, smoothness: float | None, inputs: int) -> Self:
        """From the coefficients of every level, laid one after another."""
        wavelets = {
            level: coefficients[2 ** (level * inputs) : 2 ** ((level + 1) * inputs)].reshape(-1, *[2**level] * inputs)
            for level in range(start, (len(coefficients).bit_length() - 1) // inputs)
        }
        return cls(coefficients[: 2 ** (start * inputs)].reshape([2**start] * inputs), wavelets, smoothness)

    @property
    def energies(self) -> dict[int, float]:
        """Each level's share of the function's mean square over the box."""
        return {level: float((values**2).sum()) for level, values in self.wavelets.items()}
