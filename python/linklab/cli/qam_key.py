# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab qam key"""

from pathlib import Path

from ..io.files import check_writable
from . import options
from .report import DONE, Report


def register(verbs: options.Commands) -> None:
    parser = options.add_command(verbs, "key", "make a key file, for hiding a modulation", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="where to keep it")
    parser.add_argument("--force", action="store_true", help="replace FILE, and lose its key")


def run(args: options.Args, report: Report) -> int:
    from ..qam.keys import write_key

    check_writable(args.file)
    write_key(args.file, args.force)
    report.result(
        {"type": "key", "path": str(args.file)},
        f"Wrote {args.file}. Give it to `qam tx` and `qam rx` as --key, and to nobody else.",
    )
    return DONE
