# SPDX-License-Identifier: GPL-3.0-or-later
"""Several inputs of one flowgraph."""

from collections.abc import Sequence

from .inputs import Input


class Together(Input):
    """Lets the runner watch and end several inputs as one. Each is attached by itself."""

    def __init__(self, inputs: Sequence[Input]) -> None:
        super().__init__(" and ".join(each.name for each in inputs), inputs[0].rate, None)
        self.live = any(each.live for each in inputs)
        self._inputs = inputs

    def seconds(self) -> float:
        return max(each.seconds() for each in self._inputs)

    def check(self) -> None:
        for each in self._inputs:
            each.check()

    def end(self) -> bool:
        ended = [each.end() for each in self._inputs]  # all are asked, whatever the first says
        return all(ended)
