# SPDX-License-Identifier: GPL-3.0-or-later
"""The command's entry point."""

import argparse
import importlib
import logging
import os
import pkgutil
import re
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import DeviceError
from ..linklab_python import __version__
from ..text import printable
from . import LINKS, __path__
from .report import BAD_INPUT, DEVICE_FAILED, INTERRUPTED, Report


class _Parser(argparse.ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        # An abbreviation that works today could clash with tomorrow's option.
        super().__init__(allow_abbrev=False, **kwargs)
        self._negative_number_matcher = re.compile(r"^-\.?\d")  # also -1e3, -50k and -3:5:1

    def error(self, message: str) -> NoReturn:
        self.exit(
            BAD_INPUT, f"{self.prog}: error: {printable(message)}\nSee `{self.prog} --help`.\n"
        )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="linklab",
        description="Published radio links for GNU Radio. Start with `linklab ambc demo`.",
    )
    parser.add_argument("--version", action="version", version=f"linklab {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    verbs = {
        name: commands.add_parser(name, help=summary, description=summary).add_subparsers(
            required=True, metavar="VERB"
        )
        for name, summary in (LINKS | {"lte": "find and track LTE cells"}).items()
    }
    # A module with register() holds commands: verbs of LINK, if it is named LINK_SOMETHING.
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f".{found.name}", __package__)
        if hasattr(module, "register"):
            module.register(verbs.get(found.name.partition("_")[0], commands))
    return parser


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def _run(argv: Sequence[str] | None) -> int:
    args = build_parser().parse_args(argv)
    # Libraries print to standard output, GNU Radio's logger among them. Only the report may.
    stdout = os.dup(1)
    os.dup2(2, 1)
    report = Report(stdout, getattr(args, "json", False))
    logging.getLogger("gnuradio.linklab").addHandler(report.log_handler())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        return int(args.run(args, report))
    except KeyboardInterrupt:
        return INTERRUPTED
    except DeviceError as error:
        report.note(f"linklab: {error}")
        return DEVICE_FAILED
    except ValueError as error:  # InputError, and what the C++ cores refuse
        report.note(f"linklab: {error}")
    except OSError as error:
        report.note(
            f"linklab: {error.filename or 'input or output failed'}: {error.strerror or error}"
        )
    except ModuleNotFoundError as error:
        report.note(
            f"linklab: this needs the Python package {error.name}; ./run installs it, or else `apt install python3-{error.name}`"
        )
    except MemoryError:
        report.note("linklab: out of memory; try a lower rate or a shorter input")
    return BAD_INPUT


def main(argv: Sequence[str] | None = None) -> NoReturn:
    code = _run(argv)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)  # a driver's thread that has hung must not keep the process alive
