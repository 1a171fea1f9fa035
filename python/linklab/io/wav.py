# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-channel IQ in WAV and RF64 files."""

import logging
import re
import struct
from typing import IO

from ..errors import InputError
from .formats import SampleFormat
from .readers import Segment
from .streams import FileStream

log = logging.getLogger(__name__)

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS = {
    (_PCM, 8): "u1",
    (_PCM, 16): "<i2",
    (_PCM, 24): "<i4",
    (_PCM, 32): "<i4",
    (_FLOAT, 32): "<f4",
    (_FLOAT, 64): "<f8",
}
_MOST_CHUNKS = 1000


class _Widened:
    """24-bit samples as 32-bit ones."""

    def __init__(self, stream: FileStream) -> None:
        self._stream = stream

    def read_into(self, buffer: memoryview) -> int | None:
        narrow = bytearray(len(buffer) // 4 * 3)
        values = (self._stream.read_into(memoryview(narrow)) or 0) // 3
        wide = bytearray(4 * values)
        for byte in range(3):
            wide[byte + 1 :: 4] = narrow[byte : 3 * values : 3]
        buffer[: len(wide)] = wide
        return len(wide) or None


def open_wav(
    file: IO[bytes], size: int, name: str
) -> tuple[list[Segment], int, SampleFormat, float, float | None]:
    """The samples, their size in bytes, their format, the rate and the centre frequency.

    This walks the chunks itself: libsndfile finds no samples in a file whose writer was killed
    before it filled in the lengths, and only the first 4 GiB of one that outgrew them.
    """
    file.seek(0)
    riff, riff_size, wave = struct.unpack("<4sI4s", file.read(12))
    if riff not in (b"RIFF", b"RF64", b"BW64") or wave != b"WAVE":
        raise InputError("it is not a WAV file; if it holds raw samples, give --format and --rate")
    chunks: dict[bytes, bytes] = {}
    for _ in range(_MOST_CHUNKS):
        kind, length = struct.unpack("<4sI", file.read(8))
        if kind == b"data":
            break
        start = file.tell()
        chunks[kind] = file.read(min(length, 64))
        file.seek(start + length + length % 2)
    if kind != b"data" or b"fmt " not in chunks:
        raise InputError("its WAV header has no format or no data chunk")

    coding, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if coding == _EXTENSIBLE:
        (coding,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
    if channels != 2:
        raise InputError(
            f"it has {channels} channel(s), but IQ needs two; record baseband IQ, not audio"
        )
    if (coding, bits) not in _PARTS:
        raise InputError(
            f"its samples are {bits}-bit with WAV coding {coding}; PCM or float is needed"
        )

    start = file.tell()
    held = size - start
    if length == 0xFFFFFFFF and b"ds64" in chunks:
        (length,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
    unfinished = length in (0, 0xFFFFFFFF) and riff_size + 8 != size
    outgrown = riff == b"RIFF" and held >= 1 << 32
    if length > held and not unfinished:
        log.warning(
            "%s is cut off: it holds %d of the %d bytes that its header names", name, held, length
        )
    elif unfinished and held:
        log.warning(
            "%s has no length in its header, as if its recorder was cut off; reading to its end",
            name,
        )
    length = held if unfinished or outgrown else min(length, held)

    stream = FileStream(file, start, length)
    layout = SampleFormat(f"{bits}-bit WAV", _PARTS[coding, bits])
    segment = Segment(_Widened(stream) if bits == 24 else stream)
    return (
        [segment],
        length * (32 if bits == 24 else bits) // bits,
        layout,
        rate,
        _centre(chunks, name),
    )


def _centre(chunks: dict[bytes, bytes], name: str) -> float | None:
    """SDR programs put the tuned frequency in the file's name, or in a chunk of their own."""
    if found := re.search(r"(\d+)(k?)Hz", name, re.IGNORECASE):
        return float(found[1]) * (1e3 if found[2] else 1)
    extra = chunks.get(b"auxi", b"")
    if len(extra) >= 36 and b"<" not in extra[:4]:  # two times, then the frequency; not XML
        return float(struct.unpack_from("<I", extra, 32)[0]) or None
    return None


def header(rate: float, data_bytes: int) -> bytes:
    """For 16-bit IQ. It has one length at any size, and turns into RF64 past 4 GiB."""
    fmt = struct.pack("<4sIHHIIHH", b"fmt ", 16, _PCM, 2, round(rate), 4 * round(rate), 4, 16)
    total = data_bytes + 72
    if total < 0xFFFFFFFF:
        front = struct.pack("<4sI4s4sI28x", b"RIFF", total, b"WAVE", b"JUNK", 28)
        return front + fmt + struct.pack("<4sI", b"data", data_bytes)
    front = struct.pack(
        "<4sI4s4sIQQQI",
        b"RF64",
        0xFFFFFFFF,
        b"WAVE",
        b"ds64",
        28,
        total,
        data_bytes,
        data_bytes // 4,
        0,
    )
    return front + fmt + struct.pack("<4sI", b"data", 0xFFFFFFFF)
