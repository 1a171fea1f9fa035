# SPDX-License-Identifier: GPL-3.0-or-later
"""Running trials until each point has enough."""

import hashlib
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np

from .results import Point, Progress, Results, canonical
from .tally import Tally

_SAVE_EVERY_S = 1.0


class Experiment(Protocol):
    """What a link gives the engine. It must be picklable."""

    def trial(self, point: Point, rng: np.random.Generator) -> Tally:
        """One batch, of about a tenth of a second, drawn from `rng` alone."""

    def figures(self, tally: Tally) -> dict[str, Any]:
        """The link's own figures, beside Tally.figures()."""


@dataclass(frozen=True)
class StopRule:
    """A point ends when it has both its bits and its errors, or has spent its budget."""

    bits: int
    errors: int
    """Blocks with an error: bit errors come in bunches, so they say less."""
    max_bits: int
    """The budget, in bits sent."""

    def share_done(self, tally: Tally) -> float:
        enough = min(
            tally["bits"] / self.bits, tally["bad_blocks"] / self.errors if self.errors else 1
        )
        return min(1, max(enough, tally["sent_bits"] / self.max_bits))


def _trial(experiment: Experiment, point: Point, seed: int, batch: int) -> dict[str, int]:
    # A batch's numbers depend on its seed, its point and its index, and on nothing else.
    place = int.from_bytes(hashlib.sha256(canonical(point).encode()).digest()[:8], "big")
    return dict(experiment.trial(point, np.random.default_rng([seed, place, batch])))


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _local_pool(workers: int) -> Iterator[Executor]:
    pool = ProcessPoolExecutor(
        workers, multiprocessing.get_context("fork"), _start_worker, (os.getpid(),)
    )
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def run_sweep(
    experiment: Experiment,
    points: Sequence[Point],
    rule: StopRule,
    results: Results,
    workers: int | None = None,
    save: Callable[[], None] = lambda: None,
    progress: Callable[[float], object] = lambda _: None,
) -> Generator[Progress, None, None]:
    """Yields each point as it ends, going on from whatever `results` holds.

    Batches are counted in order, so the numbers do not depend on `workers`. `save` is called about
    once a second and however the sweep ends; `progress` gets the points done, with a fraction.
    """
    workers = workers or len(os.sched_getaffinity(0))
    results.stop = asdict(rule)
    saved = time.monotonic()
    with _local_pool(workers) as pool:
        try:
            for index, point in enumerate(points):
                state = results.at(point)
                running: deque[Future[dict[str, int]]] = deque()
                while (share := rule.share_done(state.tally)) < 1:
                    progress(index + share)
                    while len(running) < 2 * workers:
                        running.append(
                            pool.submit(
                                _trial,
                                experiment,
                                point,
                                results.seed,
                                state.batches + len(running),
                            )
                        )
                    tally = Tally(state.tally)
                    tally.update(running.popleft().result())
                    figures = tally.figures() | experiment.figures(tally)
                    vars(state).update(
                        tally=tally, figures=figures, batches=state.batches + 1
                    )  # as one step
                    if time.monotonic() - saved > _SAVE_EVERY_S:
                        save()
                        saved = time.monotonic()
                for future in running:
                    future.cancel()
                save()
                yield state
        finally:
            save()
