# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

from collections.abc import Sequence

from ..linklab_python import mimo as _core
from ..linklab_python import mimo_combiner
from . import BLOCK_SYMBOLS, make_design
from .channel import mimo_channel
from .receiver import mimo_receiver
from .transmitter import mimo_modulator, mimo_transmitter

__all__ = [
    "mimo_blind_detector",
    "mimo_channel",
    "mimo_combiner",
    "mimo_joint_detector",
    "mimo_modulator",
    "mimo_receiver",
    "mimo_transmitter",
]


class mimo_joint_detector(_core.JointDetectorBlock):
    """The paper's detector: the combiner's product in, and its energy too for ask and apsk; a stream
    of labels out for each user.
    """

    def __init__(
        self,
        design: str | Sequence[Sequence[float]] = "C",
        users: int | None = None,
        order: int | None = None,
        powers: Sequence[float] | None = None,
        signal_power: float = 1,
        noise_power: float = 1,
    ) -> None:
        super().__init__(
            make_design(design, users, order, powers).scheme(), signal_power, noise_power
        )


class mimo_blind_detector(_core.BlindDetectorBlock):
    """The `best` detector: vectors of antennas in, a stream of labels out for each user."""

    def __init__(
        self,
        antennas: int,
        design: str | Sequence[Sequence[float]] = "C",
        users: int | None = None,
        order: int | None = None,
        powers: Sequence[float] | None = None,
        block_symbols: int = BLOCK_SYMBOLS,
    ) -> None:
        super().__init__(
            make_design(design, users, order, powers).scheme(), antennas, block_symbols
        )
