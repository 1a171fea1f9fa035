# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab register"""

from .. import companion
from . import options
from .report import DONE, Report


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands,
        "register",
        "let your GNU Radio Companion list and run these blocks",
        run,
        json=False,
    )
    parser.add_argument("--remove", action="store_true", help="undo that")


def run(args: options.Args, report: Report) -> int:
    if args.remove:
        removed = [f"Removed {path}." for path in companion.unregister()]
        for line in removed or ["Nothing was registered."]:
            report.result(None, line)
        return DONE
    for path in companion.register():
        report.result(None, f"Made {path}.")
    blocks, package = companion.listed_from(), companion.imported_from()
    if blocks and not companion.is_current(blocks):
        report.note(
            f"linklab: warning: the Companion prefers another release's blocks, in {blocks}"
        )
    elif package != companion.PACKAGE:
        report.note(
            f"linklab: warning: its flowgraphs would import {package or 'no gr-linklab'}; start it with PYTHONPATH={companion.PACKAGE.parents[1]}"
        )
    else:
        report.result(None, "The Companion lists the blocks under linklab when it next starts.")
    return DONE
