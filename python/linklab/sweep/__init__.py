# SPDX-License-Identifier: GPL-3.0-or-later
"""One Monte Carlo engine for all links.

A link describes an Experiment. The engine runs its trials on all cores or on a cluster,
stops each point by a StopRule, and keeps a Results file from which it can go on.
"""

from .engine import Experiment, StopRule, run_sweep
from .results import Point, Results
from .tally import Tally

__all__ = ["Experiment", "Point", "Results", "StopRule", "Tally", "run_sweep"]
