"""Writes the golden values: python golden.py > golden.txt (needs PyWavelets)."""

from importlib.metadata import version

import numpy as np
import pywt


def signal(shape: tuple[int, ...]) -> np.ndarray:
    return np.sin(np.arange(1, np.prod(shape) + 1) ** 2).reshape(shape)


def write(key: str, values: np.ndarray) -> None:
    print(f"{key}:", *(f"{value:.14g}" for value in values))


def write_excerpt(key: str, values: np.ndarray) -> None:
    """The length, then every value mixed into three sums."""
    weights = [np.cos(rate * np.arange(len(values))) for rate in (1, 2, 3)]
    write(key, np.array([len(values), *np.dot(weights, values)]))


def main() -> None:
    print(f"# Outputs of PyWavelets {version('PyWavelets')}, written by golden.py.")
    families = {"db": range(1, 21), "sym": range(2, 11), "coif": range(1, 6)}
    for name in (f"{family}{n}" for family, orders in families.items() for n in orders):
        write_excerpt(f"filter {name}", np.array(pywt.Wavelet(name).rec_hi))
    cases = [
        ("haar", 3, (7,)),
        ("db4", 3, (64,)),
        ("db4", 2, (3,)),
        ("sym5", 4, (1237,)),
        ("db20", 2, (33,)),
        ("coif1", 2, (9, 14)),
        ("db2", 2, (5, 4, 7)),
        ("bior2.2", 2, (11, 6)),
        ("bior4.4", 3, (45,)),
    ]
    for mode in pywt.Modes.modes:
        for name, levels, shape in cases:
            flat = pywt.ravel_coeffs(pywt.wavedecn(signal(shape), name, mode, levels))
            write_excerpt(
                f"dwt {name} {mode} {levels} {' '.join(map(str, shape))}", flat[0]
            )
    for name, mode, shape, axes in [
        ("bior4.4", "symmetric", (12, 9, 3), (0, 1)),
        ("db2", "smooth", (3, 7, 2, 6), (1, 3)),
        ("db3", "antireflect", (9, 40), (0,)),
    ]:
        flat = pywt.ravel_coeffs(pywt.wavedecn(signal(shape), name, mode, 2, axes), axes)
        words = (",".join(map(str, numbers)) for numbers in (shape, axes))
        write_excerpt(f"along {name} {mode} {' '.join(words)}", flat[0])
    flat = pywt.ravel_coeffs(pywt.swtn(signal((8, 3, 4)), "db2", 2, axes=(0, 2), trim_approx=True), (0, 2))
    write_excerpt("stationary along", flat[0])
    for name, levels, shape in [
        ("bior4.4", 2, (12, 8)),
        ("db4", 3, (24,)),
        ("db3", 2, (8, 12)),
        ("haar", 1, (2, 4, 6)),
    ]:
        flat = pywt.ravel_coeffs(
            pywt.swtn(signal(shape), name, levels, trim_approx=True)
        )
        write_excerpt(f"swt {name} {levels} {' '.join(map(str, shape))}", flat[0])
    for name in ("Blocks", "Bumps", "HeaviSine", "Doppler"):
        write_excerpt(f"signal {name}", pywt.data.demo_signal(name, 512))
    for mode in ("soft", "hard", "garrote"):
        write(f"threshold {mode}", pywt.threshold(signal((6,)), 0.5, mode))


if __name__ == "__main__":
    main()
