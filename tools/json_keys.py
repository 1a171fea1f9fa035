# SPDX-License-Identifier: GPL-3.0-or-later
"""The keys that the commands' JSON lines have, found by running them."""

import json
import os
import subprocess
import tempfile
from collections import defaultdict

_COMMANDS = """
ambc simulate tag.cs8 --esn0 15
ambc rx tag.cs8 --rate 1.92M --aim --expect x
ambc sweep --snr 10 --bits 1 --receiver paper --workers 1
lte scan tag.cs8 --rate 1.92M
record tag.cs8 short --rate 1.92M --duration 0.1
polmux tx sent.wav --frames 30
polmux channel sent.wav heard.wav --snr 30
polmux rx heard.wav --seed 1
polmux sweep --snr 10 --bits 1 --workers 1
qam key my.key
qam tx qam.cf32 --frames 2 --key my.key
qam rx qam.cf32 --key my.key
qam rx qam.cf32
qam sweep --snr 20 --at-symbol 13 --bits 1 --workers 1
relay tx source.cf32 --frames 2
relay forward source.cf32 relay.cf32
relay rx source.cf32
relay rx relay.cf32
relay sweep --snr 10 --snr-sr 10 --bits 1 --workers 1
mimo tx array.sigmf-meta --frames 1 --antennas 16 --snr 20
mimo rx array.sigmf-meta
mimo sweep --snr 0 --antennas 32 --receiver paper --bits 1 --workers 1
mimo constellation
reproduce folder --link polmux --only enhancement
"""


def json_keys() -> dict[str, set[str]]:
    """By the command's name and the line's type."""
    keys = defaultdict(set)
    with tempfile.TemporaryDirectory() as folder:
        for words in map(str.split, _COMMANDS.strip().splitlines()):
            done = subprocess.run(
                ["linklab", *words, "--json"],
                cwd=folder,
                env=os.environ | {"XDG_CACHE_HOME": folder},
                capture_output=True,
                text=True,
            )
            if not done.stdout:
                raise RuntimeError(f"{' '.join(words)} wrote nothing: {done.stderr}")
            name = " ".join(words[: 1 if words[0] in ("record", "reproduce") else 2])
            for line in map(json.loads, done.stdout.splitlines()):
                keys[f"{name} {line['type']}"].update(line)
    return dict(keys)
