# SPDX-License-Identifier: GPL-3.0-or-later
"""The first block of the relay and of the destination."""

from typing import Any, Protocol

import numpy as np

from .. import burst
from ..errors import in_range
from ..io.guarded import DONE, Buffers, GuardedBlock
from ..io.timestamps import RX_TIME, LossCounter
from .frames import Copy

MOMENT_S = 0.05
"""No block waits longer than this at a time, so that a flowgraph can always be stopped."""
_PIECE = 1 << 16  # samples at a time, which bounds what is made before room is asked for again


class Owner(Protocol):
    """Its methods are called from the tap's thread."""

    def has_room(self, tap: "Tap") -> bool | None:
        """Waits a moment if need be. None: it will never have room again."""

    def take(self, tap: "Tap", copies: list[Copy]) -> None: ...

    def set_ended(self, tap: "Tap", ended: bool) -> None: ...


class Tap(GuardedBlock):
    """Hands this link's bursts to its owner, and reads on only when that has room.

    A burst_receiver cannot be held back in this way: its messages are dropped if they pile up.
    """

    def __init__(self, owner: Owner, sample_rate: float, max_cfo: float) -> None:
        super().__init__("linklab_relay_tap", [np.complex64], None)
        in_range("the sample rate", sample_rate, 1, 1e10)
        self.rate = sample_rate
        self.position = 0
        """Samples so far, lost ones included."""
        self.lost = 0
        self._owner = owner
        self._receiver = burst.Receiver(max_cfo)
        self._losses = LossCounter(sample_rate)

    def start(self) -> bool:
        self._owner.set_ended(self, False)
        return True

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        room = self._owner.has_room(self)
        if not room:
            return DONE if room is None else 0
        samples, done = inputs[0][:_PIECE], 0
        for tag in self.get_tags_in_window(0, 0, len(samples), RX_TIME):
            if lost := self._losses.lost_before(tag):
                at = tag.offset - self.nitems_read(0)
                self._hand(self._receiver.process(samples[done:at]) + self._receiver.finish())
                self._receiver.skip(lost)
                self.lost, done = self.lost + lost, at
        self._hand(self._receiver.process(samples[done:]))
        return len(samples)

    def stop(self) -> bool:
        """The scheduler calls this as soon as the input has ended."""
        try:
            self._hand(self._receiver.finish())
        finally:
            self._owner.set_ended(self, True)
        return True

    def _hand(self, bursts: list[Any]) -> None:
        self.position = self._receiver.position
        self._owner.take(self, [copy for each in bursts if (copy := Copy.of(each, self.rate))])
