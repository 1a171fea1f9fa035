# SPDX-License-Identifier: GPL-3.0-or-later
"""Published radio links for GNU Radio: blocks, their cores, and the `linklab` command."""

from . import ambc, fec, lte
from .ambc.channel import ambc_channel
from .ambc.monitor import ambc_frame_text, ambc_monitor
from .ambc.receiver import ambc_receiver
from .ambc.tag import ambc_tag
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
    "crs_extractor",
    "fec",
    "fsk_demod",
    "lte",
    "lte_downlink_source",
    "lte_estimate_sink",
    "lte_estimate_source",
    "mailbox",
    "viterbi_decoder",
]
