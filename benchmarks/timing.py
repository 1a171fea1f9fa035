# SPDX-License-Identifier: GPL-3.0-or-later
"""What the speed benchmarks share."""

import math
import time
from collections.abc import Callable


def cpu_seconds(*works: Callable[[], object], repeats: int = 7) -> list[float]:
    """The least of several runs of each, taken in turns so that a busy moment hits all alike."""
    best = [math.inf] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            start = time.process_time()
            work()
            best[index] = min(best[index], time.process_time() - start)
    return best
