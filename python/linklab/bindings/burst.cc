// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

void bind_burst(py::module& parent)
{
    parent.def_submodule("burst");
}
