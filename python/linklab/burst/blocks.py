# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

from ..linklab_python import burst_modulator, burst_receiver
from .channel import burst_channel

__all__ = ["burst_channel", "burst_modulator", "burst_receiver"]
