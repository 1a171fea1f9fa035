# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion's block definitions and the example flowgraphs."""

import inspect

import pytest
import yaml
from gnuradio import linklab
from helpers import ROOT, free_port, isolated, run_example, virtual_radio

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("ambc_*.grc"))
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
def test_each_backscatter_example_compiles_and_decodes(example, scene_cf32):
    def hello(line):
        return "48656c6c6f2c204c5445" in line.replace(" ", "")

    if example == "ambc_b210":  # its rate is a variable, and the virtual radio's file is slower
        device = virtual_radio(scene_cf32).removeprefix("uhd:")
        slower = [("samp_rate = 7.68e6", "samp_rate = 1.92e6")]
        run_example(example, hello, "--device", device, prefix=isolated(), edits=slower)
    else:
        run_example(example, hello)
