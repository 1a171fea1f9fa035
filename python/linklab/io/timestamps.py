# SPDX-License-Identifier: GPL-3.0-or-later
"""The `rx_time` tag, which says when a sample was taken and so how many were lost."""

from typing import Any

import pmt

RX_TIME = pmt.intern("rx_time")


def time_stamp(position: int, rate: float) -> Any:
    seconds, rest = divmod(position, rate)
    return pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(rest / rate))


class LossCounter:
    """Turns a stream's time stamps into counts of lost samples."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._last: tuple[int, float, int] | None = None

    def lost_before(self, tag: Any) -> int:
        seconds, fraction = pmt.to_python(tag.value)
        last, self._last = self._last, (seconds, fraction, tag.offset)
        if last is None:
            return 0
        passed = (seconds - last[0]) + (fraction - last[1])
        return max(0, int(round(passed * self._rate) - (tag.offset - last[2])))
