# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs through gr-uhd, and other radios through gr-soapy."""

import logging
import re
import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..errors import DeviceError, InputError
from ..linklab_python import io as _core
from ..text import si
from .formats import check_rate
from .guarded import Buffers, GuardedBlock
from .inputs import Input, InputOptions

log = logging.getLogger(__name__)

USUAL_RATE = 7.68e6  # the paper's; it holds a 5 MHz cell and suits USB 2
_SLOWER_RATES = (3.84e6, 1.92e6)
_GAIN_SHARE = 0.6  # of the range: 45 dB on a B210
_TUNING_SLACK_HZ = 10e3
_STALL_S = 3.0
_BUFFER_S = 0.5  # a cell search holds the stream up for about half of this
_GLANCE, _GLANCES_PER_S = 2048, 20
_CLIP_LEVEL, _CLIP_SHARE = 0.98, 1e-3


class _Glance(GuardedBlock):
    """Counts clipped values in a thin sample of the stream."""

    def __init__(self) -> None:
        super().__init__("linklab_glance", [np.complex64], None)
        self.seen = self.clipped = 0

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        self.seen += 2 * len(inputs[0])
        self.clipped += int(np.count_nonzero(np.abs(inputs[0].view("f4")) >= _CLIP_LEVEL))
        return len(inputs[0])


class Radio(Input):
    """One receive channel of a radio, with every setting read back."""

    live = True
    _device: Any

    def __init__(self, name: str, options: InputOptions) -> None:
        super().__init__(name, 0, None)
        self.length_s = options.duration
        self._warned_of_clipping = False
        self._flowing = (0, time.monotonic())
        self._glance = _Glance()

        asked = options.rate or next(
            (r for r in (USUAL_RATE, *_SLOWER_RATES) if self._can_do(r)), USUAL_RATE
        )
        self.asked_rate = check_rate(asked, "--rate")
        self.rate = self._set_rate(asked)
        if abs(self.rate / asked - 1) > 1e-6:
            log.warning(
                "%s cannot do %s; it runs at %s instead",
                name,
                si(asked, "S/s"),
                si(self.rate, "S/s"),
            )
        if not self.rate > 0:
            raise DeviceError(
                f"{name} reports no sample rate after being asked for {si(asked, 'S/s')}"
            )
        if options.antenna:
            if options.antenna not in (antennas := self._antennas()):
                raise InputError(
                    f"{name} has no antenna {options.antenna}; choose from {', '.join(antennas)}"
                )
            self._set_antenna(options.antenna)
        if options.freq:
            self.tune(options.freq)
        lowest, highest = self._gain_range()
        gain = (
            round(lowest + _GAIN_SHARE * (highest - lowest))
            if options.gain is None
            else options.gain
        )
        self.gain = self._set_gain(min(max(gain, lowest), highest))
        if abs(self.gain - gain) > 1:
            log.warning("%s cannot do a gain of %g dB; it has %g dB instead", name, gain, self.gain)

    def tune(self, freq_hz: float) -> None:
        try:
            self.centre_hz = self._tune(freq_hz) or freq_hz  # 0: the driver does not say
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self.name} cannot tune to {si(freq_hz, 'Hz')}: {error}") from None
        if abs(self.centre_hz - freq_hz) > _TUNING_SLACK_HZ:
            raise InputError(
                f"{self.name} cannot tune to {si(freq_hz, 'Hz')}: it went to "
                f"{si(self.centre_hz, 'Hz')}; choose a frequency in its range"
            )

    def attach(self, flowgraph: Any) -> Any:
        self._device.set_min_output_buffer(0, round(_BUFFER_S * self.rate))
        thin = blocks.keep_m_in_n(
            gr.sizeof_gr_complex, _GLANCE, max(round(self.rate / _GLANCES_PER_S), _GLANCE), 0
        )
        limit = round(self.length_s * self.rate) if self.length_s else 1 << 62
        self._clock = _core.signal_clock(self.rate, limit)
        self._clock.set_min_output_buffer(0, round(_BUFFER_S * self.rate))
        flowgraph.connect(self._device, self._clock)
        last = self._clock if self.length_s else self._device  # with no limit, save the copy
        flowgraph.connect(last, thin, self._glance)
        self._flowing = (0, time.monotonic())
        return last

    def seconds(self) -> float:
        return float(self._clock.position() / self.rate)

    def check(self) -> None:
        count, now = self._clock.position(), time.monotonic()
        if count != self._flowing[0]:
            self._flowing = (count, now)
        elif now - self._flowing[1] > _STALL_S:
            raise DeviceError(
                f"{self.name} has sent no samples for {_STALL_S:g} s: it has stalled or is "
                "unplugged. Check its cable and power, then start again"
            )
        glance = self._glance
        if glance.seen >= 10 * _GLANCE:
            if glance.clipped > _CLIP_SHARE * glance.seen and not self._warned_of_clipping:
                self._warned_of_clipping = True
                log.warning(
                    "%s is clipping (%.1f %% of its samples); lower --gain from %g dB",
                    self.name,
                    100 * glance.clipped / glance.seen,
                    self.gain,
                )
            glance.seen = glance.clipped = 0

    def _can_do(self, rate: float) -> bool:
        raise NotImplementedError

    def _set_rate(self, rate: float) -> float:
        raise NotImplementedError

    def _antennas(self) -> list[str]:
        raise NotImplementedError

    def _set_antenna(self, antenna: str) -> None:
        raise NotImplementedError

    def _gain_range(self) -> tuple[float, float]:
        raise NotImplementedError

    def _set_gain(self, gain: float) -> float:
        raise NotImplementedError

    def _tune(self, freq_hz: float) -> float:
        raise NotImplementedError


class Usrp(Radio):
    def __init__(self, name: str, options: InputOptions) -> None:
        from gnuradio import uhd

        self._uhd = uhd
        args = name.partition(":")[2]
        if not re.search(r"(^|,)\s*(type|addr|resource)\s*=", args):
            args = ",".join(filter(None, ["type=b200", args]))  # or UHD would search the network
        if "type=b200" in args and "num_recv_frames" not in args:
            args += ",num_recv_frames=256"  # the default of 16 overflows at any hiccup
        self._device = uhd.usrp_source(args, uhd.stream_args(cpu_format="fc32", channels=[0]))
        super().__init__(name, options)

    def _can_do(self, rate: float) -> bool:
        return True  # a B210 picks its master clock to suit, and lists only the present one's rates

    def _set_rate(self, rate: float) -> float:
        self._device.set_samp_rate(rate)
        return float(self._device.get_samp_rate())

    def _antennas(self) -> list[str]:
        return list(self._device.get_antennas(0))

    def _set_antenna(self, antenna: str) -> None:
        self._device.set_antenna(antenna, 0)

    def _gain_range(self) -> tuple[float, float]:
        gains = self._device.get_gain_range(0)
        return gains.start(), gains.stop()

    def _set_gain(self, gain: float) -> float:
        self._device.set_gain(gain, 0)
        return float(self._device.get_gain(0))

    def _tune(self, freq_hz: float) -> float:
        # Where the converter runs faster than the stream, the oscillator and its leak go outside
        # the stream. Elsewhere they go on the carrier, which LTE leaves empty.
        offset = 0.6 * self.rate
        if offset + self.rate / 2 < 0.45 * self._device.get_clock_rate():
            self._device.set_center_freq(self._uhd.tune_request(freq_hz, offset), 0)
            if abs(self._device.get_center_freq(0) - freq_hz) < _TUNING_SLACK_HZ:
                return float(self._device.get_center_freq(0))
        self._device.set_center_freq(self._uhd.tune_request(freq_hz), 0)
        return float(self._device.get_center_freq(0))


class Soapy(Radio):
    def __init__(self, name: str, options: InputOptions) -> None:
        from gnuradio import soapy

        args = name.partition(":")[2]
        if args and "=" not in args:
            args = f"driver={args}"
        if "driver=" not in args:
            raise InputError(f"{name} names no driver; write soapy:driver=rtlsdr, hackrf or lime")
        self._device = soapy.source(args, "fc32", 1, "", "", [""], [""])
        if self._device.has_gain_mode(0):
            self._device.set_gain_mode(0, False)  # automatic gain would modulate the channel
        if self._device.has_dc_offset_mode(0):
            self._device.set_dc_offset_mode(0, True)
        super().__init__(name, options)

    def _rates(self) -> list[tuple[float, float]]:
        return [(r.minimum(), r.maximum()) for r in self._device.get_sample_rate_range(0)]

    def _can_do(self, rate: float) -> bool:
        return any(lowest <= rate <= highest for lowest, highest in self._rates())

    def _set_rate(self, rate: float) -> float:
        # gr-soapy refuses a rate that is not listed, so take the nearest that is, upward if any.
        nearest = sorted(min(max(rate, lowest), highest) for lowest, highest in self._rates())
        self._device.set_sample_rate(
            0, next((r for r in nearest if r >= rate), max(nearest, default=rate))
        )
        return float(self._device.get_sample_rate(0))

    def _antennas(self) -> list[str]:
        return list(self._device.list_antennas(0))

    def _set_antenna(self, antenna: str) -> None:
        self._device.set_antenna(0, antenna)

    def _gain_range(self) -> tuple[float, float]:
        gains = self._device.get_gain_range(0)
        return gains.minimum(), gains.maximum()

    def _set_gain(self, gain: float) -> float:
        self._device.set_gain(0, gain)
        return float(self._device.get_gain(0))

    def _tune(self, freq_hz: float) -> float:
        self._device.set_frequency(0, freq_hz)
        return float(self._device.get_frequency(0))


def open_radio(name: str, options: InputOptions) -> Radio:
    try:
        return (Usrp if name.lower().startswith("uhd:") else Soapy)(name, options)
    except (InputError, DeviceError):
        raise
    except (RuntimeError, ValueError, LookupError) as error:
        said = " ".join(str(error).split())
        raise DeviceError(
            f"{name} could not be opened ({said:.200}). Check that it is plugged in and not in "
            "use; `linklab doctor --probe` checks the driver, the images and the permissions"
        ) from None
