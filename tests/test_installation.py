# SPDX-License-Identifier: GPL-3.0-or-later
"""What an installed module says when it does not fit, and `linklab register`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import linklab
from helpers import finish, linklab_command

PACKAGE = Path(linklab.__file__).parent


def import_error(built=None, files=None, prelude="", flags=()):
    """Imports a package with our front door, as if it had been built so."""
    package = Path("site/gnuradio/linklab")
    package.mkdir(parents=True)
    for name in ("__init__.py", "_preflight.py"):
        shutil.copy(PACKAGE / name, package)
    facts = json.loads((PACKAGE / "built.json").read_text()) | (built or {})
    for name, text in {"built.json": json.dumps(facts), **(files or {})}.items():
        (package / name).write_text(text)
    done = subprocess.run(
        [sys.executable, *flags, "-c", f"{prelude}\nimport gnuradio.linklab"],
        env=os.environ | {"PYTHONPATH": "site"},
        capture_output=True,
        text=True,
    )
    return done.stderr.splitlines()[-1]


def failing_with(text):
    return {"linklab_python.py": f"raise ImportError({text!r})"}


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ({"built": {"gnuradio": "3.10.1.1"}}, "built for GNU Radio 3.10.1.1, but this is 3.10."),
        ({"built": {"python": "3.9"}}, "built for Python 3.9, but this is 3.1"),
        (
            {
                "built": {"pybind11": "2.10.3"},
                "prelude": "import numpy; numpy.__version__ = '2.1.0'",
            },
            "NumPy 2.1.0 in /",
        ),
        ({"flags": ["-S"]}, "--system-site-packages"),
        (
            {"files": failing_with('type "mailbox" referenced unknown base type "gr::block"')},
            "another pybind11",
        ),
        (
            {"files": failing_with("libhwy.so.1: cannot open shared object file")},
            "libraries (libhwy.so.1",
        ),
    ],
)
def test_a_mismatch_is_named(system, words):
    assert words in import_error(**system)


def test_register_serves_a_plain_environment_and_is_undone(tmp_path):
    plain = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    python = sys._base_executable

    def companion_check():
        lines = linklab_command("doctor", "--json", env=plain).lines()
        return next(line for line in lines if line["name"] == "companion")

    def imports():
        return subprocess.Popen(
            [python, "-c", "from gnuradio import linklab; print(linklab.__file__)"],
            env=plain,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    assert "lists the blocks" in linklab_command("register", env=plain).out
    assert companion_check()["ok"]
    assert Path(finish(imports()).out.strip()).resolve().parent == PACKAGE.resolve()
    next(tmp_path.rglob("linklab_mailbox.block.yml")).write_text("id: linklab_mailbox")
    assert "another release" in companion_check()["detail"]
    linklab_command("register", "--remove", env=plain)
    assert not list(tmp_path.rglob("linklab*"))
