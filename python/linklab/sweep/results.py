# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results file, which is also its checkpoint. docs/formats.md describes it."""

import csv
import hashlib
import io
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io.files import replace_whole
from ..linklab_python import __version__
from .tally import Tally

FORMAT, VERSION = "linklab-sweep", 1

Point = dict[str, Any]
"""Where a measurement is made, such as {"receiver": "best", "snr_db": 3}."""


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


@dataclass
class Progress:
    """What is known at one point: its first `batches` trials."""

    point: Point
    batches: int = 0
    tally: Tally = field(default_factory=Tally)
    figures: dict[str, Any] = field(default_factory=dict)


@dataclass
class Results:
    link: str
    parameters: dict[str, Any]
    seed: int
    stop: dict[str, int] = field(default_factory=dict)
    points: list[Progress] = field(default_factory=list)

    def at(self, point: Point) -> Progress:
        for progress in self.points:
            if progress.point == point:
                return progress
        self.points.append(Progress(point))
        return self.points[-1]

    def identity(self) -> str:
        """Equal for sweeps whose trials are the same."""
        return canonical([self.link, self.parameters, self.seed])

    def checkpoint_path(self) -> Path:
        """Where a sweep that has no results file keeps its work until it is done."""
        key = hashlib.sha256(
            canonical([self.identity(), self.stop, __version__]).encode()
        ).hexdigest()
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return cache / "linklab" / f"{self.link}-{key[:16]}.json"

    def save(self, path: Path) -> None:
        document = {
            "format": FORMAT,
            "version": VERSION,
            "linklab": __version__,
            "link": self.link,
            "parameters": self.parameters,
            "seed": self.seed,
            "stop": self.stop,
            "points": [
                {
                    "point": p.point,
                    "batches": p.batches,
                    "counts": dict(p.tally),
                    "figures": p.figures,
                }
                for p in self.points
            ],
        }
        replace_whole(path, json.dumps(document, indent=1).encode() + b"\n")

    def save_csv(self, path: Path) -> None:
        rows = []
        for progress in self.points:
            row = dict(progress.point)
            for key, value in progress.figures.items():
                if key.endswith("_interval"):
                    name = key.removesuffix("interval")
                    row[name + "low"], row[name + "high"] = value
                else:
                    row[key] = value
            rows.append(row)
        text = io.StringIO()
        writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
        replace_whole(path, text.getvalue().encode())

    @staticmethod
    def load(path: Path) -> "Results":
        try:
            document = json.loads(path.read_bytes())
            if document["format"] != FORMAT:
                raise KeyError("format")
            if (version := document["version"]) == VERSION:
                points = [
                    Progress(
                        dict(p["point"]),
                        _whole(p["batches"]),
                        Tally({k: _whole(v) for k, v in p["counts"].items()}),
                        dict(p["figures"]),
                    )
                    for p in document["points"]
                ]
                return Results(
                    document["link"],
                    dict(document["parameters"]),
                    document["seed"],
                    dict(document["stop"]),
                    points,
                )
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{path} is not a sweep's results file; choose another name, or give --force"
            ) from None
        raise InputError(
            f"{path} has format version {version!r:.20}, and this release reads {VERSION}; upgrade gr-linklab"
        )


def _whole(value: object) -> int:
    if not isinstance(value, int) or value < 0:
        raise TypeError(value)
    return value
