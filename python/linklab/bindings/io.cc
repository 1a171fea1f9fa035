// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/io/samples.h>

using namespace gr::linklab;

void bind_io(py::module& parent)
{
    py::module module = parent.def_submodule("io");
    module.def("read_pipe", [](int descriptor, const py::buffer& buffer, double patience_s) {
        const py::buffer_info bytes = buffer.request(true);
        if (bytes.ndim != 1 || bytes.strides[0] != 1)
            throw py::value_error("the buffer must be a run of bytes");
        const py::gil_scoped_release unlocked;
        return io::read_pipe(descriptor, static_cast<char*>(bytes.ptr), bytes.size, patience_s);
    });
    module.def("all_finite", [](const Array<cf>& samples) {
        return io::all_finite(samples.data(), samples.size());
    });
}
