# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding out why an input shows no cell: is it labelled wrongly?"""

import numpy as np

from ..errors import InputError
from ..io.formats import RAW_FORMATS, SampleFormat, Samples, looks_like_floats
from ..io.inputs import Input, StoredInput
from . import DEFAULT_MAX_CFO_HZ, MAX_SAMPLE_RATE, MIN_SAMPLE_RATE, search

_SUBCARRIER_HZ = 15e3
_LOOK = 1 << 18  # samples
_LEAST_PEAK = 6  # standard deviations
_WIDE_CFO_HZ = 900e3


def _likely_rates(samples: Samples) -> list[float]:
    """Each symbol's prefix repeats its end 1/15000 s later, and that lag shows the sample rate."""
    part = samples[:_LOOK] - samples[:_LOOK].mean()
    if len(part) < 1 << 13 or not np.isfinite(part).all():
        return []
    spectrum = np.abs(np.fft.fft(part, _LOOK)) ** 2
    # Flattening the spectrum narrows the peak, and keeps spurs and filters out of it.
    level = np.repeat(spectrum.reshape(-1, 16).mean(axis=1), 16)
    echo = np.abs(np.fft.ifft(spectrum / (level + 0.3 * level.mean() + 1e-300)))
    lags = np.arange(
        round(MIN_SAMPLE_RATE / _SUBCARRIER_HZ), min(4200, round(MAX_SAMPLE_RATE / _SUBCARRIER_HZ))
    )
    lag = int(lags[echo[lags].argmax()])
    if echo[lag] < _LEAST_PEAK * np.median(echo[lags]):
        return []
    # A whole number of samples, or else a round rate near it
    near = [round(lag * _SUBCARRIER_HZ / step) * step for step in (1e5, 2.048e6, _SUBCARRIER_HZ)]
    rates = [
        rate for rate in near if abs(rate / _SUBCARRIER_HZ - lag) < 1 and rate >= MIN_SAMPLE_RATE
    ]
    return list(dict.fromkeys(rates))


def _reading(data: bytes, layout: SampleFormat) -> Samples | None:
    if np.dtype(layout.part).kind == "f" and not looks_like_floats(data[: 1 << 16], layout.part):
        return None
    return layout.decode(data)


def diagnose(source: Input, max_cfo_hz: float) -> str | None:
    """Tries other readings of what `source` began with.

    Raises InputError if another format or rate shows a cell. Returns advice if a cell lies beyond
    the carrier offsets that were searched.
    """
    if not isinstance(source, StoredInput):
        return None
    data, stated = bytes(source.reader.head), source.reader.layout
    others = [layout for layout in RAW_FORMATS.values() if layout.part != stated.part]
    for layout in [stated, *(others if source.recording.kind != "WAV" else [])]:
        samples = _reading(data, layout)
        if samples is None:
            continue
        for rate in _likely_rates(samples):
            same_rate = abs(rate / source.rate - 1) < 2e-4
            if layout is stated and same_rate:
                reach = min(_WIDE_CFO_HZ, source.rate / 2)
                cells = search(samples, source.rate, reach) if reach > max_cfo_hz else []
                if cells and abs(offset := cells[0].cfo_hz) > max_cfo_hz:
                    return f"There is a cell {offset / 1e3:.0f} kHz off centre: give --max-cfo {np.ceil(offset / 5e4) * 50:.0f}k."
                return None
            if search(samples, rate, DEFAULT_MAX_CFO_HZ):
                fixes = [
                    *([f"--format {layout.name}"] if layout is not stated else []),
                    *([] if same_rate else [f"--rate {rate / 1e6:g}e6"]),
                ]
                raise InputError(
                    f"{source.name} is mislabelled: it shows no cell as {stated.name} at "
                    f"{source.rate / 1e6:g} MS/s, but does with {' '.join(fixes)}"
                )
    return None
