#!/usr/bin/env python3
"""Print the least CPU seconds of a periodized db4 round trip in PyWavelets.

Usage: transforms.py TRIES LEVELS LENGTH [LENGTH]
"""

import sys

import numpy as np
import pywt

from measure import least_seconds


def main() -> None:
    tries, levels, *shape = map(int, sys.argv[1:])
    signal = np.random.default_rng(0).random(shape)
    forward, inverse = (pywt.wavedec, pywt.waverec) if len(shape) == 1 else (pywt.wavedec2, pywt.waverec2)
    wavelet = pywt.Wavelet("db4")

    def round_trip() -> None:
        inverse(forward(signal, wavelet, "periodization", levels), wavelet, "periodization")

    print(least_seconds(round_trip, tries))


if __name__ == "__main__":
    main()
