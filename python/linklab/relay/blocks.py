# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

from .channel import relay_channel
from .forwarder import relay_forwarder
from .monitor import relay_frame_text
from .receiver import relay_receiver
from .transmitter import relay_transmitter

__all__ = [
    "relay_channel",
    "relay_forwarder",
    "relay_frame_text",
    "relay_receiver",
    "relay_transmitter",
]
