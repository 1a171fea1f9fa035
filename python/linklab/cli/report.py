# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command says, to people or as JSON."""

import json
import logging
import os
import shutil
import sys
import threading
from typing import Any

from ..errors import InputError
from ..text import printable

DONE, NOTHING_FOUND, BAD_INPUT, DEVICE_FAILED, INTERRUPTED = 0, 1, 2, 3, 130

_DIGITS = {
    "seconds": 6,
    "clock_ppm": 1,
    "rsrp_dbfs": 1,
    "snr_db": 2,
    "snr_rd_db": 2,
    "snr_sr_db": 2,
    "cfo_hz": None,
    "freq_hz": None,
}


def rounded(fields: dict[str, Any], time_digits: int = 4) -> dict[str, Any]:
    """A measurement's fields for JSON: `type` first, no meaningless digits, and bytes in hex."""
    line = {key: fields[key] for key in ("type", "pci", "payload") if key in fields} | fields
    for key, value in fields.items():
        if isinstance(value, bytes):
            line[key] = value.hex()
        elif key == "time" or key in _DIGITS:
            line[key] = round(value, _DIGITS.get(key, time_digits))
    return line


class Report:
    """Results go to standard output, a whole line at a time. All else goes to standard error."""

    def __init__(self, stdout: int, as_json: bool) -> None:
        self.stdout, self.as_json = stdout, as_json
        self._status_shown = False
        self._broken = False
        self._lock = threading.RLock()

    def give_away_stdout(self) -> int:
        """For a command that writes samples there. Results then go to standard error."""
        stdout, self.stdout = self.stdout, 2
        if os.isatty(stdout):
            raise InputError("samples would go to the terminal; pipe them on, or name a file")
        return stdout

    def result(self, fields: dict[str, Any] | None, text: str | None) -> None:
        """One result in both its forms; either may be None."""
        if self.as_json and fields is not None:
            self.write(json.dumps(fields, separators=(",", ":"), allow_nan=False) + "\n")
        elif not self.as_json and text is not None:
            self.write(printable(text) + "\n")

    def write(self, text: str) -> None:
        data = text.encode(sys.stdout.encoding or "utf-8", "backslashreplace")
        with self._lock:
            self.status("")
            try:
                while data and not self._broken:
                    data = data[os.write(self.stdout, data) :]
            except OSError as error:
                self._broken = True
                raise InputError(
                    f"standard output could not be written: {error.strerror}"
                ) from None

    def note(self, text: str) -> None:
        with self._lock:
            self.status("")
            print(printable(text), file=sys.stderr, flush=True)

    def status(self, text: str) -> None:
        """A line that the next one replaces, shown only on a terminal."""
        with self._lock:
            if (text or self._status_shown) and sys.stderr.isatty():
                width = shutil.get_terminal_size().columns - 1
                print(f"\r\x1b[K{printable(text)[:width]}", end="", file=sys.stderr, flush=True)
                self._status_shown = bool(text)

    def log_handler(self) -> logging.Handler:
        report = self

        class Handler(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                report.note(f"linklab: warning: {record.getMessage()}")

        return Handler()
