# SPDX-License-Identifier: GPL-3.0-or-later
"""Published radio links for GNU Radio: blocks, their cores, and the `linklab` command."""

from . import _preflight, ambc, burst, fec, lte, mimo, polmux, qam, relay  # noqa: F401
from .ambc.channel import ambc_channel
from .ambc.monitor import ambc_frame_text, ambc_monitor
from .ambc.receiver import ambc_receiver
from .ambc.tag import ambc_tag
from .burst.channel import burst_channel
from .linklab_python import (
    __version__,
    ambc_decoder,
    barker_correlator,
    burst_modulator,
    burst_receiver,
    crs_extractor,
    fsk_demod,
    mailbox,
    mimo_combiner,
    polmux_delay_product,
    polmux_detector,
    polmux_equalizer,
    viterbi_decoder,
)
from .lte.downlink import lte_downlink_source
from .lte.network import lte_estimate_sink, lte_estimate_source
from .mimo.channel import mimo_channel
from .mimo.detectors import mimo_blind_detector, mimo_joint_detector
from .mimo.receiver import mimo_receiver
from .mimo.transmitter import mimo_modulator, mimo_transmitter
from .polmux.channel import polmux_channel
from .polmux.checker import polmux_ber_checker
from .polmux.monitor import polmux_monitor
from .polmux.receiver import polmux_receiver, polmux_slicer
from .polmux.transmitter import polmux_framer, polmux_modulator, polmux_transmitter
from .qam.channel import qam_channel
from .qam.modem import qam_detector, qam_mapper
from .qam.receiver import qam_receiver
from .qam.transmitter import qam_transmitter
from .relay.channel import relay_channel
from .relay.forwarder import relay_forwarder
from .relay.monitor import relay_frame_text
from .relay.receiver import relay_receiver
from .relay.transmitter import relay_transmitter
from .text_view import text_view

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
    "burst_channel",
    "burst_modulator",
    "burst_receiver",
    "crs_extractor",
    "fec",
    "fsk_demod",
    "lte",
    "lte_downlink_source",
    "lte_estimate_sink",
    "lte_estimate_source",
    "mailbox",
    "mimo",
    "mimo_blind_detector",
    "mimo_channel",
    "mimo_combiner",
    "mimo_joint_detector",
    "mimo_modulator",
    "mimo_receiver",
    "mimo_transmitter",
    "polmux",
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
    "qam",
    "qam_channel",
    "qam_detector",
    "qam_mapper",
    "qam_receiver",
    "qam_transmitter",
    "relay",
    "relay_channel",
    "relay_forwarder",
    "relay_frame_text",
    "relay_receiver",
    "relay_transmitter",
    "text_view",
    "viterbi_decoder",
]
