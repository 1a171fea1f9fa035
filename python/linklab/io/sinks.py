# SPDX-License-Identifier: GPL-3.0-or-later
"""What every sink of samples has, and the sink that sends them to another process or machine."""

import math
import threading
import time
from collections.abc import Callable
from typing import Protocol

from ..errors import InputError
from .datagrams import open_sender
from .formats import SampleFormat, Samples, item_type
from .guarded import Buffers, GuardedBlock
from .timestamps import RX_TIME, LossCounter

_DATAGRAM_BYTES = 1472  # what one Ethernet frame holds
_ZMQ_MESSAGE_BYTES = 1 << 16  # ZeroMQ queues 1000 messages at each end
_PACING_SLACK_S = 0.002  # early or late by this much, UDP neither sleeps nor gives up the time
_PEER_PATIENCE_S = 0.5  # a receiver that is already running connects within 0.2 s
_STALLED_PEER_S = 5.0  # one that takes nothing for this long has gone or is stuck
_HURRIED_CLOSE_S = 0.2


class Sink(Protocol):
    """A block that takes an Input's items."""

    label: str
    layout: SampleFormat
    lost: int
    gaps: int
    marks_gaps: bool

    @property
    def written(self) -> int: ...

    def check(self) -> None:
        """Raises what has gone wrong."""

    def end(self) -> None:
        """Gives up any write that is held up."""

    def close(self, hurry: bool = False) -> None:
        """For when the flowgraph has ended. Waits until all has left, unless in a hurry."""


class RawSink(GuardedBlock):
    """Hands its samples to `_write`, and counts the gaps that their time stamps show."""

    marks_gaps = False

    def __init__(self, name: str, layout: SampleFormat, rate: float, channels: int) -> None:
        super().__init__("linklab_sink", [item_type(channels)], None)
        self.label, self.layout = name, layout
        self.written = self.lost = self.gaps = 0
        self._rate = rate
        self._losses = LossCounter(rate)

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        samples, first, done = inputs[0], self.nitems_read(0), 0
        for tag in self.get_tags_in_window(0, 0, len(samples), RX_TIME):
            if lost := self._losses.lost_before(tag):
                self._write(samples[done : tag.offset - first])
                done = tag.offset - first
                self.lost += lost
                self.gaps += 1
                self._mark_gap()
        self._write(samples[done:])
        return len(samples)

    def _write(self, samples: Samples) -> None:
        raise NotImplementedError

    def _mark_gap(self) -> None:
        pass

    def check(self) -> None:
        if isinstance(self.error, OSError):
            raise InputError(f"{self.label} could not be written: {self.error.strerror}")
        if self.error:
            raise self.error

    def close(self, hurry: bool = False) -> None:
        pass


class NetworkSink(RawSink):
    """Sends messages of whole items and then an empty one.

    ZeroMQ waits for its receiver. UDP cannot, so it keeps to the sample rate.
    """

    def __init__(self, name: str, layout: SampleFormat, rate: float, channels: int) -> None:
        super().__init__(name, layout, rate, channels)
        self._sender = open_sender(name)
        self._item_bytes = layout.size * channels
        most = _ZMQ_MESSAGE_BYTES if self._sender.paced else _DATAGRAM_BYTES
        self._message_bytes = max(1, most // self._item_bytes) * self._item_bytes
        self._due = -math.inf
        self.waiting = False
        self.on_waiting: Callable[[], None] = lambda: None
        """Called, from any thread, when it starts to wait."""

    def _write(self, samples: Samples) -> None:
        data = self.layout.encode(samples)
        for first in range(0, len(data), self._message_bytes):
            message = bytes(data[first : first + self._message_bytes])
            count = len(message) // self._item_bytes
            if not self._sender.paced:
                self._keep_pace(count / self._rate)
            if not self._send(message):
                return
            self.written += count

    def _keep_pace(self, seconds: float) -> None:
        now = time.monotonic()
        if self._due > now + _PACING_SLACK_S:
            time.sleep(self._due - now)
        self._due = max(self._due, now - _PACING_SLACK_S) + seconds

    def _send(self, message: bytes) -> bool:
        deadline = time.monotonic() + (_STALLED_PEER_S if self.written else _PEER_PATIENCE_S)
        while not self.ending:
            if self._sender.send(message, wait=True):
                self.waiting = False
                return True
            if not self.waiting and time.monotonic() > deadline:
                self.waiting = True
                self.on_waiting()
        return False

    def close(self, hurry: bool = False) -> None:
        if self.error:
            return
        if hurry:
            self._sender.send(b"", wait=True)
        else:
            self._send(b"")
        # ZeroMQ's wait is deaf to Ctrl-C, and waiting for a thread is not.
        closing = threading.Thread(
            target=self._sender.close, args=[_HURRIED_CLOSE_S if hurry else math.inf], daemon=True
        )
        closing.start()
        closing.join()
