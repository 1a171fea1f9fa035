# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab ambc tag"""

from pathlib import Path

from ..ambc import GAP_S
from ..ambc.pico import pico_program
from ..io.files import check_writable, replace_whole
from . import options
from .report import DONE, Report


def register(verbs: options.Commands) -> None:
    parser = options.add_command(
        verbs,
        "tag",
        "write the MicroPython program that makes a Raspberry Pi Pico a tag",
        run,
        json=False,
    )
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        nargs="?",
        default="-",
        help="as in main.py (default: standard output)",
    )
    parser.add_argument(
        "--payload",
        "--message",
        type=options.payload,
        default="Hello, LTE",
        help="20 hex digits, or text of up to 10 bytes",
    )
    parser.add_argument(
        "--count", action="store_true", help="count up in the last four bytes from frame to frame"
    )
    parser.add_argument(
        "--pin",
        type=options.whole(0, 28),
        default=15,
        metavar="N",
        help="the GPIO that drives the switch (default 15)",
    )
    parser.add_argument(
        "--gap",
        type=options.number(0.1, 86400),
        default=GAP_S,
        metavar="S",
        help="the pause between frames (default 0.5)",
    )
    options.add_uncoded(parser)
    parser.add_argument("--force", action="store_true", help="replace OUTPUT if it exists")


def run(args: options.Args, report: Report) -> int:
    program = pico_program(args.payload, args.pin, args.count, args.gap, not args.uncoded)
    if args.output == "-":
        report.write(program)
        return DONE
    check_writable(Path(args.output), args.force)
    replace_whole(Path(args.output), program.encode())
    report.note(
        f"Wrote {args.output}, which sends {args.payload.hex()} on GP{args.pin}. Copy it to the Pico as main.py."
    )
    return DONE
