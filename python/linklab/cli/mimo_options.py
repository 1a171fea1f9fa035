# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that the `mimo` commands share."""

import argparse
from collections.abc import Sequence

from ..errors import InputError
from ..mimo import DESIGNS, Design, make_design
from ..mimo.designs import LARGEST_ORDER, MOST_USERS, RING_RATIO
from . import options


def design_name(text: str) -> str:
    return next((name for name in DESIGNS if name.lower() == text.lower()), text)


def _angles(text: str) -> list[float]:
    return [options.number(-720, 720)(part) for part in text.split(",")]


def add_size(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--users",
        type=options.whole(1, MOST_USERS),
        metavar="J",
        help="default: 2 for A to F, and 1 for the others",
    )
    parser.add_argument(
        "--order",
        type=options.whole(2, LARGEST_ORDER),
        metavar="M",
        help="symbols for each user, a power of two (default 4)",
    )


def add_design(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--design", type=design_name, choices=DESIGNS, help="default: C")
    add_size(parser)


def add_own_design(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a design of your own")
    group.add_argument(
        "--angles",
        type=_angles,
        nargs="+",
        metavar="DEG,DEG,...",
        help="each user's phase steps, in place of --design",
    )
    group.add_argument(
        "--powers",
        type=options.number(1e-6, 1e6),
        nargs="+",
        metavar="P",
        help="each user's power (default: 1 2 4 ... for B and F, and otherwise equal)",
    )
    group.add_argument(
        "--ring-ratio",
        type=options.number(1.01, 100),
        default=RING_RATIO,
        metavar="BETA",
        help="of the two amplitudes of apsk and dapsk (default 2)",
    )


def own_design(args: options.Args, name: str | None) -> Design:
    if name and args.angles:
        raise InputError("--angles makes a design of its own; leave out --design")
    return make_design(
        args.angles or name or "C", args.users, args.order, args.powers, args.ring_ratio
    )


def listed(values: Sequence[float], between: str = " ") -> str:
    return between.join(f"{value:g}" for value in values)
