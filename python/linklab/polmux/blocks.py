# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

from ..linklab_python import polmux_delay_product, polmux_detector, polmux_equalizer
from .channel import polmux_channel
from .checker import polmux_ber_checker
from .monitor import polmux_monitor
from .receiver import polmux_receiver, polmux_slicer
from .transmitter import polmux_framer, polmux_modulator, polmux_transmitter

__all__ = [
    "polmux_ber_checker",
    "polmux_channel",
    "polmux_delay_product",
    "polmux_detector",
    "polmux_equalizer",
    "polmux_framer",
    "polmux_modulator",
    "polmux_monitor",
    "polmux_receiver",
    "polmux_slicer",
    "polmux_transmitter",
]
