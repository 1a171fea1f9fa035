# SPDX-License-Identifier: GPL-3.0-or-later
"""Published radio links for GNU Radio: blocks, their cores, and the `linklab` command."""

from . import _preflight, ambc, burst, fec, lte, mimo, polmux, qam, relay  # noqa: F401
from .ambc.channel import ambc_channel
from .ambc.monitor import ambc_frame_text, ambc_monitor
from .ambc.receiver import ambc_receiver
from .ambc.tag import ambc_tag
from .burst.blocks import *  # noqa: F403
from .linklab_python import (
    __version__,
    ambc_decoder,
    barker_correlator,
    crs_extractor,
    fsk_demod,
    mailbox,
    viterbi_decoder,
)
from .lte.downlink import lte_downlink_source
from .lte.network import lte_estimate_sink, lte_estimate_source
from .mimo.blocks import *  # noqa: F403
from .polmux.blocks import *  # noqa: F403
from .qam.blocks import *  # noqa: F403
from .relay.blocks import *  # noqa: F403

__all__ = [
    "__version__",
    "ambc",
    "ambc_channel",
    "ambc_decoder",
    "ambc_frame_text",
    "ambc_monitor",
    "ambc_receiver",
    "ambc_tag",
    "barker_correlator",
    "burst",
    "crs_extractor",
    "fec",
    "fsk_demod",
    "lte",
    "lte_downlink_source",
    "lte_estimate_sink",
    "lte_estimate_source",
    "mailbox",
    "mimo",
    "polmux",
    "qam",
    "relay",
    "viterbi_decoder",
]
__all__ += burst.blocks.__all__
__all__ += mimo.blocks.__all__
__all__ += polmux.blocks.__all__
__all__ += qam.blocks.__all__
__all__ += relay.blocks.__all__
