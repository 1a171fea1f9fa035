# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that the relay's commands share."""

import argparse

from ..relay import AS_DIRECT
from . import options


def _assumption(text: str) -> float | str:
    return AS_DIRECT if text.lower() == AS_DIRECT else options.number(-100, 200)(text)


def add_assumption(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--assume-sr",
        type=_assumption,
        metavar=f"DB|{AS_DIRECT}",
        help=f"decode as though the mean source-relay SNR were this, or with `{AS_DIRECT}` equal to the source-destination SNR (default: {default})",
    )
