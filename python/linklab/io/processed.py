# SPDX-License-Identifier: GPL-3.0-or-later
"""An input with blocks behind it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .inputs import Input


class Processed(Input):
    """`chain(flowgraph, block)` connects more blocks to the source's, and returns the last."""

    def __init__(self, source: Input, chain: Callable[[Any, Any], Any]) -> None:
        super().__init__(source.name, source.rate, None, source.channels)
        self._source, self._chain = source, chain

    def attach(self, flowgraph: Any) -> Any:
        return self._chain(flowgraph, self._source.attach(flowgraph))

    def seconds(self) -> float:
        return self._source.seconds()

    def check(self) -> None:
        self._source.check()

    def end(self) -> bool:
        return self._source.end()

    def reads(self, path: Path) -> bool:
        return self._source.reads(path)
