# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's Doppler spectrum, in which a tag shows as two tones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..lte import CHANNEL_SAMPLE
from ..lte.wire import ChannelSamples
from . import SYMBOL_S, TONES_HZ

ROW_S = 0.25
_GRID_RATE, _GRID = 16_000, 8000  # a row looks at twice its own time
FREQUENCIES = np.arange(-1000, 1000, _GRID_RATE / _GRID)

_AWAY = np.abs(np.abs(FREQUENCIES)[:, None] - np.array(TONES_HZ)).min(axis=1)
_IN_TONES = _AWAY <= 30
_QUIET = (_AWAY > 70) & (np.abs(FREQUENCIES) > 120)
# Of a tag's energy, this much is in the fundamentals and within those 30 Hz.
_SHARE_SEEN = 0.73
_LEAST_SNR = 0.1


@dataclass(frozen=True)
class Row:
    time: float
    spectrum: NDArray[np.float64]
    """At FREQUENCIES, as a multiple of the noise."""
    snr_db: float
    """The Es/N0 that the tones suggest. Noise alone reads about 0 dB at times."""


def _changes(samples: ChannelSamples) -> NDArray[np.complex128]:
    """The weighted gains, less whatever repeats every radio frame."""
    place = samples["slot"].astype(int) * 8 + samples["symbol"] % 8
    weight = samples["weight"].astype(float)
    weighted = samples["gain"] * weight
    sums = np.bincount(place, weighted.real) + 1j * np.bincount(place, weighted.imag)
    return np.asarray(weighted - weight * sums[place] / np.bincount(place, weight)[place])


def _row(samples: ChannelSamples, end: float) -> Row:
    grid = np.zeros(_GRID, complex)
    points = np.clip(((samples["time"] - end) * _GRID_RATE).astype(int) + _GRID - 1, 0, _GRID - 1)
    np.add.at(grid, points, _changes(samples))
    bins = np.abs(np.fft.fft(grid * np.hanning(_GRID))) ** 2
    spectrum = np.roll(bins, len(FREQUENCIES) // 2)[: len(FREQUENCIES)]
    spectrum /= np.median(spectrum[_QUIET]) / np.log(2) + 1e-300
    snr = (spectrum[_IN_TONES] - 1).sum() * SYMBOL_S * _GRID_RATE / _GRID / _SHARE_SEEN
    return Row(end, spectrum, float(10 * np.log10(max(snr, _LEAST_SNR))))


class DopplerAnalyser:
    """Gives a Row for each quarter second in which there are pilots."""

    def __init__(self) -> None:
        self._held = np.zeros(0, CHANNEL_SAMPLE)
        self._end = -np.inf

    def add(self, samples: ChannelSamples) -> list[Row]:
        usable = (samples["weight"] > 0) & np.isfinite(samples["weight"] + np.abs(samples["gain"]))
        held, rows = np.concatenate([self._held, samples[usable]]), []
        while len(held):
            if self._end <= held["time"][0]:
                self._end = (held["time"][0] // ROW_S + 2) * ROW_S
            if held["time"][-1] < self._end:
                break
            if len(inside := held[held["time"] < self._end]) > 200:
                rows.append(_row(inside, float(self._end)))
            held = held[held["time"] >= self._end - ROW_S]
            self._end += ROW_S
        self._held = held
        return rows
