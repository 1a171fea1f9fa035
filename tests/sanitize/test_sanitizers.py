# SPDX-License-Identifier: GPL-3.0-or-later
"""That `./run sanitize` can fail: the library is handed bad memory, and must be stopped."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.core

MISUSE = """
import ctypes, sys
import numpy as np
from gnuradio import linklab

decode = ctypes.CDLL(linklab.linklab_python.__file__)["_ZN2gr7linklab3fec6decodeEPKfmbPh"]
decode.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_bool, ctypes.c_void_p
soft, bits = np.ones(3 * 1000, np.float32), np.zeros(2000, np.uint8)
decode(soft.ctypes.data + int(sys.argv[1]), int(sys.argv[2]), True, bits.ctypes.data)
"""


@pytest.mark.parametrize(
    ("offset", "count", "report"),
    [
        (0, 1000, ""),
        (0, 1001, "AddressSanitizer: heap-buffer-overflow"),
        (1, 10, "misaligned address"),
    ],
)
def test_a_fault_ends_the_process(offset, count, report):
    done = subprocess.run(
        [sys.executable, "-c", MISUSE, str(offset), str(count)], capture_output=True, text=True
    )
    assert (done.returncode != 0, report in done.stderr) == (bool(report), True), done.stderr
