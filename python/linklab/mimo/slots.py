# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the users' bursts in a stream of many channels."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import burst
from ..io.formats import Samples
from .alignment import FRONT_SYMBOLS, beam
from .frames import Sender, read_header

SLOT_SPREAD = 128
"""Bursts that begin within this many samples of the first are decided together."""
_MARGIN = 256  # samples kept on each side of a burst
_WAIT: int = burst.Detector.LATENCY  # which is also longer than a preamble, a header and a margin
# Within a burst, data often score above the threshold, but far below a true preamble.
_LEAST_SCORE_WITHIN = 0.4
_SAME_PLACE = 4  # samples


def _threshold(antennas: int) -> float:
    """Noise scores a Gamma variate over 256, which passes this less than once in e**14 tries."""
    return (1 + math.sqrt(28 / antennas) + 14 / antennas) / 256 + 0.002


class _Detection(NamedTuple):
    first: int
    user: int
    cfo: float
    score: float


class _Arrival(NamedTuple):
    detection: _Detection
    sender: Sender
    weights: NDArray[np.complex128]


@dataclass
class _OpenSlot:
    first: int
    end: int = 0
    score: float = 0
    arrivals: list[_Arrival] = field(default_factory=list)


@dataclass
class Slot:
    """Bursts that were sent together. A burst's position is counted in `samples`."""

    start: int
    samples: Samples
    senders: dict[int, Sender] = field(default_factory=dict)
    bursts: dict[int, Any] = field(default_factory=dict)


class SlotFinder:
    """For one unbroken stream, which begins at sample `position`. Its cuts do not matter."""

    def __init__(self, antennas: int, users: int, max_cfo: float, position: int = 0) -> None:
        self.position = position
        self._origin, self._max_cfo = position, max_cfo
        self._detectors = [
            burst.Detector(number, antennas, max_cfo, _threshold(antennas))
            for number in range(users)
        ]
        silence = np.zeros((_WAIT, antennas), np.complex64)
        self._held = deque([(position - _WAIT, silence)])
        self._detections: list[_Detection] = []
        self._open: deque[_OpenSlot] = deque()
        self._latest = _OpenSlot(position - 2 * _WAIT)

    def process(self, samples: Samples) -> list[Slot]:
        kept = np.array(samples, np.complex64)
        if not np.isfinite(kept).all():
            kept[~np.isfinite(kept)] = 0
        slots = self._advance([detector.process(kept) for detector in self._detectors], kept)
        oldest = min([self.position - _WAIT, *(slot.first for slot in self._open)]) - _MARGIN
        while self._held[0][0] + len(self._held[0][1]) < oldest:
            self._held.popleft()
        return slots

    def finish(self) -> list[Slot]:
        return self._advance([detector.finish() for detector in self._detectors], None)

    def _advance(self, found: list[list[Any]], samples: Samples | None) -> list[Slot]:
        if samples is not None:
            self._held.append((self.position, samples))
            self.position += len(samples)
        now = math.inf if samples is None else self.position
        for number, detections in enumerate(found):
            self._detections += [
                _Detection(self._origin + d.first, number + 1, d.cfo, d.score) for d in detections
            ]
        self._detections.sort()
        while self._detections and self._detections[0].first + _WAIT <= now:
            self._consider(self._detections.pop(0))
        slots = []
        while (
            self._open and max(self._open[0].end, self._open[0].first + SLOT_SPREAD + _WAIT) <= now
        ):
            slots.append(self._close(self._open.popleft()))
        return slots

    def _between(self, start: int, end: int) -> Samples:
        return np.concatenate(
            [part[max(0, start - at) : max(0, end - at)] for at, part in self._held]
        )

    def _follow(self, samples: Samples, weights: NDArray[Any], user: int, first: int) -> Any:
        """The burst that a beam hears at sample `first`, or None."""
        receiver = burst.Receiver(self._max_cfo, user - 1)
        bursts = receiver.process(samples @ weights.astype(np.complex64)) + receiver.finish()
        return next((found for found in bursts if abs(found.position - first) < _SAME_PLACE), None)

    def _consider(self, detection: _Detection) -> None:
        first, user, slot = detection.first, detection.user, self._latest
        joins = first <= slot.first + SLOT_SPREAD
        if not joins and first < slot.end and detection.score < _LEAST_SCORE_WITHIN * slot.score:
            return
        front = burst.SAMPLES_PER_SYMBOL * FRONT_SYMBOLS
        samples = self._between(first - _MARGIN, first + front + _MARGIN)
        weights = beam(samples, user, _MARGIN, detection.cfo)
        found = self._follow(samples, weights, user, _MARGIN)
        sender = read_header(found.header) if found else None
        if sender is None or sender.user != user:
            return
        if not joins:
            self._open.append(slot := _OpenSlot(first))
            self._latest = slot
        rest = burst.SAMPLES_PER_SYMBOL * (found.header.symbols + burst.TRAILER_SYMBOLS)
        slot.end = max(slot.end, first + front + rest + burst.LEAD_SAMPLES // 2)
        slot.score = max(slot.score, detection.score)
        slot.arrivals.append(_Arrival(detection, sender, weights))

    def _close(self, opened: _OpenSlot) -> Slot:
        slot = Slot(start := opened.first - _MARGIN, self._between(start, opened.end))
        for (first, user, _, _), sender, weights in sorted(
            opened.arrivals, key=lambda a: a.sender.user
        ):
            if found := self._follow(slot.samples, weights, user, first - start):
                slot.senders[user], slot.bursts[user] = sender, found
        return slot
