# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion's block definitions and the example flowgraphs."""

import inspect
import os
import signal
import subprocess
import sys

import pytest
import yaml
from gnuradio import linklab
from helpers import PATIENCE_S, ROOT, free_port, isolated, virtual_radio

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.grc"))
BLOCKS = [name for name in linklab.__all__ if inspect.isclass(getattr(linklab, name))]


@pytest.mark.parametrize("name", BLOCKS)
def test_each_block_has_a_definition_that_makes_it(name):
    definition = yaml.safe_load((ROOT / "grc" / f"linklab_{name}.block.yml").read_text())
    assert len(definition["documentation"]) > 100
    make, values = definition["templates"]["make"], {"samp_rate": 1.92e6}
    for parameter in definition.get("parameters", []):
        default = parameter["default"].replace(":8090", f":{free_port()}")
        source = repr(default) if parameter["dtype"] == "string" else default
        values[parameter["id"]] = eval(source, values)
        make = make.replace(f"${{{parameter['id']}}}", source)
    assert all(eval(check[2:-1], values) for check in definition.get("asserts", []))
    assert isinstance(eval(make, values | {"linklab": linklab}), getattr(linklab, name))


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_compiles_and_decodes(example, scene_cf32, tmp_path):
    home = os.environ | {"HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(
        ["grcc", "-o", ".", ROOT / "examples" / f"{example}.grc"],
        check=True,
        env=home,
        capture_output=True,
    )
    command = [sys.executable, "-u", f"{example}.py"]
    if example == "ambc_b210":  # its rate is a variable, and the virtual radio's file is slower
        script = tmp_path / command[-1]
        script.write_text(script.read_text().replace("samp_rate = 7.68e6", "samp_rate = 1.92e6"))
        command = [
            *isolated(),
            *command,
            "--device",
            virtual_radio(scene_cf32).removeprefix("uhd:"),
        ]
    with subprocess.Popen(
        ["timeout", "-k", "5", str(PATIENCE_S), *command],
        env=home,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        heard = any("48656c6c6f2c204c5445" in line.replace(" ", "") for line in process.stdout)
        if "qt_gui" in (ROOT / "examples" / f"{example}.grc").read_text():
            process.send_signal(signal.SIGTERM)
        else:
            assert process.wait() == 0
    assert heard
