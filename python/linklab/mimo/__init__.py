# SPDX-License-Identifier: GPL-3.0-or-later
"""Non-coherent massive MIMO, after Monzón Baeza and García Armada."""

from ..linklab_python import mimo as _core
from .designs import DESIGNS, Design, make_design
from .modulator import Modulator

RECEIVERS = ("best", "paper")
BLOCK_SYMBOLS = 1000
"""How long the paper's channels stay the same."""
MOST_ANTENNAS: int = _core.MOST_ANTENNAS
MOST_STREAMED_ANTENNAS: int = _core.MOST_STREAMED_ANTENNAS
MOST_BLIND_JOINT_SYMBOLS: int = _core.MOST_BLIND_JOINT_SYMBOLS

BlindDetector = _core.BlindDetector
JointDetector = _core.JointDetector
combine = _core.combine

__all__ = [
    "BLOCK_SYMBOLS",
    "DESIGNS",
    "MOST_ANTENNAS",
    "MOST_BLIND_JOINT_SYMBOLS",
    "MOST_STREAMED_ANTENNAS",
    "RECEIVERS",
    "BlindDetector",
    "Design",
    "JointDetector",
    "Modulator",
    "combine",
    "make_design",
]
