# SPDX-License-Identifier: GPL-3.0-or-later
"""The `linklab` command: argument parsing, reporting and exit codes."""

LINKS = {
    "ambc": "backscatter on LTE pilots",
    "polmux": "two BFSK streams over a 2x2 channel",
    "qam": "offset-aware QAM, and modulation obfuscation",
    "relay": "a parity relay, decoded by message passing",
    "mimo": "non-coherent multi-user massive MIMO",
}
