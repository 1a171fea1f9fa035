# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual: what it shows runs, what it links to is there, and its reference is the code's."""

import re
import shlex
import subprocess
import sys

import pytest
import reference
from gnuradio.linklab.cli.main import build_parser
from helpers import PATIENCE_S, ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
NOT_THE_COMMAND = {"test", "test-install", "sanitize", "python", "companion"}


def fenced(page, language):
    return re.findall(f"```{language}\n(.*?)```", PAGES[page].read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "sh")])
def test_the_commands_that_need_no_hardware_run(page):
    lines = "".join(fenced(page, "sh")).splitlines()
    # Bare ./run is the demo, and ./run test is what is running now.
    script = "\n".join(line for line in lines if not re.match(r"\./run( test)?\s*(#|$)", line))
    assert not re.search("uhd:|soapy:|audio:|--probe", script), "that belongs in a text fence"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script.replace("./run", "linklab")],
        capture_output=True,
        stdin=subprocess.DEVNULL,
        timeout=PATIENCE_S,
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", [page for page in PAGES if fenced(page, "python")])
def test_the_python_examples_run(page):
    program = "".join(fenced(page, "python"))
    assert subprocess.run([sys.executable, "-c", program], timeout=PATIENCE_S).returncode == 0


def test_the_long_commands_and_those_for_hardware_are_accepted():
    parser, count = build_parser(), 0
    for path in PAGES.values():
        for line in re.findall(
            r"\./run ([a-z][^`|#&>;\n]*)", path.read_text().replace("\\\n", " ")
        ):
            words = shlex.split(line)
            if words[0] in NOT_THE_COMMAND:
                files = [word for word in words if word.endswith((".py", ".grc"))]
                assert all((ROOT / file).exists() for file in files), line
            else:
                assert parser.parse_args(words).run, line
                count += 1
    assert count > 20


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", PAGES[page].read_text()):
        assert (PAGES[page].parent / target).exists(), target
    assert page == "README.md" or f"docs/{page}" in PAGES["README.md"].read_text()


@pytest.mark.parametrize("page", reference.PAGES)
def test_the_reference_is_the_code(page):
    assert PAGES[page].read_text() == reference.PAGES[page](), (
        "run: ./run python tools/reference.py"
    )
