# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

from .channel import qam_channel
from .modem import qam_detector, qam_mapper
from .receiver import qam_receiver
from .transmitter import qam_transmitter

__all__ = ["qam_channel", "qam_detector", "qam_mapper", "qam_receiver", "qam_transmitter"]
