# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that the `qam` commands share."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..qam import METRICS, ORDERS
from ..qam.scheme import Scheme
from ..text import payload_glimpse
from . import options
from .report import Report


def add_scheme(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("modulation")
    group.add_argument(
        "--order",
        type=int,
        choices=ORDERS,
        default=16,
        help="2 is BPSK, 4 QPSK and 8 APSK (default: 16)",
    )
    group.add_argument(
        "--hide-in",
        type=int,
        choices=(16, 64),
        default=0,
        help="send it as points of this larger QAM",
    )
    group.add_argument(
        "--states",
        type=int,
        choices=(0, 2, 4),
        default=0,
        help="of the trellis code that hides it (default: 0, no code)",
    )


def add_key(parser: argparse.ArgumentParser, use: str) -> None:
    parser.add_argument("--key", type=Path, metavar="FILE", help=f"a file from `qam key`: {use}")


def add_metric(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--metric",
        choices=METRICS,
        help="of a trellis's branches (default: the normalised distance for paper, else the likelihood)",
    )


def add_phase_noise(parser: argparse.ArgumentParser, usual: float) -> None:
    parser.add_argument(
        "--phase-noise",
        type=options.number(0, 1),
        default=usual,
        metavar="RAD",
        help=f"the RMS of the phase's random step in each symbol (default: {usual:g})",
    )


def frame_text(fields: dict[str, Any], payload: bytes) -> str:
    """A frame's line for people."""
    scheme = Scheme(fields["order"], fields["hide_in"], fields["states"])
    snr = f"  {fields['snr_db']:.1f} dB" if "snr_db" in fields else ""
    return f"{fields['time']:10.4f} s  frame {fields['sequence']}  {scheme}{snr}  {len(payload)} bytes  {payload_glimpse(payload)}"


def show_table(report: Report, rows: Sequence[Sequence[str]]) -> None:
    """For people only."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        report.result(None, "   ".join(map(str.ljust, row, widths)).rstrip())
