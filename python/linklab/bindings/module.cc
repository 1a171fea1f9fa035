// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(linklab_python, module)
{
    py::module::import("gnuradio.gr"); // for the blocks' base classes
    module.attr("__version__") = LINKLAB_VERSION;
    bind_fec(module);
    bind_io(module);
    bind_messages(module);
    bind_lte(module);
    bind_ambc(module);
    bind_burst(module);
    bind_polmux(module);
    bind_qam(module);
    bind_relay(module);
    bind_mimo(module);
    bind_blocks(module);
}
