# SPDX-License-Identifier: GPL-3.0-or-later
"""Turning OUTPUT into a sink: SigMF, WAV or raw samples, a socket or a radio."""

import json
import os
import select
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..linklab_python import __version__
from . import wav
from .datagrams import is_network
from .devices import Tuning
from .files import check_writable, replace_whole
from .formats import RAW_FORMATS, SampleFormat, Samples, format_of_name
from .inputs import Input, is_radio
from .radio_sink import RadioSink
from .recordings import ARCHIVE, DATA, META
from .sinks import NetworkSink, RawSink, Sink

_SIGMF_VERSION = "1.2.0"


class SampleSink(RawSink):
    """Writes raw samples. Nothing is held back, so a kill loses nothing that has come."""

    def __init__(
        self, name: str, descriptor: int, layout: SampleFormat, rate: float, channels: int = 1
    ) -> None:
        super().__init__(name, layout, rate, channels)
        self._descriptor = descriptor

    def _write(self, samples: Samples) -> None:
        data = self.layout.encode(samples)
        while data and not self.ending:
            if select.select([], [self._descriptor], [], 0.1)[1]:
                data = data[os.write(self._descriptor, data) :]
        self.written += len(samples)


class WavSink(SampleSink):
    def __init__(self, name: str, descriptor: int, rate: float) -> None:
        super().__init__(name, descriptor, RAW_FORMATS["cs16"], rate)
        os.write(descriptor, wav.header(rate, 0))

    def _write(self, samples: Samples) -> None:
        super()._write(samples)
        os.pwrite(self._descriptor, wav.header(self._rate, 4 * self.written), 0)


class SigmfSink(SampleSink):
    """The metadata is written first and replaced whole at each gap, so it is always true."""

    marks_gaps = True

    def __init__(
        self,
        meta_path: Path,
        descriptor: int,
        layout: SampleFormat,
        source: Input,
        centre_hz: float | None = None,
    ) -> None:
        super().__init__(
            str(meta_path.with_suffix(DATA)), descriptor, layout, source.rate, source.channels
        )
        self._meta_path = meta_path
        centre_hz = centre_hz or source.centre_hz
        self._tuning = {"core:frequency": centre_hz} if centre_hz else {}
        first: dict[str, Any] = {"core:sample_start": 0, "core:global_index": 0, **self._tuning}
        top = {
            "core:datatype": layout.sigmf_name,
            "core:sample_rate": source.rate,
            "core:version": _SIGMF_VERSION,
            "core:recorder": f"gr-linklab {__version__}",
        }
        if source.channels > 1:
            top["core:num_channels"] = source.channels
        if source.live:
            top["core:hw"] = source.name
            first["core:datetime"] = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        self._meta: dict[str, Any] = {"global": top, "captures": [first], "annotations": []}
        self._save()

    def _mark_gap(self) -> None:
        capture = {"core:sample_start": self.written, "core:global_index": self.written + self.lost}
        self._meta["captures"].append(capture | self._tuning)
        self._save()

    def _save(self) -> None:
        replace_whole(self._meta_path, json.dumps(self._meta, indent=2).encode() + b"\n")


def open_output(
    name: str,
    source: Input,
    layout_name: str | None,
    stdout: int,
    *,
    force: bool = False,
    prefer_sigmf: bool = False,
    tuning: Tuning | None = None,
) -> Sink:
    """Opens `-`, a socket, a radio that `tuning` sets, or a path, whose ending chooses the kind of file.

    Where it chooses none, the file is raw, or with `prefer_sigmf` the name of a SigMF pair.
    """
    if name.lower().startswith("audio:"):
        raise InputError(f"{name}: a sound card cannot carry this signal; give a file or a radio")
    if is_radio(name):
        if tuning is None:
            raise InputError(
                f"{name}: this command does not transmit; write a file, and send it with `linklab record`"
            )
        return RadioSink(name, source.rate, source.channels, tuning)
    if is_network(name):
        return NetworkSink(name, RAW_FORMATS[layout_name or "cf32"], source.rate, source.channels)
    named = format_of_name(name)
    if named and layout_name and named.name != layout_name:
        raise InputError(
            f"{name} is named as {named.name}, but the format is {layout_name}; change one"
        )
    layout = named or RAW_FORMATS[layout_name or ("cs16" if source.live else "cf32")]
    if name == "-":
        return SampleSink("standard output", stdout, layout, source.rate, source.channels)

    def create(path: Path) -> int:
        if path.exists() and source.reads(path):
            raise InputError(f"{path} is the input; choose another name")
        check_writable(path, force)
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)

    path = Path(name)
    ending = path.suffix.lower()
    if ending == ".wav":
        if source.channels > 1:
            raise InputError(
                f"{name}: WAV holds one channel of IQ, not {source.channels}; name {path.stem}{META}"
            )
        return WavSink(name, create(path), source.rate)
    if ending == ARCHIVE:
        raise InputError(f"{name}: an archive cannot be read after a kill; name {path.stem}{META}")
    special = path.exists() and not path.is_file()
    if ending in (META, DATA) or (prefer_sigmf and not named and not special):
        base = path.stem if ending in (META, DATA) else path.name
        meta_path = path.with_name(base + META)
        check_writable(meta_path, force)
        return SigmfSink(
            meta_path,
            create(path.with_name(base + DATA)),
            layout,
            source,
            tuning.freq if tuning else None,
        )
    return SampleSink(name, create(path), layout, source.rate, source.channels)
