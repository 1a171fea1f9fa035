# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples that need no radio."""

import re
import subprocess
import sys
from pathlib import Path

from helpers import ROOT


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def test_the_commands_page():
    script = first_block("commands.md", "sh").replace("./run", "linklab")
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script], capture_output=True, text=True
    )
    assert done.returncode == 0, done
    assert '"two frames"' in done.stdout
    assert all(Path(name).stat().st_size for name in ("tag.png", "curve.png", "curve.csv"))


def test_the_python_example():
    assert subprocess.run([sys.executable, "-c", first_block("ambc.md", "python")]).returncode == 0
