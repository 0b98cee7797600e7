#!/usr/bin/env python3
"""Write real and made signals, with what PyWavelets makes of them, for the part `signals`.

Usage: real_signals.py FOLDER TRIES

Arrays go to FOLDER as little-endian float64: NAME.clean, NAME.noisy, and NAME.MODE for the 9/7
coefficients. Each signal gets a line of tab-separated fields: its name, shape and noise, the
seconds of a 9/7 round trip and of stationary denoising, and the four denoising errors.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pywt
from sklearn.datasets import load_sample_image

from measure import least_seconds

NORMAL_QUARTILE = 0.6744897501960817


def signals() -> dict[str, np.ndarray]:
    return {
        "ECG": pywt.data.ecg(),
        "camera": pywt.data.camera(),
        "ascent": pywt.data.ascent(),
        "aero": pywt.data.aero(),
        # The stationary transform of PyWavelets needs lengths that are multiples of 16.
        "china, in colour": load_sample_image("china.jpg")[:416],
        "Doppler (made)": pywt.data.demo_signal("Doppler", 4096),
        "Blocks (made)": pywt.data.demo_signal("Blocks", 4096),
    }


def denoise(noisy: np.ndarray, levels: int, rule: str, stationary: bool) -> np.ndarray:
    """Hard thresholding at the universal threshold, or BayesShrink, channel by channel."""
    if noisy.ndim == 3:
        return np.dstack([denoise(channel, levels, rule, stationary) for channel in np.moveaxis(noisy, 2, 0)])
    noise = np.median(np.abs(pywt.dwtn(noisy, "sym4", "periodization")["d" * noisy.ndim])) / NORMAL_QUARTILE

    def shrink(band: np.ndarray) -> np.ndarray:
        if rule == "hard":
            return pywt.threshold(band, noise * np.sqrt(2 * np.log(noisy.size)), "hard")
        excess = np.mean(band**2) - noise**2
        return pywt.threshold(band, noise**2 / np.sqrt(excess), "soft") if excess > 0 else 0 * band

    if stationary:
        approximation, *details = pywt.swtn(noisy, "sym4", levels, trim_approx=True)
    else:
        approximation, *details = pywt.wavedecn(noisy, "sym4", "symmetric", levels)
    shrunk = [approximation, *({key: shrink(band) for key, band in level.items()} for level in details)]
    return pywt.iswtn(shrunk, "sym4") if stationary else pywt.waverecn(shrunk, "sym4", "symmetric")


def round_trip(signal: np.ndarray, levels: int, axes: tuple[int, ...]) -> np.ndarray:
    return pywt.waverecn(pywt.wavedecn(signal, "bior4.4", "symmetric", levels, axes), "bior4.4", "symmetric", axes)


def main() -> None:
    folder, tries = Path(sys.argv[1]), int(sys.argv[2])
    for name, signal in signals().items():
        clean = signal.astype("<f8")
        axes = tuple(range(min(clean.ndim, 2)))
        # The depth that the Denoiser chooses for sym4.
        levels = min(pywt.dwt_max_level(min(clean.shape[:2]), "sym4"), 8 // len(axes))
        noise = clean.std() / 4
        noisy = clean + noise * np.random.default_rng(0).standard_normal(clean.shape)
        arrays = {"clean": clean, "noisy": noisy}
        for mode in pywt.Modes.modes:
            arrays[mode] = pywt.ravel_coeffs(pywt.wavedecn(clean, "bior4.4", mode, 4, axes), axes)[0]
        for suffix, array in arrays.items():
            array.astype("<f8").tofile(folder / f"{name}.{suffix}")
        works = [partial(round_trip, clean, 4, axes), partial(denoise, noisy, levels, "hard", True)]
        errors = [
            np.mean((denoise(noisy, levels, rule, stationary) - clean) ** 2)
            for rule in ("hard", "bayes")
            for stationary in (False, True)
        ]
        seconds = [least_seconds(work, tries) for work in works]
        print(name, " ".join(map(str, clean.shape)), noise, *seconds, *errors, sep="\t")


if __name__ == "__main__":
    main()
