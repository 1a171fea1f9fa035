# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed and memory, each as a ratio to a peer in the same run. Exits with 1 if a goal is missed.

./run python benchmarks/speed.py [LINK ...]
"""

import importlib
import sys
from pathlib import Path

import ambc_speed

if __name__ == "__main__":
    BENCHMARKS = {
        path.stem.removesuffix("_speed"): importlib.import_module(path.stem).main
        for path in sorted(Path(__file__).parent.glob("*_speed.py"))
    }
    CHOICES = BENCHMARKS | {part.__name__: part for part in ambc_speed.PARTS}
    if unknown := set(sys.argv[1:]) - set(CHOICES):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(CHOICES)}")
    MET = [CHOICES[name]() for name in sys.argv[1:] or BENCHMARKS]
    sys.exit(not all(MET))
