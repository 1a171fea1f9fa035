# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the compiled module, or says which part of this system does not fit it.

The package imports this first. Unchecked, a mismatch shows as a missing symbol, a crash, or arrays
that are misread.
"""

import importlib
import json
import re
import sys
from pathlib import Path

BUILT: dict[str, str] = json.loads(Path(__file__).with_name("built.json").read_text())
"""What it was built with, and the way from here to its Companion blocks."""

_REBUILD = "build and install gr-linklab again (./run does that)"
_FIRST_PYBIND11_FOR_NUMPY_2 = (2, 12)


def _numbers(version: str, count: int) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:count]))


def _check_python() -> None:
    running = f"{sys.version_info.major}.{sys.version_info.minor}"
    if running != BUILT["python"]:
        raise ImportError(
            f"gr-linklab was built for Python {BUILT['python']}, but this is {running} "
            f"({sys.executable}); use the Python that GNU Radio serves, or {_REBUILD}"
        )


def _check_numpy() -> None:
    import numpy as np

    if (
        _numbers(np.__version__, 1) >= (2,)
        and _numbers(BUILT["pybind11"], 2) < _FIRST_PYBIND11_FOR_NUMPY_2
    ):
        raise ImportError(
            f"NumPy {np.__version__} in {Path(np.__file__).parent} does not fit GNU Radio and "
            f"gr-linklab, whose pybind11 {BUILT['pybind11']} needs NumPy 1. Remove it (pip "
            "uninstall numpy), so that the system's is used"
        )


def _check_gnuradio() -> None:
    try:
        _check_numpy()
    except ModuleNotFoundError as error:
        raise _unseen(error) from error
    try:
        from gnuradio import gr
    except ImportError as error:
        raise _unseen(error) from error
    # Its libraries keep their interface only within one release, such as 3.10.5.
    running = f"{gr.major_version()}.{gr.api_version()}.{gr.minor_version()}"
    if _numbers(running, 3) != _numbers(BUILT["gnuradio"], 3):
        raise ImportError(
            f"gr-linklab was built for GNU Radio {BUILT['gnuradio']}, but this is {running}; {_REBUILD}"
        )


def _unseen(error: ImportError) -> ImportError:
    return ImportError(
        f"{sys.executable} cannot import GNU Radio with its NumPy ({error}). Install GNU Radio, and "
        "use the system's Python, or an environment made from it with --system-site-packages"
    )


def _load() -> None:
    try:
        importlib.import_module(".linklab_python", __package__)
    except ImportError as error:
        if "unknown base type" in str(error):
            raise ImportError(
                f"gr-linklab was built with pybind11 {BUILT['pybind11']}, and GNU Radio with another "
                f"pybind11 or another compiler ({error}). `gnuradio-config-info --pybind --cxx` "
                f"names GNU Radio's; with those, {_REBUILD}"
            ) from error
        raise ImportError(
            f"gr-linklab, built for GNU Radio {BUILT['gnuradio']}, does not fit this system's libraries ({error}); {_REBUILD}"
        ) from error


_check_python()
_check_gnuradio()
_load()
